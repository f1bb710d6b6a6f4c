using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;
using ModelGen.Generator.Printing;

namespace ModelGen.Generator.Filters;

/// <summary>Writes <c>GridFilter</c>: the particle filter's sensors, and the densities of the initial method and the transition.</summary>
internal static class GridUnit
{
    // Beyond this many standard deviations, a normal density is under 1e-19 of its peak.
    private const double Reach = 9.4;

    public static void Write(CodeWriter writer, ModelSpec model)
    {
        Row initial = new(model, model.Initial),
            transition = new(model, model.Transition);
        ParticleUnit.Sensor[] sensors = [.. model.Sensors.Select(sensor => ParticleUnit.SensorOf(model, sensor))];
        ParticleKernel[] kernels = [initial.Kernel, transition.Kernel, .. sensors.SelectMany(sensor => sensor.Kernels)];
        Node[] key = Replayed.ValuesToHold(model, new Graph());

        // Whatever is left of the model or of an input once the key is taken out, such as a table, could change unseen.
        bool keyIsWhole = !new Walk(Replayed.Transition(model, new Graph()).Roots).Nodes.Any(node =>
            node.Op == Op.External || node.Sort == Sort.Object
        );
        var filter = new FilterClass(
            "GridFilter",
            "§GridFilter",
            "§GridEngine",
            CallSite.List(["axes", $"{key.Length}"], kernels.Select(kernel => kernel.Plan))
        )
        {
            MoreParameters = ", params §GridAxis[] axes",
        };
        string axes = string.Join(
            ", ",
            model.State.Fields.Where(field => !field.IsDiscrete).Select(field => field.Name)
        );
        using (
            filter.Open(
                writer,
                model,
                axes.Length == 0
                    ? "The exact forward pass over the discrete state. It takes no axes."
                    : $"Integrates numerically over a grid. It takes an axis for each of {axes}."
            )
        )
        {
            ParticleUnit.WriteStep(
                writer,
                new CallSite(model.Initial),
                "override void Reset()",
                new Routine().Control($"this.engine.Initialize({initial.Arguments});")
            );
            var predict = new CallSite(model.Transition);
            ParticleUnit.WriteStep(
                writer,
                predict,
                predict.PredictHeader,
                new Routine().Control(
                    $"this.engine.Predict({transition.Arguments}, [{CallSite.List(key.Select((_, i) => Template.Hole(i)))}], keyIsWhole: {(keyIsWhole ? "true" : "false")});",
                    key
                )
            );
            Array.ForEach(sensors, sensor => ParticleUnit.WriteUpdate(writer, sensor));
            initial.Write(writer);
            transition.Write(writer);
            Array.ForEach(kernels, kernel => kernel.Write(writer));
        }
    }

    /// <summary>A method's density from one cell, which is the same for all lanes, at the cells in the lanes.</summary>
    private sealed class Row
    {
        private readonly ModelSpec model;
        private readonly CallSite site;
        private readonly string from;
        private readonly Node[] bounds;

        public Row(ModelSpec model, MethodSpec method)
        {
            (this.model, site) = (model, new CallSite(method));
            from = site.Span("from", "§ReadOnlySpan<double>");
            Body body = method.Body.Thaw();
            Graph graph = body.Graph;
            body = body.At([
                .. model.State.Fields.Select((_, i) => graph.Make(Op.Input, new Detail(Sort.Real, -1, $"{from}[{i}]"))),
            ]);
            bounds = [.. body.Outputs.Where((_, i) => !model.State.Fields[i].IsDiscrete).SelectMany(Bounds)];
            Body density = Likelihood.Of(
                body,
                model.State,
                Linearized.StateOf(graph, model.State),
                [.. model.State.Fields.Select(_ => graph.True)]
            );
            Kernel = new ParticleKernel(
                method.Name,
                method,
                density,
                0,
                $"The log density of <c>{method.Name}</c> at a vector of cells.",
                reportsAllFaults: true
            );
        }

        public ParticleKernel Kernel { get; }

        public string Arguments =>
            $"{Kernel.Plan}, new {site.Method.Name}Row({CallSite.List(["this.model"], site.InputNames)})";

        public void Write(CodeWriter writer)
        {
            string span = site.Span("bounds"),
                block = site.Names.Take("block");
            var bound = new Routine();
            for (int i = 0; i < bounds.Length; i++)
            {
                bound.Do($"{span}[{i}] = {{0}};", bounds[i]);
            }

            writer.Summary($"<c>{site.Method.Name}</c> with its inputs bound, as a density from one cell.");
            using (site.OpenStruct(writer, model, $"private readonly ref struct {site.Method.Name}Row", "§IDensityRow"))
            {
                site.WriteMember(
                    writer,
                    $"void §IDensityRow.Bound(§ReadOnlySpan<double> {from}, §Span<double> {span})",
                    bound
                );
                site.WriteMember(
                    writer,
                    $"void §IDensityRow.Run(§ReadOnlySpan<double> {from}, in §Block {block})",
                    Kernel.Run(new Routine(), block)
                );
            }
        }

        // Only normal tails end soon enough to be worth cutting before they are computed.
        private static Node[] Bounds(Node output)
        {
            Graph graph = output.Graph;
            Node[] draws = [.. Walk.Find(Op.Draw, output)];
            if (draws.Length <= 8 && Outcomes.OfFirstChoice(draws) is { } outcomes)
            {
                Node[][] parts =
                [
                    .. outcomes.Each.Select(outcome =>
                        Bounds(Rewriter.Replace([output], outcomes.Choice, outcome.Value)[0])
                    ),
                ];
                return
                [
                    outcomes.Reduce(parts.Select(part => part[0]), graph.Constant(double.PositiveInfinity), (a, b) =>
                        Op.Min.Of(a, b)
                    ),
                    outcomes.Reduce(parts.Select(part => part[1]), graph.Constant(double.NegativeInfinity), (a, b) =>
                        Op.Max.Of(a, b)
                    ),
                ];
            }

            if (draws.Any(draw => Distribution.Of(draw) != Distribution.Normal))
            {
                return [graph.Constant(double.NegativeInfinity), graph.Constant(double.PositiveInfinity)];
            }

            Node[] moments = ReadingMoments.Of(new Body(graph, [output], []));
            return [moments[0] - Reach * Op.Sqrt.Of(moments[1]), moments[0] + Reach * Op.Sqrt.Of(moments[1])];
        }
    }
}
