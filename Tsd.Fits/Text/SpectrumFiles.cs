namespace Tsd.Fits;

/// <summary>Reads templates and other spectra.</summary>
public static class SpectrumFiles
{
    extension(Spectrum)
    {
        /// <summary>
        /// Reads two columns of text, as typed or as saved by a spreadsheet; a FITS table, such as molecfit's <c>mlambda</c> and <c>mtrans</c>;
        /// or a FITS image with a wavelength axis. The medium is set where the file names it.
        /// </summary>
        /// <param name="path">The file, plain or gzipped.</param>
        /// <param name="unit">The wavelengths' unit. By default, the one that the file names, or else the one that their size shows.</param>
        /// <param name="nearNm">A wavelength that the spectrum should cover, which settles a unit that the file leaves open.</param>
        /// <param name="cancellationToken">Stops the reading.</param>
        /// <exception cref="DataFileException">The file is broken, or a line or the unit is ambiguous.</exception>
        public static Spectrum Read(string path, WavelengthUnit? unit = null, double? nearNm = null, CancellationToken cancellationToken = default)
        {
            using ByteSource source = ByteSource.Open(path, cancellationToken);
            using FitsFile? file = FitsFile.IsFits(source) ? FitsFile.Open(source, cancellationToken) : null;
            SpectrumSamples samples = file is null ? SpectrumSamples.FromText(source, cancellationToken) : SpectrumSamples.FromFits(file);
            var place = new Place(path);
            double toNm = (unit ?? samples.Unit ?? Infer(samples.Wavelengths, nearNm, place)).InNm();
            return place.Build(() => new Spectrum(Array.ConvertAll(samples.Wavelengths, w => w * toNm), samples.Values) { Medium = samples.Medium });
        }
    }

    private static WavelengthUnit Infer(double[] wavelengths, double? nearNm, Place place)
    {
        IEnumerable<double> finite = wavelengths.Where(double.IsFinite).DefaultIfEmpty(double.NaN);
        double low = finite.Min(), high = finite.Max();
        if (Array.FindAll(Enum.GetValues<WavelengthUnit>(), u => low * u.InNm() <= nearNm && nearNm <= high * u.InNm()) is [var covering])
        {
            return covering;
        }

        if (low >= 3000 && high <= 5500)
        {
            return nearNm is null ? throw place.Fault($"Wavelengths from {low} to {high} may be nm or Angstrom; name the unit in a header, such as 'wavelength_nm'.")
                : nearNm < 1500 ? WavelengthUnit.Angstrom : WavelengthUnit.Nanometre;
        }

        // A model from the optical to the mid-infrared passes 5500 in nm too, but starts below any spectrum in Å.
        return low is >= 100 and < 1000 && high <= 30_000 ? WavelengthUnit.Nanometre : WavelengthUnits.Guess(high);
    }
}
