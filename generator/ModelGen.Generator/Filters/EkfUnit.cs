using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;
using ModelGen.Generator.Printing;

namespace ModelGen.Generator.Filters;

/// <summary>Writes <c>Ekf</c>: the ordinary case of each step as straight-line code, and every other case as a call to the runtime.</summary>
internal static class EkfUnit
{
    public static void Write(CodeWriter writer, GaussianModel gaussian)
    {
        ModelSpec model = gaussian.Spec;
        string kind = gaussian.IsLinear
            ? "The model is linear and Gaussian, so this is the exact Kalman filter."
            : "The extended Kalman filter.";
        using (
            new FilterClass("Ekf", "§GaussianFilter", "§EkfEngine", $"options, {FilterClass.SignaturesOf(model)}")
            {
                MoreParameters = ", §EkfOptions? options = null",
            }.Open(writer, model, $"{kind}\n{gaussian.Describe()}")
        )
        {
            var initial = new CallSite(model.Initial);
            FilterClass.Inherit(writer);
            writer.Line(
                $"public override void Reset() => this.engine.Initialize({initial.Signature}, {initial.Function});"
            );
            WritePredict(writer, model, gaussian.StepOf(model.Transition));
            foreach (MethodSpec sensor in model.Sensors)
            {
                WriteUpdate(writer, model, sensor, gaussian.StepOf(sensor));
            }
        }
    }

    private static void WritePredict(CodeWriter writer, ModelSpec model, KalmanStep? step)
    {
        var site = new CallSite(model.Transition);
        string careful = $"PredictWithCare({CallSite.List(site.Arguments)});";
        WriteStep(writer, model, site, site.PredictHeader, step, careful, (routine, next) =>
        {
            routine
                .Comment($"{site.Method.Name}, and its Jacobians F in the state and L in the draws.")
                .Compute([.. step!.Linearized.Value, .. Varying(step.Linearized.Jacobian)]);
            Assign(routine.Comment("P′ = F P Fᵀ + L Lᵀ"), model.State, next!, step);
            routine.Control($"\nif ({{0}}) this.engine.Advance();\nelse this.{careful}", step.IsOrdinary);
        });
        WriteCareful(
            writer,
            $"void PredictWithCare({CallSite.List(site.Declarations)})",
            $"this.engine.Predict({site.Signature}, {site.Function});"
        );
    }

    private static void WriteUpdate(CodeWriter writer, ModelSpec model, MethodSpec sensor, KalmanStep? step)
    {
        string Careful(CallSite site, string gate, string apply) =>
            $"this.Weigh{sensor.Name}WithCare({CallSite.List(site.Arguments, [gate, apply])});";
        string Result(string call, string careful) => $"\nreturn {{0}}\n    ? {call}\n    : {careful}";
        Innovation? innovation = step?.Innovation;

        var update = new CallSite(sensor);
        WriteStep(
            writer,
            model,
            update,
            update.UpdateHeader,
            step,
            "return " + Careful(update, update.Gate, "true"),
            (routine, next) =>
            {
                routine
                    .Comment($"{sensor.Name}, and its Jacobians H in the state and M in the draws.")
                    .Compute([.. step!.Linearized.Value, .. Varying(step.Linearized.Jacobian)]);
                routine
                    .Comment("S = H P Hᵀ + M Mᵀ, factored as L D Lᵀ.")
                    .Compute([innovation!.Determinant, innovation.Nis, innovation.IsOrdinary.Named("isOrdinary")]);
                Assign(routine.Comment("x′ = x + K y and P′ = P − K S Kᵀ"), model.State, next!, step);
                routine.Control(
                    Result(
                        $"this.engine.Apply({{1}}, {{2}}, {sensor.Output.Count}, {update.Gate})",
                        Careful(update, update.Gate, "true")
                    ),
                    step.IsOrdinary,
                    innovation.Nis,
                    innovation.Determinant
                );
            }
        );

        var score = new CallSite(sensor);
        WriteStep(
            writer,
            model,
            score,
            score.ScoreHeader,
            step,
            "return " + Careful(score, "default", "false"),
            hasNext: false,
            build: (routine, _) =>
                routine.Control(
                    Result(
                        $"§EkfEngine.Score({{1}}, {{2}}, {sensor.Output.Count})",
                        Careful(score, "default", "false")
                    ),
                    innovation!.IsOrdinary,
                    innovation.Nis,
                    innovation.Determinant
                )
        );

        string apply = score.Names.Take("apply");
        WriteCareful(
            writer,
            $"§UpdateResult Weigh{sensor.Name}WithCare({CallSite.List(score.Declarations, [$"§Gate {score.Gate}", $"bool {apply}"])})",
            $"this.engine.Update({score.Signature}, {score.Function}, {score.ReadingNumbers}, {score.Gate}, {apply});"
        );
    }

    private static void WriteStep(
        CodeWriter writer,
        ModelSpec model,
        CallSite site,
        string header,
        KalmanStep? step,
        string withoutEquations,
        Action<Routine, string?> build,
        bool hasNext = true
    )
    {
        FilterClass.Inherit(writer);
        writer.Line(FilterClass.Optimized);
        using (writer.Block("public " + header))
        {
            site.WriteArgumentChecks(writer);
            if (step is null)
            {
                writer.Line(withoutEquations);
                return;
            }

            writer.Line(
                $"if (this.engine.NeedsDenseSteps) {(header.StartsWith("void", StringComparison.Ordinal) ? $"{{ {withoutEquations} return; }}" : withoutEquations)}"
            );
            int moments = model.State.Count * (model.State.Count + 3) / 2;
            string now = site.Span("now", "§ReadOnlySpan<double>");
            string? next = hasNext ? site.Span("next") : null;
            writer.Line($"§ReadOnlySpan<double> {now} = this.engine.Current({moments});");
            writer.Add(hasNext ? [$"§Span<double> {next} = this.engine.Next({moments});"] : []);
            var routine = new Routine();
            build(routine, next);
            site.Write(writer, routine, "this.model", node => $"{now}[{node.Index}]");
        }
    }

    // Kept out of line, so that the ordinary case does not pay for its stack frame.
    private static void WriteCareful(CodeWriter writer, string header, string body)
    {
        writer.Gap();
        writer.Line("[§MethodImpl(§MethodImplOptions.NoInlining)]");
        writer.Line($"private {header} =>\n    {body}");
    }

    private static IEnumerable<Node> Varying(Matrix jacobian) =>
        jacobian
            .Entries.Select(entry => entry.Op == Op.Negate ? entry.Args[0] : entry)
            .Where(entry => !entry.IsConstant);

    private static void Assign(Routine routine, ShapeSpec state, string next, KalmanStep step)
    {
        string[] names =
        [
            .. state.Fields.Select(field => field.Name),
            .. Matrix
                .Triangle(state.Count)
                .Select(at => $"P[{state.Fields[at.Row].Name}, {state.Fields[at.Column].Name}]"),
        ];
        foreach ((Node moment, int i) in step.Moments.Select((moment, i) => (moment, i)))
        {
            routine.Do($"{next}[{i}] = {{0}}; // {names[i]}", moment);
        }
    }
}
