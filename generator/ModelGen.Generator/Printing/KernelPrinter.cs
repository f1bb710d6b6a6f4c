using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Printing;

/// <summary>Spells a kernel: a struct with the same loop once for each vector width.</summary>
internal sealed class KernelPrinter(Kernel kernel, CodeWriter writer)
{
    // As the runtime's tiles have them.
    private const string TracksInTile = "8";

    // A larger kernel waits on its instructions at any width, so a second copy would only slow the build.
    private const int MostValuesAtTwoWidths = 15_000;

    private readonly Dictionary<Node, Variable> fields = kernel.Shared.ToDictionary(
        shared => shared.Value,
        shared => Locals.ScalarVariable(shared.Field, shared.Value)
    );

    private IEnumerable<Variable> Fields => kernel.Shared.Select(shared => fields[shared.Value]);

    public void Write()
    {
        using (writer.Block($"{kernel.Access} ref struct {kernel.Name} : §IKernel"))
        {
            writer.Write(Fields.Select(each => $"public {each.Type} {each.Name};"));
            writer.Gap();
            bool hasTwoWidths = kernel.Varying.Count <= MostValuesAtTwoWidths;
            using (writer.Block("public readonly void Run(in §Block block)"))
            {
                if (hasTwoWidths)
                {
                    writer.Write($"if (§Vector512.IsHardwareAccelerated) {Width.Wide.MethodName}(block);");
                }

                writer.Write($"{(hasTwoWidths ? "else " : "")}{Width.Portable.MethodName}(block);");
            }

            WriteShare();
            WriteMethod(Width.Portable);
            if (hasTwoWidths)
            {
                WriteMethod(Width.Wide);
            }
        }
    }

    private static string NameOf(Area area) => area.ToString().CamelCased();

    private static string ShareCall(Variable field) =>
        $"handoff.{(field.IsRefLike ? "ShareRefStruct" : "Share")}(ref this.{field.Name});";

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

    private void WriteMethod(Width width)
    {
        writer.Gap();
        writer.Write(MemberPrinter.Optimized);
        using (writer.Block($"private readonly void {width.MethodName}(in §Block block)"))
        {
            WriteLocals();
            using (writer.Block($"for (nuint i = 0; i < block.Length; i += (nuint){width.Type}.Count)"))
            {
                WritePlace(width);
                writer.Write(Body(width));
            }
        }
    }

    private void WriteLocals()
    {
        writer.Write("ref double source = ref block.Source, target = ref block.Target, scratch = ref block.Scratch;");
        if (kernel.TiledMoments is null)
        {
            writer.Write("nuint stride = block.Stride;");
        }

        writer.Write("nuint scratchStride = block.ScratchStride;");
        if (kernel.DrawsInLoops)
        {
            writer.Write("ulong stream = block.Stream;");
        }

        writer.Write(Fields.Select(field => $"var {field.Name} = this.{field.Name};"));
    }

    private void WritePlace(Width width)
    {
        if (kernel.FetchesAhead)
        {
            writer.Write("block.FetchAhead(i);");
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

    private string Body(Width width)
    {
        Step Store(Output output) =>
            new($"{width.Class}.StoreUnsafe({{0}}, {Address(output.Column)});", output.Value) { TakesVectors = true };
        Step[] steps = [new Step("", kernel.MayRunInPlace ? kernel.Loaded : []), .. kernel.Outputs.Select(Store)];

        IEnumerable<Variable> areas = Enum.GetValues(typeof(Area))
            .Cast<Area>()
            .Select(area => new Variable(NameOf(area), "ref double") { IsRefLike = true });
        var lanes = new Lanes(width, kernel.Varying);
        return BodyPrinter.Print(steps, node => Given(node, width), kernel.Names.Copy(), [.. areas, .. Fields], lanes);
    }

    private Code? Given(Node node, Width width)
    {
        if (fields.TryGetValue(node, out Variable? field))
        {
            return new Code(field.Name);
        }

        return kernel.ColumnOf(node) is { } column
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
