using Tsd.Preparation;

namespace Tsd.Fits.Instruments;

/// <summary>Reads pipeline products from files and folders, recognising the instrument from each header.</summary>
public sealed record SpectrumLoader
{
    private static readonly string[] Endings = [".fits", ".fit", ".fts", ".fits.gz", ".fit.gz", ".fts.gz"];

    /// <summary>The readers for CRIRES+, HARPS, HARPS-N and CARMENES.</summary>
    public static IReadOnlyList<IInstrumentReader> BuiltInReaders { get; } = [new CriresReader(), new HarpsReader(), new CarmenesReader()];

    /// <summary>The readers to try. The first that recognises a file reads it.</summary>
    public IReadOnlyList<IInstrumentReader> Readers { get; init; } = BuiltInReaders;

    /// <summary>The orders to keep, as the reader numbers them; null for all.</summary>
    public IReadOnlyCollection<int>? Orders { get; init; }

    /// <summary>Reads files, and the FITS files in folders and their subfolders. In a folder, files that no reader recognises are passed over with a warning.</summary>
    /// <exception cref="DataFileException">A file is missing, damaged or from another instrument than the rest, or a path yields no spectrum.</exception>
    /// <exception cref="ArgumentException">No path is given, or no spectrum has one of <see cref="Orders"/>.</exception>
    public LoadedSpectra Load(IEnumerable<string> paths, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(paths);
        var spectra = new List<ObservedSpectrum>();
        var (passedOver, warnings, seen, orders) = (new List<string>(), new List<string>(), new HashSet<string>(), new SortedSet<int>());
        IInstrumentReader? instrument = null;
        foreach (string path in paths)
        {
            bool found = false;
            foreach (string name in FilesOf(path))
            {
                using FitsFile file = FitsFile.Open(name, cancellationToken);
                if (Readers.FirstOrDefault(candidate => candidate.Recognizes(file)) is not { } reader)
                {
                    passedOver.Add(name);
                    continue;
                }

                if ((instrument ??= reader) != reader)
                {
                    throw file.Place.Fault($"This is a {reader.Name} file, but {spectra[0].Name} is {instrument.Name}. Prepare each instrument on its own.");
                }

                found = true;
                if (seen.Add(AtomicFile.Resolve(name)))
                {
                    ObservedSpectrum spectrum = file.Place.Build(() => reader.Read(file));
                    orders.UnionWith(spectrum.Segments.Select(segment => segment.Order));
                    spectra.Add(spectrum with { Name = name, Segments = Keep(spectrum.Segments, spectra.Count > 0 ? spectra[^1].Segments : []) });
                }
            }

            if (!found)
            {
                throw new DataFileException(path, $"There is no spectrum here of a kind that can be read: {string.Join("; ", Readers.Select(reader => reader.Name))}.");
            }
        }

        if (instrument is null)
        {
            throw new ArgumentException("No file or folder is given.");
        }

        if (Orders?.Except(orders).ToArray() is [var absent, ..])
        {
            throw new ArgumentException($"There is no order {absent}: the spectra have orders {orders.Min} to {orders.Max}.");
        }

        Mention(warnings, passedOver, "not a star's extracted spectrum from a known instrument");
        ObservedSpectrum[] nodded = [.. spectra.Where(spectrum => spectrum.NodPosition is not null)];
        var repeats = spectra.ToLookup(spectrum => spectrum.NodPosition is null && nodded.Any(part => Holds(spectrum, part)));
        Mention(warnings, [.. repeats[true].Select(spectrum => spectrum.Name!)], "combined from A and B frames that are here as well");
        return new LoadedSpectra(instrument.Name, [.. repeats[false]], warnings);
    }

    private static IEnumerable<string> FilesOf(string path) => !Directory.Exists(path)
        ? [path]
        : Directory.EnumerateFiles(path, "*", new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = 4 })
            .Where(name => Endings.Any(ending => name.EndsWith(ending, StringComparison.OrdinalIgnoreCase))).Order(StringComparer.Ordinal);

    private static bool Holds(ObservedSpectrum whole, ObservedSpectrum part) =>
        ((part.StartMjdUtc - whole.StartMjdUtc) * 86_400) + (part.MidFraction * part.ExposureSeconds) is > 0 and var middle && middle < whole.ExposureSeconds;

    private static void Mention(List<string> warnings, List<string> files, string reason)
    {
        if (files.Count > 0)
        {
            warnings.Add($"Passed over {files[0]}{(files.Count > 1 ? $" and {files.Count - 1} more" : "")}: {reason}.");
        }
    }

    // A night's files usually share one wavelength solution, which is then held once.
    private Segment[] Keep(IReadOnlyList<Segment> segments, IReadOnlyList<Segment> previous) =>
        [.. segments.Where(segment => Orders?.Contains(segment.Order) != false).Select((segment, s) => s < previous.Count && previous[s].WavelengthsNm.Span.SequenceEqual(segment.WavelengthsNm.Span)
            ? new Segment(previous[s].WavelengthsNm, segment.Flux, segment.Sigma) { Order = segment.Order, Detector = segment.Detector }
            : segment)];
}
