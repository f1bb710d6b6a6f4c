using System.Globalization;

namespace ModelGen.Generator.Printing;

/// <summary>Hands out the names of one method's variables, each once.</summary>
internal sealed class NameScope(IEnumerable<string> reserved)
{
    private static readonly HashSet<string> Keywords =
    [
        .. (
            "abstract as base bool break byte case catch char checked class const continue decimal default delegate do double else enum event explicit "
            + "extern false finally fixed float for foreach goto if implicit in int interface internal is lock long namespace new null object operator "
            + "out override params private protected public readonly ref return sbyte sealed short sizeof stackalloc static string struct switch this "
            + "throw true try typeof uint ulong unchecked unsafe ushort using virtual void volatile while var await with when nameof scoped global _"
        ).Split(' '),
    ];

    private readonly HashSet<string> taken = [.. reserved.Select(name => name.TrimStart('@'))];
    private readonly Dictionary<string, int> lastNumber = [];

    /// <summary>The wanted name in camel case, numbered if it is taken. With none wanted, a temporary.</summary>
    public string Take(string? wanted)
    {
        string stem = wanted is null ? "t" : char.ToLowerInvariant(wanted[0]) + wanted.Substring(1);
        if (wanted is not null && !Keywords.Contains(stem) && taken.Add(stem))
        {
            return stem;
        }

        string name;
        int number =
            lastNumber.TryGetValue(stem, out int last) ? last
            : wanted is null ? 0
            : 1;
        do
        {
            name =
                stem
                + (char.IsDigit(stem[stem.Length - 1]) ? "_" : "")
                + (++number).ToString(CultureInfo.InvariantCulture);
        } while (!taken.Add(name));
        lastNumber[stem] = number;
        return name;
    }

    /// <summary>A scope for another method that starts with the same names.</summary>
    public NameScope Copy() => new(taken);
}
