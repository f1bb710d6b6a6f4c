using MathNet.Numerics.Distributions;

namespace ModelGen.Tests;

/// <summary>
/// Each step draws X afresh, and loses particles in three ways that do not depend on it: by a mark that they start
/// with, by a mark that they draw, and in the sensor. So the likelihood has a closed form.
/// </summary>
[StateSpaceModel(Filters.Particle | Filters.RaoBlackwellized, AdvancedSampling = true, KeepSampled = ["Mark"])]
public partial class Minefield
{
    public record struct State(double X, double Mark);

    public double OldLimit { get; set; } = -100;
    public double NewLimit { get; set; } = -100;
    public double SensorLimit { get; set; } = 100;

    [Initial]
    public State Start(Noise n) => new(n.Normal(0, 1), n.Normal(0, 1));

    [Transition]
    public State Move(State s, Noise n)
    {
        double mark = n.Normal(0, 1);
        return new(n.Normal(0, s.Mark < OldLimit || mark < NewLimit ? -1 : 1), mark);
    }

    [Measurement]
    public double See(State s, Noise n) => n.Normal(s.X, s.Mark > SensorLimit ? -1 : 1);
}

/// <summary>The square root of a negative particle is NaN.</summary>
[StateSpaceModel(Filters.Particle, AdvancedSampling = true)]
public partial class Rooted
{
    [Initial]
    public double Start(Noise n) => n.Normal(0.5, 1);

    [Transition]
    public double Move(double x, Noise n) => n.Normal(Math.Sqrt(x), 0.5);

    [Measurement]
    public double See(double x, Noise n) => n.Normal(x, 1);

    [Proposal(nameof(See))]
    public double Toward(double x, double z, Noise n) => n.Normal(z, 1);
}

/// <summary>A transition that reads past its table for about one draw in a hundred.</summary>
[StateSpaceModel(Filters.Particle, AdvancedSampling = true)]
public partial class Tabled
{
    public double[] Table { get; } = [0];

    [Initial]
    public double Start(Noise n) => 0;

    [Transition]
    public double Move(double x, Noise n) => x + Table[n.Uniform(0, 1) < 0.01 && x > 0 ? 1 : 0];

    [LogLikelihood]
    public double Tilt(double x, double slope) => slope * x;
}

public class LostParticleTests
{
    private const int Count = 2000;
    private const int Runs = 40;

    private static readonly Dictionary<string, ParticleOptions> Options = new()
    {
        ["bootstrap"] = new(),
        ["optimal"] = new() { Proposal = Proposal.LocallyOptimal },
        ["auxiliary"] = new() { Auxiliary = true, ResampleBelow = 1 },
        ["boosted"] = new() { Boosting = 3 },
        ["moved"] = new() { MoveSteps = 2, ResampleBelow = 1 },
        ["all"] = new()
        {
            Proposal = Proposal.LocallyOptimal,
            Auxiliary = true,
            Boosting = 2,
            MoveSteps = 1,
            ResampleBelow = 1,
            Resampling = Resampling.Stratified,
        },
        ["jittered"] = new()
        {
            Boosting = 2,
            Regularization = 1,
            ResampleBelow = 1,
        },
    };

    public static TheoryData<string> OptionNames => [.. Options.Keys];

    [Theory]
    [MemberData(nameof(OptionNames))]
    public void A_particle_that_cannot_move_is_counted_once(string name) => AssertRooted(Options[name]);

    [Fact]
    public void It_is_counted_once_under_a_custom_proposal() => AssertRooted(new() { Proposal = Proposal.Custom });

    [Theory]
    [MemberData(nameof(OptionNames))]
    [Trait("Speed", "Statistical")]
    public void A_transition_is_conditioned_on_survival_and_a_failed_sensor_has_no_likelihood(string name) =>
        AssertMinefield((model, seed) => new Minefield.ParticleFilter(model, Seeded(Options[name], seed)));

    [Fact]
    [Trait("Speed", "Statistical")]
    public void The_same_holds_with_marginalised_fields() =>
        AssertMinefield((model, seed) => new Minefield.RaoBlackwellizedFilter(model, Particles(Count, seed)));

    [Fact]
    public void A_checkpoint_between_the_two_moves_remembers_what_was_lost()
    {
        ParticleOptions options = Seeded(Options["all"], seed: 1);
        var original = new Rooted.ParticleFilter(new Rooted(), options);
        var copy = new Rooted.ParticleFilter(new Rooted(), options);
        original.Predict();
        copy.CopyFrom(original);
        Assert.Equal(original.UpdateSee(1), copy.UpdateSee(1));
        Assert.Equal(original.LostParticles, copy.LostParticles);
    }

    [Fact]
    public void A_bad_index_in_a_Metropolis_move_is_an_error_in_every_lane()
    {
        // The first third has no weight. The reading favours the next particle, which alone can fail, so much that its
        // copies fill the first quarter.
        var filter = new Tabled.ParticleFilter(new Tabled(), Particles(Count) with { MoveSteps = 20 });
        double[] particles = [.. Enumerable.Range(0, Count).Select(i => i == Count / 3 ? 1.0 : 0)];
        double[] weights = [.. Enumerable.Range(0, Count).Select(i => i < Count / 3 ? 0.0 : 1)];
        filter.ResetToParticles(particles, weights);
        filter.Predict();

        double favour = Math.Log(2 * Count / 9.0);
        Assert.Contains("Table[", Assert.Throws<FilterException>(() => filter.UpdateTilt(favour)).Message);
    }

    private static ParticleOptions Seeded(ParticleOptions options, int seed) =>
        options with
        {
            Count = Count,
            Seed = seed,
        };

    private static void AssertRooted(ParticleOptions options)
    {
        // With x = r², the density of the reading given x > 0 is a smooth integral over r.
        double Integrand(double r) => 2 * r * Normal.PDF(0.5, 1, r * r) * Normal.PDF(r, Math.Sqrt(1.25), 1);
        double likelihood = MathNet.Numerics.Integrate.OnClosedInterval(Integrand, 0, 4) / Normal.CDF(0, 1, 0.5);

        double Run(int seed)
        {
            var filter = new Rooted.ParticleFilter(new Rooted(), Seeded(options, seed));
            int negative = filter.Values(0).ToArray().Count(x => x < 0);
            filter.Predict();
            Assert.Equal(UpdateStatus.Gated, filter.UpdateSee(50, Gate.Nis(9)).Status);
            Assert.Equal(UpdateStatus.Missing, filter.UpdateSee(double.NaN).Status);
            filter.UpdateSee(1);
            Assert.Equal(negative, filter.LostParticles);
            return Math.Exp(filter.LogLikelihood);
        }

        MeanIs(likelihood, Seeds(Runs, Run));
    }

    private static void AssertMinefield(Func<Minefield, int, Minefield.IFilter> create)
    {
        var model = new Minefield
        {
            OldLimit = -0.5,
            NewLimit = -1,
            SensorLimit = 1,
        };
        double seesSurvivor = (Normal.CDF(0, 1, 1) - Normal.CDF(0, 1, -1)) / Normal.CDF(0, 1, 1);
        double firstReading = Normal.PDF(0, Math.Sqrt(2), 0.7);
        double secondReading = Normal.PDF(0.35, Math.Sqrt(1.5), -0.2);
        double perStep = seesSurvivor * firstReading * secondReading;

        double Run(int seed)
        {
            Minefield.IFilter filter = create(model, seed);
            for (int predictions = 1; predictions <= 2; predictions++)
            {
                for (int k = 0; k < predictions; k++)
                {
                    filter.Predict();
                }

                filter.UpdateSee(0.7, Gate.Probability(0.999));
                filter.UpdateSee(-0.2);
            }

            return Math.Exp(filter.LogLikelihood);
        }

        MeanIs(perStep * perStep, Seeds(Runs, Run));
    }
}
