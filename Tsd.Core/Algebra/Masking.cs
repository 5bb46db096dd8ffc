using System.Numerics;

namespace Tsd;

/// <summary>Leaves out data without weight, whose flux may be NaN and so cannot just be multiplied by 0.</summary>
internal static class Masking
{
    /// <summary>destination = the value where the weight is positive, and 0 elsewhere.</summary>
    public static void Apply(ReadOnlySpan<double> values, ReadOnlySpan<double> weights, Span<double> destination)
    {
        int i = 0;
        for (; i <= values.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            (new Vector<double>(values[i..]) & Vector.GreaterThan<double>(new(weights[i..]), Vector<double>.Zero)).CopyTo(destination[i..]);
        }

        for (; i < values.Length; i++)
        {
            destination[i] = weights[i] > 0 ? values[i] : 0;
        }
    }
}
