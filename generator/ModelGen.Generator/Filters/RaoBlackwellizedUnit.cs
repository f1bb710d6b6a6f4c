using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;
using ModelGen.Generator.Printing;

namespace ModelGen.Generator.Filters;

/// <summary>Writes <c>RaoBlackwellizedFilter</c>: the particle filter, with the equations of <see cref="MarginalizedStep"/> as its kernels.</summary>
internal static class RaoBlackwellizedUnit
{
    public static void Write(CodeWriter writer, ModelSpec model)
    {
        MethodSpec[] methods = [.. model.Methods];
        var split = new LinearSplit(model, methods.Select(method => method.Body.Thaw()));
        MarginalizedStep?[] Steps(bool isShared) =>
            [.. methods.Select((_, i) => MarginalizedStep.Of(model, split, i, isShared))];
        MarginalizedStep?[] steps = Steps(isShared: true);
        bool isShared = steps.All(step =>
            step is null
            || !new Walk(step.Covariance.Upper).Nodes.Any(node => node.Op == Op.State || Kernel.IsDraw(node))
        );
        steps = isShared ? steps : Steps(isShared: false);

        ParticleKernel KernelOf(int i)
        {
            (MethodSpec method, MarginalizedStep step) = (methods[i], steps[i]!);
            Node[] columns = [.. step.Body.Outputs, .. isShared ? [] : step.Covariance.Upper];
            Body body = step.Body with { Outputs = step.LogWeight is null ? columns : [.. columns, step.LogWeight] };
            return new ParticleKernel(
                method.Name,
                method,
                body,
                columns.Length,
                $"<c>{method.Name}</c> for a vector of particles, each with its Kalman filter."
            )
            {
                Staged = isShared ? [.. step.Covariance.Upper] : [],
            };
        }

        ParticleUnit.Sensor[] sensors =
        [
            .. methods
                .Select(
                    (method, i) =>
                        i < 2 ? null
                        : steps[i] is not { } step ? ParticleUnit.SensorOf(model, method)
                        : new ParticleUnit.Sensor(
                            method,
                            KernelOf(i),
                            ParticleUnit.GateKernel(method, new Body(step.Body.Graph, step.Reading!, []))
                        )
                )
                .OfType<ParticleUnit.Sensor>(),
        ];
        string Names(IEnumerable<int> fields) =>
            fields.Any() ? string.Join(", ", fields.Select(field => model.State.Fields[field].Name)) : "nothing";
        string summary =
            $"The Rao-Blackwellised particle filter. It samples {Names(Enumerable.Range(0, model.State.Count).Except(split.Linear))}, and marginalises {Names(split.Linear)}.\n"
            + (isShared ? "All particles share one covariance." : "Each particle has its own covariance.");
        var filter = new FilterClass(
            "RaoBlackwellizedFilter",
            "§ParticleFilter",
            "§RaoBlackwellizedEngine",
            $"options, [{string.Join(", ", split.Linear)}]"
        );
        ParticleUnit.Write(writer, model, filter, summary, KernelOf(0), KernelOf(1), sensors, null);
    }
}
