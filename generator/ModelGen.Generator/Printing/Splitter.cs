using System.Text.RegularExpressions;
using ModelGen.Generator.Members;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Printing;

/// <summary>A printed statement. Each variable that it declares follows the mark <see cref="Splitter.Let"/>.</summary>
internal sealed record PrintedStatement(string Text, int Cost, params Variable[] Declares)
{
    /// <inheritdoc cref="Step.StaysInMethod"/>
    public bool StaysInMethod { get; init; }
}

/// <summary>
/// The JIT stops tracking locals in registers at about a thousand, then stops inlining, and later stops optimising
/// altogether. So a long body is cut into local functions, which share values as captured variables, without
/// allocating.
/// </summary>
/// <param name="refLikes">The variables that cannot be captured, and must be handed over.</param>
/// <param name="names">The method's names.</param>
internal sealed class Splitter(IReadOnlyList<Variable> refLikes, NameScope names)
{
    public const string Let = "¤";

    private const int MostInOneMethod = 900;
    private const int PartCost = 600;
    private const string PartAttribute =
        "[§MethodImpl(§MethodImplOptions.AggressiveOptimization | §MethodImplOptions.NoInlining)]";

    private static readonly Regex Words = new(@"@?[\p{L}_]\w*");
    private static readonly Regex Declarations = new(Let + @"(\w+)");

    private readonly CodeWriter body = new();
    private readonly CodeWriter functions = new();
    private readonly HashSet<string> captured = [];

    /// <summary>Whether the parts get <see cref="LocalCopies"/>.</summary>
    public bool CopiesShared { get; init; }

    public static bool Fits(IEnumerable<PrintedStatement> statements) =>
        statements.Sum(statement => statement.Cost) <= MostInOneMethod;

    /// <summary>Lays out statements as one block.</summary>
    public PrintedStatement Lay(IReadOnlyList<PrintedStatement> statements)
    {
        int cost = statements.Sum(statement => statement.Cost);
        if (cost <= MostInOneMethod)
        {
            Write(body, statements);
            return new PrintedStatement(body.ToString(), cost);
        }

        Part[] parts = [.. Cut(statements)];
        DeclareCaptured(parts);
        foreach (Part part in parts)
        {
            WritePart(part);
        }

        return new PrintedStatement($"{body}\n\n{functions}", parts.Length);
    }

    private static IEnumerable<Part> Cut(IReadOnlyList<PrintedStatement> statements)
    {
        List<PrintedStatement> part = [];
        int cost = 0;
        foreach (PrintedStatement statement in statements)
        {
            if (
                part.Count > 0
                && (part[0].StaysInMethod != statement.StaysInMethod || cost + statement.Cost > PartCost)
            )
            {
                yield return new Part(part);
                part = [];
                cost = 0;
            }

            part.Add(statement);
            cost += statement.Cost;
        }

        yield return new Part(part);
    }

    private static string ArgumentFor(Variable variable) =>
        variable.Type.Split(' ') switch
        {
            ["ref", "readonly", ..] => "in " + variable.Name,
            ["ref", ..] => "ref " + variable.Name,
            _ => variable.Name,
        };

    // What one local function declares and a later part mentions must be declared outside them all.
    private void DeclareCaptured(Part[] parts)
    {
        Dictionary<string, int> lastMentions = [];
        for (int i = 0; i < parts.Length; i++)
        {
            foreach (string name in parts[i].Mentions)
            {
                lastMentions[name] = i;
            }
        }

        IEnumerable<Variable> Outliving(Part part, int i) =>
            part.StaysInMethod ? [] : part.Declares.Where(variable => lastMentions[variable.Name] > i);
        foreach (
            IGrouping<string, string> type in parts.SelectMany(Outliving).GroupBy(each => each.Type, each => each.Name)
        )
        {
            body.Write($"{type.Key} {string.Join(", ", type)};");
            captured.UnionWith(type);
        }
    }

    private void WritePart(Part part)
    {
        if (part.StaysInMethod || part.DoesNothing)
        {
            Write(body, part.Statements);
            return;
        }

        string name = names.Take("part");
        Variable[] handed = [.. refLikes.Where(variable => part.Mentions.Contains(variable.Name))];
        string parameters = string.Join(", ", handed.Select(variable => $"{variable.Type} {variable.Name}"));
        body.Write($"{name}({string.Join(", ", handed.Select(ArgumentFor))});");
        functions.Gap();
        functions.Write(PartAttribute);
        using (functions.Block($"void {name}({parameters})"))
        {
            Write(
                functions,
                CopiesShared ? new LocalCopies(captured, names).Rewrite(part.Statements) : part.Statements
            );
        }
    }

    private void Write(CodeWriter writer, IEnumerable<PrintedStatement> statements)
    {
        string Declaration(Match mark)
        {
            string name = mark.Groups[1].Value;
            return captured.Contains(name) ? name : "var " + name;
        }

        writer.Write(statements.Select(statement => Declarations.Replace(statement.Text, Declaration)));
    }

    private sealed class Part(List<PrintedStatement> statements)
    {
        public List<PrintedStatement> Statements { get; } = statements;

        public HashSet<string> Mentions { get; } =
        [.. statements.SelectMany(statement => Words.Matches(statement.Text).Cast<Match>()).Select(word => word.Value)];

        public IEnumerable<Variable> Declares => Statements.SelectMany(statement => statement.Declares);

        public bool StaysInMethod => Statements[0].StaysInMethod;

        public bool DoesNothing => Statements.All(statement => statement.Cost == 0) && !Declares.Any();
    }
}
