using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>A model's methods, each linearised once for all the units that need it.</summary>
internal sealed class GaussianModel(ModelSpec spec)
{
    private readonly Dictionary<string, Linearized> linearized = [];
    private readonly Dictionary<(string Method, bool AllowsMissing), KalmanStep?> steps = [];

    public ModelSpec Spec => spec;

    public Linearized Linearize(MethodSpec method)
    {
        if (!linearized.TryGetValue(method.Name, out Linearized? result))
        {
            Body body = method.Body.Thaw();
            linearized[method.Name] = result = Linearized.Of(
                body,
                method.UserJacobian is null ? Linearized.StateOf(body.Graph, spec.State) : []
            );
        }

        return result;
    }

    /// <summary>A method's step as straight-line equations, or null where the runtime's loops must do it.</summary>
    public KalmanStep? StepOf(MethodSpec method, bool allowsMissing = false)
    {
        if (!steps.TryGetValue((method.Name, allowsMissing), out KalmanStep? step))
        {
            steps[(method.Name, allowsMissing)] = step = method.UserJacobian is null
                ? KalmanStep.Of(spec.State, method, Linearize(method), allowsMissing)
                : null;
        }

        return step;
    }

    /// <summary>What was found, for a filter's summary.</summary>
    public string Describe()
    {
        MethodSpec[] methods = [spec.Transition, .. spec.Sensors];
        Node[] entries = [.. methods.SelectMany(method => Linearize(method).Jacobian.Entries)];
        string cost = Array.TrueForAll(methods, method => StepOf(method) is not null)
            ? $"{methods.Sum(method => StepOf(method)!.Operations)} operations for one of each step"
            : "some steps run as loops over dense matrices";
        return $"{spec.State.Count} {(spec.State.Count == 1 ? "state" : "states")}; {entries.Count(entry => !entry.IsConstant)} of {entries.Length} Jacobian entries vary; {cost}.";
    }

    public bool IsLinear => spec.Methods.All(method => Linearity.IsLinearGaussian(method.Body.Thaw().Outputs));
}
