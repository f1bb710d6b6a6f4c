using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Members;

/// <summary>
/// Cuts a kernel at its long functions, which the runtime then applies to whole columns. Short loops overlap better in
/// the processor, keep their registers, and cost the JIT no inlining. The functions are also optimised in a Debug
/// build.
/// </summary>
internal sealed class Staging
{
    // More loops would slow the build, and more columns would not fit a core's own cache.
    private const int MostLoops = 24;
    private const int MostTemporaries = 128;

    private readonly Kernel kernel;
    private readonly Walk walk;

    // How many column functions come one after another before a value is known.
    private readonly Dictionary<Node, int> depths = [];

    // The stages in order, with what each leaves in temporary columns and what it reads from them.
    private readonly List<Draft> drafts = [];
    private readonly Dictionary<Node, Draft> computedIn = [];
    private readonly Dictionary<Node, Column> temporaries = [];

    private Staging(Kernel kernel)
    {
        this.kernel = kernel;
        walk = new Walk(kernel.Outputs.Select(output => output.Value), IsGiven);
    }

    /// <summary>The same kernel in stages, if it has long functions and is not too large.</summary>
    /// <param name="kernel">A kernel whose source is in columns.</param>
    /// <param name="firstTemporary">The first scratch column that it does not use.</param>
    public static Kernel Apply(Kernel kernel, int firstTemporary)
    {
        // Each result of a run-time loop needs the whole loop, so one cannot be shared out among stages.
        var staging = new Staging(kernel);
        if (staging.walk.Loops.Any() || !staging.TryDraft())
        {
            return kernel;
        }

        int count = staging.AssignColumns(firstTemporary);
        return count > MostTemporaries
            ? kernel
            : kernel with
            {
                Stages = [.. staging.drafts.Select(staging.Finish)],
                Temporaries = count,
            };
    }

    private bool IsGiven(Node node) => !kernel.Varying.Contains(node) || kernel.ColumnOf(node) is not null;

    private bool IsCall(Node node) => node.Op.RunsOnColumns && !IsGiven(node);

    private bool TryDraft()
    {
        foreach (Node node in walk.Nodes)
        {
            int depth = walk.InputsOf(node).Select(input => depths[input]).DefaultIfEmpty().Max();
            depths[node] = IsCall(node) ? depth + 1 : depth;
        }

        ILookup<int, Node> calls = walk.Nodes.Where(IsCall).ToLookup(call => depths[call]);
        ILookup<int, Node> arguments = calls
            .SelectMany(level => level.SelectMany(call => call.Args))
            .Where(argument => !IsCall(argument) && kernel.ColumnOf(argument) is null)
            .Distinct()
            .ToLookup(argument => depths[argument]);
        if (calls.Count == 0 || arguments.Count >= MostLoops)
        {
            return false;
        }

        for (int depth = 0; depth < calls.Count; depth++)
        {
            if (arguments.Contains(depth))
            {
                DraftLoop([.. arguments[depth]]).Stores.AddRange(arguments[depth]);
            }

            foreach (Node call in calls[depth + 1].Where(call => !computedIn.ContainsKey(call)))
            {
                DraftCall(call);
            }
        }

        // Only the last loop writes the outputs, so a kernel may still run in place.
        DraftLoop([.. kernel.Outputs.Select(output => output.Value)]);
        return true;
    }

    private Draft DraftLoop(Node[] roots)
    {
        var loop = new Draft(IsLoop: true);
        bool IsKnown(Node node) => IsGiven(node) || computedIn.ContainsKey(node);
        foreach (Node node in new Walk(roots, IsKnown).Nodes.Where(node => !IsGiven(node)))
        {
            if (computedIn.TryGetValue(node, out Draft? earlier))
            {
                loop.Loads.Add(node);
                if (!earlier.Stores.Contains(node))
                {
                    earlier.Stores.Add(node);
                }
            }
            else if (node.Sort != Sort.Object)
            {
                // An object has no column, and is computed again wherever it is used.
                computedIn[node] = loop;
            }
        }

        drafts.Add(loop);
        return loop;
    }

    private void DraftCall(Node node)
    {
        Node? Find(Op op) => walk.UsersOf(node.Args[0]).FirstOrDefault(user => user.Op == op);
        bool isTrigonometric = node.Op == Op.Sin || node.Op == Op.Cos;
        Node[] results = isTrigonometric && Find(Op.Sin) is { } sin && Find(Op.Cos) is { } cos ? [sin, cos] : [node];

        var call = new Draft(IsLoop: false);
        call.Loads.UnionWith(node.Args.Where(argument => kernel.ColumnOf(argument) is null));
        call.Stores.AddRange(results);
        foreach (Node result in results)
        {
            computedIn[result] = call;
        }

        drafts.Add(call);
    }

    // A column is used again once the last stage that reads it is over. Returns how many there are.
    private int AssignColumns(int first)
    {
        Dictionary<Node, int> lastReads = [];
        for (int stage = 0; stage < drafts.Count; stage++)
        {
            foreach (Node value in drafts[stage].Loads)
            {
                lastReads[value] = stage;
            }
        }

        List<int> busyUntil = [];
        for (int stage = 0; stage < drafts.Count; stage++)
        {
            foreach (Node value in drafts[stage].Stores)
            {
                int free = busyUntil.FindIndex(lastRead => lastRead < stage);
                if (free < 0)
                {
                    free = busyUntil.Count;
                    busyUntil.Add(0);
                }

                busyUntil[free] = lastReads[value];
                temporaries[value] = new Column(Area.Scratch, first + free);
            }
        }

        return busyUntil.Count;
    }

    private Stage Finish(Draft draft, int number)
    {
        Column? ColumnOf(Node node) => draft.Loads.Contains(node) ? temporaries[node] : kernel.ColumnOf(node);
        Output[] stores = [.. draft.Stores.Select(value => new Output(temporaries[value], value))];
        return draft.IsLoop
            ? new LaneLoop(ColumnOf, number == drafts.Count - 1 ? kernel.Outputs : stores)
            : new ColumnCall(stores, [.. draft.Stores[0].Args.Select(argument => ColumnOf(argument)!.Value)]);
    }

    private sealed record Draft(bool IsLoop)
    {
        public List<Node> Stores { get; } = [];

        public HashSet<Node> Loads { get; } = [];
    }
}
