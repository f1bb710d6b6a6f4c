using System.Text.RegularExpressions;

namespace ModelGen.Generator.Printing;

/// <summary>A variable in generated code.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Type">Its C# type.</param>
internal readonly record struct Variable(string Name, string Type)
{
    /// <summary>Whether a local function cannot capture it, and must be handed it.</summary>
    public bool IsRefLike { get; init; }

    public string Declaration => $"{Type} {Name}";

    public string Argument => Type.StartsWith("ref ", StringComparison.Ordinal) ? "ref " + Name : Name;
}

/// <summary>A printed statement. Each variable that it declares follows the mark <see cref="Splitter.Let"/>.</summary>
internal sealed record Statement(string Text, int Cost, bool StaysInMethod, params Variable[] Declares);

/// <summary>
/// The JIT stops tracking locals in registers at about a thousand, then stops inlining, and later stops optimising
/// altogether. So a long body is cut into local functions, which share values as captured variables, without allocating.
/// </summary>
internal static class Splitter
{
    public const string Let = "¤";

    private const int MostInOneMethod = 900;
    private const int PartCost = 600;

    private static readonly Regex Identifiers = new(@"@?[\p{L}_][\w]*");
    private static readonly Regex Declarations = new(Let + @"([\w]+)");

    /// <summary>Lays out statements as one block.</summary>
    /// <param name="statements">The statements.</param>
    /// <param name="handed">The variables that cannot be captured, in scope or declared here.</param>
    /// <param name="names">The method's names.</param>
    public static Statement Lay(IReadOnlyList<Statement> statements, IReadOnlyList<Variable> handed, NameScope names)
    {
        var writer = new CodeWriter();
        int cost = statements.Sum(statement => statement.Cost);
        if (cost <= MostInOneMethod)
        {
            Write(writer, statements, []);
            return new Statement(string.Join("\n", writer.Lines), cost, StaysInMethod: false);
        }

        List<List<Statement>> parts = Cut(statements);
        HashSet<string>[] mentions =
        [
            .. parts.Select(part => new HashSet<string>(
                part.SelectMany(statement =>
                    Identifiers.Matches(statement.Text).Cast<Match>().Select(match => match.Value)
                )
            )),
        ];
        Dictionary<string, int> lastMentions = [];
        foreach ((string name, int part) in mentions.SelectMany((part, i) => part.Select(name => (name, i))))
        {
            lastMentions[name] = part;
        }

        Variable[] shared =
        [
            .. parts.SelectMany(
                (part, i) =>
                    part.Where(statement => !statement.StaysInMethod)
                        .SelectMany(statement => statement.Declares)
                        .Where(variable => lastMentions.TryGetValue(variable.Name, out int last) && last > i)
            ),
        ];
        HashSet<string> sharedNames = [.. shared.Select(variable => variable.Name)];
        writer.Add(
            shared
                .GroupBy(variable => variable.Type)
                .SelectMany(type =>
                    type.Select((variable, i) => (variable.Name, Line: i / 12))
                        .GroupBy(each => each.Line, each => each.Name)
                        .Select(line => $"{type.Key} {string.Join(", ", line)};")
                )
        );

        var functions = new CodeWriter();
        for (int i = 0; i < parts.Count; i++)
        {
            if (
                parts[i][0].StaysInMethod
                || parts[i].TrueForAll(statement => statement.Cost == 0 && statement.Declares.Length == 0)
            )
            {
                Write(writer, parts[i], parts[i][0].StaysInMethod ? [] : sharedNames);
                continue;
            }

            string name = names.Take("part");
            Variable[] parameters = [.. handed.Where(variable => mentions[i].Contains(variable.Name))];
            writer.Line($"{name}({string.Join(", ", parameters.Select(variable => variable.Argument))});");
            functions.Line(
                "\n[§MethodImpl(§MethodImplOptions.AggressiveOptimization | §MethodImplOptions.NoInlining)]"
            );
            using (
                functions.Block(
                    $"void {name}({string.Join(", ", parameters.Select(variable => variable.Declaration))})"
                )
            )
            {
                Write(functions, parts[i], sharedNames);
            }
        }

        return new Statement(
            string.Join("\n", writer.Lines.Concat(functions.Lines)),
            parts.Count,
            StaysInMethod: false
        );
    }

    private static List<List<Statement>> Cut(IReadOnlyList<Statement> statements)
    {
        List<List<Statement>> parts = [];
        int cost = 0;
        foreach (Statement statement in statements)
        {
            if (
                parts.Count == 0
                || parts[parts.Count - 1][0].StaysInMethod != statement.StaysInMethod
                || cost + statement.Cost > PartCost
            )
            {
                parts.Add([]);
                cost = 0;
            }

            parts[parts.Count - 1].Add(statement);
            cost += statement.Cost;
        }

        return parts;
    }

    private static void Write(CodeWriter writer, IEnumerable<Statement> statements, HashSet<string> alreadyDeclared)
    {
        foreach (Statement statement in statements)
        {
            if (statement.Text[0] == '\n')
            {
                writer.Gap();
            }

            writer.Line(
                Declarations.Replace(statement.Text.TrimStart('\n'), match =>
                    (alreadyDeclared.Contains(match.Groups[1].Value) ? "" : "var ") + match.Groups[1].Value
                )
            );
        }
    }
}
