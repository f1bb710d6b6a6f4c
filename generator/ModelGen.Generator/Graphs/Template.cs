using System.Globalization;
using System.Text.RegularExpressions;

namespace ModelGen.Generator.Graphs;

/// <summary>C# with numbered holes such as {0}. Unlike a format string, it may contain other braces.</summary>
internal static class Template
{
    private static readonly Regex Holes = new(@"\{(\d+)\}");

    public static string Hole(int index) => "{" + index.ToString(CultureInfo.InvariantCulture) + "}";

    public static string Fill(string template, Func<int, string> text) =>
        Holes.Replace(template, hole => text(int.Parse(hole.Groups[1].Value, CultureInfo.InvariantCulture)));

    public static string Fill(string template, string only) => template.Replace("{0}", only);

    /// <summary>A C# string literal that holds nothing which a later pass could take for a hole or a mark.</summary>
    public static string Quote(string text) =>
        "\""
        + string.Concat(
            text.Select(c =>
                c is '"' or '\\' ? "\\" + c
                : c is '{' or '§' or '¤' or < ' ' or '\u0085' or '\u2028' or '\u2029' ? $"\\u{(int)c:x4}"
                : c.ToString()
            )
        )
        + "\"";
}
