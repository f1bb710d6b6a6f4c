using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Printing;

/// <summary>The three sets of columns in a block.</summary>
internal enum Area
{
    Source,
    Target,
    Scratch,
}

internal readonly record struct Column(Area Area, int Index);

/// <summary>
/// A struct that computes columns from columns, printed once for each vector width. Whatever is the same in every lane is
/// computed once by its caller, and handed over in fields.
/// </summary>
internal sealed class Kernel
{
    private readonly IReadOnlyList<(Column Column, Node Value)> outputs;
    private readonly Func<Node, Column?> columnOf;
    private readonly HashSet<Node> varying;
    private readonly Node[] loaded;
    private readonly Dictionary<Node, string> fields;
    private readonly NameScope fieldNames = new([
        "block",
        "source",
        "target",
        "scratch",
        "stride",
        "scratchStride",
        "i",
        "tile",
        "stream",
        "first",
        "last",
    ]);

    /// <param name="name">The struct's name.</param>
    /// <param name="columnOf">Where a value is loaded from; null for one that is not.</param>
    /// <param name="outputs">What to store, and where.</param>
    public Kernel(string name, Func<Node, Column?> columnOf, IReadOnlyList<(Column Column, Node Value)> outputs)
    {
        Name = name;
        this.columnOf = columnOf;
        this.outputs = outputs;
        Node[] roots = [.. outputs.Select(output => output.Value)];
        var walk = new Walk(roots);
        varying = walk.Dependents(node => columnOf(node) is not null || IsDraw(node));

        // A loop's own arithmetic stays in the kernel even where it is the same in every lane, but its results need not.
        ILookup<Loop?, Node> variables = walk.Nodes.Where(node => node.Loop is not null).ToLookup(node => node.Loop);
        HashSet<Node> inLoops =
        [
            .. variables.SelectMany(loop =>
                Walk.Reach(loop, node =>
                    walk.UsersOf(node)
                        .Where(user => user.Op != Op.LoopResult || user.Args[0].Loop != loop.Key)
                        .Concat(variables[node.Loop])
                )
            ),
        ];
        bool IsShared(Node node) => !node.IsConstant && !varying.Contains(node) && !inLoops.Contains(node);
        Node[] inKernel = new Walk(roots, IsShared).Nodes;
        Shared = [.. inKernel.Where(IsShared)];
        fields = Shared.ToDictionary(node => node, node => fieldNames.Take(node.Name ?? "shared"));
        loaded = [.. inKernel.Where(node => columnOf(node) is { Area: Area.Source })];
        Cost = inKernel.Where(varying.Contains).Sum(node => node.Op.Cost * (inLoops.Contains(node) ? 10 : 1));
    }

    public string Name { get; }

    /// <summary>What the caller computes, in the order of the holes of <see cref="Creation"/>.</summary>
    public Node[] Shared { get; }

    /// <summary>Roughly the operations a lane, guessing ten passes for a loop.</summary>
    public int Cost { get; }

    /// <summary>Whether the source and the target may be the same memory, so that all loads must come first.</summary>
    public bool MayRunInPlace { get; init; }

    /// <summary>Whether its blocks may be too many for the cache.</summary>
    public bool FetchesAhead { get; init; }

    /// <summary>For a bank, whose source and target are tiles and not columns: how many moments a track has.</summary>
    public int? TiledMoments { get; init; }

    /// <summary>A template that creates the struct.</summary>
    public string Creation =>
        Shared.Length == 0
            ? $"default({Name})"
            : $"new {Name} {{ {string.Join(", ", Shared.Select((node, i) => $"{fields[node]} = {Template.Hole(i)}"))} }}";

    public static bool IsDraw(Node node) => node.Op == Op.NormalDraw || node.Op == Op.UniformDraw;

    public void Write(CodeWriter writer, string summary)
    {
        writer.Summary(summary);
        using (writer.Block($"private ref struct {Name} : §IKernel"))
        {
            writer.Add(Shared.Select(node => $"public {BodyPrinter.TypeOf(node)} {fields[node]};"));
            writer.Gap();
            using (writer.Block("public readonly void Run(in §Block block)"))
            {
                writer.Line($"if (§Vector512.IsHardwareAccelerated) {Width.Wide.MethodName}(block);");
                writer.Line($"else {Width.Portable.MethodName}(block);");
            }

            Write(writer, Width.Portable);
            Write(writer, Width.Wide);
        }
    }

    private string Address(Column column)
    {
        (string row, string stride) =
            column.Area == Area.Scratch ? ("i", "scratchStride")
            : TiledMoments is null ? ("i", "stride")
            : ("tile", "8");
        return $"ref {column.Area.ToString().ToLowerInvariant()}, {row}"
            + (
                column.Index == 0 ? ""
                : column.Index == 1 ? $" + {stride}"
                : $" + {column.Index} * {stride}"
            );
    }

    private void Write(CodeWriter writer, Width width)
    {
        var routine = new Routine().Compute(MayRunInPlace ? loaded : []);
        foreach ((Column column, Node value) in outputs)
        {
            routine.Store($"{width.Class}.StoreUnsafe({{0}}, {Address(column)});", value);
        }

        Code? Given(Node node) =>
            fields.TryGetValue(node, out string? field) ? new Code(field)
            : columnOf(node) is { } column ? new Code($"{width.Class}.LoadUnsafe({Address(column)})", Cost: 1)
            : null;
        string DrawInLoop(Node draw) =>
            $"§LaneMath.{(draw.Op == Op.NormalDraw ? "Normal" : "Uniform")}(stream, {width.Class}.MinNative({width.Class}.CreateSequence(first + i, 1.0), {width.Class}.Create(last)), {draw.Index}, {{0}})";
        Variable[] references =
        [
            .. Enum.GetNames(typeof(Area))
                .Select(area => new Variable(area.ToLowerInvariant(), "ref double") { IsRefLike = true }),
        ];
        IEnumerable<Variable> sharedSpans = Shared
            .Where(BodyPrinter.IsRefLike)
            .Select(node => new Variable(fields[node], BodyPrinter.TypeOf(node)) { IsRefLike = true });
        string body = BodyPrinter.Print(
            routine,
            Given,
            fieldNames.Copy(),
            [.. references, .. sharedSpans],
            new Lanes(width, varying, DrawInLoop)
        );

        writer.Gap();
        writer.Line("[§MethodImpl(§MethodImplOptions.AggressiveOptimization)]");
        using (writer.Block($"private readonly void {width.MethodName}(in §Block block)"))
        {
            writer.Line(
                "ref double source = ref block.Source, target = ref block.Target, scratch = ref block.Scratch;"
            );
            writer.Line(
                $"nuint {(TiledMoments is null ? "stride = block.Stride, " : "")}scratchStride = block.ScratchStride;"
            );
            writer.Add(
                body.Contains("(stream, ")
                    ? ["(ulong stream, double first, double last) = (block.Stream, block.First, block.Last);"]
                    : []
            );
            writer.Add(Shared.Select(node => $"var {fields[node]} = this.{fields[node]};"));
            using (writer.Block($"for (nuint i = 0; i < block.Length; i += (nuint){width.Type}.Count)"))
            {
                writer.Add(FetchesAhead ? ["block.FetchAhead(i);"] : []);
                writer.Add(
                    TiledMoments is null ? [] : [$"nuint tile = §Block.PlaceInTiles(i, moments: {TiledMoments});"]
                );
                writer.Line(body.TrimEnd('\n'));
            }
        }
    }
}
