namespace Tsd.Fits;

/// <summary>A unit in which files state wavelengths.</summary>
public enum WavelengthUnit
{
    /// <summary>Nanometres.</summary>
    Nanometre,

    /// <summary>Ångströms, 0.1 nm.</summary>
    Angstrom,

    /// <summary>Micrometres, 1000 nm.</summary>
    Micrometre,

    /// <summary>Metres.</summary>
    Metre,
}

/// <summary>Recognises and converts units of wavelength.</summary>
internal static class WavelengthUnits
{
    /// <summary>The unit that a word stands for, or null.</summary>
    public static WavelengthUnit? Parse(string word) => word.Trim().ToLowerInvariant() switch
    {
        "nm" or "nanometer" or "nanometers" or "nanometre" or "nanometres" => WavelengthUnit.Nanometre,
        "a" or "aa" or "å" or "ang" or "angstrom" or "angstroms" or "ångström" or "angstroem" => WavelengthUnit.Angstrom,
        "um" or "µm" or "μm" or "micron" or "microns" or "micrometer" or "micrometers" or "micrometre" or "micrometres" => WavelengthUnit.Micrometre,
        "m" or "meter" or "meters" or "metre" or "metres" => WavelengthUnit.Metre,
        _ => null,
    };

    /// <summary>The unit that puts a typical wavelength where high-resolution spectrographs work, up to 5500 nm. From 3000 to 5500 both nm and Å do, and nm is taken.</summary>
    public static WavelengthUnit Guess(double typical) => typical switch
    {
        < 1e-3 => WavelengthUnit.Metre,
        < 100 => WavelengthUnit.Micrometre,
        > 5500 => WavelengthUnit.Angstrom,
        _ => WavelengthUnit.Nanometre,
    };

    /// <summary>The unit's name in the FITS standard.</summary>
    public static string Symbol(this WavelengthUnit unit) => unit switch
    {
        WavelengthUnit.Angstrom => "Angstrom",
        WavelengthUnit.Micrometre => "um",
        WavelengthUnit.Metre => "m",
        _ => "nm",
    };

    /// <summary>The unit's length in nm.</summary>
    public static double InNm(this WavelengthUnit unit) => unit switch
    {
        WavelengthUnit.Angstrom => 0.1,
        WavelengthUnit.Micrometre => 1e3,
        WavelengthUnit.Metre => 1e9,
        _ => 1,
    };

    /// <summary>The medium that a word stands for.</summary>
    public static WavelengthMedium ParseMedium(string? word) => word?.Trim().ToLowerInvariant() switch
    {
        "air" => WavelengthMedium.Air,
        "vac" or "vacuum" => WavelengthMedium.Vacuum,
        _ => WavelengthMedium.Unknown,
    };
}
