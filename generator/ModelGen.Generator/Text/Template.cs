using System.Globalization;
using System.Text.RegularExpressions;

namespace ModelGen.Generator.Text;

/// <summary>C# with numbered holes such as {0}. Unlike a format string, it may contain other braces.</summary>
internal static class Template
{
    private static readonly Regex Holes = new(@"\{(\d+)\}");

    public static string Hole(int index) => "{" + index.ToString(CultureInfo.InvariantCulture) + "}";

    public static string Fill(string template, Func<int, string> text) =>
        Holes.Replace(template, hole => text(NumberOf(hole)));

    public static string Fill(string template, string only) => template.Replace("{0}", only);

    private static int NumberOf(Match hole) => int.Parse(hole.Groups[1].Value, CultureInfo.InvariantCulture);
}
