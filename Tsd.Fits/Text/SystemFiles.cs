using System.Text.RegularExpressions;

namespace Tsd.Fits;

/// <summary>Reads system files.</summary>
public static partial class SystemFiles
{
    extension(SystemParameters)
    {
        /// <summary>
        /// Reads a text file with a name and a number on each line, as typed or as saved by a spreadsheet, or the <c>SYST_INFO</c> table of a cube.
        /// </summary>
        /// <exception cref="DataFileException">A line is broken or ambiguous, or a parameter has two values.</exception>
        public static SystemParameters Read(string path, CancellationToken cancellationToken = default)
        {
            using ByteSource source = ByteSource.Open(path, cancellationToken);
            if (!FitsFile.IsFits(source))
            {
                return ReadText(source, cancellationToken);
            }

            using FitsFile file = FitsFile.Open(source, cancellationToken);
            return CubeReader.ReadSystem(file.Require("SYST_INFO"));
        }
    }

    private static SystemParameters ReadText(ByteSource source, CancellationToken cancellationToken)
    {
        var values = new Dictionary<string, double>(StringComparer.OrdinalIgnoreCase);
        var numbers = new TypedNumbers();
        var table = new TextTable(Name().IsMatch, title => title.ToUpperInvariant() is "PARAMETER" or "PARAM" or "KEY");
        foreach (TextRow row in table.Read(source, cancellationToken))
        {
            // A label such as "planet WASP-107 b" is passed over, but never a quantity whose number is mistyped.
            if (row.Value.Length == 0 || !(TypedNumbers.TryParse(row.Value, out _) || Quantity().IsMatch(row.Key)))
            {
                continue;
            }

            if (row.Surplus is [>= '0' and <= '9', ..] && !row.Value.AsSpan().ContainsAny('.', ',') && row.Value != "0" && Quantity().IsMatch(row.Key))
            {
                throw row.Place.Fault($"'{row.Value} {row.Surplus}' is ambiguous: give {row.Key} as one decimal number, or name further columns in a header.");
            }

            double value = numbers.Parse(row.Value, row.Place);
            if (!values.TryAdd(row.Key, value) && !values[row.Key].Equals(value))
            {
                throw row.Place.Fault($"{row.Key} is given twice, as {values[row.Key]} and as {value}.");
            }
        }

        numbers.CheckDecimalMarks();
        return values.Count > 0 ? new SystemParameters(values) : throw new Place(source.Path).Fault($"There are no parameters: each line needs a name and a number, such as 'vsini 3.25'.");
    }

    [GeneratedRegex("^[A-Za-z][A-Za-z0-9_]*$")]
    private static partial Regex Name();

    [GeneratedRegex("^(vsini|rv_star|e_planet|rp_rstar|ldc_.*|.*_(deg|days|hours|au|rsun|msun|rearth|mearth|mps|kms|m))$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Quantity();
}
