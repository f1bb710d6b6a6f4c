using ModelGen;
using static Pinned.Report;

namespace Pinned;

internal static class ParticleRuns
{
    private static readonly Cart Cart = new(jolts: 0.4);

    public static void All()
    {
        (string Name, ParticleOptions Options)[] options =
        [
            ("bootstrap", new()),
            ("threads", new() { Count = 30_000, MaxThreads = 2 }),
            ("stratified", new() { Resampling = Resampling.Stratified, ResampleBelow = 1 }),
            ("residual", new() { Resampling = Resampling.Residual, ResampleBelow = 1 }),
            ("multinomial", new() { Resampling = Resampling.Multinomial, ResampleBelow = 1 }),
            ("sequential", new() { Resampling = Resampling.Systematic, ResampleBelow = 0 }),
            ("optimal", new() { Proposal = Proposal.LocallyOptimal }),
            ("custom", new() { Proposal = Proposal.Custom }),
            ("auxiliary", new() { Proposal = Proposal.Transition, Auxiliary = true }),
            ("boosted", new() { Boosting = 4 }),
            ("moved", new() { MoveSteps = 2 }),
            ("roughened", new() { Roughening = 0.2 }),
            ("regularized", new() { Regularization = 1 }),
            (
                "everything",
                new()
                {
                    Proposal = Proposal.LocallyOptimal,
                    Auxiliary = true,
                    MoveSteps = 1,
                    History = 2,
                }
            ),
        ];
        foreach ((string name, ParticleOptions each) in options)
        {
            Sampled(name, seed => Run(name, () => new Cart.ParticleFilter(Cart, each with { Seed = seed })));
        }

        Sampled("marginalized", seed => Run("marginalized", () => Marginalized(seed)));
        Exact("marginalized.fields", Marginalized(1).IsMarginalized(0), Marginalized(1).IsMarginalized(field: 1));
        Throws("marginalized.quantile", () => Marginalized(1).Quantile(1, 0.5));
        Throws("unsupported", () => _ = new Rover.ParticleFilter(new Rover(), new() { Auxiliary = true }));
        Sampled("posterior", Posterior);
        Sampled("history", History);
        Sampled("rover.particles", Nonlinear);
        Sampled("river", Mixed);
        Draws();
    }

    private static Cart.RaoBlackwellizedFilter Marginalized(long seed) =>
        new(model: Cart, options: new() { Seed = seed, History = 1 });

    private static double[] Run<TFilter>(string name, Func<TFilter> create)
        where TFilter : ParticleFilter<Cart.State>, Cart.IFilter
    {
        TFilter first = create();
        TFilter second = create();
        GaussianRuns.Drive(first, steps: 2);
        first.Predict(0);
        Checkpoint(name, first.Save, second.Load);
        UpdateResult score = second.ScoreMarker(2.5);
        UpdateResult update = second.UpdateMarker(2.5, Gate.Nis(20));
        return
        [
            second.Mean.Position,
            second.Mean.Speed,
            second.StdDev.Position,
            second.Covariance(0, 1),
            second.LogLikelihood,
            score.LogLikelihood,
            update.Nis,
        ];
    }

    private static double[] Posterior(long seed)
    {
        var filter = new Cart.ParticleFilter(Cart, new ParticleOptions { Count = 2000, Seed = seed });
        GaussianRuns.Drive(filter);
        (double low, double high) = filter.CredibleInterval(field: 0, probability: 0.9);
        var densities = new List<double>();
        foreach (DensityKernel kernel in Enum.GetValues<DensityKernel>().Where(kernel => (int)kernel < 5))
        {
            var density = new double[1];
            filter.KernelDensity(field: 0, points: [3], density, kernel, bandwidth: kernel == 0 ? null : 0.3);
            densities.Add(density[0]);
        }

        return
        [
            low,
            high,
            .. densities,
            filter.Median.Speed,
            filter.Quantile(1, 0.25),
            filter.Expectation(state => state.Position * state.Speed),
            filter.RobustMean(halfWidths: new(1, 1)).Position,
            filter.Heaviest.Position,
            filter.Particle(index: 5).Position,
            filter.Values(field: 0)[7],
            filter.Weights.ToArray().Sum(),
            filter.EffectiveSampleSize,
            filter.WeightSpread,
            filter.DefaultBandwidth(0),
            filter.Nees(new(3, 1)),
            filter.LostParticles + filter.Count + filter.Seed - seed,
        ];
    }

    private static double[] History(long seed)
    {
        var filter = new Cart.ParticleFilter(Cart, new() { Seed = seed, History = 3 });
        GaussianRuns.Drive(filter);
        var ancestral = new Cart.State[filter.PathLength];
        var simulated = new Cart.State[filter.PathLength];
        filter.CopyPathTo(index: 0, destination: ancestral);
        filter.DrawSmoothedPath(simulated, new Noise(seed));
        double smoothed = filter.SmoothedMean(stepsBack: 2).Position;
        return [smoothed, ancestral[0].Position, simulated[0].Position, ancestral.Length, filter.Parents.Length];
    }

    private static double[] Nonlinear(long seed)
    {
        var filter = new Rover.ParticleFilter(new Rover(), new() { Count = 3000, Seed = seed });
        GaussianRuns.Nonlinear(filter);
        return [filter.Mean.X, filter.Mean.Y, filter.Mean.Heading, filter.StdDev.Heading, filter.LogLikelihood];
    }

    private static double[] Mixed(long seed)
    {
        var filter = new River.ParticleFilter(new River([1, 2, 4]), new() { Count = 3000, Seed = seed });
        for (int day = 0; day < 3; day++)
        {
            filter.Predict();
            filter.UpdateGauge(3 + 0.2 * day);
            filter.UpdateBoats(day + 1);
            filter.UpdateFloats(speeds: [1, 2, day]);
        }

        return
        [
            filter.Probability(filter.IndexOf("Sky"), Weather.Stormy),
            filter.Probability(field: 0, value: 1),
            filter.Probability(filter.IndexOf("IsOpen"), true),
            filter.Mean.Level,
            filter.Mean.Flow[1],
            filter.ScoreFloats([1]).LogLikelihood,
            filter.ScoreBoats(2).LogLikelihood,
            filter.LogLikelihood,
        ];
    }

    // Until weights are summed, one seed gives the same draws in every release and at every vector width.
    private static void Draws()
    {
        var filter = new Cart.ParticleFilter(Cart, new() { Count = 20, Seed = 7 });
        Numbers("draws.initial", filter.Values(0));
        filter.Predict(0.5);
        Numbers("draws.moved", filter.Values(1));
        filter.Reset(new(1, 2), new Cart.State(0.5, 0));
        Numbers("draws.reset", filter.Values(0));
        filter.ResetToParticles([.. Enumerable.Range(0, 20).Select(i => new Cart.State(i, -i))]);
        GaussianRuns.Moments("draws.given", filter);
        filter.ResetToParticles(new Cart.State[20], weights: [.. Enumerable.Range(1, 20).Select(i => (double)i)]);
        Numbers("draws.weighted", filter.Weights[19], filter.EffectiveSampleSize);

        var river = new River.ParticleFilter(new River([1, 2, 4]), new() { Count = 20, Seed = 7 });
        Numbers("draws.uniform", river.Values(river.IndexOf("Level")));
        Result("draws.impossible", river.UpdateBoats(-1));
        foreach (FieldDescription field in river.Fields)
        {
            Exact("field", [field.Name, field.IsAngle, field.IsDiscrete, .. field.Values, .. field.ValueNames]);
        }
    }
}
