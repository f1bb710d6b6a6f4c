using System.Text.RegularExpressions;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Printing;

/// <summary>
/// A variable that the parts of a body share lives in memory, and the JIT reads it back from there even straight after
/// writing it. So the part that computes one goes on with a copy of its own. No variable may be assigned twice.
/// </summary>
/// <param name="captured">The variables that are shared.</param>
/// <param name="names">The method's names.</param>
internal sealed class LocalCopies(ISet<string> captured, NameScope names)
{
    // Not a member, and not the label of an argument.
    private static readonly Regex Variables = new(@"(?<![\w.:@])[\p{L}_]\w*(?![\w:])");

    // In a literal or an initialiser a word need not be a variable. Such a statement just reads the shared ones.
    private static readonly char[] OpensOtherText = ['"', '\'', '{'];

    /// <summary>The statements of one part.</summary>
    public IEnumerable<PrintedStatement> Rewrite(IReadOnlyList<PrintedStatement> statements)
    {
        Dictionary<string, int> lastMentions = [];
        for (int i = 0; i < statements.Count; i++)
        {
            foreach (Match name in Variables.Matches(statements[i].Text))
            {
                lastMentions[name.Value] = i;
            }
        }

        Dictionary<string, string> copies = [];
        string Spell(Match name) => copies.TryGetValue(name.Value, out string? copy) ? copy : name.Value;
        for (int i = 0; i < statements.Count; i++)
        {
            string text = statements[i].Text;
            text = text.IndexOfAny(OpensOtherText) < 0 ? Variables.Replace(text, Spell) : text;
            if (SharedNumberOf(statements[i]) is { } name && lastMentions.TryGetValue(name, out int last) && last > i)
            {
                copies[name] = names.Take(name + "Here");
                text = $"var {copies[name]} = {text}";
            }

            yield return statements[i] with
            {
                Text = text,
            };
        }
    }

    private string? SharedNumberOf(PrintedStatement statement)
    {
        if (statement.Declares is not [var variable] || !captured.Contains(variable.Name))
        {
            return null;
        }

        bool isNumber = variable.Type == "double" || variable.Type == Width.Pair.Type;
        return isNumber && statement.Text.StartsWith(Splitter.Let, StringComparison.Ordinal) ? variable.Name : null;
    }
}
