using ModelGen.Generator.Graphs;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Members;

/// <summary>The three sets of columns in a block.</summary>
internal enum Area
{
    Source,
    Target,
    Scratch,
}

/// <param name="Area">Its set.</param>
/// <param name="Index">Its place there.</param>
/// <param name="Label">A named constant for that place, if there is one.</param>
internal readonly record struct Column(Area Area, int Index, Expression? Label = null);

/// <summary>A value, and where a kernel puts it.</summary>
internal readonly record struct Output(Column Column, Node Value);

/// <summary>
/// A struct that computes columns from columns, a vector of lanes at a time. Whatever is the same in every lane is
/// computed once by its caller, and handed over in fields.
/// </summary>
internal sealed record Kernel : Member
{
    // How many passes a loop is guessed to make.
    private const int LikelyPasses = 10;

    /// <param name="name">The struct's name.</param>
    /// <param name="columnOf">Where a value is loaded from; null for one that is not.</param>
    /// <param name="outputs">What to store, and where.</param>
    public Kernel(string name, Func<Node, Column?> columnOf, IReadOnlyList<Output> outputs)
    {
        Name = name;
        ColumnOf = columnOf;
        Outputs = outputs;
        Stages = [new LaneLoop(columnOf, outputs)];
        Access = Accesses.Private;

        Node[] roots = [.. outputs.Select(output => output.Value)];
        var walk = new Walk(roots);
        Varying = walk.Dependents(node => columnOf(node) is not null || node.Op.IsParticleDraw);

        // A loop's own arithmetic stays in the kernel even where it is the same in every lane, but its results need
        // not.
        HashSet<Node> inLoops = [.. walk.Loops.SelectMany(walk.Inside)];
        bool IsShared(Node node) => !node.IsConstant && !Varying.Contains(node) && !inLoops.Contains(node);
        Node[] inKernel = new Walk(roots, IsShared).Nodes;
        DrawsInLoops = inKernel.Any(node => node.Op.IsParticleDraw && columnOf(node) is null);
        Cost = inKernel.Where(Varying.Contains).Sum(node => node.Op.Cost * (inLoops.Contains(node) ? LikelyPasses : 1));

        var namer = new Namer(walk);
        Shared = [.. inKernel.Where(IsShared).Select(node => (node, Names.Take(namer.NameOf(node) ?? "shared")))];
    }

    public string Name { get; }

    public Func<Node, Column?> ColumnOf { get; }

    public IReadOnlyList<Output> Outputs { get; }

    /// <summary>The values that differ between lanes.</summary>
    public HashSet<Node> Varying { get; }

    /// <summary>Its passes over a block, in order. The last is the loop that stores the outputs.</summary>
    public IReadOnlyList<Stage> Stages { get; init; }

    /// <summary>How many scratch columns hold values between the stages.</summary>
    public int Temporaries { get; init; }

    /// <summary>What the caller computes, and the field that it goes in.</summary>
    public (Node Value, string Field)[] Shared { get; }

    /// <summary>The names of the fields, and of the variables that every kernel has.</summary>
    public NameScope Names { get; } =
        new([
            "block",
            "source",
            "target",
            "scratch",
            "stride",
            "scratchStride",
            "i",
            "tile",
            "stream",
            "particle",
            "blockLength",
            "fetchesAhead",
        ]);

    /// <summary>Whether it makes draws itself, because their number is not known beforehand.</summary>
    public bool DrawsInLoops { get; }

    /// <summary>Roughly the operations a lane.</summary>
    public int Cost { get; }

    /// <summary>Whether the source and the target may be the same memory, so that all loads must come first.</summary>
    public bool MayRunInPlace { get; init; }

    /// <summary>Whether its blocks may be too many for the cache.</summary>
    public bool FetchesAhead { get; init; }

    /// <summary>For a bank, whose source and target are tiles and not columns: how many moments a track has.</summary>
    public int? TiledMoments { get; init; }

    /// <summary>Creates the struct, with its fields filled in.</summary>
    public Expression Creation =>
        new Creation(Name) { Properties = [.. Shared.Select(each => new Labelled(each.Field, each.Value))] };
}
