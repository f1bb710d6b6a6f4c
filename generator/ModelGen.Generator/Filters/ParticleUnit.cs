using ModelGen.Generator.Analysis;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>
/// Declares <c>ParticleFilter</c>: a kernel for each method, and steps that hand them to the runtime.
/// </summary>
internal static class ParticleUnit
{
    public static TypeDeclaration Declare(FilterClass filter)
    {
        ModelSpec model = filter.Model;
        ParticleKernel initial = Sampler(filter, model.Initial);
        ParticleKernel transition = Sampler(filter, model.Transition);
        CloudSensor[] sensors = [.. model.Sensors.Select(sensor => CloudSensor.Of(filter, sensor))];
        GuideUnit? guide = model.AdvancedSampling ? new GuideUnit(filter) : null;

        AddReset(filter, initial);
        Expression[] held = guide is null ? [] : [new Collection([.. Replayed.ValuesToHold(model, transition.Graph)])];
        AddPredict(filter, transition, held);
        foreach (CloudSensor sensor in sensors)
        {
            sensor.AddSteps(filter, guide?.GuidedUpdate(sensor));
        }

        guide?.AddBackwardStep();

        ParticleKernel[] kernels =
        [
            initial,
            transition,
            .. sensors.SelectMany(sensor => sensor.Kernels),
            .. guide?.Kernels ?? [],
        ];
        Expression[] plans = AddKernels(filter, kernels);
        int cost = transition.Cost + sensors.Sum(sensor => sensor.Likelihood.Cost);
        string summary =
            "The particle filter, with one particle a SIMD lane.\n"
            + $"About {cost} operations a particle for one of each step.";
        return filter.Declare(BuiltOn("ParticleEngine", [guide?.Offer ?? Expression.Default, .. plans]), summary);
    }

    public static Foundation BuiltOn(string engine, Expression[] arguments) =>
        new("ParticleFilter", engine, Foundation.Options("ParticleOptions"), arguments);

    public static void AddReset(FilterClass filter, ParticleKernel initial) =>
        filter.AddStart(site =>
        {
            MarginalizedStep.BindSharedCovariance(site.Body);
            return initial.Call(site.Body, "Initialize");
        });

    public static void AddPredict(FilterClass filter, ParticleKernel transition, params Expression[] moreArguments)
    {
        CallSite site = filter.Site(filter.Model.Transition);
        MarginalizedStep.BindSharedCovariance(site.Body);
        site.Body.Add(AuditUnit.DivertPredict(filter, site, audited => CheckPredict(audited, transition)));
        site.CheckArguments();
        Expression predict = transition.Call(site.Body, "Predict", moreArguments);
        site.Body.Add(new Evaluate(predict));
        filter.Add(site.AsPredict);
    }

    /// <summary>Adds kernels, and gives their plans, from which the engine sizes its buffers.</summary>
    public static Expression[] AddKernels(FilterClass filter, ParticleKernel[] kernels)
    {
        filter.Add(kernels.SelectMany(kernel => kernel.Members));
        return [.. kernels.Select(kernel => kernel.Plan)];
    }

    private static Statement[] CheckPredict(CallSite site, ParticleKernel transition)
    {
        MarginalizedStep.BindSharedCovariance(site.Body);
        var drawsInLoops = new Labelled("drawsInLoops", transition.DrawsInLoops);
        return [AuditUnit.Check("CheckPredict", transition.Plan, transition.Creation, site.Plain, drawsInLoops)];
    }

    private static ParticleKernel Sampler(FilterClass filter, MethodSpec method)
    {
        ShapeSpec state = filter.Model.State;
        Body body = Sampled.Of(filter.Model.Thaw(method)).Confined(state);
        string summary = $"<c>{method.Name}</c> for a vector of particles.";
        return new ParticleKernel(filter, new KernelSpec(method, body, summary) { Targets = state.Count });
    }
}
