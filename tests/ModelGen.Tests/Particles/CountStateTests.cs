using MathNet.Numerics.Distributions;

namespace ModelGen.Tests;

/// <summary>States that hold counts.</summary>
public class CountStateTests
{
    private static readonly double[] Sightings = [6, double.NaN, 5, 2];

    public static TheoryData<string> Samplers => ["bootstrap", "auxiliary", "moves", "boosting"];

    [Theory]
    [Trait("Speed", "Statistical")]
    [MemberData(nameof(Samplers))]
    public void The_likelihood_and_the_posterior_are_those_of_enumeration(string sampler)
    {
        (double[] masses, double logLikelihood) = Enumerate();
        Herd.ParticleFilter[] runs = [.. Seeds(24, seed => Follow(OptionsOf(sampler, seed)))];
        MeanIs(1, runs.Select(run => Math.Exp(run.LogLikelihood - logLikelihood)));
        MeanIs(masses.Select((mass, count) => mass * count).Sum(), runs.Select(run => run.Expectation(count => count)));
        MeanIs(masses[5], runs.Select(run => run.Probability(0, 5)));
        Assert.All(runs, AreWhole);
    }

    [Fact]
    public void An_estimate_that_is_a_state_is_rounded_and_one_that_is_a_number_is_not()
    {
        var filter = new Herd.ParticleFilter(new Herd(), Particles(4));
        filter.ResetToParticles([0, 3, 4, 4]);
        Assert.True(filter.Fields[0].IsCount);
        Assert.Equal((3, 2, 3), (filter.Mean, filter.StdDev, filter.Median));
        Assert.Equal(4, filter.RobustMean(halfWidths: 1));
        Close(2.75, filter.Expectation(count => count));
        Close(2.6875, filter.Covariance(0, 0));
        Close(0.5, filter.Probability(0, 4));
        Assert.Equal(4, filter.Quantile(0, 0.9));

        Assert.Equal(UpdateStatus.Impossible, filter.UpdateSeen(5).Status);
        Close(Math.Log(0.5 * Math.Pow(0.6, 4)), filter.UpdateWritten(4).LogLikelihood);
    }

    [Fact]
    public void A_reset_rounds_its_normal_draws_and_refuses_what_could_overflow()
    {
        var filter = new Herd.ParticleFilter(new Herd(), Particles(20_000));
        filter.Reset(mean: 100, stdDev: 3);
        AreWhole(filter);
        MeanIs(100, filter.Values(0).ToArray());

        string before = Fingerprint(filter);
        Assert.ThrowsAny<ArgumentException>(() => filter.Reset(mean: int.MaxValue - 10, stdDev: 100));
        Assert.Equal(before, Fingerprint(filter));
    }

    [Fact]
    public void Jitter_leaves_counts_alone_and_is_refused_if_there_is_nothing_else()
    {
        ParticleOptions options = Particles(2000) with { Regularization = 1, Roughening = 0.2, ResampleBelow = 1 };
        var filter = new Farm.ParticleFilter(new Farm(), options);
        Run(filter);
        AreWhole(filter);
        Assert.All(Enumerable.Range(0, filter.Count).Select(filter.Particle), s =>
            Assert.Equal(50, s.Pens[0] + s.Pens[1])
        );
        Assert.Equal((0, 9), filter.CredibleInterval(filter.IndexOf("Feed"), 1));

        var refusal = Assert.Throws<ArgumentException>(() => new Herd.ParticleFilter(new Herd(), options));
        Assert.Contains("counts must stay whole", refusal.Message);
    }

    [Fact]
    [Trait("Speed", "Statistical")]
    public void Draws_in_a_run_time_loop_are_independent_from_pass_to_pass()
    {
        var filter = new Farm.ParticleFilter(new Farm { Days = 7 }, Particles(20_000));
        filter.Predict();
        double[] births = filter.Values(filter.IndexOf("Gate.Births")).ToArray();
        MeanIs(14, births);
        MeanIs(7 * (2 + 4 / 3.0), births.Select(count => Math.Pow(count - 14, 2)));
        MeanIs(50 * Math.Pow(0.9, 7), filter.Values(0).ToArray());
    }

    [Fact]
    [Trait("Speed", "Statistical")]
    public void A_Rao_Blackwellised_filter_samples_its_counts()
    {
        var filter = new Farm.RaoBlackwellizedFilter(new Farm(), Particles(500));
        Assert.Equal(["Price"], filter.Fields.Where((_, i) => filter.IsMarginalized(i)).Select(field => field.Name));
        Run(filter);
        filter.Reset(filter.Mean, filter.StdDev);
        AreWhole(filter);

        double plain = Run(new Farm.ParticleFilter(new Farm(), Particles(40_000)));
        Near(plain, Run(new Farm.RaoBlackwellizedFilter(new Farm(), Particles(4000))), 0.05);
    }

    [Fact]
    [Trait("Speed", "Statistical")]
    public void A_count_can_decide_how_often_a_loop_runs_and_overflow_inside_it()
    {
        var filter = new Branching.ParticleFilter(new Branching(), Particles(20_000));
        filter.Predict();
        double[] children = filter.Values(0).ToArray();
        MeanIs(4.5, children);
        MeanIs(3 * 0.75 + 1.5 * 2.25, children.Select(count => Math.Pow(count - 4.5, 2)));

        filter = new Branching.ParticleFilter(new Branching { Litter = 1_000_000_000 }, Particles(200));
        Assert.Contains("'Breed' overflows", Assert.Throws<FilterException>(filter.Predict).Message);
    }

    [Theory]
    [Trait("Speed", "Statistical")]
    [InlineData(Proposal.Transition)]
    [InlineData(Proposal.LocallyOptimal)]
    [InlineData(Proposal.Custom)]
    public void Every_proposal_keeps_a_count_whole_and_the_likelihood_unbiased(Proposal proposal)
    {
        double Mass(int first, int more) => Poisson.PMF(3, first) * NegativeBinomial.PMF(5, 5 / 9.0, more);
        double Term(int first, int more) => Mass(first, more) * Normal.PDF(0.5 * (first + more), Math.Sqrt(3), 5);
        double exact = Enumerable.Range(0, 40).Sum(first => Enumerable.Range(0, 60).Sum(more => Term(first, more)));
        double Likelihood(int seed)
        {
            var filter = new Queueing.ParticleFilter(
                new Queueing(),
                Particles(2000, seed) with
                {
                    Proposal = proposal,
                }
            );
            filter.Predict(dt: 1);
            filter.UpdateDin(5);
            AreWhole(filter);
            return Math.Exp(filter.LogLikelihood);
        }

        MeanIs(exact, Seeds(30, Likelihood));
    }

    [Fact]
    public void A_timeline_puts_a_late_reading_of_a_count_in_its_place()
    {
        string After(params double[] times)
        {
            var filter = new Queueing.ParticleFilter(new Queueing(), Particles(300));
            var timeline = new Queueing.Timeline(filter, start: 0, capacity: 16);
            timeline.Predict(time: 3);
            Array.ForEach(times, time => timeline.UpdateDin(time, 2 * time));
            AreWhole(filter);
            return Fingerprint(filter);
        }

        Assert.Equal(After(1, 2, 3), After(3, 1, 2));
    }

    [Fact]
    public void A_smoothed_path_is_one_that_the_model_can_take()
    {
        Herd.ParticleFilter filter = Follow(Particles(1000) with { History = 3 });
        var path = new int[filter.PathLength];
        filter.DrawSmoothedPath(path, new Noise(seed: 1));
        Assert.Equal(path.OrderDescending(), path);
        Assert.InRange(filter.SmoothedMean(stepsBack: 3), 8, 11);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(5)]
    [InlineData(6)]
    [InlineData(7)]
    public void An_overflow_in_a_few_particles_names_the_method_and_changes_nothing(int way)
    {
        var filter = new Boom.ParticleFilter(new Boom { Way = way }, Particles(1000));
        string before = Fingerprint(filter);
        Assert.Contains("'Grow'", Assert.Throws<FilterException>(filter.Predict).Message);
        Assert.Equal(before, Fingerprint(filter));
    }

    [Fact]
    public void An_int_wraps_if_the_source_says_so_or_the_state_has_no_count()
    {
        var counted = new Boom.ParticleFilter(new Boom { Way = 8 }, Particles(1000));
        counted.Predict();
        Assert.Equal(-1_294_967_296, counted.Quantile(0, 0));

        var released = new Wrapping.ParticleFilter(new Wrapping(), Particles(16));
        released.Predict();
        Assert.Equal(-1_294_967_296, released.Mean);
    }

    [Fact]
    public void A_bad_probability_loses_its_particle_and_is_no_overflow()
    {
        var filter = new Boom.ParticleFilter(new Boom { Way = 9 }, Particles(1000));
        filter.Predict();
        Assert.InRange(filter.LostParticles, 1, 100);
        Assert.Equal(2, filter.Mean);
    }

    [Fact]
    [Trait("Speed", "Statistical")]
    public void Threads_and_a_checkpoint_change_no_bit()
    {
        var one = new Measles.ParticleFilter(new Measles(), Particles(9000) with { MaxThreads = 1 });
        var many = new Measles.ParticleFilter(new Measles(), Particles(9000) with { MaxThreads = 4 });
        double[] reports = [0, 1, 2, 5, 9, 20, 40];
        Follow(one, [.. reports, .. reports.Reverse()]);
        Follow(many, reports);

        using var saved = new MemoryStream();
        many.Save(saved);
        many.Reset();
        saved.Position = 0;
        many.Load(saved);
        Follow(many, [.. reports.Reverse()]);
        Assert.Equal(Fingerprint(one), Fingerprint(many));
    }

    [Fact]
    [Trait("Speed", "Statistical")]
    public void No_step_allocates()
    {
        var measles = new Measles.ParticleFilter(new Measles(), Particles(600));
        var farm = new Farm.ParticleFilter(new Farm(), Particles(600));
        double[] reports = [1, 5, double.NaN];
        AllocatesNothing(() =>
        {
            measles.Reset(new(20_000, 500, 0), new Measles.Town(100, 10, 0));
            Follow(measles, reports);
            _ = (measles.Mean, measles.StdDev, measles.ForecastReports());
            Run(farm);
        });
    }

    [Fact]
    [Trait("Speed", "Statistical")]
    public void An_audit_finds_nothing_wrong_with_counts()
    {
        var measles = new Measles.ParticleFilter(new Measles(), Particles(2000));
        double[] reports = MeaslesExample.SimulateOutbreak(new Measles(), new Noise(seed: 1));
        Audits.AreClean(Audits.Of(measles, 25, week => Follow(measles, [reports[week]])));

        var farm = new Farm.ParticleFilter(new Farm(), Particles(500));
        Audits.AreClean(Audits.Of(farm, 1, _ => Run(farm)));

        var herd = new Herd.ParticleFilter(new Herd(), Particles(500));
        Audits.AreClean(Audits.Of(herd, 1, _ => Follow(herd)));
    }

    [RecordedDataFact]
    [Trait("Speed", "Statistical")]
    public void Measles_at_Consett_has_the_likelihood_that_NumPy_finds()
    {
        string path = Path.Combine(RecordedDataFactAttribute.Folder("series"), "measles.csv");
        double[] reports = CsvTable.Read(path, "reports").Numbers("reports");
        double[] runs =
        [
            .. Seeds(10, seed => Follow(new Measles.ParticleFilter(new Measles(), Particles(10_000, seed)), reports)),
        ];

        // It is the likelihood that is unbiased, not its logarithm.
        double[] ratios = [.. runs.Select(run => Math.Exp(run + 104.335))];
        double error = Math.Sqrt(Variance(ratios) / ratios.Length + 0.023 * 0.023);
        Assert.InRange(error, 0, 0.06);
        Near(0, Math.Log(ratios.Average()), Sigmas * error);
    }

    private static ParticleOptions OptionsOf(string sampler, int seed) =>
        Particles(2000, seed) with
        {
            Auxiliary = sampler == "auxiliary",
            MoveSteps = sampler == "moves" ? 2 : 0,
            Boosting = sampler == "boosting" ? 2 : 1,
            ResampleBelow = 1,
        };

    private static Herd.ParticleFilter Follow(ParticleOptions options) =>
        Follow(new Herd.ParticleFilter(new Herd(), options));

    private static Herd.ParticleFilter Follow(Herd.ParticleFilter filter)
    {
        foreach (double seen in Sightings)
        {
            filter.Predict();
            filter.UpdateSeen(seen);
        }

        return filter;
    }

    private static double Follow(Measles.ParticleFilter filter, double[] reports)
    {
        foreach (double count in reports)
        {
            filter.Predict();
            filter.UpdateReports(count);
        }

        return filter.LogLikelihood;
    }

    private static double Run(Farm.IFilter filter)
    {
        for (int k = 0; k < 5; k++)
        {
            filter.Predict();
            filter.UpdateTakings(Math.Sin(k));
        }

        return filter.LogLikelihood;
    }

    // The forward algorithm, over the 31 counts that the herd can have.
    private static (double[] Masses, double LogLikelihood) Enumerate()
    {
        int[] counts = [.. Enumerable.Range(0, 31)];
        double[] masses = [.. counts.Select(count => Binomial.PMF(0.4, 30, count))];
        foreach (double seen in Sightings)
        {
            double Predicted(int next) => counts.Sum(count => masses[count] * Binomial.PMF(0.8, count, next));
            double Likelihood(int count) => double.IsNaN(seen) ? 1 : Binomial.PMF(0.6, count, (int)seen);
            masses = [.. counts.Select(count => Predicted(count) * Likelihood(count))];
        }

        double total = masses.Sum();
        return ([.. masses.Select(mass => mass / total)], Math.Log(total));
    }

    private static void AreWhole<TState>(ParticleFilter<TState> filter)
    {
        foreach (int field in Enumerable.Range(0, filter.Fields.Length).Where(i => filter.Fields[i].IsCount))
        {
            Assert.True(filter.Values(field).ToArray().All(double.IsInteger), filter.Fields[field].Name);
        }
    }
}
