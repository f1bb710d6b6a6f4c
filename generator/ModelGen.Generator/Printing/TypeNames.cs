using System.Text;
using System.Text.RegularExpressions;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Printing;

/// <summary>Gives each type in printed code the shortest name that cannot mean anything else there.</summary>
internal sealed class TypeNames(Vocabulary vocabulary)
{
    private static readonly Regex Marked = new(@"§(\w+)");

    // A capitalised name that follows no dot, which generated code therefore declares or uses on its own account.
    private static readonly Regex Bare = new($@"{Strings.OrComment}|(?<![\w.:§])(\p{{Lu}}\w*)");

    private static readonly Regex Qualified = new($"{Strings.OrComment}|(global::)");

    private readonly Dictionary<string, LibraryType> library = vocabulary.Library.ToDictionary(type => type.Name);

    /// <summary>The namespaces that the names so far need.</summary>
    public SortedSet<string> Usings { get; } = new(StringComparer.Ordinal);

    /// <summary>Replaces each marked library type by its full name.</summary>
    public string InFull(string code) => Marked.Replace(code, mark => FullName(library[mark.Groups[1].Value]));

    /// <summary>Replaces the marks, and takes off the qualifiers that are not needed.</summary>
    public string Shorten(string code)
    {
        HashSet<string> ours =
        [
            .. vocabulary.Reserved,
            .. Bare.Matches(code).Cast<Match>().Select(match => match.Groups[1].Value),
        ];
        QualifiedName[] safe = [.. vocabulary.Unqualified.Where(name => !ours.Contains(name.Name))];
        return Unqualify(Marked.Replace(code, mark => ShortName(library[mark.Groups[1].Value])), safe);
    }

    private static string FullName(LibraryType type) => $"global::{type.Namespace}.{type.Name}";

    private static string Unqualify(string code, QualifiedName[] safe)
    {
        var result = new StringBuilder();
        int copied = 0;
        foreach (Match mention in Qualified.Matches(code).Cast<Match>().Where(match => match.Groups[1].Success))
        {
            if (mention.Index >= copied && safe.FirstOrDefault(name => IsAt(name, code, mention.Index)) is { } found)
            {
                result.Append(code, copied, mention.Index - copied);
                copied = mention.Index + found.Qualifier.Length;
            }
        }

        return result.Append(code, copied, code.Length - copied).ToString();
    }

    private static bool IsAt(QualifiedName name, string code, int start)
    {
        string full = name.Qualifier + name.Name;
        int end = start + full.Length;
        bool endsThere = end < code.Length && !char.IsLetterOrDigit(code[end]) && code[end] != '_';
        return endsThere && string.CompareOrdinal(code, start, full, 0, full.Length) == 0;
    }

    private string ShortName(LibraryType type)
    {
        if (type.IsShadowed)
        {
            return FullName(type);
        }

        Usings.Add(type.Namespace);
        return type.Name;
    }
}
