using System.Globalization;
using System.Text.RegularExpressions;

namespace ModelGen.Gallery;

/// <summary>The ways in which a cell spells a number, or the lack of one.</summary>
internal static partial class NumberText
{
    // As spreadsheets, R and pandas write a missing value.
    private static readonly string[] MissingWords = ["", "NA", "N/A", "#N/A", "<NA>", "NaN"];

    // Digits in threes, or as in India in twos before the last three, with the same separator throughout.
    [GeneratedRegex(
        @"^[-+]?(?:[1-9][0-9]{0,2}(?<separator>[.,'’\s])(?:[0-9]{3}\k<separator>)*"
            + @"|[1-9][0-9]?(?<separator>,)(?:[0-9]{2},)+)[0-9]{3}(?![0-9])"
    )]
    private static partial Regex GroupedDigits { get; }

    public static bool IsMissing(string cell) => MissingWords.Contains(cell, StringComparer.OrdinalIgnoreCase);

    /// <summary>A cell's finite value under a decimal mark; null if it has none.</summary>
    public static double? Parse(string cell, char mark)
    {
        string text = cell.Replace('−', '-');
        Match grouped = GroupedDigits.Match(text);
        string separator = grouped.Groups["separator"].Value;
        if (grouped.Success && separator[0] != mark)
        {
            text = grouped.Value.Replace(separator, "", StringComparison.Ordinal) + text[grouped.Length..];
        }

        char otherMark = mark == ',' ? '.' : ',';
        string plain = text.Replace(mark, '.');
        bool isNumber = double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        return isNumber && double.IsFinite(value) && !text.Contains(otherMark) ? value : null;
    }

    /// <summary>The decimal mark, if a cell is a number under only one, as 12,5 and 1,280,000 are.</summary>
    public static char? ProvenMark(string cell) =>
        (Parse(cell, '.'), Parse(cell, ',')) switch
        {
            (not null, null) => '.',
            (null, not null) => ',',
            _ => null,
        };

    /// <summary>Whether a cell is one number under one mark and another under the other, as 1,280 is.</summary>
    public static bool IsAmbiguous(string cell) =>
        Parse(cell, '.') is double withPoint && Parse(cell, ',') is double withComma && withPoint != withComma;
}
