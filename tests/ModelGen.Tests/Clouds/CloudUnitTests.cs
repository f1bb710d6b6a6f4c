namespace ModelGen.Tests;

/// <summary>A level that a rate drives, in any units. By default all its scales are about 1.</summary>
[StateSpaceModel(
    Filters.Particle | Filters.Grid | Filters.RaoBlackwellized,
    AdvancedSampling = true,
    KeepSampled = ["A"]
)]
public partial class Tide
{
    public double LevelUnit { get; init; } = 1;
    public double RateUnit { get; init; } = 1;
    public double ReadingUnit { get; init; } = 1;
    public double LevelOrigin { get; init; }
    public double RateOrigin { get; init; }
    public double ReadingOrigin { get; init; }

    public Pair InUnits(double level, double rate) =>
        new(LevelOrigin + LevelUnit * level, RateOrigin + RateUnit * rate);

    public double Level(Pair x) => (x.A - LevelOrigin) / LevelUnit;

    public double Rate(Pair x) => (x.B - RateOrigin) / RateUnit;

    [Initial]
    public Pair Start(Noise n) => InUnits(n.Normal(0, 1), n.Normal(0, 1));

    [Transition]
    public Pair Move(Pair x, Noise n) =>
        InUnits(n.Normal(0.7 * Level(x) + 0.3 * Rate(x), 0.6), n.Normal(0.8 * Rate(x), 0.5));

    [Measurement]
    public Pair Gauges(Pair x, Noise n) =>
        new(
            n.Normal(ReadingOrigin + ReadingUnit * (Level(x) + 0.5 * Rate(x)), 0.7 * ReadingUnit),
            n.Normal(Math.Sin(Level(x)), 0.5)
        );

    [Proposal(nameof(Gauges))]
    public Pair Wide(Pair x, Pair z, Noise n) => new(n.Normal(x.A, LevelUnit), n.Normal(x.B, RateUnit));
}

/// <summary>A change of units or origins changes the answers in the same way, and nothing else.</summary>
public class CloudUnitTests
{
    private const double Epoch = 1.7e9;

    private static readonly Dictionary<string, ParticleOptions> Options = new()
    {
        ["bootstrap"] = new(),
        ["regularised"] = new() { Regularization = 1, Resampling = Resampling.Residual },
        ["roughened"] = new() { Roughening = 0.2, Resampling = Resampling.Multinomial },
        ["optimal"] = new() { Proposal = Proposal.LocallyOptimal, Auxiliary = true },
        ["custom"] = new()
        {
            Proposal = Proposal.Custom,
            Boosting = 2,
            MoveSteps = 2,
        },
    };

    public static TheoryData<string> Kinds => [.. Options.Keys, "marginalised", "grid"];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Rescaling_a_field_or_a_reading_rescales_the_answers(string kind)
    {
        double[] expected = Answers(kind, new Tide());
        var random = new Random(1);
        for (int run = 0; run < 11; run++)
        {
            // The first eight runs are the corners.
            double Unit(int bit) => Math.Pow(10, run < 8 ? 18 * (run >> bit & 1) - 9 : 18 * random.NextDouble() - 9);

            var model = new Tide
            {
                LevelUnit = Unit(0),
                RateUnit = Unit(1),
                ReadingUnit = Unit(2),
            };
            Close(expected, Answers(kind, model));
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Moving_an_origin_to_1970_moves_the_answers(string kind)
    {
        // Doubles near the epoch are 2.4e-7 apart, and a run gathers a few dozen such roundings.
        const double Rounding = 100 * 2.4e-7;

        double[] expected = Answers(kind, new Tide());
        Close(expected, Answers(kind, new Tide { LevelOrigin = Epoch, ReadingOrigin = Epoch }), Rounding);
        Close(expected, Answers(kind, new Tide { RateOrigin = Epoch, LevelUnit = 1e-9 }), Rounding);
    }

    [Fact]
    public void An_axis_that_is_finer_than_a_double_is_refused() =>
        Assert.Contains(
            "nearer origin",
            Assert.Throws<ArgumentException>(() => new GridAxis(Epoch, Epoch + 1e-5, 100)).Message
        );

    [Fact]
    public void A_quantile_far_in_a_tail_is_found()
    {
        var filter = new Walk.ParticleFilter(new Walk(), Particles(3));
        filter.ResetToParticles([1, 2, 3], [1e-20, 1e-17, 1]);
        Assert.Equal((1, 2, 3), (filter.Quantile(0, 1e-21), filter.Quantile(0, 1e-18), filter.Quantile(0, 1e-16)));
    }

    private static CloudFilter<Pair> Create(string kind, Tide model)
    {
        if (kind == "grid")
        {
            Pair low = model.InUnits(-4, -3);
            Pair high = model.InUnits(5, 4);
            return new Tide.GridFilter(model, new(low.A, high.A, 24), new(low.B, high.B, 20, GridRule.Trapezoid));
        }

        // Few particles, so that rounding is unlikely to tip any choice among them.
        ParticleOptions options = Options.GetValueOrDefault(kind, new()) with
        {
            Count = 100,
            Seed = 1,
            History = 2,
            ResampleBelow = 1,
        };
        return kind == "marginalised"
            ? new Tide.RaoBlackwellizedFilter(model, options)
            : new Tide.ParticleFilter(model, options);
    }

    /// <summary>All that a filter says of one run, brought back to units of 1 and origins of 0.</summary>
    private static double[] Answers(string kind, Tide model)
    {
        CloudFilter<Pair> filter = Create(kind, model);
        var steps = (Tide.IFilter)filter;
        List<double> answers = [];
        void Add(Pair state) => answers.AddRange(model.Level(state), model.Rate(state));

        foreach ((int k, double z) in ((double[])[0.4, 30, 1.1, -0.3]).Index())
        {
            if (k == 2)
            {
                filter.Reset(model.InUnits(0.5, 0.2), new Pair(2 * model.LevelUnit, 1.5 * model.RateUnit));
            }

            steps.Predict();
            var reading = new Pair(model.ReadingOrigin + model.ReadingUnit * z, k == 0 ? double.NaN : 0.3);
            UpdateResult result = steps.UpdateGauges(reading, Gate.Probability(0.999));
            Assert.Equal(k != 1, result.IsAccepted);
            if (result.IsAccepted)
            {
                answers.AddRange(result.Nis, result.LogLikelihood + Math.Log(model.ReadingUnit));
            }

            Add(filter.Mean);
            answers.AddRange(filter.StdDev.A / model.LevelUnit, filter.StdDev.B / model.RateUnit);
            answers.Add(filter.Covariance(0, 1) / model.LevelUnit / model.RateUnit);
            answers.Add(model.Level(new(filter.Quantile(0, 0.137), 0)));
        }

        Add(filter.RobustMean(new(1.3 * model.LevelUnit, 1.3 * model.RateUnit)));
        answers.Add(filter.Nees(model.InUnits(1, 1)));
        if (filter is GridFilter<Pair> grid)
        {
            Add(grid.Mode);
            Add(grid.Median);
            answers.AddRange(grid.LostMass, grid.Density(model.InUnits(0.2, 0.1)) * model.LevelUnit * model.RateUnit);
        }
        else if (filter is ParticleFilter<Pair> particles)
        {
            var density = new double[1];
            particles.KernelDensity(0, [model.InUnits(0.2, 0).A], density);
            answers.AddRange(density[0] * model.LevelUnit, particles.WeightSpread);
        }

        if (filter is Tide.ParticleFilter sampled)
        {
            var path = new Pair[sampled.PathLength];
            sampled.DrawSmoothedPath(path, new Noise(1));
            Add(path[0]);
            Add(sampled.SmoothedMean(2));
        }

        return [.. answers];
    }
}
