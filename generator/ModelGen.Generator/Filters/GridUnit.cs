using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;
using static ModelGen.Generator.Filters.FilterClass;

namespace ModelGen.Generator.Filters;

/// <summary>
/// Declares <c>GridFilter</c>: the particle filter's sensors, and the densities of the initial method and the
/// transition.
/// </summary>
internal static class GridUnit
{
    public static TypeDeclaration Declare(FilterClass filter)
    {
        ModelSpec model = filter.Model;
        var initial = new DensityRow(filter, model.Initial);
        var transition = new DensityRow(filter, model.Transition);
        CloudSensor[] sensors = [.. model.Sensors.Select(sensor => CloudSensor.Of(filter, sensor))];

        filter.AddStart(site =>
        {
            initial.ThrowSharedFaults(site, new Graph());
            return Engine.Call("Initialize", initial.ArgumentsAt(site));
        });

        // The engine keeps the transition's matrix for as long as this key stays the same.
        var graph = new Graph();
        Node[] key = Replayed.ValuesToHold(model, graph);
        CallSite predict = filter.Site(model.Transition);
        Expression[] caching = [new Collection([.. key]), new Labelled("keyIsWhole", IsKeyWhole(model))];
        Statement[] Checks(CallSite site) =>
            [AuditUnit.Check("CheckPredict", [.. transition.ArgumentsAt(site), site.Plain])];
        predict.Body.Add(AuditUnit.DivertPredict(filter, predict, Checks));
        predict.CheckArguments();
        transition.ThrowSharedFaults(predict, graph);
        predict.Body.Add(new Evaluate(Engine.Call("Predict", [.. transition.ArgumentsAt(predict), .. caching])));
        filter.Add(predict.AsPredict);

        foreach (CloudSensor sensor in sensors)
        {
            sensor.AddSteps(filter);
        }

        filter.Add(initial.Declare(), transition.Declare());
        ParticleKernel[] kernels = [initial.Kernel, transition.Kernel, .. sensors.SelectMany(sensor => sensor.Kernels)];
        Expression[] plans = ParticleUnit.AddKernels(filter, kernels);
        var axes = new Parameter(
            new Variable("axes", Types.ArrayOf(Types.Library("GridAxis"))),
            Passing: Passing.Params
        );
        return filter.Declare(
            new Foundation("GridFilter", "GridEngine", axes, [key.Length, .. plans]),
            Describe(model.State)
        );
    }

    // Whatever is left of the model or of an input once the key is taken out, such as a table, could change unseen.
    private static bool IsKeyWhole(ModelSpec model)
    {
        var rest = new Walk(Replayed.Transition(model, new Graph()).Roots);
        return !rest.Nodes.Any(node => node.Op == Op.External || node.Sort == Sort.Object);
    }

    private static string Describe(ShapeSpec state)
    {
        string axes = string.Join(", ", state.Continuous.Select(field => state.Fields[field].Name));
        return axes.Length == 0
            ? "The exact forward pass over the discrete state. It takes no axes."
            : $"Integrates numerically over a grid. It takes an axis for each of {axes}.";
    }
}
