using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;
using static ModelGen.Generator.Filters.FilterClass;

namespace ModelGen.Generator.Filters;

/// <summary>What a kernel over particles is to do.</summary>
/// <param name="Method">The method that it comes from.</param>
/// <param name="Body">What it computes from the particle's columns, with its draws already sampled.</param>
/// <param name="Summary">What it is.</param>
internal sealed record KernelSpec(MethodSpec Method, Body Body, string Summary)
{
    /// <summary>What tells it from the method's other kernels.</summary>
    public string Role { get; init; } = "";

    /// <summary>How many of the outputs are the particle's next columns. The rest go to scratch.</summary>
    public int Targets { get; init; }

    /// <summary>
    /// Whether even a fault that is the same for all lanes goes in the fault column, and is not thrown.
    /// </summary>
    public bool ReportsAllFaults { get; init; }

    /// <summary>Values that all particles share, which the engine is given before the kernel runs.</summary>
    public Node[] Staged { get; init; } = [];

    /// <summary>
    /// For the moments of a reading, which entries of the covariance's upper triangle follow the means.
    /// </summary>
    public int[] NoiseEntries { get; init; } = [];
}

/// <summary>
/// A kernel over particles, with the plan that tells the runtime what to draw for it and what its faults mean.
/// </summary>
internal sealed class ParticleKernel
{
    // Roughly the operations that the runtime spends on a draw.
    private const int DrawCost = 10;

    private readonly KernelSpec spec;
    private readonly Expression signature;
    private readonly Kernel kernel;
    private readonly Field plan;
    private readonly Check[] sharedChecks;

    public ParticleKernel(FilterClass filter, KernelSpec spec)
    {
        this.spec = spec;
        signature = filter.Support.SignatureOf(spec.Method);
        Body body = spec.Body;
        var walk = new Walk(body.Roots);
        HashSet<Node> varying = walk.Dependents(node =>
            spec.ReportsAllFaults || node.Op == Op.State || node.Op.IsParticleDraw
        );
        Check[] ownChecks = [.. body.Checks.Where(check => varying.Contains(check.Failed))];
        sharedChecks = [.. body.Checks.Where(check => !varying.Contains(check.Failed))];

        // Draws outside loops are made ahead, a column each, the normal ones first.
        IEnumerable<Node> madeAhead = walk.Nodes.Where(node => node.Op.IsParticleDraw && node.Args[0].IsConstant);
        Node[] draws = [.. madeAhead.OrderBy(draw => draw.Op == Op.UniformDraw).ThenBy(draw => draw.Index)];
        Node[] outputs = ownChecks.Length == 0 ? [.. body.Outputs] : [.. body.Outputs, FirstFault(ownChecks)];

        string stem = spec.Method.Name + spec.Role;
        kernel = KernelOf(filter.Names.TakeMember(stem + "Kernel"), draws, outputs);
        plan = PlanOf(filter.Names.TakeMember(stem + "Plan"), draws, ownChecks);
    }

    public Graph Graph => spec.Body.Graph;

    public int Cost => kernel.Cost;

    /// <inheritdoc cref="Kernel.DrawsInLoops"/>
    public bool DrawsInLoops => kernel.DrawsInLoops;

    public Expression Plan => new Symbol(plan.Name);

    public Expression Creation => kernel.Creation;

    public IEnumerable<Member> Members => [plan, kernel];

    /// <summary>
    /// Adds what must precede a run, and gives the call to the engine with the plan, the kernel and more.
    /// </summary>
    public Expression Call(Routine body, string method, params IEnumerable<Expression> moreArguments)
    {
        body.ThrowIfAny(sharedChecks);
        if (spec.Staged.Length > 0)
        {
            body.Add(new Evaluate(Engine.Call("Stage", [signature, .. spec.Staged])));
        }

        return Engine.Call(method, [Plan, Creation, .. moreArguments]);
    }

    /// <summary>Adds a variable that holds the kernel and its plan.</summary>
    /// <param name="body">Where to.</param>
    /// <param name="name">What to call it.</param>
    /// <param name="isUsed">Whether it will be run, if not always. Only then do its checks apply.</param>
    public Variable Declare(Routine body, string name, Expression? isUsed = null)
    {
        foreach (Check check in sharedChecks)
        {
            body.Add(new ThrowIf(isUsed is null ? check.Failed : new AllOf(check.Failed, isUsed), check.Fault));
        }

        Variable planned = body.Span(name, Types.Library("Planned", kernel.Name));
        body.Add(new Declare(planned, new Creation(planned.Type, Plan, Creation)));
        return planned;
    }

    // The number, from 1, of the first check that fails, or 0.
    private static Node FirstFault(Check[] checks)
    {
        Node fault = checks[0].Failed.Graph.Zero;
        for (int number = checks.Length; number > 0; number--)
        {
            fault = checks[number - 1].Failed.Choose(number, fault);
        }

        return fault.Hinted("fault");
    }

    private Kernel KernelOf(string name, Node[] draws, Node[] outputs)
    {
        Dictionary<Node, int> drawColumns = Enumerable.Range(0, draws.Length).ToDictionary(i => draws[i]);
        Column? Source(Node node)
        {
            if (node.Op == Op.State)
            {
                return new Column(Area.Source, node.Index);
            }

            return drawColumns.TryGetValue(node, out int column) ? new Column(Area.Scratch, column) : null;
        }

        Column Target(int output) =>
            output < spec.Targets
                ? new Column(Area.Target, output)
                : new Column(Area.Scratch, draws.Length + output - spec.Targets);

        var whole = new Kernel(name, Source, [.. outputs.Select((value, i) => new Output(Target(i), value))])
        {
            Summary = spec.Summary,
            MayRunInPlace = spec.Targets > 0,
            FetchesAhead = true,
        };

        // The runtime keeps the fault column even for a kernel that has no faults.
        int faultColumn = draws.Length + spec.Body.Outputs.Count - spec.Targets;
        return Staging.Apply(whole, firstTemporary: faultColumn + 1);
    }

    private Field PlanOf(string name, Node[] draws, Check[] checks)
    {
        int normals = draws.Count(draw => draw.Op == Op.NormalDraw);
        Expression[] arguments =
        [
            signature,
            new Labelled("normals", normals),
            new Labelled("uniforms", draws.Length - normals),
            new Labelled("targets", spec.Targets),
            new Labelled("outputs", spec.Body.Outputs.Count - spec.Targets),
            new Labelled("cost", kernel.Cost + DrawCost * draws.Length),
            .. checks.Select(check => new Pair(new Literal(check.Fault.Message), check.Fault.IsFatal)),
        ];
        string type = Types.Library("KernelPlan");
        List<Labelled> properties = [];
        if (spec.NoiseEntries.Length > 0)
        {
            properties.Add(new Labelled("NoiseEntries", new Collection([.. spec.NoiseEntries])));
        }

        if (kernel.Temporaries > 0)
        {
            properties.Add(new Labelled("Temporaries", kernel.Temporaries));
        }

        var creation = new Creation(type, arguments) { Properties = [.. properties] };
        return new Field(FieldForm.StaticReadOnly, name, type, creation) { Access = Accesses.Private };
    }
}
