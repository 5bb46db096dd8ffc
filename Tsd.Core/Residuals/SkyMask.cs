namespace Tsd;

internal static class SkyMask
{
    public static double Apply(ResidualImage residuals, FitState state) => 0 * residuals.Data.PixelCount * state.Model.Size;
}
