namespace Tsd.Fits;

/// <summary>Converts between exposures and a night's <c>TRANSIT_INFO_n</c> table.</summary>
internal static class ExposureTable
{
    private const string Nod = "nod_pos";

    private static readonly (string Name, Func<Exposure, double?> Get)[] Properties =
    [
        ("mjd_mid", e => e.MidTimeMjdUtc),
        ("phase_mid", e => e.OrbitalPhase),
        ("airmass", e => e.Airmass),
        ("gamma", e => e.StarDoppler),
        ("beta", e => e.ShadowDoppler),
        ("delta", e => e.PlanetDoppler),
        ("mu_mid", e => e.Mu),
        ("planet_area_frac_mid", e => e.CoveredFraction),
    ];

    public static IEnumerable<Exposure> Read(FitsTable table, int night)
    {
        double[] airmass = table.ReadScalars("airmass"), gamma = table.ReadScalars("gamma"), beta = table.ReadScalars("beta"), delta = table.ReadScalars("delta");
        double[] mu = table.ReadScalars("mu_mid"), covered = table.ReadScalars("planet_area_frac_mid");
        var numbers = new Dictionary<string, double[]>(StringComparer.OrdinalIgnoreCase);
        foreach (FitsColumn column in table.Columns.Where(c => table.Find(c.Name) is { Kind: FitsColumnKind.Number or FitsColumnKind.Logical, Repeat: 1, IsVariable: false }))
        {
            numbers.TryAdd(column.Name, table.ReadNumbers(column.Name));
        }

        string[]? nods = table.Find(Nod) is { Kind: FitsColumnKind.Text, Repeat: 1 } ? table.ReadText(Nod) : null;
        string[] details = [.. numbers.Keys.Where(IsDetail)];
        double? Optional(string name, int row) => numbers.TryGetValue(name, out double[]? values) && double.IsFinite(values[row]) ? values[row] : null;
        return Enumerable.Range(0, table.RowCount).Select(j => new Exposure
        {
            Night = night,
            Airmass = airmass[j],
            StarDoppler = gamma[j],
            ShadowDoppler = beta[j],
            PlanetDoppler = delta[j],
            Mu = mu[j],
            CoveredFraction = covered[j],
            MidTimeMjdUtc = Optional("mjd_mid", j),
            OrbitalPhase = Optional("phase_mid", j),
            NodPosition = nods?[j] is { Length: > 0 } nod ? AsciiText.Unescape(nod) : null,
            Details = details.ToDictionary(name => name, name => numbers[name][j], StringComparer.OrdinalIgnoreCase),
        });
    }

    public static List<TableColumn> Columns(IReadOnlyList<Exposure> night)
    {
        List<TableColumn> columns = [.. Properties.Where(p => night.Any(e => p.Get(e) is not null)).Select(p => TableColumn.Numbers(p.Name, night.Select(e => p.Get(e) ?? double.NaN)))];
        if (night.Any(e => e.NodPosition is not null))
        {
            columns.Add(TableColumn.Text(Nod, night.Select(e => e.NodPosition ?? "")));
        }

        foreach (string name in night.SelectMany(e => e.Details.Keys).Where(IsDetail).Distinct(StringComparer.OrdinalIgnoreCase).Order(StringComparer.Ordinal))
        {
            // Other readers index arrays with these flags, which works only if they are logical.
            IEnumerable<double> values = night.Select(e => e.Details.GetValueOrDefault(name, double.NaN));
            columns.Add(name.StartsWith("is_", StringComparison.OrdinalIgnoreCase) ? TableColumn.Logicals(name, values.Select(v => v > 0)) : TableColumn.Numbers(name, values));
        }

        if (!columns.Exists(c => c.Name.Equals("is_in_transit_mid", StringComparison.OrdinalIgnoreCase)))
        {
            columns.Add(TableColumn.Logicals("is_in_transit_mid", night.Select(e => e.CoveredFraction > 0)));
        }

        return columns;
    }

    private static bool IsDetail(string name) => !Properties.Select(p => p.Name).Append(Nod).Contains(name, StringComparer.OrdinalIgnoreCase);
}
