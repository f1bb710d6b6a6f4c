using Microsoft.CodeAnalysis;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>
/// Runs a method on nodes instead of numbers. Calls inline, structs come apart, constant loops unroll, both sides of a
/// branch run and are joined by selects, and draws become nodes. This class only puts the parts together.
/// </summary>
/// <remarks>
/// It fails closed: each part lists what it has modelled, and all else is an opaque call or an error at its line.
/// </remarks>
internal sealed class Interpreter
{
    private Interpreter(
        Access access,
        IMethodSymbol root,
        bool hasCounts,
        bool isSensor,
        CancellationToken cancellation
    )
    {
        Access = access;
        Cursor = new Cursor(Graph, root, cancellation);
        Source = new Source(access.Compilation, cancellation);
        Flow = new Flow(this);
        Faults = new Faults(this);
        Loops = new Loops(this);
        Scopes = new Scopes(this);
        Store = new Store(this);
        Host = new Host(this);
        Statements = new Statements(this);
        Expressions = new Expressions(this);
        Variables = new Variables(this);
        Assignments = new Assignments(this);
        Operators = new Operators(this);
        Numbers = new Numbers(this);
        Overflows = new Overflows(this, hasCounts, isSensor);
        Longs = new Longs(this);
        Equalities = new Equalities(this);
        Conversions = new Conversions(this);
        TypeTests = new TypeTests(this);
        Patterns = new Patterns(this);
        Objects = new Objects(this);
        Calls = new Calls(this);
        OpaqueCalls = new OpaqueCalls(this);
        Tables = new Tables(this);
        Queries = new Queries(this);
        Draws = new Draws(this);
        Geometry = new GeometryLibrary(this);
        Libraries =
        [
            Draws,
            Geometry,
            new MathLibrary(this),
            new CoreLibrary(this),
            new TableMethods(this),
            Queries,
            new ModelMathLibrary(this),
        ];
    }

    public Graph Graph { get; } = new();

    public Access Access { get; }

    public Cursor Cursor { get; }

    public Source Source { get; }

    public Flow Flow { get; }

    public Faults Faults { get; }

    public Loops Loops { get; }

    public Scopes Scopes { get; }

    public Store Store { get; }

    public Host Host { get; }

    public Statements Statements { get; }

    public Expressions Expressions { get; }

    public Variables Variables { get; }

    public Assignments Assignments { get; }

    public Operators Operators { get; }

    public Numbers Numbers { get; }

    public Overflows Overflows { get; }

    public Longs Longs { get; }

    public Equalities Equalities { get; }

    public Conversions Conversions { get; }

    public TypeTests TypeTests { get; }

    public Patterns Patterns { get; }

    public Objects Objects { get; }

    public Calls Calls { get; }

    public OpaqueCalls OpaqueCalls { get; }

    public Tables Tables { get; }

    public Queries Queries { get; }

    public Draws Draws { get; }

    public GeometryLibrary Geometry { get; }

    public IReadOnlyList<ILibrary> Libraries { get; }

    public static Trace Run(
        Access access,
        IMethodSymbol method,
        Models.MethodKind kind,
        ShapeSpec state,
        IReadOnlyList<InputSpec> inputs,
        ShapeSpec output,
        CancellationToken cancellation
    )
    {
        bool hasState = kind != Models.MethodKind.Initial;
        bool isSensor = kind is Models.MethodKind.Measurement or Models.MethodKind.LogLikelihood;
        var interpreter = new Interpreter(access, method, state.HasCounts, isSensor, cancellation);
        try
        {
            return new RootMethod(interpreter, method).Read(hasState, inputs, output);
        }
        // Half-typed code gives operations of shapes that no valid program has. The filter runs before the cursor
        // unwinds.
        catch (Exception exception)
            when (exception is not (ModelException or OperationCanceledException)
                && interpreter.Cursor.CompilerError() is { } error
            )
        {
            throw error;
        }
    }
}
