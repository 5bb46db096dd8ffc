namespace Tsd.Simulation;

/// <summary>The rotation-vibration lines of ¹²C¹⁶O, from the constants of its ground state.</summary>
internal static class CarbonMonoxide
{
    // In cm⁻¹.
    private const double We = 2169.81358, WeXe = 13.28831, WeYe = 0.010511, Be = 1.93128087, AlphaE = 0.01750441, GammaE = 5.487e-7, De = 6.12147e-6;
    private const double KelvinPerWavenumber = 1.438777;

    // The rough strengths of the fundamental and the first two overtones.
    private static readonly double[] BandStrengths = [130, 1, 0.006];

    /// <summary>Vacuum wavelengths, and strengths that reach about 1 in the 2–0 band, for a gas in equilibrium at a temperature.</summary>
    public static IEnumerable<(double Nm, double Strength)> Lines(double kelvin)
    {
        double thermal = kelvin / KelvinPerWavenumber, peak = Math.Sqrt(thermal / (2 * Be * Math.E));
        for (int jump = 1; jump <= BandStrengths.Length; jump++)
        {
            // A harmonic oscillator's bands grow as the binomial coefficient (v + Δv over Δv).
            double band = BandStrengths[jump - 1];
            for (int v = 0; v < 10; v++, band *= (double)(v + jump) / v)
            {
                for (int j = 0; j <= 100; j++)
                {
                    double lower = Energy(v, j), strength = band * Math.Exp((Energy(0, 0) - lower) / thermal) / peak;
                    yield return (1e7 / (Energy(v + jump, j + 1) - lower), strength * (j + 1));
                    if (j > 0)
                    {
                        yield return (1e7 / (Energy(v + jump, j - 1) - lower), strength * j);
                    }
                }
            }
        }
    }

    private static double Energy(int v, int j)
    {
        double h = v + 0.5, spin = j * (j + 1.0);
        return (h * (We - (h * (WeXe - (h * WeYe))))) + ((Be - (h * (AlphaE - (h * GammaE)))) * spin) - (De * spin * spin);
    }
}
