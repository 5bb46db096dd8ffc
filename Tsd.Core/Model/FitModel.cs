namespace Tsd;

/// <summary>
/// The model of pieces that are fitted together, and where its unknowns lie in one vector: for each piece the star (as logarithms), the planet,
/// the tellurics and the piece's own exposure terms, and at the end the shared exposure terms.
/// </summary>
internal sealed class FitModel
{
    private readonly int[] starts;
    private readonly int[] termOffsets;

    /// <param name="pieces">The pieces.</param>
    /// <param name="choice">The terms.</param>
    /// <param name="levels">The pieces' flux levels.</param>
    /// <param name="held">The unknowns that keep their values.</param>
    /// <param name="holdsShared">Whether the shared terms are known from other pieces.</param>
    public FitModel(PieceModel[] pieces, ModelTerms choice, FluxLevels levels, Unknowns held, bool holdsShared = false)
    {
        (Pieces, Choice, Levels, Held, HoldsShared) = (pieces, choice, levels, held, holdsShared);
        Components = choice.Components(Scene);
        Terms = choice.ExposureTerms(Components);
        termOffsets = [.. Terms.Select((term, t) => Terms.Take(t).Count(other => other.Shared == term.Shared) * Scene.ExposureCount)];
        starts = new int[pieces.Length + 1];
        for (int p = 0; p < pieces.Length; p++)
        {
            starts[p + 1] = checked(BorderStart(p) + (Terms.Count(term => !term.Shared) * Scene.ExposureCount));
        }

        Size = starts[^1] + (Terms.Count(term => term.Shared) * Scene.ExposureCount);
        HasProfile = Terms.Any(term => term.AfterProfile);
    }

    public PieceModel[] Pieces { get; }

    public Scene Scene => Pieces[0].Scene;

    public ModelTerms Choice { get; }

    public FluxLevels Levels { get; }

    public Unknowns Held { get; }

    public bool HoldsShared { get; }

    public TelluricComponent[] Components { get; }

    public ExposureTerm[] Terms { get; }

    /// <summary>Whether the instrument's drift or width is in the model.</summary>
    public bool HasProfile { get; }

    public int Size { get; }

    public long UsedCount => Pieces.Sum(piece => piece.Data.UsedCount);

    /// <summary>The unknowns that the model has and does not hold.</summary>
    public Unknowns Free => Unknowns.All & ~Held & ~(Scene.Sides.Length == 0 ? Unknowns.Planet : Unknowns.None);

    /// <summary>Whether a free scale absorbs P's mean, which must then be pinned.</summary>
    public bool PinsMean => Free.HasFlag(Unknowns.Planet) && !Held.HasFlag(Unknowns.Scale) && !(HoldsShared && Choice.SharesScale);

    public FitModel With(ModelTerms choice) => new(Pieces, choice, Levels, Held, HoldsShared);

    public FitModel With(PieceModel[] pieces) => new(pieces, Choice, Levels, Held, HoldsShared);

    /// <summary>The terms that move with the given unknowns, by their place in <see cref="Terms"/>.</summary>
    public int[] TermsOf(Unknowns active) => [.. Enumerable.Range(0, Terms.Length).Where(t => active.HasFlag(Terms[t].Unknown) && !(HoldsShared && Terms[t].Shared))];

    /// <summary>ln S, or a piece's own in its place.</summary>
    public Range Scale(int piece) => Term(piece, Array.FindIndex(Terms, term => term is ContinuumTerm { Degree: 0 }));

    /// <summary>The flux that an offset of 1 stands for.</summary>
    public double OffsetUnit(OffsetTerm term, int piece) => term.Shared ? Levels.Mean : Levels.OfPiece[piece];

    /// <summary>A piece's star and all sides of its planet.</summary>
    public Range Spectra(int piece) => Block(starts[piece], Pieces[piece].SpectrumCount * Pieces[piece].Nodes);

    /// <summary>The star for 0, and a side of the planet after that.</summary>
    public Range Spectrum(int piece, int spectrum) => Block(starts[piece] + (spectrum * Pieces[piece].Nodes), Pieces[piece].Nodes);

    public Range Star(int piece) => Spectrum(piece, 0);

    /// <summary>All sides of the planet.</summary>
    public Range Planet(int piece) => Star(piece).End..Spectra(piece).End;

    /// <summary>All nights and components.</summary>
    public Range Tellurics(int piece) => Spectra(piece).End..BorderStart(piece);

    public Range Tellurics(int piece, int night, int component) =>
        Block(Spectra(piece).End.Value + (((night * Components.Length) + component) * Pieces[piece].Pixels), Pieces[piece].Pixels);

    public Range Term(int piece, int term) => Block((Terms[term].Shared ? starts[^1] : BorderStart(piece)) + termOffsets[term], Scene.ExposureCount);

    private static Range Block(int start, int length) => start..(start + length);

    private int BorderStart(int piece) => Spectra(piece).End.Value + (Scene.Nights.Length * Components.Length * Pieces[piece].Pixels);
}
