using Tsd.Preparation;

namespace Tsd.Fits.Instruments;

/// <summary>What a <see cref="SpectrumLoader"/> found.</summary>
/// <param name="Instrument">The name of the reader that read them.</param>
/// <param name="Spectra">The spectra, each with its file's path as its name.</param>
/// <param name="Warnings">Which files were passed over, and why.</param>
public sealed record LoadedSpectra(string Instrument, IReadOnlyList<ObservedSpectrum> Spectra, IReadOnlyList<string> Warnings);
