using System.Text.RegularExpressions;

namespace RisGrpc.Formats.Tables;

/// <summary>A column's header, such as "Noise power (dBm)" or "phase_deg", as its words and its unit.</summary>
/// <param name="Text">As it was written.</param>
/// <param name="Words">In lower case, without the unit.</param>
/// <param name="UnitText">As it was written, or null.</param>
public sealed partial record Heading(string Text, string[] Words, string? UnitText)
{
    public Unit? Unit { get; } = UnitText is null ? null : Unit.Find(UnitText);

    /// <summary>The name of its variable.</summary>
    public string Name => string.Join('_', Words);

    public static Heading Parse(string text)
    {
        string bare = text.TrimStart('#', '%', ' ').Replace('（', '(').Replace('）', ')');
        string name = Bars().Replace(bare, "abs $1");

        // Brackets at the end hold a unit, unless they hold the argument of a function, as in Re(S11).
        var bracketed = Bracketed().Match(name);
        string outside = bracketed.Groups[1].Value;
        string inside = bracketed.Groups[2].Value;
        if (bracketed.Success && (Unit.Find(inside) is not null || !Function().IsMatch(outside)))
        {
            return new Heading(text, Split(outside), inside.Trim() is "" or "-" or "1" ? null : inside);
        }

        var inner = InnerBrackets().Matches(name).FirstOrDefault(match => Unit.Find(match.Groups[1].Value) is not null);
        if (inner is not null)
        {
            return new Heading(text, Split(name.Replace(inner.Value, " ")), inner.Groups[1].Value);
        }

        // The longest ending that is a unit, as in "rate in bit/s/Hz", "phase/deg", "rate_bps_hz" and "powerDbm".
        foreach (Match gap in Boundary().Matches(name))
        {
            string ending = name[(gap.Index + gap.Length)..].Replace('_', '/');
            if (gap.Index > 0 && (Unit.Find(ending) is not null || AmountOfData().IsMatch(ending)))
            {
                return new Heading(text, Split(name[..gap.Index]), ending);
            }
        }

        return new Heading(text, Split(name), null);
    }

    private static string[] Split(string name) =>
        [.. Word().Matches(name).Select(word => word.Value.ToLowerInvariant()).Where(word => word != "in")];

    [GeneratedRegex("^(?:re|real|im|imag|abs|arg|angle)$", RegexOptions.IgnoreCase)]
    private static partial Regex Function();

    // Surely a unit, though not a known one. As part of the name, its factor would be lost.
    [GeneratedRegex("^[kmg](?:b|bits?|bytes?)(?:ps|/s|/sec)?$", RegexOptions.IgnoreCase)]
    private static partial Regex AmountOfData();

    [GeneratedRegex(@"^\|([^|]*)\|")]
    private static partial Regex Bars();

    [GeneratedRegex(@"^(.*)[(\[](?:in )?([^()\[\]]*)[)\]]\s*$", RegexOptions.Singleline | RegexOptions.NonBacktracking)]
    private static partial Regex Bracketed();

    [GeneratedRegex(@"[(\[](?:in )?([^()\[\]]*)[)\]]")]
    private static partial Regex InnerBrackets();

    [GeneratedRegex(@"[\s_/,.-]+|(?<=\p{Ll})(?=\p{Lu})|(?=dB|°)")]
    private static partial Regex Boundary();

    [GeneratedRegex(@"\p{Lu}+(?!\p{Ll})[0-9]*|\p{Lu}?[\p{Ll}\p{Lo}0-9]+")]
    private static partial Regex Word();
}
