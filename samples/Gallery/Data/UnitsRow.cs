using System.Text.RegularExpressions;

namespace ModelGen.Gallery;

/// <summary>
/// Tells a row of units from a first row of data with a typo in it. In doubt it is data, whose bad cell is then an
/// error.
/// </summary>
internal static partial class UnitsRow
{
    // The digits that a unit may have: a scale such as 10^8 or 1000 before it, 1/ as in 1/s, and a power as in m3.
    [GeneratedRegex(
        @"^(?:10\^-?\d+|1e[-+]?\d+|10(?:[,. ]?0)*)\s+(?=\D)|^10(?=[⁰¹²³⁴-⁹⁻])"
            + @"|^1(?=/\D)|\^-?\d|(?<=[mst])-?[123](?!\d)"
    )]
    private static partial Regex Scales { get; }

    [GeneratedRegex(@"[\p{L}\p{Sc}%‰°-[⁰¹²³⁴-⁹]]+")]
    private static partial Regex Words { get; }

    [GeneratedRegex(
        @"^(?:[nµμumcdhkMGT]?(?:m|g|s|L|Hz|N|Pa|J|W|Wh|V|A|Ah|K|bar|mol|rad|Ω)"
            + @"|[mh]l|[kM]?t|h|d|yr|min|sec|ft|mi|mph|kph|kn"
            + @"|lb|psi|rpm|pp[mb]|dB|cfs|USD|EUR|GBP|[%‰\p{Sc}]|°[CF]?|deg[CF]?|per|cubic|percent|pct"
            + @"|(?:unit|count|year|month|day|hour|minute|second|degree)s?"
            + @"|(?:metre|meter|litre|liter|tonne|million|thousand)s?)$"
    )]
    private static partial Regex KnownUnit { get; }

    /// <param name="row">The row below the header.</param>
    /// <param name="below">The rows below that.</param>
    public static bool Matches(CsvRow row, CsvRow[] below)
    {
        int[] filled = [.. Enumerable.Range(0, row.Cells.Length).Where(column => !IsBlank(row.Cells[column]))];
        bool HasDigitsBelow(int column) =>
            below.Any(other => other.Cells.ElementAtOrDefault(column)?.Any(char.IsDigit) is true);

        // A word above other words is one more label, and one unknown word above numbers may be a slip.
        bool IsUnit(int column)
        {
            string cell = row.Cells[column];
            string bare = Scales.Replace(cell, "");
            bool isText = !bare.Any(char.IsDigit) && Words.IsMatch(bare);
            bool isKnown = isText && Words.Matches(bare).All(word => KnownUnit.IsMatch(word.Value));
            return IsBracketed(cell) || isKnown || (isText && filled.Length > 1 && HasDigitsBelow(column));
        }

        // Dashes alone say that no column has a unit. In a file of one column, one may stand for a reading.
        bool hasDash = row.Cells.Length > 1 && row.Cells.Any(IsDash);
        return (filled.Length > 0 || hasDash) && filled.All(IsUnit);
    }

    private static bool IsBlank(string cell) => NumberText.IsMissing(cell) || IsDash(cell);

    private static bool IsDash(string cell) => cell is "-" or "–" or "[-]" or "(-)";

    // Accountants put negative numbers in brackets too.
    private static bool IsBracketed(string cell) =>
        cell is ['[', .., ']'] or ['(', .., ')']
        && Words.IsMatch(cell)
        && !Scales.Replace(cell[1..], "").Any(char.IsDigit);
}
