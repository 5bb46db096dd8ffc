using System.Text;
using Tsd.Fits;

namespace Tsd.Tests.Files;

public sealed class ResultFileTests : ScratchFixture
{
    private string path;

    [SetUp]
    public void NameFile() => path = Folder.PathOf("result.fits");

    [Test]
    public void A_result_comes_back_whole([Values] bool ragged)
    {
        Examples.Result(ragged).Write(path);
        Examples.AssertSame(InversionResult.Read(path), Examples.Result(ragged));
    }

    [Test]
    public void Monte_Carlo_draws_come_back_whole()
    {
        InversionResult result = Examples.Result(ragged: true);
        var draws = new MonteCarloErrors(-3, [new(4, true, [.. result.Segments.Select(s => s.Planet)]), new(9, false, [.. result.Segments.Select(s => s.Star)])]);
        result.Write(path, draws);
        Examples.AssertSame(MonteCarloErrors.Read(path), draws);
        Assert.That(() => Examples.Result().Write(path, draws), Throws.ArgumentException);
        result.Write(path);
        Assert.That(MonteCarloErrors.Read(path), Is.Null);
    }

    [Test]
    public void A_bare_result_comes_back_whole()
    {
        InversionResult full = Examples.Result();
        var bare = new InversionResult
        {
            Segments = [full.Segments[0]],
            NightOfExposure = full.NightOfExposure,
            Scale = full.Scale,
            Offset = full.Offset,
            StopReason = StopReason.Converged,
            Steps = 0,
            ChiSquarePerPoint = double.NaN,
        };
        bare.Write(path);
        Examples.AssertSame(InversionResult.Read(path), bare);
    }

    [Test]
    public void The_axes_are_in_the_documented_order_and_the_wavelengths_in_the_unit_asked_for()
    {
        InversionResult result = Examples.Result();
        result.Write(path, unit: WavelengthUnit.Angstrom);
        using FitsFile file = FitsFile.Open(path);
        Assert.That(file.Primary.AsImage().ReadNumbers()[12], Is.EqualTo(23100).Within(1e-9));
        Assert.That(file.Require("MODEL_TAU").AsImage().Shape, Is.EqualTo(new[] { 2, 3, 12 }));
        Assert.That(file.Require("MODEL_TAU").AsImage().ReadNumbers()[(((1 * 3) + 2) * 12) + 5], Is.EqualTo(result.Segments[2].OpticalDepth[1].Span[5]));
        Assert.That(file.Require("MODEL_OBS").AsImage().ReadNumbers()[(((4 * 3) + 1) * 12) + 5], Is.EqualTo(result.Segments[1].Model.Span[(4 * 12) + 5]));
        Assert.That((file.Primary.Header.FindInteger("TSDFMT"), file.Primary.Header.FindLogical("CONVERGD"), file.Primary.Header.FindText("TSD SCHEME")), Is.EqualTo((1, false, "joint")));
        Assert.That(InversionResult.Read(path).Segments[1].WavelengthsNm.Span[0], Is.EqualTo(2310).Within(1e-9));
    }

    [Test]
    public void A_later_format_a_cube_and_a_result_are_told_apart()
    {
        Examples.Result().Write(path);
        Assert.That(() => TransitCube.Read(path), Throws.TypeOf<DataFileException>().With.Message.Contain("a result, not a cube"));
        File.WriteAllText(path, File.ReadAllText(path, Encoding.Latin1).Replace($"TSDFMT  = {1,20}", $"TSDFMT  = {2,20}", StringComparison.Ordinal), Encoding.Latin1);
        Assert.That(() => InversionResult.Read(path), Throws.TypeOf<DataFileException>().With.Message.Contain("format 2"));
        Examples.Cube().Write(path);
        Assert.That(() => InversionResult.Read(path), Throws.TypeOf<DataFileException>().With.Message.Contain("not a result"));
    }

    [Test]
    public void The_CSV_has_a_row_for_each_pixel_keeps_names_as_text_and_reads_back_as_a_template()
    {
        InversionResult result = Examples.Result();
        result.WriteCsv(path);
        string[] lines = File.ReadAllLines(path);
        Assert.That(lines, Has.Length.EqualTo(1 + 36));
        Assert.That(lines[0], Does.Contain(",planet_morning,planet_morning_error,\"planet_=1+1,\"\"é\"\"\","));
        Assert.That(Spectrum.Read(path).Values.ToArray(), Is.EqualTo(result.Segments.SelectMany(s => s.Planet.ToArray())));
    }

    [Test]
    public void A_failed_write_keeps_the_old_file()
    {
        Folder.Write("result.fits", "old");
        InversionResult result = Examples.Result();
        Assert.Catch<ArgumentException>(() => (result with { Segments = [result.Segments[0] with { Used = new bool[30] }] }).Write(path));
        Assert.That(Folder.Names, Is.EqualTo(new[] { "result.fits" }));
        Assert.That(File.ReadAllText(path), Is.EqualTo("old"));
    }

    [Test]
    public void Cancelling_removes_the_partial_file_at_once_and_keeps_the_old_one()
    {
        Folder.Write("result.fits", "old");
        using var source = new CancellationTokenSource();
        int before = 0, after = 0;
        Assert.Catch<OperationCanceledException>(() => AtomicFile.Write(path, _ => (before, after) = (Folder.Names.Length, CancelAndCount()), source.Token));
        Assert.That((before, after, File.ReadAllText(path)), Is.EqualTo((2, 1, "old")));

        int CancelAndCount()
        {
            source.Cancel();
            return Folder.Names.Length;
        }
    }

    [Test]
    [Platform(Exclude = "Win")]
    public void Writing_through_a_link_replaces_its_target()
    {
        string target = Folder.Write("target.fits", "old");
        File.CreateSymbolicLink(path, target);
        Examples.Result().Write(path);
        Assert.That(new FileInfo(path).LinkTarget, Is.EqualTo(target));
        Assert.That(InversionResult.Read(target).Steps, Is.EqualTo(2));
    }
}
