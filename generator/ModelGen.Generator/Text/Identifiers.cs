namespace ModelGen.Generator.Text;

/// <summary>The spelling of names.</summary>
internal static class Identifiers
{
    private const string KeywordList = """
        abstract as base bool break byte case catch char checked class const continue decimal default delegate do double
        else enum event explicit extern false finally fixed float for foreach goto if implicit in int interface internal
        is lock long namespace new null object operator out override params private protected public readonly ref return
        sbyte sealed short sizeof stackalloc static string struct switch this throw true try typeof uint ulong unchecked
        unsafe ushort using virtual void volatile while var await with when nameof scoped global _
        __arglist __makeref __reftype __refvalue
        """;

    private static readonly HashSet<string> Keywords = [.. KeywordList.Split(' ', '\r', '\n')];

    public static bool IsKeyword(string name) => Keywords.Contains(name);

    public static string Capitalized(this string name) => char.ToUpperInvariant(name[0]) + name.Substring(1);

    public static string CamelCased(this string name) => char.ToLowerInvariant(name[0]) + name.Substring(1);

    /// <summary>The name without the @ that lets a keyword be one.</summary>
    public static string Unescaped(this string identifier) => identifier.TrimStart('@');
}
