using System.Globalization;
using System.Runtime.CompilerServices;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>
/// Where in the source the reading is. It makes the errors for that place, and keeps the reading within its limits.
/// </summary>
internal sealed class Cursor(Graph graph, IMethodSymbol root, CancellationToken cancellation)
{
    private readonly Dictionary<SyntaxNode, string> excerpts = [];
    private readonly List<SyntaxNode?> sources = [];
    private int depth;
    private int steps;

    public IOperation? Operation { get; private set; }

    /// <summary>The name of the annotated method.</summary>
    public string Method => root.Name;

    public Location Here => Operation?.Syntax.GetLocation() ?? root.Place();

    public IReadOnlyList<SyntaxNode?> Sources => sources;

    /// <summary>Nodes from readings of a loop that were thrown away, which do not count against the limit.</summary>
    public int DiscardedNodes { get; set; }

    public string Excerpt
    {
        get
        {
            if (Operation is null)
            {
                return root.Name;
            }

            if (!excerpts.TryGetValue(Operation.Syntax, out string? text))
            {
                text = Operation.Syntax.Excerpt();
                excerpts[Operation.Syntax] = text;
            }

            return text;
        }
    }

    /// <summary>Moves to an operation, until the result is disposed.</summary>
    public Visit At(IOperation? operation)
    {
        NoteSources();
        var visit = new Visit(this, Operation);
        Operation = operation;
        cancellation.ThrowIfCancellationRequested();
        RuntimeHelpers.EnsureSufficientExecutionStack();

        steps++;
        if (steps > Limits.EvaluationSteps || graph.Count - DiscardedNodes > Limits.Operations)
        {
            throw TooLarge(Limits.TooManyOperations);
        }

        if (depth == Limits.Nesting)
        {
            throw TooLarge(Limits.TooDeep);
        }

        depth++;
        return visit;
    }

    public ModelException Error(DiagnosticDescriptor rule, params object[] arguments) =>
        new(rule, Here, [root.Name, .. arguments]);

    public ModelException Unsupported(string what, string instead) => Error(Rules.Unsupported, what, instead);

    public ModelException SideEffect(string what) => Error(Rules.SideEffect, what);

    public ModelException TooLarge(string why) => Error(Rules.TooLarge, why);

    public ModelException Unreachable(ISymbol symbol) =>
        Unsupported($"'{symbol.ShortName()}' where generated code cannot reach it", "Make it internal or public");

    /// <summary>The error for code that nothing here has a meaning for.</summary>
    public ModelException NotModelled() =>
        CompilerError()
        ?? Unsupported($"'{Excerpt}'", "Compute it outside the model, and pass it in as an input or a parameter");

    /// <summary>The error that passes on one of the C# compiler's own in this member; null if it has none.</summary>
    public ModelException? CompilerError()
    {
        if (Operation is not { SemanticModel: { } semantics, Syntax: var syntax })
        {
            return null;
        }

        SyntaxNode member = syntax.FirstAncestorOrSelf<MemberDeclarationSyntax>() ?? syntax;
        Diagnostic? error = semantics
            .GetDiagnostics(member.FullSpan, cancellation)
            .Where(each => each.Severity == DiagnosticSeverity.Error)
            .OrderBy(each => !each.Location.SourceSpan.IntersectsWith(syntax.Span))
            .FirstOrDefault();
        return error is null
            ? null
            : Unsupported(
                $"code that gives {error.Id} before source generators have run ({error.GetMessage(CultureInfo.InvariantCulture)})",
                "Mend that error. If it names a generated member, use that outside the model, and pass in the result"
            );
    }

    private void NoteSources()
    {
        while (sources.Count < graph.Count)
        {
            sources.Add(Operation?.Syntax);
        }
    }

    public readonly struct Visit(Cursor cursor, IOperation? outer) : IDisposable
    {
        public void Dispose()
        {
            cursor.NoteSources();
            cursor.Operation = outer;
            cursor.depth--;
        }
    }
}
