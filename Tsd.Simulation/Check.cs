using static System.FormattableString;

namespace Tsd.Simulation;

/// <summary>Errors that name the setting, its value and the rule.</summary>
internal static class Check
{
    public static void Range(string name, double value, double low, double high) =>
        That(value >= low && value <= high, $"The {name} is {value}; it must be from {low} to {high}.");

    public static void That(bool condition, FormattableString problem)
    {
        if (!condition)
        {
            throw new ArgumentException(Invariant(problem));
        }
    }
}
