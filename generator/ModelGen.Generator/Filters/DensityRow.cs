using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>
/// A method's density from one cell of a grid, which is the same for all lanes, at the cells in the lanes.
/// </summary>
internal sealed class DensityRow
{
    // The span that holds the state of that one cell.
    private const string From = nameof(From);

    private readonly MethodSpec method;
    private readonly BoundMethod bound;
    private readonly string name;
    private readonly Node[] ranges;

    public DensityRow(FilterClass filter, MethodSpec method)
    {
        this.method = method;
        bound = new BoundMethod(filter.Support, method);
        name = filter.Names.TakeMember(method.Name + "Row");

        ShapeSpec state = filter.Model.State;
        Body body = method.Body.Thaw();
        Graph graph = body.Graph;
        body = body.At([.. state.Words.Select((word, i) => graph.Element(From, i).Hinted($"from{word}"))]);
        IEnumerable<(Node Low, Node High)> reach = state.Continuous.Select(field =>
            LikelyRange.Of(body.Outputs[field])
        );
        ranges = [.. reach.SelectMany(range => new[] { range.Low, range.High })];

        Body density = Likelihood.Of(body, Observed.Whole(state, state.Leaves(graph)));
        string summary = $"The log density of <c>{method.Name}</c> at a vector of cells.";
        Kernel = new ParticleKernel(filter, new KernelSpec(method, density, summary) { ReportsAllFaults = true });
    }

    public ParticleKernel Kernel { get; }

    /// <summary>The plan and the row, for a call to the engine.</summary>
    public Expression[] ArgumentsAt(CallSite site) =>
        [Kernel.Plan, new Creation(name, [FilterClass.ModelField, .. site.Inputs])];

    /// <summary>
    /// Throws for the faults that no cell can escape, such as a bad table. The kernel would miss them where they leave
    /// it no cell to run on.
    /// </summary>
    public void ThrowSharedFaults(CallSite site, Graph graph)
    {
        Body body = method.Body.Thaw(graph);
        HashSet<Node> varying = new Walk(body.Roots).Dependents(node => node.Op == Op.State || node.Op == Op.Draw);
        IEnumerable<Check> shared = body.Checks.Where(check => !varying.Contains(check.Failed));
        site.Body.ThrowIfAny(shared.Select(check => check with { Fault = check.Fault with { Argument = null } }));
    }

    public TypeDeclaration Declare() =>
        bound.DeclareShareable(name, Bound(), Run()) with
        {
            Access = Accesses.Private,
            Summary = $"<c>{method.Name}</c> with its inputs bound, as a density from one cell.",
        };

    private static Method Implement(string name, Routine body, params Parameter[] parameters) =>
        new(name, Types.Void, parameters) { Interface = Types.Library("IDensityRow"), Body = body };

    private Method Bound()
    {
        (Routine body, Variable from) = NewBody();
        Variable bounds = body.Span("bounds", Types.Span);
        body.AssignAll(bounds, ranges);
        return Implement("Bound", body, from, bounds);
    }

    private Method Run()
    {
        (Routine body, Variable from) = NewBody();
        Variable block = body.Variable("block", Types.Library("Block"));
        body.Add(new Evaluate(Kernel.Creation.Call("Run", block)));
        return Implement("Run", body, from, new Parameter(block, Passing: Passing.In));
    }

    private (Routine Body, Variable From) NewBody()
    {
        Routine body = bound.NewBody().Body;
        Variable from = body.Span("from", Types.ReadOnlySpan);
        body.Bind(From, from);
        return (body, from);
    }
}
