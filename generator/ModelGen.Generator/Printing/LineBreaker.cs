namespace ModelGen.Generator.Printing;

/// <summary>Breaks a long line of C# at its outermost commas and operators.</summary>
internal static class LineBreaker
{
    private const int Width = 120;

    // A break that leaves less than this on a line gains too little.
    private const int ShortestPiece = 24;

    private const int LastResort = int.MaxValue;

    private static readonly string[] Operators = ["&& ", "|| ", "& ", "| ", "? ", ": ", "+ ", "- "];

    public static IEnumerable<string> Break(string line)
    {
        if (line.Length <= Width)
        {
            yield return line;
            yield break;
        }

        string code = line.TrimStart();
        string indent = line.Substring(0, line.Length - code.Length);
        string continuation = indent + "    ";
        List<(int Place, int Depth)> breaks = FindBreaks(code);
        int start = 0;
        while (indent.Length + code.Length - start > Width && Choose(breaks, start, Width - indent.Length) is int end)
        {
            yield return indent + code.Substring(start, end - start).TrimEnd();
            indent = continuation;
            start = end;
        }

        yield return indent + code.Substring(start);
    }

    // The last of the outermost breaks that fit, or else the first that there is.
    private static int? Choose(List<(int Place, int Depth)> breaks, int start, int room)
    {
        (int Place, int Depth)? best = null;
        foreach ((int Place, int Depth) each in breaks.Where(each => each.Place >= start + ShortestPiece))
        {
            if (each.Place - start > room)
            {
                return (best ?? each).Place;
            }

            if (best is null || each.Depth <= best.Value.Depth)
            {
                best = each;
            }
        }

        return best?.Place;
    }

    // Each is the place where the next line would start.
    private static List<(int Place, int Depth)> FindBreaks(string code)
    {
        List<(int Place, int Depth)> breaks = [];
        int depth = 0;
        for (int i = 0; i < code.Length - 1 && !StartsAt(code, i, "//"); i = Strings.Skip(code, i))
        {
            depth += code[i] is '(' or '[' or '{' ? 1 : 0;
            depth -= code[i] is ')' or ']' or '}' ? 1 : 0;
            if (StartsAt(code, i, ", ") || StartsAt(code, i, "{ "))
            {
                breaks.Add((i + 2, 2 * depth));
            }
            else if (code[i] == ' ' && Operators.Any(each => StartsAt(code, i + 1, each)))
            {
                // Within one pair of brackets, an operator lies deeper than a comma.
                breaks.Add((i + 1, 2 * depth + 1));
            }
            else if (code[i] == '(' && code[i + 1] != ')')
            {
                breaks.Add((i + 1, code[i + 1] == '"' ? 2 * depth : LastResort));
            }
        }

        return breaks;
    }

    private static bool StartsAt(string code, int at, string text) =>
        string.CompareOrdinal(code, at, text, 0, text.Length) == 0;
}
