using System.Diagnostics;
using System.Globalization;
using System.Text.Json.Nodes;
using Tsd.Fits;

namespace Tsd.Tests.Files;

/// <summary>Compares every card, image and column of public FITS files with what astropy reads.</summary>
[Category(SharedData.Category)]
public sealed class ConformanceTests
{
    [Test]
    public void Every_sample_gives_astropys_values()
    {
        string samples = SharedData.PathOf("fits-samples");
        JsonObject expected = Astropy(samples);
        Assert.That(expected, Has.Count.GreaterThanOrEqualTo(22));
        using (Assert.EnterMultipleScope())
        {
            foreach ((string name, JsonNode hdus) in expected)
            {
                using FitsFile file = FitsFile.Open(Path.Combine(samples, name));
                Assert.That(file.Hdus, Has.Count.EqualTo(hdus.AsArray().Count), name);
                foreach (FitsHdu hdu in file.Hdus)
                {
                    CompareCards(hdu.Header, hdus[hdu.Index]["cards"].AsArray(), $"{name}[{hdu.Index}]");
                    CompareData(hdu, hdus[hdu.Index], $"{name}[{hdu.Index}]");
                }
            }
        }
    }

    private static JsonObject Astropy(string samples)
    {
        const string python = "/usr/bin/python3";
        Assume.That(File.Exists(python), "The comparison needs /usr/bin/python3 with astropy.");
        string script = Path.Combine(SharedData.Root, "Tsd.Tests", "Files", "astropy_values.py");
        using Process process = Process.Start(new ProcessStartInfo(python, [script, samples]) { RedirectStandardOutput = true, RedirectStandardError = true });
        Task<string> error = process.StandardError.ReadToEndAsync();
        string json = process.StandardOutput.ReadToEnd();
        Assume.That(error.Result, Does.Not.Contain("ModuleNotFoundError"), "The comparison needs astropy.");
        Assert.That(json, Is.Not.Empty, error.Result);
        return JsonNode.Parse(json).AsObject();
    }

    private static void CompareCards(FitsHeader header, JsonArray cards, string place)
    {
        Assert.That(header.Cards.Select(c => c.Key), Is.EqualTo(cards.Select(c => (string)c[0])), place);
        foreach ((FitsCard card, JsonNode value) in header.Cards.Zip(cards.Select(c => c[1])))
        {
            object expected = value switch
            {
                JsonValue v when v.TryGetValue(out bool logical) => logical,
                JsonValue v when v.TryGetValue(out long integer) => integer,
                JsonValue v when v.TryGetValue(out double real) => real,
                _ => (string)value,
            };
            Assert.That(card.Value, expected is "complex" ? Does.StartWith("(") : Is.EqualTo(expected), $"{place} {card.Key}");
        }
    }

    private static void CompareData(FitsHdu hdu, JsonNode expected, string place)
    {
        if (expected["refused"] is { } reason)
        {
            Assert.That(hdu.AsImage, Throws.TypeOf<DataFileException>().With.Message.Contain((string)reason), place);
        }
        else if (expected["image"] is { } image)
        {
            Assert.That(hdu.AsImage().Shape, Is.EqualTo(image["shape"].AsArray().GetValues<int>()), place);
            CompareNumbers(hdu.AsImage().ReadNumbers(), hdu.AsImage().ReadIntegers, image, null, place);
        }
        else
        {
            FitsTable table = hdu.AsTable();
            Assert.That(table.Columns.Select(c => c.Name), Is.EqualTo(expected["columns"].AsArray().Select(c => (string)c["name"])), place);
            foreach ((FitsColumn column, JsonNode values) in table.Columns.Zip(expected["columns"].AsArray()))
            {
                CompareColumn(table, column, values, $"{place} {column.Name}");
            }
        }
    }

    private static void CompareColumn(FitsTable table, FitsColumn column, JsonNode expected, string place)
    {
        // Where a value is marked as undefined we give NaN, and astropy the marker itself: TNULL, or false or 0 where that is no number.
        double? marker = column.Kind == FitsColumnKind.Logical || column.NullText is not null ? 0 : column.Format.Zero + (column.Format.Scale * column.Format.Blank);
        if (expected["refused"] is not null)
        {
            Assert.That(() => table.ReadNumbers(column.Name), Throws.TypeOf<DataFileException>().With.Message.Contain("bits or complex"), place);
        }
        else if (expected["text"] is { } text)
        {
            Assert.That(table.ReadText(column.Name), Is.EqualTo(text.AsArray().GetValues<string>()), place);
        }
        else if (expected["rows"] is { } rows)
        {
            for (int row = 0; row < table.RowCount; row++)
            {
                CompareNumbers(table.ReadNumbers(column.Name, row), null, new JsonObject { ["numbers"] = rows[row].DeepClone() }, marker, $"{place} row {row}");
            }
        }
        else
        {
            CompareNumbers(table.ReadNumbers(column.Name), () => table.ReadIntegers(column.Name), expected, marker, place);
        }
    }

    private static void CompareNumbers(double[] actual, Func<long[]> integers, JsonNode expected, double? marker, string place)
    {
        double[] numbers = [.. expected["numbers"].AsArray().GetValues<string>().Select(x => double.Parse(x, CultureInfo.InvariantCulture))];
        actual = [.. actual.Select((x, i) => double.IsNaN(x) && numbers.ElementAtOrDefault(i) == marker ? marker.Value : x)];

        // astropy scales short integers in single precision.
        Assert.That(actual, Is.EqualTo(numbers).Within((bool?)expected["single"] == true ? 2e-5 : 0).Percent, place);
        if (expected["integers"] is { } exact && !numbers.Any(x => x == marker))
        {
            Assert.That(integers(), Is.EqualTo(exact.AsArray().GetValues<long>()), place);
        }
    }
}
