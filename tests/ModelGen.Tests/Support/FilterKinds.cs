namespace ModelGen.Tests;

/// <summary>Every single-target filter of the smallest model, by name.</summary>
internal static class FilterKinds
{
    private static readonly Dictionary<string, Func<Walk, Walk.IFilter>> Makers = new()
    {
        ["ekf"] = model => new Walk.Ekf(model),
        ["iterated ekf"] = model => new Walk.Ekf(model, new() { Iterations = 3 }),
        ["ukf"] = model => new Walk.Ukf(model),
        ["square root"] = model => new Walk.SquareRootEkf(model),
        ["information"] = model => new Walk.InformationFilter(model),
        ["grid"] = model => new Walk.GridFilter(model, new GridAxis(-20, 20, 200)),
        ["particles"] = model => new Walk.ParticleFilter(model, Particles(1025)),
        ["particles on threads"] = model => new Walk.ParticleFilter(model, Particles(40_000)),
        ["optimal auxiliary particles"] = model => new Walk.ParticleFilter(
            model,
            Particles(1025) with
            {
                Proposal = Proposal.LocallyOptimal,
                Auxiliary = true,
                History = 3,
            }
        ),
        ["boosted and moved particles"] = model => new Walk.ParticleFilter(
            model,
            Particles(1025) with
            {
                Proposal = Proposal.Custom,
                Boosting = 2,
                MoveSteps = 2,
            }
        ),
        ["regularised particles"] = model => new Walk.ParticleFilter(
            model,
            Particles(1025) with
            {
                Regularization = 1,
                Roughening = 0.1,
                Resampling = Resampling.Residual,
            }
        ),
    };

    public static IEnumerable<string> Names => Makers.Keys;

    public static Walk.IFilter Create(string name, Walk model) => Makers[name](model);
}
