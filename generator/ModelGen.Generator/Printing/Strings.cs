namespace ModelGen.Generator.Printing;

/// <summary>Lets a scan of printed C# pass over its string literals.</summary>
internal static class Strings
{
    /// <summary>A regular expression for a string literal or a comment.</summary>
    public const string OrComment = """(?:"(?:\\.|[^"\\\n])*"|//[^\n]*)""";

    /// <summary>The place after a character, or after the whole literal that it opens.</summary>
    public static int Skip(string code, int at)
    {
        int next = at + 1;
        if (code[at] != '"')
        {
            return next;
        }

        while (next < code.Length && code[next] != '"')
        {
            next += code[next] == '\\' ? 2 : 1;
        }

        return next + 1;
    }
}
