namespace ModelGen.Generator.Printing;

/// <summary>Measures how deeply the calls in a piece of C# are nested.</summary>
internal static class CallNesting
{
    /// <summary>The most that a reader can still follow.</summary>
    public const int Limit = 2;

    private static readonly string[] NotCalls = ["unchecked", "checked", "default"];

    /// <summary>The depth of the most deeply nested call.</summary>
    public static int Deepest(string code) => code.Contains('(') ? Depths(code).Max() : 0;

    /// <summary>For each character, how many calls it is an argument of.</summary>
    public static int[] Depths(string code)
    {
        int[] depths = new int[code.Length];
        var outerDepths = new Stack<int>();
        int depth = 0;
        for (int i = 0; i < code.Length; i = Strings.Skip(code, i))
        {
            if (code[i] == '(')
            {
                outerDepths.Push(depth);
                depth += OpensCall(code, i) ? 1 : 0;
            }

            depths[i] = depth;
            if (code[i] == ')' && outerDepths.Count > 0)
            {
                depth = outerDepths.Pop();
            }
        }

        return depths;
    }

    private static bool OpensCall(string code, int at)
    {
        int start = at;
        while (start > 0 && (char.IsLetterOrDigit(code[start - 1]) || code[start - 1] is '_' or '>'))
        {
            start--;
        }

        return start < at && !NotCalls.Contains(code.Substring(start, at - start));
    }
}
