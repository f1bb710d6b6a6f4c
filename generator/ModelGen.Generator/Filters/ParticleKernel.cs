using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;
using ModelGen.Generator.Printing;

namespace ModelGen.Generator.Filters;

/// <summary>A kernel over particles, with the plan that tells the runtime what to draw for it and what its faults mean.</summary>
internal sealed class ParticleKernel
{
    private readonly MethodSpec method;
    private readonly string summary;
    private readonly Kernel kernel;
    private readonly Check[] sharedChecks;
    private readonly string planArguments;

    /// <param name="name">What its struct and its plan are named after.</param>
    /// <param name="method">The method that it comes from.</param>
    /// <param name="body">What it computes from the particle's columns, with its draws already sampled.</param>
    /// <param name="targets">How many of the outputs are the particle's next columns. The rest go to scratch.</param>
    /// <param name="summary">What it is.</param>
    /// <param name="reportsAllFaults">Whether even a fault that is the same for all lanes goes in the fault column, rather than being thrown.</param>
    public ParticleKernel(
        string name,
        MethodSpec method,
        Body body,
        int targets,
        string summary,
        bool reportsAllFaults = false
    )
    {
        (this.method, this.summary, Plan, Graph) = (method, summary, name + "Plan", body.Graph);
        var walk = new Walk(body.Roots);
        HashSet<Node> varying = walk.Dependents(node => reportsAllFaults || node.Op == Op.State || Kernel.IsDraw(node));
        sharedChecks = [.. body.Checks.Where(check => !varying.Contains(check.Failed))];
        Check[] checks = [.. body.Checks.Where(check => varying.Contains(check.Failed))];

        // Draws outside loops are made ahead, a column each.
        List<Node> draws =
        [
            .. walk
                .Nodes.Where(node => Kernel.IsDraw(node) && node.Args[0].IsConstant)
                .OrderBy(node => node.Op == Op.UniformDraw)
                .ThenBy(node => node.Index),
        ];
        Dictionary<Node, int> drawColumns = Enumerable.Range(0, draws.Count).ToDictionary(i => draws[i]);
        Node fault = checks
            .Select((check, i) => (check.Failed, Number: i + 1))
            .Reverse()
            .Aggregate(body.Graph.Zero, (later, check) => check.Failed.Choose(check.Number, later));
        Node[] outputs = [.. body.Outputs, .. checks.Length > 0 ? [fault] : Array.Empty<Node>()];
        kernel = new Kernel(
            name + "Kernel",
            node =>
                node.Op == Op.State ? new Column(Area.Source, node.Index)
                : drawColumns.TryGetValue(node, out int column) ? new Column(Area.Scratch, column)
                : null,
            [
                .. outputs.Select(
                    (value, i) =>
                        (
                            i < targets
                                ? new Column(Area.Target, i)
                                : new Column(Area.Scratch, draws.Count + i - targets),
                            value
                        )
                ),
            ]
        )
        {
            MayRunInPlace = targets > 0,
            FetchesAhead = true,
        };

        int normals = draws.Count(draw => draw.Op == Op.NormalDraw);
        planArguments = CallSite.List(
            [
                $"normals: {normals}",
                $"uniforms: {draws.Count - normals}",
                $"targets: {targets}",
                $"outputs: {body.Outputs.Count - targets}",
                $"cost: {kernel.Cost + 10 * draws.Count}",
            ],
            checks.Select(check =>
                $"({Template.Quote(check.Fault.Message)}, {(check.Fault.IsFatal ? "true" : "false")})"
            )
        );
    }

    public string Plan { get; }

    public Graph Graph { get; }

    /// <summary>Values that all particles share, which the engine is given before the kernel runs.</summary>
    public Node[] Staged { get; init; } = [];

    public int Cost => kernel.Cost;

    /// <summary>Adds a call to the engine, whose first arguments are the plan and the kernel.</summary>
    public Routine Call(Routine routine, string start, params IEnumerable<string> moreArguments) =>
        CallWithValues(routine, start, null, moreArguments);

    /// <summary>Adds such a call, with a span of values as its next argument if there are any.</summary>
    public Routine CallWithValues(
        Routine routine,
        string start,
        IReadOnlyList<Node>? values,
        params IEnumerable<string> moreArguments
    )
    {
        string[] span = values is null
            ? []
            : [$"[{CallSite.List(values.Select((_, i) => Template.Hole(kernel.Shared.Length + i)))}]"];
        CallSite.ThrowIfAny(routine, sharedChecks);
        if (Staged.Length > 0)
        {
            routine.Control(
                $"this.engine.Stage({SupportUnit.SignatureOf(method)}, {CallSite.List(Staged.Select((_, i) => Template.Hole(i)))});",
                Staged
            );
        }

        return routine.Control(
            $"{start}({CallSite.List([Plan, kernel.Creation], span, moreArguments)});",
            [.. kernel.Shared, .. values ?? []]
        );
    }

    /// <summary>Adds a run of the kernel over one block.</summary>
    public Routine Run(Routine routine, string block) =>
        routine.Control($"{kernel.Creation}.Run({block});", kernel.Shared);

    /// <summary>Adds the declaration of a variable that holds the kernel and its plan.</summary>
    /// <param name="routine">Where to.</param>
    /// <param name="variable">Its name.</param>
    /// <param name="isUsed">C# for whether it will be run, if not always. Only then do its checks apply.</param>
    public Routine Declare(Routine routine, string variable, string? isUsed = null) =>
        CallSite
            .ThrowIfAny(
                routine,
                sharedChecks.Select(check =>
                    isUsed is null
                        ? check
                        : check with
                        {
                            Failed = check.Failed & Graph.Make(Op.Input, new Detail(Sort.Boolean, Text: $"({isUsed})")),
                        }
                )
            )
            .Control($"var {variable} = new §Planned<{kernel.Name}>({Plan}, {kernel.Creation});", kernel.Shared);

    public void Write(CodeWriter writer)
    {
        writer.Gap();
        writer.Line(
            $"private static readonly §KernelPlan {Plan} = new({SupportUnit.SignatureOf(method)}, {planArguments});"
        );
        kernel.Write(writer, summary);
    }
}
