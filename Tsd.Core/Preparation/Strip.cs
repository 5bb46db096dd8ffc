namespace Tsd.Preparation;

/// <summary>A gapless part of a segment in every exposure: the unit that is aligned, normalised and clipped.</summary>
/// <param name="Grid">The common grid as c · ln λ, ascending.</param>
/// <param name="Rows">Each exposure on its own grid; null where it has no usable data.</param>
internal sealed record Strip(double[] Grid, Row?[] Rows)
{
    public double PixelKms => (Grid[^1] - Grid[0]) / (Grid.Length - 1);
}

/// <summary>Where a strip's ascending pixels lie in the caller's row.</summary>
internal readonly record struct StripPlace(int First, int Count, bool Descending)
{
    public int PixelOf(int index) => Descending ? First + Count - 1 - index : First + index;

    public int? IndexOf(int pixel) => pixel < First || pixel >= First + Count ? null : PixelOf(pixel - First) - First;
}
