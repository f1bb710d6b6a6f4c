using System.Globalization;

namespace ModelGen.Generator.Text;

/// <summary>Constants as C#, the same in every culture.</summary>
internal static class Literals
{
    public static string Of(bool value) => value ? "true" : "false";

    public static string Of(int value) => value.ToString(CultureInfo.InvariantCulture);

    /// <summary>A double that reads back exactly.</summary>
    public static string Of(double value) =>
        value switch
        {
            double.NaN => "double.NaN",
            double.PositiveInfinity => "double.PositiveInfinity",
            double.NegativeInfinity => "double.NegativeInfinity",
            double.MaxValue => "double.MaxValue",
            _ when BitConverter.DoubleToInt64Bits(value) < 0 => "-" + Digits(-value),
            _ => Digits(value),
        };

    /// <summary>A string that holds nothing which a later pass could take for a hole or a mark.</summary>
    public static string Of(string text) => $"\"{string.Concat(text.Select(Escape))}\"";

    private static string Digits(double size)
    {
        string digits = size.ToString("R", CultureInfo.InvariantCulture);

        // On .NET Framework, where an IDE may run this, "R" can lose the last digit.
        if (double.Parse(digits, CultureInfo.InvariantCulture) != size)
        {
            digits = size.ToString("G17", CultureInfo.InvariantCulture);
        }

        return digits.All(char.IsDigit) ? digits + ".0" : digits;
    }

    private static string Escape(char character) =>
        character switch
        {
            '"' or '\\' => "\\" + character,
            '{' or '§' or '¤' or < ' ' or '\u0085' or '\u2028' or '\u2029' => $"\\u{(int)character:x4}",
            _ => character.ToString(),
        };
}
