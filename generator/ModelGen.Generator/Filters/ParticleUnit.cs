using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;
using ModelGen.Generator.Printing;

namespace ModelGen.Generator.Filters;

/// <summary>Writes <c>ParticleFilter</c>: a kernel for each method, and steps that hand them to the runtime.</summary>
internal static class ParticleUnit
{
    public static void Write(CodeWriter writer, ModelSpec model)
    {
        ParticleKernel initial = Mover(model, model.Initial),
            transition = Mover(model, model.Transition);
        Sensor[] sensors = [.. model.Sensors.Select(sensor => SensorOf(model, sensor))];
        GuideUnit? guide = model.AdvancedSampling ? new GuideUnit(model) : null;
        var filter = new FilterClass(
            "ParticleFilter",
            "§ParticleFilter",
            "§ParticleEngine",
            $"options, {guide?.Support ?? "default"}"
        );
        string summary =
            $"The particle filter, with one particle a SIMD lane.\nAbout {transition.Cost + sensors.Sum(sensor => sensor.Likelihood.Cost)} operations a particle for one of each step.";
        Write(writer, model, filter, summary, initial, transition, sensors, guide);
    }

    /// <summary>Writes a filter on particles from its kernels. Their plans follow the arguments that its engine already has.</summary>
    public static void Write(
        CodeWriter writer,
        ModelSpec model,
        FilterClass filter,
        string summary,
        ParticleKernel initial,
        ParticleKernel transition,
        Sensor[] sensors,
        GuideUnit? guide
    )
    {
        ParticleKernel[] kernels =
        [
            initial,
            transition,
            .. sensors.SelectMany(sensor => sensor.Kernels),
            .. guide?.Kernels ?? [],
        ];
        filter = filter with
        {
            EngineArguments = CallSite.List([filter.EngineArguments], kernels.Select(kernel => kernel.Plan)),
            MoreParameters = ", §ParticleOptions? options = null",
        };
        using (filter.Open(writer, model, summary))
        {
            WriteStep(
                writer,
                new CallSite(model.Initial),
                "override void Reset()",
                initial.Call(new Routine(), "this.engine.Initialize")
            );
            var predict = new CallSite(model.Transition);
            WriteStep(
                writer,
                predict,
                predict.PredictHeader,
                transition.CallWithValues(
                    new Routine(),
                    "this.engine.Predict",
                    guide is null ? null : Replayed.ValuesToHold(model, transition.Graph)
                )
            );
            Array.ForEach(sensors, sensor => WriteUpdate(writer, sensor, guide));
            guide?.WriteBackward(writer);
            Array.ForEach(kernels, kernel => kernel.Write(writer));
        }
    }

    public static void WriteUpdate(CodeWriter writer, Sensor sensor, GuideUnit? guide = null)
    {
        var site = new CallSite(sensor.Method);
        string apply = site.Names.Take("apply"),
            nis = site.Names.Take("nis"),
            weigh = $"Weigh{sensor.Method.Name}";
        FilterClass.Inherit(writer);
        writer.Line(
            $"public {site.UpdateHeader} => this.{weigh}({CallSite.List(site.Arguments, [site.HasReading ? site.Gate : "default", "true"])});"
        );
        FilterClass.Inherit(writer);
        writer.Line(
            $"public {site.ScoreHeader} => this.{weigh}({CallSite.List(site.Arguments, ["default", "false"])});"
        );

        var routine = new Routine();
        sensor.Moments?.Call(routine, $"double {nis} = this.engine.Distance", site.ReadingNumbers, site.Gate);
        string distance = sensor.Moments is null ? "double.NaN" : nis;
        if (guide is not null)
        {
            routine.Control(
                $"if ({apply} && this.engine.CanGuide) return this.Guide{sensor.Method.Name}({CallSite.List(site.Arguments, [site.Gate, distance])});"
            );
        }

        sensor.Likelihood.Call(routine, "return this.engine.Update", site.ReadingNumbers, site.Gate, distance, apply);
        writer.Gap();
        using (
            writer.Block(
                $"private §UpdateResult {weigh}({CallSite.List(site.Declarations, [$"§Gate {site.Gate}", $"bool {apply}"])})"
            )
        )
        {
            site.WriteArgumentChecks(writer);
            site.Write(writer, routine, "this.model");
        }

        guide?.Write(writer, sensor);
    }

    public static void WriteStep(CodeWriter writer, CallSite site, string header, Routine routine)
    {
        FilterClass.Inherit(writer);
        using (writer.Block("public " + header))
        {
            site.WriteArgumentChecks(writer);
            site.Write(writer, routine, "this.model");
        }
    }

    public static Body Thaw(ModelSpec model, MethodSpec method, Graph? graph = null)
    {
        Body body = method.Body.Thaw(graph);
        Linearized.StateOf(body.Graph, model.State);
        return body;
    }

    public static Sensor SensorOf(ModelSpec model, MethodSpec sensor)
    {
        Body body = Thaw(model, sensor);
        string summary = $"The log-likelihood of <c>{sensor.Name}</c> at each particle.";
        if (sensor.Kind == MethodKind.LogLikelihood)
        {
            return new Sensor(sensor, new ParticleKernel(sensor.Name, sensor, body, 0, summary), null);
        }

        return new Sensor(
            sensor,
            new ParticleKernel(sensor.Name, sensor, Likelihood.Of(body, sensor.Output), 0, summary),
            GateKernel(sensor, new Body(body.Graph, ReadingMoments.Of(body), []))
        );
    }

    public static ParticleKernel GateKernel(MethodSpec sensor, Body moments) =>
        new(
            sensor.Name + "_Gate",
            sensor,
            moments,
            0,
            $"The mean and covariance of <c>{sensor.Name}</c> at each particle, for gating."
        );

    private static ParticleKernel Mover(ModelSpec model, MethodSpec method)
    {
        Body body = Sampled.Of(Thaw(model, method)).Wrapped(model.State);
        return new ParticleKernel(
            method.Name,
            method,
            body,
            model.State.Count,
            $"<c>{method.Name}</c> for a vector of particles."
        );
    }

    public sealed record Sensor(MethodSpec Method, ParticleKernel Likelihood, ParticleKernel? Moments)
    {
        public IEnumerable<ParticleKernel> Kernels => Moments is null ? [Likelihood] : [Likelihood, Moments];
    }
}
