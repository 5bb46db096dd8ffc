using CsCheck;

namespace Tsd.Tests;

/// <summary>Property tests that try the same cases on every run.</summary>
internal static class SeededProperty
{
    public static void Holds<T>(this Gen<T> cases, int count, Func<T, bool> property) => cases.ForEach(count, one => Assert.That(property(one), Is.True));

    /// <summary>CsCheck's seed fixes only its first iteration, so all the cases are drawn in that one.</summary>
    public static void ForEach<T>(this Gen<T> cases, int count, Action<T> check)
    {
        T last = default;
        cases.Array[count].Sample(drawn => Array.ForEach(drawn, one => check(last = one)), seed: "0N0XIzNsQ0O2", iter: 1, threads: 1, print: _ => Check.Print(last));
    }
}
