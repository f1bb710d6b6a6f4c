using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Library;
using ModelGen.Generator.Models;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>
/// Runs a method on nodes instead of numbers. Calls inline, structs come apart, constant loops unroll, both sides of a
/// branch run and are joined by selects, and draws become nodes. Each part of the class reads one part of C#.
/// </summary>
internal sealed partial class Interpreter
{
    // Where a thrown exception goes, among the targets of jumps.
    private static readonly object Thrown = new();

    private readonly Access access;
    private readonly IMethodSymbol root;
    private readonly CancellationToken cancellation;
    private readonly Graph graph = new();
    private readonly List<(object Target, FlowState State)> jumps = [];
    private readonly List<Location> draws = [];
    private readonly List<OpaqueCall> opaqueCalls = [];
    private readonly Dictionary<(object Site, string What), Hazard> hazards = [];
    private readonly Dictionary<Node, ITypeSymbol> objectTypes = [];
    private readonly Dictionary<SyntaxNode, string> excerpts = [];
    private readonly List<SyntaxNode?> sources = [];
    private FlowState? state = new([], ImmutableDictionary<Cell, Value>.Empty);
    private Frame frame;
    private IOperation? current;
    private int cells;
    private int steps;
    private int depth;

    private Interpreter(Access access, IMethodSymbol root, CancellationToken cancellation)
    {
        (this.access, this.root, this.cancellation) = (access, root, cancellation);
        frame = new Frame(root, null, null);
    }

    /// <summary>The path being read. Reading on after it has ended, inside an expression, unwinds to the nearest statement.</summary>
    private FlowState State => state ?? throw new PathEndedException();

    /// <summary>The source of what is being read.</summary>
    private string Excerpt =>
        excerpts.TryGetValue(current!.Syntax, out string? text)
            ? text
            : excerpts[current.Syntax] = current.Syntax.Excerpt();

    private bool IsInBrokenCode =>
        current
            ?.SemanticModel?.GetDiagnostics(current.Syntax.FirstAncestorOrSelf<MemberDeclarationSyntax>()?.FullSpan)
            .Any(each => each.Severity == DiagnosticSeverity.Error) == true;

    private Location Here => current?.Syntax.GetLocation() ?? root.Place();

    public static Trace Run(
        Access access,
        IMethodSymbol method,
        bool hasState,
        IReadOnlyList<InputSpec> inputs,
        ShapeSpec output,
        CancellationToken cancellation
    )
    {
        var interpreter = new Interpreter(access, method, cancellation);
        try
        {
            return interpreter.Run(hasState, inputs, output);
        }
        catch (Exception exception)
            when (exception is not (ModelException or OperationCanceledException) && interpreter.IsInBrokenCode)
        {
            // Half-typed code gives operations of shapes that no valid program has.
            throw interpreter.Broken();
        }
    }

    private Trace Run(bool hasState, IReadOnlyList<InputSpec> inputs, ShapeSpec output)
    {
        int field = 0,
            number = 0;
        var remaining = new Queue<InputSpec>(inputs);
        Value Argument(IParameterSymbol parameter)
        {
            if (parameter.Type.IsNoise() || (hasState && parameter.Ordinal == 0))
            {
                return parameter.Type.IsNoise()
                    ? NoiseSource.Parameter
                    : Assemble(parameter.Type, () => graph.Leaf(Op.State, field++));
            }

            InputSpec input = remaining.Dequeue();
            var fields = new Queue<FieldSpec>(input.Fields);
            return fields.Count == 0
                ? Host(graph.Make(Op.Input, DetailOf(parameter.Type, input.Name)).Named(parameter.Name), parameter.Type)
                : Assemble(parameter.Type, () =>
                    graph
                        .Make(Op.Input, new Detail(Sort.Real, number++, Template.Fill(fields.Peek().Read, input.Name)))
                        .Named(parameter.Name + (fields.Dequeue() is { Path.Length: > 0 } member ? member.Word : ""))
                );
        }

        Place self = new FixedPlace(Host(graph.Make(Op.Model, DetailOf(access.Model, "")), access.Model));
        Place[] arguments = [.. root.Parameters.Select(parameter => NewCell(parameter.Type, Argument(parameter)))];
        IOperation body = BodyOf(root)
            ?? throw new ModelException(Rules.BadSignature, root.Place(), root.Name, "must have a body");
        Value? result = Attempt(() => Inline(root, body, self, arguments, null));
        if (state is null || result is null)
        {
            throw new ModelException(
                Rules.BadSignature,
                root.Place(),
                root.Name,
                "must return a value, but no path through it does"
            );
        }

        Node[] outputs =
        [
            .. Numbers(result, root.ReturnType).Select(node => node.Sort == Sort.Boolean ? node.Choose(1, 0) : node),
        ];
        foreach (
            (FieldSpec spec, Node value) in output
                .Fields.Zip(outputs, (spec, value) => (spec, value))
                .Where(each => each.spec.IsDiscrete)
        )
        {
            FailIf(
                IsUndeclared(value, spec, output),
                $"gives '{spec.Name}' a value that its enum does not have",
                isFatal: false,
                site: spec
            );
        }

        KeepOnlyFlags();
        Land(Thrown, 0);
        HashSet<Node>[]? reaches = null;
        string Affected(Node draw)
        {
            reaches ??= [.. outputs.Select(each => new HashSet<Node>(Walk.Find(Op.Draw, each)))];
            int first = Array.FindIndex(reaches, reached => reached.Contains(draw));
            return first < 0 ? "" : $" That draw is part of '{output.Fields[first].Name}'.";
        }

        Check[] checks =
        [
            .. hazards
                .Values.OrderBy(hazard => hazard.Flag.Serial)
                .Select(hazard => new Check(
                    NodeOf(State.Find(hazard.Flag)!),
                    hazard.Draw is null
                        ? hazard.Fault
                        : hazard.Fault with
                        {
                            Message = hazard.Fault.Message + Affected(hazard.Draw),
                        }
                ))
                .Where(check => !check.Failed.IsFalse),
        ];
        return new Trace(new Body(graph, outputs, checks), draws, opaqueCalls, sources);
    }

    // The usual ways to pick a value are known to be safe, and cost no check.
    private Node IsUndeclared(Node value, FieldSpec field, ShapeSpec output)
    {
        bool IsDeclared(double number) => field.Values.Any(declared => declared.Value == number);
        bool IsSafe(Node source) =>
            source.Op == Op.Select
            || (source.IsConstant && IsDeclared(source.Value))
            || (source.Op == Op.State && source.Index < output.Count && output.Fields[source.Index] == field)
            || (
                source.Op == Op.Draw
                && Distribution.Of(source) == Distribution.Categorical
                && Distribution.Parameters(source.Args).Select((_, i) => (double)i).All(IsDeclared)
            );
        return Walk.Reach([value], node => node.Op == Op.Select ? node.Args.Skip(1) : []).All(IsSafe)
            ? graph.False
            : !graph.Any(field.Values.Select(declared => value.EqualTo(declared.Value)));
    }

    /// <summary>Notes that the method fails if the condition holds on this path. A flag for each place in source carries that through joins and loops.</summary>
    /// <param name="failed">The condition.</param>
    /// <param name="what">What the method then does, to follow its name in a sentence.</param>
    /// <param name="isFatal">Whether C# would throw for a reason other than a distribution's parameter.</param>
    /// <param name="argument">The input that is to blame, if any.</param>
    /// <param name="site">What shares the flag, if not one place in source.</param>
    private Hazard? FailIf(Node failed, string what, bool isFatal = true, string? argument = null, object? site = null)
    {
        if (failed.IsFalse)
        {
            return null;
        }

        if (!hazards.TryGetValue((site ??= current!.Syntax, what), out Hazard? hazard))
        {
            var flag = new Cell(cells++, null, "failed") { Default = new Scalar(graph.False) };
            hazards[(site, what)] = hazard = new Hazard(flag, new Fault($"'{root.Name}' {what}.", isFatal, argument));
        }

        state = State.With(hazard.Flag, new Scalar(NodeOf(State.Find(hazard.Flag)!) | failed));
        return hazard;
    }

    /// <summary>Reads both sides of a condition, and joins them.</summary>
    private Value? Branch(Node condition, Func<Value?> whenTrue, Func<Value?> whenFalse)
    {
        if (condition.IsConstant)
        {
            return condition.IsTrue ? whenTrue() : whenFalse();
        }

        (FlowState entry, IOperation? operation) = (State, current);
        state = entry.Assuming(condition);
        Value? first = Attempt(whenTrue);
        FlowState? afterFirst = state;
        state = entry.Assuming(!condition);
        Value? second = Attempt(whenFalse);
        current = operation;
        Value? result =
            afterFirst is null ? second
            : state is null || first is null || second is null ? first
            : Choose(condition, first, second);
        state = Join(afterFirst, state);
        return result;
    }

    private Value? Attempt(Func<Value?> read)
    {
        (Frame outer, int outerDepth) = (frame, depth);
        try
        {
            return read();
        }
        catch (PathEndedException)
        {
            (frame, depth, state) = (outer, outerDepth, null);
            return null;
        }
    }

    private FlowState? Join(FlowState? a, FlowState? b) =>
        FlowState.Join(a, b, graph, (condition, first, second, cell) =>
            Name(Choose(condition, first, second), cell.Name)
        );

    /// <summary>Ends this path here, to be joined where the target is.</summary>
    private void Jump(object target)
    {
        if (target == Thrown)
        {
            KeepOnlyFlags();
        }

        jumps.Add((target, State));
        state = null;
    }

    // Latest first, so that conditions which were split apart in turn cancel again.
    private void Land(object? target, int firstJump)
    {
        for (int i = jumps.Count - 1; i >= firstJump; i--)
        {
            if (Equals(jumps[i].Target, target))
            {
                state = Join(jumps[i].State, state);
                jumps.RemoveAt(i);
            }
        }
    }

    private void KeepOnlyFlags() =>
        state = State with { Values = State.Values.RemoveRange(State.Values.Keys.Where(cell => cell.Default is null)) };

    /// <summary>Counts a step of reading against the limits. The caller must call <see cref="Leave"/>.</summary>
    private IOperation? Enter(IOperation operation)
    {
        NoteSources();
        IOperation? outer = current;
        current = operation;
        cancellation.ThrowIfCancellationRequested();
        RuntimeHelpers.EnsureSufficientExecutionStack();
        string? excess =
            ++depth > Limits.Nesting ? Limits.TooDeep
            : ++steps > Limits.EvaluationSteps || graph.Count - discardedNodes > Limits.Operations
                ? Limits.TooManyOperations
            : null;
        return excess is null ? outer : throw new ModelException(Rules.TooLarge, Here, root.Name, excess);
    }

    private void Leave(IOperation? outer)
    {
        NoteSources();
        current = outer;
        depth--;
    }

    private void NoteSources()
    {
        while (sources.Count < graph.Count)
        {
            sources.Add(current?.Syntax);
        }
    }

    private ITypeSymbol TypeOf(IOperation operation) =>
        operation.Type is { TypeKind: not TypeKind.Error } type ? Resolve(type) : throw Broken();

    private ITypeSymbol Resolve(ITypeSymbol type) => frame.Resolve(type, access.Compilation);

    private ModelException Unsupported(string what, string instead) =>
        new(Rules.Unsupported, Here, root.Name, what, instead);

    private ModelException Broken() =>
        Unsupported(
            "code that does not compile",
            "Mend the compiler's own errors first; code from other source generators is not visible here"
        );

    private ModelException SideEffect(string what) => new(Rules.SideEffect, Here, root.Name, what);

    private sealed class PathEndedException : Exception;

    private sealed record Hazard(Cell Flag, Fault Fault)
    {
        /// <summary>The draw whose parameter is checked, if any.</summary>
        public Node? Draw { get; set; }
    }
}
