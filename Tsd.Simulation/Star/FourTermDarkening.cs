namespace Tsd.Simulation;

/// <summary>A system's four-term limb darkening; uniform where it gives none.</summary>
internal sealed class FourTermDarkening(SystemParameters system)
{
    private readonly double[] a = [.. Enumerable.Range(1, 4).Select(k => system.Find($"ldc_init_a{k}") ?? 0)];

    /// <summary>ℓ: the intensity at μ over its mean on the disk.</summary>
    public double Relative(double mu)
    {
        double root = Math.Sqrt(mu), power = 1, intensity = 1, mean = 1;
        for (int k = 1; k <= 4; k++)
        {
            power *= root;
            intensity -= a[k - 1] * (1 - power);
            mean -= k * a[k - 1] / (k + 4);
        }

        return intensity / mean;
    }
}
