using Tsd.Fits;
using Tsd.Fits.Instruments;
using Tsd.Preparation;

namespace Tsd.Samples;

/// <summary>A reader for an instrument that the library does not know.</summary>
internal sealed class MyReader : IInstrumentReader
{
    public string Name => "MYSPEC";

    public static LoadedSpectra Load(string folder) => new SpectrumLoader { Readers = [new MyReader(), .. SpectrumLoader.BuiltInReaders] }.Load([folder]);

    public bool Recognizes(FitsFile file) => file.Primary.Header.FindText("INSTRUME") == "MYSPEC";

    public ObservedSpectrum Read(FitsFile file)
    {
        FitsTable table = file.Require("SPECTRUM").AsTable();
        return new ObservedSpectrum
        {
            Segments = [new Segment(table.ReadNumbers("NM"), table.ReadNumbers("FLUX"), table.ReadNumbers("ERR"))],
            StartMjdUtc = file.Primary.Header.RequireNumber("MJD-OBS"),
            ExposureSeconds = file.Primary.Header.RequireNumber("EXPTIME"),
            Medium = WavelengthMedium.Vacuum,
            Frame = WavelengthFrame.Observer,
        };
    }
}
