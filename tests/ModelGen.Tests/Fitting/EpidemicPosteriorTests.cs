using ModelGen.Fitting;

namespace ModelGen.Tests;

[Trait("Speed", "Slow")]
public class EpidemicPosteriorTests(Xunit.Abstractions.ITestOutputHelper log)
{
    [Fact]
    public void Particle_Metropolis_recovers_the_parameters_of_a_simulated_epidemic()
    {
        var model = new School();
        double[] truth = [model.Contacts, model.Reported];
        var noise = new Noise(1);
        School.State state = model.Start(noise);
        var reports = new int[16];
        for (int day = 0; day < reports.Length; day++)
        {
            state = model.Day(state, noise);
            reports[day] = model.InBed(state, noise);
        }

        var filter = new School.ParticleFilter(model, Particles(64));
        double LogLikelihood(long seed)
        {
            filter.Reseed(seed);
            foreach (int report in reports)
            {
                filter.Predict();
                if (!filter.UpdateInBed(report).IsAccepted)
                {
                    return double.NegativeInfinity;
                }
            }

            return filter.LogLikelihood;
        }

        PosteriorResult posterior = Fit.Posterior(
            LogLikelihood,
            [
                new("Contacts", 2, value => model.Contacts = value, min: 0, max: 5),
                new("Reported", 0.2, value => model.Reported = value, min: 0, max: 1),
            ],
            new PosteriorOptions
            {
                Seed = 1,
                Chains = 2,
                Warmup = 400,
                Draws = 1500,
            }
        );
        log.WriteLine(posterior.ToString());
        Assert.True(posterior.Converged, posterior.Problem);
        foreach ((double expected, PosteriorEstimate estimate) in truth.Zip(posterior.Estimates))
        {
            Near(expected, estimate.Mean, Sigmas * estimate.StdDev, estimate.Name);

            // The data must have narrowed it, or any mean would pass.
            Assert.InRange(estimate.StdDev, 0, expected / 8);
        }
    }
}

/// <summary>An SIR epidemic among 800 pupils, a day at a time.</summary>
[StateSpaceModel]
public partial class School
{
    public record struct State(int Susceptible, int Infected);

    public double Contacts { get; set; } = 1.2;

    public double Reported { get; set; } = 0.6;

    [Initial]
    public State Start(Noise n) => new(790, 10);

    [Transition]
    public State Day(State s, Noise n)
    {
        int infections = n.Binomial(s.Susceptible, 1 - Math.Exp(-Contacts * s.Infected / 800));
        return new(s.Susceptible - infections, s.Infected + infections - n.Binomial(s.Infected, 0.4));
    }

    [Measurement]
    public int InBed(State s, Noise n) => n.NegativeBinomial(Reported * s.Infected, size: 30);
}
