using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;
using static ModelGen.Generator.Filters.FilterClass;

namespace ModelGen.Generator.Filters;

/// <summary>
/// A sensor in a filter of weighted points: its kernels, and the methods that hand them to the engine.
/// </summary>
/// <param name="Method">The sensor.</param>
/// <param name="Likelihood">Its log-likelihood at each point.</param>
/// <param name="Moments">The mean and covariance of its reading at each point; null if it has no reading.</param>
internal sealed record CloudSensor(MethodSpec Method, ParticleKernel Likelihood, ParticleKernel? Moments)
{
    /// <summary>The runtime's enum of what can be done with a reading.</summary>
    public static string Weighing { get; } = Types.Library("Weighing");

    /// <summary>Whether it sees fields that are marginalised, so that its likelihood is not the method's own.</summary>
    public bool IsMarginalized { get; init; }

    /// <summary>Null if its reading has no mean.</summary>
    public CloudForecast? Forecast { get; init; }

    public IEnumerable<ParticleKernel> Kernels =>
        new[] { Likelihood, Moments, Forecast?.OwnKernel }.OfType<ParticleKernel>();

    public static CloudSensor Of(FilterClass filter, MethodSpec sensor)
    {
        Body body = filter.Model.Thaw(sensor);
        bool hasReading = sensor.Kind == MethodKind.Measurement;
        Body density = hasReading ? Analysis.Likelihood.Of(body, sensor.Output) : body.Expanded();
        density.Outputs[0].Hinted("logLikelihood");

        string summary = $"The log-likelihood of <c>{sensor.Name}</c> at each particle.";
        var likelihood = new ParticleKernel(filter, new KernelSpec(sensor, density, summary));
        if (!hasReading)
        {
            return new CloudSensor(sensor, likelihood, Moments: null);
        }

        var moments = new Body(body.Graph, ReadingMoments.Of(body), body.Checks);
        return WithMoments(
            filter,
            sensor,
            likelihood,
            moments,
            BentNoise.Correct(body, sensor.Output, moments.Outputs)
        );
    }

    /// <summary>A sensor that has a reading.</summary>
    /// <param name="filter">The filter.</param>
    /// <param name="sensor">The sensor.</param>
    /// <param name="likelihood">Its log-likelihood.</param>
    /// <param name="moments">The mean and covariance of its reading at a point, with its checks.</param>
    /// <param name="finer">Better moments for a forecast, if a gate's are only linearised.</param>
    public static CloudSensor WithMoments(
        FilterClass filter,
        MethodSpec sensor,
        ParticleKernel likelihood,
        Body moments,
        Node[]? finer = null
    )
    {
        ParticleKernel gate = MomentsKernel(filter, sensor, moments with { Checks = [] }, "Moments");
        CloudForecast Forecast() =>
            finer is null
                ? new CloudForecast(filter, sensor, moments, gate)
                : new CloudForecast(filter, sensor, moments with { Outputs = finer }, gate: null);
        return new CloudSensor(sensor, likelihood, gate) { Forecast = ForecastSite.Suits(sensor) ? Forecast() : null };
    }

    public static ParticleKernel MomentsKernel(FilterClass filter, MethodSpec sensor, Body moments, string role)
    {
        string summary = $"The mean and covariance of <c>{sensor.Name}</c> at each particle.";
        int size = sensor.Output.Count;
        Node[] upper = [.. moments.Outputs.Skip(size)];
        int[] entries = [.. Enumerable.Range(0, upper.Length).Where(entry => !upper[entry].IsZero)];
        Body nonzero = moments with
        {
            Outputs = [.. moments.Outputs.Take(size), .. entries.Select(entry => upper[entry])],
        };
        return new ParticleKernel(
            filter,
            new KernelSpec(sensor, nonzero, summary) { Role = role, NoiseEntries = entries }
        );
    }

    /// <summary>Adds the sensor's steps.</summary>
    /// <param name="filter">Where to.</param>
    /// <param name="guided">
    /// The method that moves the particles again with the reading in view, if there is one.
    /// </param>
    public void AddSteps(FilterClass filter, Method? guided = null)
    {
        Method weigh = Weigh(filter, guided);
        Method check = Check(filter);
        Statement[] CheckUpdate(CallSite site, Variable result) =>
            [new Evaluate(Expression.This.Call(check.Name, [.. site.Arguments, result]))];

        CallSite update = filter.Site(Method);
        Expression gate = update.HasReading ? update.Gate : Expression.Default;
        update.Body.Add(AuditUnit.DivertUpdate(filter, update, CheckUpdate));
        update.Body.Add(new Return(Expression.This.Call(weigh.Name, [.. update.Arguments, gate, To("Apply")])));

        CallSite score = filter.Site(Method);
        score.Body.Add(
            new Return(Expression.This.Call(weigh.Name, [.. score.Arguments, Expression.Default, To("Score")]))
        );

        filter.Add(update.AsUpdate, score.AsScore, weigh);
        if (guided is not null)
        {
            filter.Add(guided);
        }

        filter.AddLast(check);
        if (BatchSite.Suits(Method))
        {
            BatchUnit.AddWeighted(filter, this, weigh, check);
        }

        if (Forecast is not null)
        {
            filter.Add(Forecast.Declare(filter.Support));
        }
    }

    private static Expression To(string weighing) => new Symbol(Weighing).Dot(weighing);

    private Method Check(FilterClass filter)
    {
        CallSite site = filter.Site(Method);
        Variable result = site.Body.Variable("result", Types.UpdateResult);
        MarginalizedStep.BindSharedCovariance(site.Body);
        string check = IsMarginalized ? "CheckMarginalizedUpdate" : "CheckUpdate";
        ParticleKernel kernel = IsMarginalized ? Moments! : Likelihood;
        site.Body.Add(AuditUnit.Check(check, kernel.Plan, kernel.Creation, site.Plain, site.ReadingNumbers, result));
        return site.AsHelper(filter.Names.TakeMember("Audit" + Method.Name), Types.Void, result);
    }

    private Method Weigh(FilterClass filter, Method? guided)
    {
        CallSite site = filter.Site(Method);
        Routine body = site.Body;
        Variable weighing = body.Variable("weighing", Weighing);
        Variable nis = body.Variable("nis", Types.Double);
        MarginalizedStep.BindSharedCovariance(body);
        site.CheckArguments();

        Expression distance = Moments?.Call(body, "Distance", site.ReadingNumbers, site.Gate)
            ?? new Literal(double.NaN);
        body.Add(new Declare(nis, distance));
        if (guided is not null)
        {
            Expression guide = Expression.This.Call(guided.Name, [.. site.Arguments, site.Gate, nis]);
            body.Add(new If(new AllOf(new Equality(weighing, To("Apply")), Engine.Dot("CanGuide")), new Return(guide)));
        }

        Expression update = Likelihood.Call(body, "Update", site.ReadingNumbers, site.Gate, nis, weighing);
        body.Add(new Return(update));
        return site.AsHelper(filter.Names.TakeMember("Weigh" + Method.Name), Types.UpdateResult, site.Gate, weighing);
    }
}
