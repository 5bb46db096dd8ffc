namespace Tsd.Fits;

/// <summary>One entry of a FITS header.</summary>
/// <param name="Key">The keyword in upper case, without <c>HIERARCH</c>: <c>EXPTIME</c>, <c>ESO TEL AIRM START</c>.</param>
/// <param name="Value">
/// A <see cref="string"/>, <see cref="bool"/>, <see cref="long"/> or <see cref="double"/>, or null where the card has none.
/// The text of a <c>COMMENT</c> or <c>HISTORY</c> card, a complex number and a value that breaks the standard are strings.
/// </param>
/// <param name="Comment">The text after the slash.</param>
public sealed record FitsCard(string Key, object? Value, string Comment = "");
