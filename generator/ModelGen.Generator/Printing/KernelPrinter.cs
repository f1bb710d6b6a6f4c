using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Printing;

/// <summary>Spells a kernel: a struct with each of its loops once for each vector width.</summary>
internal sealed class KernelPrinter(Kernel kernel, CodeWriter writer)
{
    // As the runtime's tiles have them.
    private const string TracksInTile = "8";

    // A larger kernel waits on its instructions at any width, so a second copy would only slow the build.
    private const int MostValuesAtTwoWidths = 15_000;

    // More vectors than this would only be copied to the stack.
    private const int MostFieldsHeldInLanes = 16;

    private readonly Dictionary<Node, Variable> fields = kernel.Shared.ToDictionary(
        shared => shared.Value,
        shared => Locals.ScalarVariable(shared.Field, shared.Value)
    );

    private readonly LaneLoop[] loops = [.. kernel.Stages.OfType<LaneLoop>()];

    // The stage that is likely to take longest, during which memory is best fetched.
    private readonly Stage busiest = kernel
        .Stages.OfType<ColumnCall>()
        .OrderByDescending(call => call.Function.Cost)
        .FirstOrDefault()
        ?? kernel.Stages[0];

    private bool HasTwoWidths => kernel.Varying.Count <= MostValuesAtTwoWidths;

    private IEnumerable<Variable> Fields => kernel.Shared.Select(shared => fields[shared.Value]);

    public void Write()
    {
        using (writer.Block($"{kernel.Access} ref struct {kernel.Name} : §IKernel"))
        {
            writer.Write(Fields.Select(each => $"public {each.Type} {each.Name};"));
            writer.Gap();
            WriteRun();
            WriteShare();
            for (int loop = 0; loop < loops.Length; loop++)
            {
                WriteMethod(loop, Width.Portable);
                if (HasTwoWidths)
                {
                    WriteMethod(loop, Width.Wide);
                }
            }
        }
    }

    private static string NameOf(Area area) => area.ToString().CamelCased();

    private static string ShareCall(Variable field) =>
        $"handoff.{(field.IsRefLike ? "ShareRefStruct" : "Share")}(ref this.{field.Name});";

    private static string SpanOf(Column column) => $"block.{column.Area}Column({Literals.Of(column.Index)})";

    private bool Fetches(Stage stage) => kernel.FetchesAhead && ReferenceEquals(stage, busiest);

    private string MethodName(int loop, Width width) =>
        loop == loops.Length - 1 ? width.MethodName : $"{width.MethodName}Stage{Literals.Of(loop + 1)}";

    private void WriteRun()
    {
        using (writer.Block("public readonly void Run(in §Block block)"))
        {
            int loop = 0;
            foreach (Stage stage in kernel.Stages)
            {
                if (stage is ColumnCall call)
                {
                    WriteCall(call);
                    continue;
                }

                if (HasTwoWidths)
                {
                    writer.Write($"if (§Vector512.IsHardwareAccelerated) {MethodName(loop, Width.Wide)}(block);");
                }

                writer.Write($"{(HasTwoWidths ? "else " : "")}{MethodName(loop, Width.Portable)}(block);");
                loop++;
            }
        }
    }

    private void WriteCall(ColumnCall call)
    {
        string apply = call.Arguments.Length == 3 ? "ApplyToThree" : "Apply";
        string start = call.Results.Length == 2 ? "SinCos(" : $"{apply}(§ColumnFunction.{call.Function.Name}, ";
        IEnumerable<string> columns = call
            .Results.Select(result => result.Column)
            .Concat(call.Arguments)
            .Select(SpanOf);
        writer.Write($"block.{start}{string.Join(", ", columns)}{(Fetches(call) ? ", fetchesAhead: true" : "")});");
    }

    // A worker gets the numbers and Booleans as bytes. Any other field may hold a reference, and must be named.
    private void WriteShare()
    {
        const string Header = "void §IShareable.Share(ref §Handoff handoff)";
        IEnumerable<Node> objects = kernel.Shared.Select(each => each.Value).Where(node => node.Sort == Sort.Object);
        string[] calls = [.. objects.Select(node => ShareCall(fields[node]))];

        writer.Gap();
        if (calls.Length == 0)
        {
            writer.Write(Header + " { }");
            return;
        }

        using (writer.Block(Header))
        {
            writer.Write(calls);
        }
    }

    private void WriteMethod(int number, Width width)
    {
        LaneLoop loop = loops[number];
        bool IsGiven(Node node) => fields.ContainsKey(node) || loop.ColumnOf(node) is not null;
        Node[] given = [.. new Walk(loop.Outputs.Select(output => output.Value), IsGiven).Nodes.Where(IsGiven)];
        Variable[] used = [.. given.Where(fields.ContainsKey).Select(node => fields[node])];
        Node[] loaded = [.. given.Where(node => loop.ColumnOf(node) is { Area: Area.Source })];

        List<string> broadcasts = [];
        string body = Body(loop, width, used, kernel.MayRunInPlace ? loaded : [], broadcasts);

        writer.Gap();
        writer.Write(MemberPrinter.Optimized);
        using (writer.Block($"private readonly void {MethodName(number, width)}(in §Block block)"))
        {
            WriteLocals(loop, used);
            writer.Write(broadcasts);
            using (writer.Block($"for (nuint i = 0; i < blockLength; i += (nuint){width.Type}.Count)"))
            {
                WritePlace(loop, width);
                writer.Write(body);
            }
        }
    }

    private void WriteLocals(LaneLoop loop, Variable[] used)
    {
        writer.Write("ref double source = ref block.Source, target = ref block.Target, scratch = ref block.Scratch;");
        if (kernel.TiledMoments is null)
        {
            writer.Write("nuint stride = block.Stride;");
        }

        writer.Write("nuint scratchStride = block.ScratchStride, blockLength = block.Length;");
        if (Fetches(loop))
        {
            writer.Write("bool fetchesAhead = block.FetchesAhead;");
        }

        if (kernel.DrawsInLoops)
        {
            writer.Write("ulong stream = block.Stream;");
        }

        writer.Write(used.Select(field => $"var {field.Name} = this.{field.Name};"));
    }

    private void WritePlace(LaneLoop loop, Width width)
    {
        if (Fetches(loop))
        {
            writer.Write("if (fetchesAhead) block.FetchAhead(i);");
        }

        if (kernel.TiledMoments is int moments)
        {
            writer.Write($"nuint tile = §Block.PlaceInTiles(i, moments: {Literals.Of(moments)});");
        }

        // Lanes past the end repeat the last particle's draws.
        if (kernel.DrawsInLoops)
        {
            string numbers = $"{width.Class}.CreateSequence((double)block.First + i, 1.0)";
            writer.Write(
                $"var particle = {width.Class}.MinNative({numbers}, {width.Class}.Create((double)block.Last));"
            );
        }
    }

    // Adds to the broadcasts the statements that must come before the loop, since the JIT would not move them there.
    private string Body(LaneLoop loop, Width width, Variable[] used, Node[] loadedFirst, List<string> broadcasts)
    {
        Step Store(Output output) =>
            new($"{width.Class}.StoreUnsafe({{0}}, {Address(output.Column)});", output.Value) { TakesVectors = true };
        Step[] steps = [new Step("", loadedFirst), .. loop.Outputs.Select(Store)];

        IEnumerable<Variable> areas = Enum.GetValues(typeof(Area))
            .Cast<Area>()
            .Select(area => new Variable(NameOf(area), "ref double") { IsRefLike = true });
        NameScope names = kernel.Names.Copy();
        Dictionary<Node, string> held = [];
        string? HeldInLanes(Node scalar)
        {
            if (!held.TryGetValue(scalar, out string? name) && fields.TryGetValue(scalar, out Variable? field))
            {
                name = names.Take(field.Name + (scalar.Sort == Sort.Boolean ? "Mask" : "Lanes"));
                held[scalar] = name;
                broadcasts.Add($"var {name} = {Template.Fill(width.BroadcastForm(scalar), _ => field.Name)};");
            }

            return name;
        }

        var lanes = new Lanes(width, kernel.Varying);
        if (kernel.FetchesAhead && used.Length <= MostFieldsHeldInLanes)
        {
            lanes = lanes with { HeldInLanes = HeldInLanes };
        }

        return BodyPrinter.Print(steps, node => Given(loop, node, width), names, [.. areas, .. used], lanes);
    }

    private Code? Given(LaneLoop loop, Node node, Width width)
    {
        if (fields.TryGetValue(node, out Variable? field))
        {
            return new Code(field.Name);
        }

        return loop.ColumnOf(node) is { } column
            ? new Code($"{width.Class}.LoadUnsafe({Address(column)})", Cost: 1)
            : null;
    }

    private string Address(Column column)
    {
        (string row, string stride) = column.Area switch
        {
            Area.Scratch => ("i", "scratchStride"),
            _ when kernel.TiledMoments is null => ("i", "stride"),
            _ => ("tile", TracksInTile),
        };
        string offset = column switch
        {
            { Label: { } label } => $" + {StepPrinter.TextOf(label)} * {stride}",
            { Index: 0 } => "",
            { Index: 1 } => $" + {stride}",
            _ => $" + {Literals.Of(column.Index)} * {stride}",
        };
        return $"ref {NameOf(column.Area)}, {row}{offset}";
    }
}
