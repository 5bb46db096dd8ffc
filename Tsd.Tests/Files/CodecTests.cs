using System.Text;
using CsCheck;
using Tsd.Fits;

namespace Tsd.Tests.Files;

public sealed class CodecTests : ScratchFixture
{
    [Test]
    public void A_HIERARCH_key_is_found_however_it_is_spelled()
    {
        FitsHeader header = Read("HIERARCH ESO TEL AIRM START = 1.234 / at the start", "HIERARCH  ESO  QC BERV=-12.5");
        Assert.That(header.RequireNumber("ESO TEL AIRM START"), Is.EqualTo(1.234));
        Assert.That(header.RequireNumber("hierarch eso qc berv"), Is.EqualTo(-12.5));
    }

    [Test]
    public void A_missing_or_mistyped_key_is_never_zero()
    {
        FitsHeader header = Read("EMPTY   =", "OBJECT  = 'WASP-107'", "BROKEN  = 1,5");
        Assert.That(header.FindNumber("EXPTIME"), Is.Null);
        Assert.That(header.FindNumber("EMPTY"), Is.Null);
        Assert.That(() => header.RequireNumber("EXPTIME"), Throws.TypeOf<DataFileException>().With.Message.Contain("header.fits: HDU 0: The keyword EXPTIME is missing"));
        Assert.That(() => header.FindNumber("OBJECT"), Throws.TypeOf<DataFileException>().With.Message.Contain("WASP-107"));
        Assert.That(() => header.FindNumber("BROKEN"), Throws.TypeOf<DataFileException>());
    }

    [TestCase("1.25D+02", 125)]
    [TestCase("-1.5d-3", -0.0015)]
    [TestCase("+.5E1", 5)]
    [TestCase("'2.5'", 2.5)]
    [SetCulture("sv-SE")]
    public void Numbers_are_read_in_every_notation(string text, double value) => Assert.That(Read($"X       = {text} / a/b").RequireNumber("X"), Is.EqualTo(value));

    [Test]
    public void Cards_survive_writing_and_reading()
    {
        Gen<object> values = Gen.OneOf(
            Gen.String[Gen.Char["ab '&/=χ\\"], 0, 200].Select(text => (object)(text + ".")),
            Gen.Double.Where(double.IsFinite).Select(x => (object)x),
            Gen.Long.Select(x => (object)x),
            Gen.Select(Gen.Int[-9999, 9999], Gen.Int[10, 20], (digits, power) => (object)(digits * Math.Pow(10, power))),
            Gen.Bool.Select(x => (object)x));
        Gen.Select(Gen.OneOf("X", "LONGNAME", "ESO DET SEQ1 DIT"), values).Holds(
            2000,
            drawn =>
            {
                var (key, value) = drawn;
                string[] lines = [.. CardFormatter.Format(new FitsCard(key, value, "note"))];
                FitsCard card = CardParser.Parse(lines).Single();
                return lines.All(line => line.Length == 80) && card.Key == key && value.Equals(card.Value is string text ? AsciiText.Unescape(text) : card.Value);
            });
    }

    [Test]
    [Category("Kernels")]
    public void Single_precision_is_widened_exactly_at_every_length([Values(1, 7, 8, 9, 33, 8192, 8201)] int length)
    {
        float[] values = [.. Enumerable.Range(0, length).Select(i => i == 3 ? float.NaN : MathF.Sin(i))];
        FitsWriter.Write(Folder.PathOf("a.fits"), writer => writer.Vector<float>("A", values));
        using FitsFile file = FitsFile.Open(Folder.PathOf("a.fits"));
        Assert.That(file.Primary.AsImage().ReadNumbers(), Is.EqualTo(values.Select(v => (double)v)));
    }

    [TestCase("sv-SE")]
    [TestCase("de-DE")]
    [TestCase("tr-TR")]
    public void Every_culture_writes_the_same_bytes_and_reads_the_same_numbers(string culture)
    {
        byte[][] WriteAll(string name)
        {
            System.Globalization.CultureInfo.CurrentCulture = new(name);
            Examples.Cube().Write(Folder.PathOf("cube"), Examples.Truth());
            Examples.Result().Write(Folder.PathOf("result"));
            Examples.Result().WriteCsv(Folder.PathOf("csv"));
            return [.. Folder.Names.Select(file => File.ReadAllBytes(Folder.PathOf(file)))];
        }

        Assert.That(WriteAll("").Zip(WriteAll(culture), (a, b) => a.AsSpan().SequenceEqual(b)), Is.EqualTo(new[] { true, true, true }));
        Examples.AssertSame(TransitCube.Read(Folder.PathOf("cube")), Examples.Cube());
        Examples.AssertSame(InversionResult.Read(Folder.PathOf("result")), Examples.Result());
    }

    [Test]
    public void A_header_that_promises_more_than_the_file_holds_is_refused_before_anything_is_allocated()
    {
        string path = Folder.Write("big.fits", Examples.Header("SIMPLE  = T", "BITPIX  = -64", "NAXIS   = 3", "NAXIS1  = 2000000000", "NAXIS2  = 2000000000", "NAXIS3  = 8"));
        long before = GC.GetAllocatedBytesForCurrentThread();
        var error = Assert.Throws<DataFileException>(() => FitsFile.Open(path));
        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(1 << 20));
        Assert.That(error.Message, Does.Contain("big.fits").And.Contain("truncated"));
    }

    [Test]
    public void A_file_cut_anywhere_is_refused([Values] bool result)
    {
        byte[] whole = Example(result);
        for (int length = 0; length < whole.Length; length += 720)
        {
            string path = Folder.Write("cut.fits", whole[..length]);
            Assert.Throws<DataFileException>(() => _ = result ? InversionResult.Read(path) : (object)TransitCube.Read(path), $"cut at {length}");
        }
    }

    [Test]
    public void A_mutated_file_is_read_or_refused_and_costs_no_more_than_a_sound_one([Values] bool result)
    {
        byte[] whole = Example(result);
        string[] values = ["0", "1", "-1", "2", "3", "999", "-64", "2147483647", "99999999999999999999", "1E400", "T", "''", "'", "'1PD'", "'QA'", "'0D'", "'8A'", "'999999999K'", "'TABLE'", "'IMAGE'", "'(0)'"];
        string[] keys = ["PCOUNT", "GCOUNT", "THEAP", "BSCALE", "BLANK", "TDIM1", "TNULL1", "TZERO2", "NNIGHTS", "BUNIT", "GROUPS", "END", "CONTINUE"];
        int[] cards = [.. Enumerable.Range(0, whole.Length / 80).Select(i => 80 * i).Where(i => whole[i + 8] == '=')];
        var random = new Random(6);
        (long soundCost, _) = Cost(whole, result);
        int refused = 0;
        for (int trial = 0; trial < 1500; trial++)
        {
            byte[] bytes = [.. whole];
            for (int n = random.Next(1, 4); n > 0; n--)
            {
                int card = cards[random.Next(cards.Length)];
                (int at, string text) = random.Next(4) switch
                {
                    0 => (random.Next(bytes.Length), $"{(char)random.Next(256)}"),
                    1 => (card + random.Next(32), $"{(char)random.Next(32, 127)}"),
                    2 => (card, keys[random.Next(keys.Length)].PadRight(8)),
                    _ => (card + 10, values[random.Next(values.Length)].PadRight(70)),
                };
                Encoding.Latin1.GetBytes(text).CopyTo(bytes, at);
            }

            (long cost, bool read) = Cost(bytes, result);
            refused += read ? 0 : 1;
            Assert.That(cost, Is.LessThan(soundCost + whole.Length), $"trial {trial}");
        }

        Assert.That(refused, Is.InRange(150, 1400));
    }

    private (long Bytes, bool Read) Cost(byte[] bytes, bool result)
    {
        string path = Folder.Write("mutant.fits", bytes);
        long before = GC.GetAllocatedBytesForCurrentThread();
        bool read = true;
        try
        {
            _ = result ? InversionResult.Read(path) : (object)TransitCube.Read(path);
        }
        catch (DataFileException)
        {
            read = false;
        }

        return (GC.GetAllocatedBytesForCurrentThread() - before, read);
    }

    private byte[] Example(bool result)
    {
        Examples.Cube().Write(Folder.PathOf("cube.fits"));
        Examples.Result().Write(Folder.PathOf("result.fits"));
        return File.ReadAllBytes(Folder.PathOf(result ? "result.fits" : "cube.fits"));
    }

    private FitsHeader Read(params string[] lines)
    {
        using FitsFile file = FitsFile.Open(Folder.Write("header.fits", Examples.Header(["SIMPLE  = T", "BITPIX  = 8", "NAXIS   = 0", .. lines])));
        return file.Primary.Header;
    }
}
