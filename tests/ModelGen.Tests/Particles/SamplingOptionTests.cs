using Xunit.Abstractions;

namespace ModelGen.Tests;

[Trait("Speed", "Statistical")]
public class SamplingOptionTests(ITestOutputHelper output)
{
    private static readonly Dictionary<string, ParticleOptions> Exact = new()
    {
        ["systematic"] = new(),
        ["stratified"] = new() { Resampling = Resampling.Stratified },
        ["residual"] = new() { Resampling = Resampling.Residual },
        ["multinomial, always"] = new() { Resampling = Resampling.Multinomial, ResampleBelow = 1 },
        ["optimal"] = new() { Proposal = Proposal.LocallyOptimal },
        ["custom"] = new() { Proposal = Proposal.Custom },
        ["auxiliary"] = new() { Auxiliary = true, ResampleBelow = 0.9 },
        ["auxiliary, optimal, stratified"] = new()
        {
            Auxiliary = true,
            Proposal = Proposal.LocallyOptimal,
            Resampling = Resampling.Stratified,
            ResampleBelow = 1,
        },
        ["boosted"] = new() { Boosting = 3 },
        ["moved"] = new() { MoveSteps = 2, ResampleBelow = 0.9 },
    };

    private static readonly double[] CubicReadings = Reference("cubic").Numbers("z")[..60];

    public static TheoryData<string> ExactNames => [.. Exact.Keys];

    [Theory]
    [MemberData(nameof(ExactNames))]
    public void An_exact_option_converges_to_the_posterior_with_an_unbiased_likelihood(string name)
    {
        (double mean, double logLikelihood) = (
            Reference("cubic").Numbers("mean")[59],
            Reference("cubic").Numbers("loglik")[59]
        );
        (double Error, double Ratio)[] Runs(int count) => [.. Seeds(150, seed =>
                {
                    var filter = new Cubic.ParticleFilter(new Cubic(), Exact[name] with { Count = count, Seed = seed });
                    foreach (double z in CubicReadings)
                    {
                        filter.Predict();
                        filter.UpdateCube(z);
                    }

                    return (filter.Mean - mean, Math.Exp(filter.LogLikelihood - logLikelihood));
                })];

        var (few, many) = (Runs(125), Runs(2000));
        MeanIs(1, few.Select(run => run.Ratio), "likelihood of few");
        MeanIs(1, many.Select(run => run.Ratio), "likelihood of many");
        MeanIs(0, many.Select(run => run.Error), "mean");
        FallsAsRootN(few.Select(run => run.Error), many.Select(run => run.Error));
    }

    [Theory]
    [InlineData(0.2, 0, 0.5)]
    [InlineData(0, 1, 0.5)]
    [InlineData(0, 0, 0)]
    public void Jitter_and_plain_importance_sampling_converge_on_a_linear_model(
        double roughening,
        double regularization,
        double resampleBelow
    )
    {
        double exact = RunWalk(new Walk.Ekf(new Walk()), 3).Mean;
        double[] Errors(int count) =>
            [
                .. Seeds(150, seed =>
                    RunWalk(
                        new Walk.ParticleFilter(
                            new Walk(),
                            Particles(count, seed) with
                            {
                                Roughening = roughening,
                                Regularization = regularization,
                                ResampleBelow = resampleBelow,
                            }
                        ),
                        3
                    ).Mean - exact
                ),
            ];
        MeanIs(0, Errors(8000));
        FallsAsRootN(Errors(500), Errors(8000));
    }

    [Fact]
    public void With_a_sharp_sensor_the_derived_proposal_gives_five_times_the_sample_size()
    {
        double SampleSize(Proposal proposal) =>
            Seeds(50, seed =>
                    RunWalk(
                        new Walk.ParticleFilter(
                            new Walk { Blur = 0.05 },
                            Particles(1000, seed) with
                            {
                                Proposal = proposal,
                            }
                        ),
                        10
                    ).EffectiveSampleSize
                )
                .Average();
        Improves("sample size", SampleSize(Proposal.Transition), SampleSize(Proposal.LocallyOptimal), 5);
    }

    [Fact]
    public void The_auxiliary_filter_lowers_the_variance_of_the_log_likelihood()
    {
        // With a wide prior and little drift, it is the choice of parents that matters.
        double VarianceOf(bool auxiliary) => Variance(Seeds(5000, seed => RunWalk(
                        new Walk.ParticleFilter(
                            new Walk
                            {
                                Prior = 3,
                                Drift = 0.5,
                                Blur = 0.3,
                            },
                            Particles(200, seed) with
                            {
                                Auxiliary = auxiliary,
                                ResampleBelow = 1,
                            }
                        ),
                        6,
                        0.3
                    ).LogLikelihood));

        // The log of a ratio of two variances of n samples has a standard error of √(4 / n).
        Improves("1 / variance", 1 / VarianceOf(false), 1 / VarianceOf(true), Math.Exp(Sigmas * Math.Sqrt(4.0 / 5000)));
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(0, 0.2)]
    public void Jitter_keeps_a_static_parameter_diverse(double regularization, double roughening)
    {
        double Distinct(ParticleOptions options) =>
            Seeds(20, seed =>
                    RunWalk(
                            new Walk.ParticleFilter(
                                new Walk { Drift = 0, Prior = 10 },
                                options with
                                {
                                    Count = 500,
                                    Seed = seed,
                                }
                            ),
                            200
                        )
                        .Values(0)
                        .ToArray()
                        .Distinct()
                        .Count()
                )
                .Average();
        Improves(
            "distinct values",
            Distinct(new()),
            Distinct(new() { Regularization = regularization, Roughening = roughening }),
            10
        );
    }

    [Fact]
    public void Moves_and_boosting_each_leave_more_useful_particles()
    {
        Walk.ParticleFilter[] Runs(ParticleOptions options) =>
            [
                .. Seeds(30, seed =>
                    RunWalk(new Walk.ParticleFilter(new Walk { Blur = 0.05 }, options with { Seed = seed }), 5)
                ),
            ];
        Improves(
            "sample size",
            Runs(new()).Average(run => run.EffectiveSampleSize),
            Runs(new() { Boosting = 8 }).Average(run => run.EffectiveSampleSize),
            4
        );
        Improves(
            "distinct values",
            Runs(new()).Average(run => run.EffectiveSampleSize),
            Runs(new() { MoveSteps = 20 }).Average(run => run.Values(0).ToArray().Distinct().Count()),
            4
        );
    }

    [Fact]
    public void The_derived_proposal_is_exact_with_singular_noise_and_an_exact_sensor()
    {
        var filter = new Plane.ParticleFilter(new Plane(), Particles(7) with { Proposal = Proposal.LocallyOptimal });
        filter.Reset(new Pair(1, 5), default(Pair));
        filter.Predict();

        // A reading of 2 means that the one draw was 2, at the density of N(1, 0.25).
        Close(LogDensity.Normal(2, 1, 0.5), filter.UpdateFirst(2, stdDev: 0).LogLikelihood);
        Close([2, 7, 0, 7], [filter.Mean.A, filter.Mean.B, filter.StdDev.B, filter.EffectiveSampleSize]);
    }

    [Fact]
    public void A_guided_update_uses_the_parameters_that_its_Predict_had_and_only_the_components_present()
    {
        var model = new Walk { Drift = 2 };
        var filter = new Walk.ParticleFilter(model, Particles(7) with { Proposal = Proposal.LocallyOptimal });
        filter.Reset(1, 0.0);
        filter.Predict(f: 3, u: 1);
        model.Drift = 100;
        Close(LogDensity.Normal(5, 4, Math.Sqrt(5)), filter.UpdateDirect(5).LogLikelihood);

        var plane = new Plane.ParticleFilter(
            new Plane(),
            Particles(7) with
            {
                Proposal = Proposal.LocallyOptimal,
                Auxiliary = true,
            }
        );
        plane.Reset(default, default(Pair));
        plane.Predict();
        Close(LogDensity.Normal(1, 0, Math.Sqrt(2)), plane.UpdateBoth(new(double.NaN, 1)).LogLikelihood);
    }

    [Fact]
    public void Every_option_together_gives_the_same_bits_at_any_thread_count() =>
        Assert.Single(
            new[] { 1, 2 }
                .Select(threads =>
                {
                    var filter = new Cart.ParticleFilter(
                        new Cart(),
                        Particles(20_001) with
                        {
                            Proposal = Proposal.LocallyOptimal,
                            Auxiliary = true,
                            Boosting = 2,
                            MoveSteps = 1,
                            History = 2,
                            ResampleBelow = 1,
                            MaxThreads = threads,
                        }
                    );
                    for (int k = 1; k <= 3; k++)
                    {
                        filter.Predict(0.2);
                        filter.UpdatePosition(k);
                    }

                    return Fingerprint(filter) + filter.Parents[^1];
                })
                .Distinct()
        );

    [Fact]
    public void An_option_that_cannot_work_fails_at_once_and_says_why()
    {
        static void Refuses(string reason, Func<object> create) =>
            Assert.Contains(reason, Assert.Throws<ArgumentException>(create).Message);
        Refuses("AdvancedSampling = true", () => new Track.ParticleFilter(new Track(), new() { Auxiliary = true }));
        Refuses("no [Measurement] has a slope", () =>
            new Turner.ParticleFilter(new Turner(), new() { Proposal = Proposal.LocallyOptimal })
        );
        Refuses("no [Proposal] method", () =>
            new Plane.ParticleFilter(new Plane(), new() { Proposal = Proposal.Custom })
        );
        Refuses("in the update instead", () =>
            new Walk.ParticleFilter(new Walk(), new() { MoveSteps = 1, Roughening = 0.2 })
        );
        Refuses("turns off", () =>
            new Walk.ParticleFilter(new Walk(), new() { Regularization = 1, ResampleBelow = 0 })
        );
    }

    [Fact]
    public void Regularisation_keeps_angles_on_their_arc_and_leaves_discrete_fields_alone()
    {
        var compass = new Compass.ParticleFilter(
            new Compass(),
            Particles(20_000) with
            {
                Regularization = 2,
                ResampleBelow = 1,
            }
        );
        compass.UpdateNeedle(-3.1);
        compass.Predict(0);
        MeanIs(0.005, compass.Values(0).ToArray().Select(angle => Math.Pow(Math.PI - Math.Abs(angle), 2)));

        var draws = new Draws.ParticleFilter(
            new Draws(),
            Particles(100) with
            {
                Regularization = 1,
                Roughening = 1,
                ResampleBelow = 1,
            }
        );
        draws.ResetToParticles([.. Enumerable.Range(0, 100).Select(draws.Particle)], [.. Seeds(100, i => (double)i)]);
        draws.Predict();
        Assert.Equal([1, 2, 5], draws.Values(draws.IndexOf("Gear")).ToArray().Distinct().Order());
    }

    private static T RunWalk<T>(T filter, int steps, double swing = 1)
        where T : Walk.IFilter
    {
        for (int k = 1; k <= steps; k++)
        {
            filter.Predict();
            filter.UpdateDirect(Math.Sin(swing * k * k));
        }

        return filter;
    }

    // Sixteen times the particles should give a sixteenth of the mean squared error, whose log has the standard error
    // of its samples.
    private static void FallsAsRootN(IEnumerable<double> few, IEnumerable<double> many)
    {
        static (double Log, double Variance) Of(double[] squares) =>
            (Math.Log(squares.Average()), Variance(squares) / squares.Length / Math.Pow(squares.Average(), 2));
        var (a, b) = (Of([.. few.Select(error => error * error)]), Of([.. many.Select(error => error * error)]));
        Near(Math.Log(16), a.Log - b.Log, Sigmas * Math.Sqrt(a.Variance + b.Variance), "log ratio of squared errors");
    }

    private void Improves(string what, double before, double after, double leastFactor)
    {
        output.WriteLine($"FIGURE {what}: {before:G4} -> {after:G4}");
        Assert.True(
            after >= leastFactor * before,
            $"{what} went from {before} to {after}, not {leastFactor} times as much"
        );
    }
}
