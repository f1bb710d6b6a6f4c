using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>
/// Declares <c>RaoBlackwellizedFilter</c>: the particle filter, with <see cref="MarginalizedStep"/> as its kernels.
/// </summary>
internal sealed class RaoBlackwellizedUnit
{
    private readonly FilterClass filter;
    private readonly LinearSplit split;
    private readonly bool sharesCovariance;
    private readonly Dictionary<string, MarginalizedStep?> steps;

    public RaoBlackwellizedUnit(FilterClass filter)
    {
        this.filter = filter;
        split = new LinearSplit(Model, Model.Methods.Select(method => method.Body.Thaw()));

        // One covariance serves all particles if no step makes it depend on the particle.
        Dictionary<string, MarginalizedStep?> shared = Steps(isShared: true);
        sharesCovariance = shared.Values.All(step => step is null || !VariesByParticle(step.Covariance));
        steps = sharesCovariance ? shared : Steps(isShared: false);
    }

    private ModelSpec Model => filter.Model;

    public TypeDeclaration Declare()
    {
        ParticleKernel initial = KernelOf(Model.Initial);
        ParticleKernel transition = KernelOf(Model.Transition);
        CloudSensor[] sensors = [.. Model.Sensors.Select(SensorOf)];

        ParticleUnit.AddReset(filter, initial);
        ParticleUnit.AddPredict(filter, transition);
        foreach (CloudSensor sensor in sensors)
        {
            sensor.AddSteps(filter);
        }

        Expression[] plans = ParticleUnit.AddKernels(
            filter,
            [initial, transition, .. sensors.SelectMany(sensor => sensor.Kernels)]
        );
        var linear = new Collection([.. split.Linear]);
        return filter.Declare(ParticleUnit.BuiltOn("RaoBlackwellizedEngine", [linear, .. plans]), Describe());
    }

    private static bool VariesByParticle(Matrix covariance) =>
        new Walk(covariance.Upper).Nodes.Any(node => node.Op == Op.State || node.Op.IsParticleDraw);

    private Dictionary<string, MarginalizedStep?> Steps(bool isShared)
    {
        MethodSpec[] methods = [.. Model.Methods];
        return Enumerable
            .Range(0, methods.Length)
            .ToDictionary(i => methods[i].Name, i => MarginalizedStep.Of(Model, split, i, isShared));
    }

    private CloudSensor SensorOf(MethodSpec sensor)
    {
        if (steps[sensor.Name] is not { } step)
        {
            return CloudSensor.Of(filter, sensor);
        }

        var moments = new Body(step.Body.Graph, step.Reading!, step.Body.Checks);
        return CloudSensor.WithMoments(filter, sensor, KernelOf(sensor), moments) with { IsMarginalized = true };
    }

    private ParticleKernel KernelOf(MethodSpec method)
    {
        MarginalizedStep step = steps[method.Name]!;
        Node[] covariance = [.. step.Covariance.Upper];
        Node[] columns = sharesCovariance ? [.. step.Body.Outputs] : [.. step.Body.Outputs, .. covariance];
        Body body = step.Body with { Outputs = step.LogWeight is null ? columns : [.. columns, step.LogWeight] };
        string summary = $"<c>{method.Name}</c> for a vector of particles, each with its Kalman filter.";
        var spec = new KernelSpec(method, body, summary)
        {
            Targets = columns.Length,
            Staged = sharesCovariance ? covariance : [],
        };
        return new ParticleKernel(filter, spec);
    }

    private string Describe()
    {
        string Names(IEnumerable<int> fields) =>
            string.Join(", ", fields.Select(field => Model.State.Fields[field].Name).DefaultIfEmpty("nothing"));
        string sampled = Names(Enumerable.Range(0, Model.State.Count).Except(split.Linear));
        string sharing = sharesCovariance
            ? "All particles share one covariance."
            : "Each particle has its own covariance.";
        return "The Rao-Blackwellised particle filter. "
            + $"It samples {sampled}, and marginalises {Names(split.Linear)}.\n{sharing}";
    }
}
