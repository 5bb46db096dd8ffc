using System.Text.RegularExpressions;

namespace Tsd.Fits.Instruments;

/// <summary>When the frames in a CRIRES+ product were taken. Its header is the first raw frame's, whichever nod position it holds.</summary>
/// <param name="StartMjd">The start of its first frame.</param>
/// <param name="Seconds">The time from then to the end of its last frame.</param>
/// <param name="MidFraction">Where in that time the mean of the frames' middles lies.</param>
/// <param name="Nod">A or B; null for a product of all frames.</param>
internal sealed partial record CriresTiming(double StartMjd, double Seconds, double MidFraction, string? Nod)
{
    private const double SecondsPerDay = 86_400;

    // The usual pause between the end of one frame and the start of the next, with a nod between them.
    private const double NodSeconds = 20;

    private const int MostFrames = 10_000, PolarimetricFrames = 4;

    public static CriresTiming Of(FitsFile file, string? rawFolder, List<string> warnings)
    {
        FitsHeader header = file.Primary.Header;
        double seconds = header.RequireNumber("ESO DET SEQ1 DIT") * (header.FindNumber("ESO DET NDIT") ?? 1);
        string label = header.FindText("ESO PRO CATG") ?? header.FindText("PIPEFILE") ?? Path.GetFileName(file.Path);
        string? nod = NodLetter().Match(label) is { Success: true } match ? match.Groups[1].Value : null;

        Frame[] frames = Frames(file, rawFolder, seconds, warnings);
        if (nod is not null && frames.Length > 1)
        {
            frames = [.. WithNods(frames, header, warnings).Where(frame => frame.Nod == nod)];
            if (frames.Length == 0)
            {
                throw file.Place.Fault($"This is a product of nod position {nod}, but none of its raw frames was taken there.");
            }

            // A polarimetric product holds one beam of one frame.
            if (PolarimetricFrame().Match(header.FindText("PIPEFILE") ?? "") is { Success: true } beam && beam.Groups[1].Value[0] - '1' is var k && k < frames.Length)
            {
                frames = [frames[k]];
            }
        }

        double start = frames[0].StartMjd, span = ((frames[^1].StartMjd - start) * SecondsPerDay) + seconds;
        double middle = (frames.Average(frame => frame.StartMjd - start) * SecondsPerDay) + (seconds / 2);
        return new CriresTiming(start, span, span > 0 ? middle / span : 0.5, nod);
    }

    private static Frame[] Frames(FitsFile file, string? rawFolder, double seconds, List<string> warnings)
    {
        FitsHeader header = file.Primary.Header;
        string[] folders = [.. new[] { rawFolder, Path.GetDirectoryName(Path.GetFullPath(file.Path)) }.OfType<string>()];
        Frame?[] listed = [.. Enumerable.Range(1, MostFrames).Select(k => header.FindText($"ESO PRO REC1 RAW{k} NAME")).TakeWhile(name => name is not null)
            .Select(name => Look(Path.GetFileName(name!.Trim()), folders))];
        if (listed.Length > 0 && !listed.Contains(null))
        {
            return [.. listed.OfType<Frame>().OrderBy(frame => frame.StartMjd)];
        }

        int count = listed.Length > 0 ? listed.Length : (int)Math.Max(1, header.Count("ESO PRO DATANCOM", MostFrames, fallback: 2));
        if (count > 1)
        {
            warnings.Add($"neither raw frames nor their names give the frames' own times, so they are estimated with {NodSeconds} s between frames. Give the folder of raw frames to mend this.");
        }

        return [.. Enumerable.Range(0, count).Select(k => new Frame(header.StartMjd() + (k * (seconds + NodSeconds) / SecondsPerDay), null))];
    }

    // From the raw file where there is one, else from its archive name, which is its start time. Windows has underscores for the colons.
    private static Frame? Look(string name, string[] folders)
    {
        string[] spellings = [name, name.Replace(':', '_'), name + ".gz"];
        if (folders.SelectMany(folder => spellings.Select(spelling => Path.Combine(folder, spelling))).FirstOrDefault(File.Exists) is { } path)
        {
            using FitsFile raw = FitsFile.Open(path);
            return new Frame(raw.Primary.Header.StartMjd(), raw.Primary.Header.FindText("ESO SEQ NODPOS")?.Trim());
        }

        return ObservingKeys.ParseTime(ArchiveTime().Match(name).Value.Replace('_', ':')) is { } start ? new Frame(start, null) : null;
    }

    private static Frame[] WithNods(Frame[] frames, FitsHeader header, List<string> warnings)
    {
        if (frames.All(frame => frame.Nod is not null))
        {
            return frames;
        }

        // The templates nod A B B A, with some frames at each stop, and number their exposures from 1.
        bool polarimetric = header.FindText("ESO PRO TECH")?.Contains("POLARI", StringComparison.Ordinal) == true;
        long perStop = Math.Max(1, header.Count("ESO SEQ NEXPO", MostFrames, fallback: 1)) * (polarimetric ? PolarimetricFrames : 1);
        long first = Math.Max(1, header.Count("ESO TPL EXPNO", int.MaxValue, fallback: 1)) - 1;
        bool[] atA = [.. frames.Select((_, k) => (first + k) / perStop % 4 is 0 or 3)];
        if (2 * atA.Count(a => a) != frames.Length)
        {
            atA = [.. frames.Select((_, k) => atA[0] == k < frames.Length / 2)];
        }

        int own = Enumerable.Range(0, frames.Length).MinBy(k => Math.Abs(frames[k].StartMjd - header.StartMjd()));
        string? stated = header.FindText("ESO SEQ NODPOS")?.Trim();
        if (stated is null || frames.Length > 2)
        {
            warnings.Add("which raw frames were taken at this nod position is estimated from the pattern A B B A. Give the folder of raw frames to be sure.");
        }

        bool flip = stated is not null && (stated == "A") != atA[own];
        return [.. frames.Select((frame, k) => frame with { Nod = atA[k] != flip ? "A" : "B" })];
    }

    [GeneratedRegex("(?:EXTRACT|extracted)([AB])")]
    private static partial Regex NodLetter();

    [GeneratedRegex("pol_extracted[AB]_([1-4])[ud]")]
    private static partial Regex PolarimetricFrame();

    [GeneratedRegex(@"[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}[:_][0-9]{2}[:_][0-9]{2}(\.[0-9]+)?")]
    private static partial Regex ArchiveTime();

    private sealed record Frame(double StartMjd, string? Nod);
}
