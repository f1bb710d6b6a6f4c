using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;
using ModelGen.Generator.Printing;

namespace ModelGen.Generator.Filters;

/// <summary>Writes what a model's filters share: its interface, and a private class that describes it to the runtime.</summary>
internal static class SupportUnit
{
    public const string State = ModelSpec.Support + ".State";

    public static string SignatureOf(MethodSpec method) => $"{ModelSpec.Support}.{method.Name}Signature";

    public static string FunctionOf(MethodSpec method) => $"{ModelSpec.Support}.{method.Name}Function";

    public static void WriteInterface(CodeWriter writer, ModelSpec model)
    {
        writer.Summary("The steps of this model, which each of its single-target filters has.");
        writer.Line(SourceFile.GeneratedCode);
        using (
            writer.Block(
                $"{model.Declaration.Accessibility} interface IFilter : global::ModelGen.IFilter<{model.State.TypeName}>"
            )
        )
        {
            writer.Summary($"Moves the estimate through one <c>{model.Transition.Name}</c>.");
            writer.Line(new CallSite(model.Transition).PredictHeader + ";");
            foreach (CallSite sensor in model.Sensors.Select(sensor => new CallSite(sensor)))
            {
                writer.Summary(
                    $"Updates the estimate with <c>{sensor.Method.Name}</c>.{(sensor.HasReading ? " A NaN in the reading is a missing component." : "")}"
                );
                writer.Line(sensor.UpdateHeader + ";");
                writer.Summary($"What <c>Update{sensor.Method.Name}</c> would return, without changing the estimate.");
                writer.Line(sensor.ScoreHeader + ";");
            }
        }
    }

    /// <param name="writer">Where to.</param>
    /// <param name="model">The model.</param>
    /// <param name="gaussian">Its linearised methods, if any filter needs them.</param>
    public static void Write(CodeWriter writer, ModelSpec model, GaussianModel? gaussian)
    {
        writer.Gap();
        writer.Add(model.ParameterProperties);
        writer.Summary("Describes the model to the runtime.");
        writer.Line(SourceFile.GeneratedCode);
        using (writer.Block($"private static class {ModelSpec.Support}"))
        {
            writer.Line("public static readonly StateShape State = new();");
            foreach (MethodSpec method in model.Methods)
            {
                IEnumerable<string> outputs = method.Kind switch
                {
                    MethodKind.LogLikelihood => [],
                    MethodKind.Measurement => method.Output.Fields.Select(Describe),
                    _ => ["StateShape.Describe()"],
                };
                string allDraws = model.Filters.HasFlag(FilterKinds.Ukf)
                    ? $", AllDraws = {WithUnitDraws(method).Draws.Count}"
                    : "";
                string draws = gaussian is null
                    ? ""
                    : $" {{ Draws = {gaussian.Linearize(method).NoiseJacobian.Columns}{allDraws} }}";
                writer.Line(
                    $"public static readonly §Signature {method.Name}Signature = new({CallSite.List([Template.Quote(method.Name)], outputs)}){draws};"
                );
            }

            foreach (string helper in model.Helpers)
            {
                writer.Gap();
                writer.Line(helper);
            }

            WriteShape(writer, model.State);
            foreach (MethodSpec method in gaussian is null ? [] : model.Methods)
            {
                WriteFunction(writer, model, method, gaussian!.Linearize(method));
            }
        }
    }

    /// <summary>Adds the steps that write the entries of a matrix that are not zero.</summary>
    public static void Assign(Routine routine, string span, Matrix matrix, Func<int, int, string>? comment = null)
    {
        foreach (
            (Node entry, int at) in matrix.Entries.Select((entry, at) => (entry, at)).Where(each => !each.entry.IsZero)
        )
        {
            routine.Do(
                $"{span}[{at}] = {{0}};"
                    + (comment is null ? "" : " // " + comment(at / matrix.Columns, at % matrix.Columns)),
                entry
            );
        }
    }

    private static string Describe(FieldSpec field) =>
        $"new §FieldDescription({CallSite.List([Template.Quote(field.Name)], field.IsAngle ? ["isAngle: true"] : field.IsDiscrete ? ["isAngle: false"] : [], field.Values.Select(DescribeValue))})";

    private static string DescribeValue((int Value, string Name) each) =>
        FormattableString.Invariant($"({each.Value}, {Template.Quote(each.Name)})");

    private static void WriteShape(CodeWriter writer, ShapeSpec state)
    {
        writer.Gap();
        using (writer.Block($"public sealed class StateShape() : §Shape<{state.TypeName}>(Describe())"))
        {
            writer.Line(
                $"public static §FieldDescription[] Describe() => [{CallSite.List(state.Fields.Select(Describe))}];"
            );
            writer.Gap();
            writer.Line(
                $"public override {state.TypeName} Build(§ReadOnlySpan<double> fields) => {Template.Fill(state.Build, i => $"fields[{i}]")};"
            );
            writer.Gap();
            using (writer.Block($"public override void Split({state.TypeName} value, §Span<double> fields)"))
            {
                writer.Add(state.Fields.Select((field, i) => $"fields[{i}] = {Template.Fill(field.Read, "value")};"));
            }
        }
    }

    private static void WriteFunction(CodeWriter writer, ModelSpec model, MethodSpec method, Linearized linearized)
    {
        var site = new CallSite(method);
        string state = site.Span("state", "§ReadOnlySpan<double>"),
            value = site.Span("value"),
            jacobian = site.Span("jacobian"),
            noise = site.Span("noiseJacobian");
        Routine routine = CallSite.ThrowIfAny(new Routine(), linearized.Checks);
        Assign(routine, value, Matrix.ColumnOf(linearized.Jacobian.Graph, linearized.Value));
        Assign(routine, jacobian, linearized.Jacobian);
        Assign(routine, noise, linearized.NoiseJacobian);
        if (method.UserJacobian is { } user)
        {
            string[] arguments = [site.Model, $"{State}.Build({state})", jacobian];
            routine.Control(Template.Fill(user.Call, i => arguments[i]) + ";");
        }

        writer.Summary($"<c>{method.Name}</c> with its inputs bound, for the runtime's dense algorithms.");
        bool isEvaluable = model.Filters.HasFlag(FilterKinds.Ukf);
        using (
            site.OpenStruct(
                writer,
                model,
                $"public readonly ref struct {method.Name}Function",
                isEvaluable ? "§ILinearizable, §IEvaluable" : "§ILinearizable"
            )
        )
        {
            site.WriteMember(
                writer,
                $"void §ILinearizable.Linearize(§ReadOnlySpan<double> {state}, §Span<double> {value}, §Span<double> {jacobian}, §Span<double> {noise})",
                routine,
                node => $"{state}[{node.Index}]"
            );
            if (isEvaluable)
            {
                (Body body, List<Node> units) = WithUnitDraws(method);
                string draws = site.Span("draws", "§ReadOnlySpan<double>");
                Routine evaluate = body
                    .Outputs.Select((output, i) => (output, i))
                    .Aggregate(CallSite.ThrowIfAny(new Routine(), body.Checks), (steps, each) =>
                        steps.Do($"{value}[{each.i}] = {{0}};", each.output)
                    );
                site.WriteMember(
                    writer,
                    $"void §IEvaluable.Evaluate(§ReadOnlySpan<double> {state}, §ReadOnlySpan<double> {draws}, §Span<double> {value})",
                    evaluate,
                    node =>
                        node.Op == Op.State ? $"{state}[{node.Index}]"
                        : units.Contains(node) ? $"{draws}[{units.IndexOf(node)}]"
                        : "0.0"
                );
            }
        }
    }

    private static (Body Body, List<Node> Draws) WithUnitDraws(MethodSpec method)
    {
        Body body = LoopNoise.MoveOutOfLoops(Linearized.Standardize(method.Body.Thaw()));
        return (body, [.. Walk.Find(Op.UnitDraw, body.Outputs)]);
    }
}
