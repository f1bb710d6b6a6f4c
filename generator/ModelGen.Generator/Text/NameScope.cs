namespace ModelGen.Generator.Text;

/// <summary>Hands out the names of one method's variables or one type's members, each once.</summary>
/// <param name="reserved">Names that already mean something there, such as the user's.</param>
internal sealed class NameScope(IEnumerable<string> reserved)
{
    private readonly HashSet<string> taken = [.. reserved.Select(name => name.Unescaped())];
    private readonly Dictionary<string, int> lastNumbers = [];

    /// <summary>A variable's name: the wanted one in camel case, numbered if it is taken.</summary>
    public string Take(string wanted) => TakeMember(wanted.CamelCased());

    /// <summary>A member's name: the wanted one, numbered if it is taken.</summary>
    public string TakeMember(string wanted)
    {
        bool isFree = !Identifiers.IsKeyword(wanted) && taken.Add(wanted);
        return isFree ? wanted : Numbered(wanted, first: 2);
    }

    /// <summary>A name for a value about which nothing is known.</summary>
    public string TakeTemporary() => Numbered("t", first: 1);

    /// <summary>A scope for another method that starts with the same names.</summary>
    public NameScope Copy() => new(taken);

    private string Numbered(string stem, int first)
    {
        string prefix = char.IsDigit(stem[stem.Length - 1]) ? stem + "_" : stem;
        int number = lastNumbers.TryGetValue(stem, out int last) ? last + 1 : first;
        while (!taken.Add(prefix + Literals.Of(number)))
        {
            number++;
        }

        lastNumbers[stem] = number;
        return prefix + Literals.Of(number);
    }
}
