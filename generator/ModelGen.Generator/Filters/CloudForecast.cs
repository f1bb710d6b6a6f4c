using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>
/// A sensor's forecast in a filter of weighted points. It runs the gate's kernel where that will do. It has one of its
/// own for finer moments, or for checks that depend on the point, which a gate leaves to the likelihood.
/// </summary>
internal sealed class CloudForecast
{
    private readonly MethodSpec sensor;
    private readonly Check[] sharedChecks = [];
    private readonly ParticleKernel kernel;

    /// <param name="filter">The filter.</param>
    /// <param name="sensor">The sensor.</param>
    /// <param name="moments">The mean and the covariance of its reading at a point, with its checks.</param>
    /// <param name="gate">The gate's kernel, if it gives the same moments.</param>
    public CloudForecast(FilterClass filter, MethodSpec sensor, Body moments, ParticleKernel? gate)
    {
        this.sensor = sensor;

        // A forecast makes no draws, so it has nothing to check them by.
        IEnumerable<Check> certain = moments.Checks.Where(check =>
            !Reads(check, op => op == Op.Draw || op.IsParticleDraw)
        );
        Check[] checks = [.. new Body(moments.Graph, [], [.. certain]).Expanded().Checks];
        if (gate is not null && !checks.Any(check => Reads(check, op => op == Op.State)))
        {
            sharedChecks = checks;
            kernel = gate;
        }
        else
        {
            kernel = CloudSensor.MomentsKernel(filter, sensor, moments with { Checks = checks }, "Forecast");
            OwnKernel = kernel;
        }
    }

    public ParticleKernel? OwnKernel { get; }

    public Method Declare(Support support)
    {
        var forecast = new ForecastSite(support, sensor);
        Routine body = forecast.Site.Body;
        MarginalizedStep.BindSharedCovariance(body);
        return forecast.Declare(spans =>
        {
            body.ThrowIfAny(sharedChecks);
            return kernel.Call(body, "Forecast", spans);
        });
    }

    private static bool Reads(Check check, Func<Op, bool> isWanted) =>
        new Walk([check.Failed]).Nodes.Any(node => isWanted(node.Op));
}
