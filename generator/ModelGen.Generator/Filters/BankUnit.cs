using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;
using ModelGen.Generator.Printing;

namespace ModelGen.Generator.Filters;

/// <summary>Writes <c>EkfBank</c>: the equations of <see cref="KalmanStep"/> as kernels, with one track a lane.</summary>
internal sealed class BankUnit
{
    // A kernel's first scratch columns are its verdict, NIS and determinant, as BankEngine describes. The arguments follow.
    private const int FirstArgument = 3;

    private readonly CodeWriter writer;
    private readonly CallSite site;
    private readonly Kernel? kernel;
    private readonly string track;

    private BankUnit(CodeWriter writer, MethodSpec method, KalmanStep? step)
    {
        this.writer = writer;
        site = new CallSite(method);
        track = site.Names.Take("track");
        if (step is not null)
        {
            Node[] verdict = step.Innovation is { } innovation
                ? [step.IsOrdinary.Choose(innovation.Present, double.NaN), innovation.Nis, innovation.Determinant]
                : [step.IsOrdinary.Choose(0, double.NaN)];
            kernel = new Kernel(
                method.Name + "Kernel",
                ColumnOf,
                [
                    .. step.Moments.Select((moment, i) => (new Column(Area.Target, i), moment)),
                    .. verdict.Select((value, i) => (new Column(Area.Scratch, i), value)),
                ]
            )
            {
                TiledMoments = step.Moments.Count(),
            };
        }
    }

    private int ReadingCount => site.HasReading ? site.Method.Output.Count : 0;

    private IEnumerable<string> InputParameters =>
        site.Method.Inputs.Select(input =>
            $"{(input.Fields.Count > 0 ? $"§PerTrack<{input.TypeName}>" : input.TypeName)} {input.Name}"
        );

    private string Function =>
        $"new {SupportUnit.FunctionOf(site.Method)}({CallSite.List(["this.model"], site.Method.Inputs.Select(input => input.Fields.Count > 0 ? $"{input.Name}[{track}]" : input.Name))})";

    public static void Write(CodeWriter writer, GaussianModel gaussian)
    {
        ModelSpec model = gaussian.Spec;
        int arguments = model.Methods.Max(method =>
            method.Inputs.Sum(input => input.Fields.Count)
            + (method.Kind == MethodKind.Measurement ? method.Output.Count : 0)
        );
        var bank = new FilterClass(
            "EkfBank",
            "§FilterBank",
            "§BankEngine",
            $"count, {arguments}, {FilterClass.SignaturesOf(model)}"
        )
        {
            MoreParameters = ", int count",
            IsSingleTarget = false,
        };
        using (
            bank.Open(
                writer,
                model,
                $"Many independent extended Kalman filters, one a SIMD lane.\n{gaussian.Describe()}"
            )
        )
        {
            BankUnit[] units =
            [
                .. model
                    .Methods.Skip(1)
                    .Select(method => new BankUnit(writer, method, gaussian.StepOf(method, allowsMissing: true))),
            ];
            units[0].WritePredict();
            Array.ForEach([.. units.Skip(1)], unit => unit.WriteUpdate());

            var initial = new CallSite(model.Initial);
            FilterClass.Inherit(writer);
            writer.Line(
                $"protected override void Initialize() => this.engine.Fallback.Initialize({initial.Signature}, {initial.Function});"
            );
            Array.ForEach(units, unit =>
                unit.kernel?.Write(writer, $"The step of <c>{unit.site.Method.Name}</c> for a vector of tracks.")
            );
        }
    }

    private Column? ColumnOf(Node node) =>
        node.Op == Op.State || node.Op == Op.Moment ? new Column(Area.Source, node.Index)
        : node.Op == Op.Reading ? new Column(Area.Scratch, FirstArgument + node.Index)
        : node.Op == Op.Input && node.Sort == Sort.Real
            ? new Column(Area.Scratch, FirstArgument + ReadingCount + node.Index)
        : null;

    private void WritePredict()
    {
        writer.Summary($"Moves every track through one <c>{site.Method.Name}</c>, and returns how many failed.");
        writer.Line(FilterClass.Optimized);
        using (writer.Block($"public int Predict({CallSite.List(InputParameters)})"))
        {
            WriteRun(null);
            WriteUnsettled($"this.engine.Predict({track}, {site.Signature}, {Function});");
            writer.Line("return this.engine.Advance();");
        }
    }

    private void WriteUpdate()
    {
        string name = site.Method.Name,
            readings = site.Names.Take("readings"),
            results = site.Names.Take("results"),
            apply = site.Names.Take("apply");
        string parameters = CallSite.List(
            [$"§ReadOnlySpan<{site.Method.Output.TypeName}> {readings}"],
            InputParameters
        );
        string Forward(string gate, string applies) =>
            $"    this.Weigh{name}({CallSite.List([readings], site.InputNames, [gate, results, applies])});";
        writer.Summary(
            $"Updates each track with its own reading of <c>{name}</c>, and returns how many failed.\nA NaN is a missing component. If <c>{results}</c> is given, it gets each track's result."
        );
        writer.Line(
            $"public int Update{name}({parameters}, §PerTrack<§Gate> {site.Gate} = default, §Span<§UpdateResult> {results} = default) =>\n{Forward(site.Gate, "true")}"
        );
        writer.Summary(
            $"The results that <c>Update{name}</c> would give, without changing any track. It returns how many failed."
        );
        writer.Line(
            $"public int Score{name}({parameters}, §Span<§UpdateResult> {results}) =>\n{Forward("default", "false")}"
        );
        writer.Gap();
        writer.Line(FilterClass.Optimized);
        using (
            writer.Block(
                $"private int Weigh{name}({parameters}, §PerTrack<§Gate> {site.Gate}, §Span<§UpdateResult> {results}, bool {apply})"
            )
        )
        {
            writer.Line($"this.engine.CheckLengths({readings}.Length, {site.Gate}, {results}, {apply});");
            WriteRun(readings);
            writer.Line($"this.engine.GateTracks({ReadingCount}, {site.Gate}, {results});");
            WriteUnsettled(
                $"this.engine.Update({track}, {site.Signature}, {Function}, {site.Gate}[{track}], {results});"
            );
            writer.Line($"return this.engine.FinishUpdate({apply});");
        }
    }

    private void WriteRun(string? readings)
    {
        int column = 0;
        if (readings is not null)
        {
            WriteArgument(
                readings,
                $"new §PerTrack<{site.Method.Output.TypeName}>({readings})",
                $"{readings}.Length",
                site.Method.Output.Fields,
                ref column
            );
        }

        foreach (InputSpec input in site.Method.Inputs.Where(input => input.Fields.Count > 0))
        {
            WriteArgument(input.Name, input.Name, $"{input.Name}.Count", input.Fields, ref column);
        }

        writer.Gap();
        site.Write(
            writer,
            kernel is null
                ? new Routine().Control("this.engine.FallBackForAllTracks();")
                : new Routine().Control($"this.engine.Run({kernel.Creation});", kernel.Shared),
            "this.model"
        );
    }

    // Turns an array of structs into one column a field.
    private void WriteArgument(
        string name,
        string perTrack,
        string count,
        EquatableArray<FieldSpec> fields,
        ref int column
    )
    {
        int first = column;
        string quoted = Template.Quote(name.TrimStart('@')),
            isReading = first < ReadingCount ? "true" : "false";
        string[] spans = [.. fields.Select(field => site.Names.Take(name.TrimStart('@') + field.Word))];
        writer.Gap();
        writer.Add(
            spans.Select(
                (span, i) => $"§Span<double> {span} = this.engine.Argument({first + i}, {perTrack}, {quoted});"
            )
        );
        using (writer.Block($"for (int {track} = 0; {track} < {count}; {track}++)"))
        {
            writer.Add(
                spans.Select((span, i) => $"{span}[{track}] = {Template.Fill(fields[i].Read, $"{name}[{track}]")};")
            );
        }

        writer.Gap();
        writer.Add(
            fields.Select(
                (field, i) =>
                    $"this.engine.CheckArgument({first + i}, {count}, {quoted}, {Template.Quote(field.Path)}, isReading: {isReading});"
            )
        );
        column += fields.Count;
    }

    private void WriteUnsettled(string statement)
    {
        using (writer.Block($"foreach (int {track} in this.engine.FallbackTracks)"))
        {
            writer.Line(statement);
        }

        writer.Gap();
    }
}
