namespace Tsd;

/// <summary>The significance of a χ².</summary>
internal static class ChiSquare
{
    /// <summary>The normal deviate that is as unlikely, by Wilson and Hilferty: the cube root of χ² per degree of freedom is nearly normal.</summary>
    public static double Sigmas(double chiSquare, double freedom) => (Math.Cbrt(chiSquare / freedom) - 1 + (2 / (9 * freedom))) / Math.Sqrt(2 / (9 * freedom));
}
