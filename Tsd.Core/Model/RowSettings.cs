namespace Tsd;

/// <summary>What the exposure terms say about one exposure of one piece.</summary>
internal sealed class RowSettings(FitModel model, int piece)
{
    public FitModel Model => model;

    public int Piece => piece;

    /// <summary>The Legendre coefficients of ln(throughput).</summary>
    public double[] Continuum { get; } = new double[PieceModel.MaxDegree + 1];

    /// <summary>The Legendre coefficients of the exposure's shift in km/s.</summary>
    public double[] Drift { get; } = new double[3];

    /// <summary>The Legendre coefficients of the night's shift in km/s.</summary>
    public double[] NightShift { get; } = new double[3];

    /// <summary>The factor on each telluric component.</summary>
    public double[] Paths { get; } = new double[model.Components.Length];

    /// <summary>D in the flux's unit.</summary>
    public double Offset { get; set; }

    public double ProfileVariance { get; set; }

    public void Load(double[] values, int exposure)
    {
        Array.Clear(Continuum);
        Array.Clear(Drift);
        Array.Clear(NightShift);
        (Offset, ProfileVariance) = (0, 0);
        for (int k = 0; k < Paths.Length; k++)
        {
            Paths[k] = model.Components[k].Path[exposure];
        }

        for (int t = 0; t < model.Terms.Length; t++)
        {
            model.Terms[t].Apply(this, values[model.Term(piece, t).Start.Value + exposure]);
        }
    }
}
