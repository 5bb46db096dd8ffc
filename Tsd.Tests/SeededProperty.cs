using CsCheck;

namespace Tsd.Tests;

/// <summary>Property tests that try the same cases on every run.</summary>
internal static class SeededProperty
{
    /// <summary>CsCheck's seed fixes only its first iteration, so all the cases are drawn in that one.</summary>
    public static void Holds<T>(this Gen<T> cases, int count, Func<T, bool> property) =>
        cases.Array[count].Sample(drawn => Assert.That(drawn.Where(one => !property(one)), Is.Empty), seed: "0N0XIzNsQ0O2", iter: 1, threads: 1, print: _ => "");
}
