using Tsd.Preparation;

namespace Tsd.Fits.Instruments;

/// <summary>Reads one instrument's pipeline products. Add your own to <see cref="SpectrumLoader.Readers"/>.</summary>
public interface IInstrumentReader
{
    /// <summary>The instrument and the product, as messages name them.</summary>
    string Name { get; }

    /// <summary>Whether a file is a star's spectrum from this instrument: false for its calibrations, raw frames and other by-products.</summary>
    bool Recognizes(FitsFile file);

    /// <summary>Reads a file that <see cref="Recognizes"/> accepted. The file is closed afterwards.</summary>
    /// <exception cref="DataFileException">Something that the spectrum needs is missing or damaged.</exception>
    ObservedSpectrum Read(FitsFile file);
}
