using ModelGen.Geometry;
using static ModelGen.Tests.Turns;

namespace ModelGen.Tests;

public partial class RotationParticleTests
{
    [StateSpaceModel(Filters.Particle | Filters.RaoBlackwellized)]
    public partial class Glider
    {
        public record struct State(Rotation Q, Vector3d Position);

        public static Rotation Mount { get; } = Rotation.FromYawPitchRoll(1, 0.5, -2);

        [Initial]
        public State Start(Noise noise) =>
            new(noise.Normal(new Rotation(0, 0, 1, 0), 0.1), noise.Normal(Vector3d.Zero, 1));

        [Transition]
        public State Move(State s, Noise noise) =>
            new(noise.Normal(s.Q, 0.02), s.Position + s.Q * noise.Normal(Vector3d.UnitX, 0.1));

        [Measurement]
        public Vector3d Fix(State s, Noise noise) => noise.Normal(s.Position, 0.5);

        [Measurement]
        public Rotation InWorld(State s, Noise noise) =>
            (Rotation.Exp(noise.Normal(Vector3d.Zero, new Vector3d(0.1, 0.2, 0.3))) * s.Q * Mount).Inverse;

        [Measurement]
        public Rotation Glitchy(State s, Noise noise) =>
            noise.Bernoulli(0.1) ? noise.Normal(s.Q * Rotation.Exp(0.2 * Slant), 0.5) : noise.Normal(s.Q, 0.05);

        [Measurement]
        public Rotation Wound(State s, Noise noise) => s.Q * Rotation.Exp(noise.Normal(4 * Slant, 0.1));
    }

    [StateSpaceModel(Filters.Particle | Filters.Ekf, AdvancedSampling = true)]
    public partial class Tracked
    {
        [Initial]
        public Rotation Start(double turn, Noise noise) => noise.Normal(Rotation.Exp(turn * Slant), 1e-3);

        [Transition]
        public Rotation Move(Rotation q, Noise noise) => noise.Normal(q, new Vector3d(0.05, 0.1, 0.02));

        [Measurement]
        public Rotation See(Rotation q, Noise noise) => noise.Normal(q, new Vector3d(0.002, 0.01, 0.004));
    }

    public static TheoryData<string> Options => ["plain", "optimal", "auxiliary", "moved", "regularised"];

    private static double LogNormal(Vector3d error, Vector3d stdDev) =>
        Parts(error).Zip(Parts(stdDev), (each, scale) => LogDensity.Normal(each, 0, scale)).Sum();

    [Theory]
    [MemberData(nameof(Options))]
    public void Particles_agree_with_the_error_state_filter_through_a_half_turn(string option)
    {
        var model = new Tumbler();
        Tumbler.Moment[] run = model.Simulate(5, steps: 6);
        var byHand = new HandDerivedTumbler(model);
        Array.ForEach(run, byHand.Apply);
        Tumbler.ParticleFilter[] filters = [.. Seeds(20, seed =>
            {
                ParticleOptions options = Particles(3000, seed) with
                {
                    Proposal = option == "optimal" ? Proposal.LocallyOptimal : default,
                    Auxiliary = option == "auxiliary",
                    MoveSteps = option == "moved" ? 1 : 0,
                    Regularization = option == "regularised" ? 0.5 : 0,
                    Roughening = option == "regularised" ? 0.01 : 0,
                    History = 3,
                };
                var filter = new Tumbler.ParticleFilter(model, options);
                Array.ForEach(run, step => step.Apply(filter));
                return filter;
            })];

        MeanIs(0, filters.Select(filter => Error(byHand.Mean.Q, filter.Mean.Q).X), "x");
        MeanIs(0, filters.Select(filter => Error(byHand.Mean.Q, filter.Median.Q).Z), "median");
        MeanIs(0, filters.Select(filter => Error(byHand.Smoothed(3).Mean.Q, filter.SmoothedMean(3).Q).Y), "smoothed");
        MeanIs(byHand.Covariance[1, 1], filters.Select(filter => filter.Covariance(1, 1)), "variance");
        MeanIs(byHand.Covariance[0, 3], filters.Select(filter => filter.Covariance(0, 3)), "covariance");
        MeanIs(byHand.LogLikelihood, filters.Select(filter => filter.LogLikelihood), "log-likelihood");
    }

    [Fact]
    public void A_cloud_astride_a_half_turn_has_its_mean_quantiles_and_mode_there()
    {
        const int Count = 20_000;
        var halfTurn = new Rotation(0, 2, -3, 6);
        var spread = new Vector3d(0.1, 0.2, 0.3);
        var filter = new Tumbler.ParticleFilter(new Tumbler(), Particles(Count));
        filter.Reset(new(halfTurn, Vector3d.Zero), new Tumbler.State(Rotation.Exp(spread), Vector3d.Zero));

        double tolerance = Sigmas * spread.Length / Math.Sqrt(Count);
        Near(0, Apart(halfTurn, filter.Mean.Q), tolerance);
        Near(0, (filter.StdDev.Q.Log() - spread).Length, tolerance);

        // The standard error of this quantile is 1.51 times that of the mean.
        Near(0.2, filter.Quantile(1, 0.841345), Sigmas * 1.51 * 0.2 / Math.Sqrt(Count));

        // A window of two standard deviations follows 0.77 of an offset, which makes its mean noisier by as much.
        Tumbler.State mode = filter.RobustMean(new(Rotation.Exp(2 * spread), Vector3d.One));
        Near(0, Apart(halfTurn, mode.Q), tolerance / 0.77);

        Rotation q = filter.Particle(17).Q;
        Near(1, q.W * q.W + q.X * q.X + q.Y * q.Y + q.Z * q.Z, 1e-15);
    }

    [Fact]
    public void The_density_of_a_rotation_is_that_of_its_turn()
    {
        var noise = new Noise(6);
        var model = new Glider();
        var filter = new Glider.ParticleFilter(model, Particles(3));
        for (int i = 0; i < 20; i++)
        {
            var state = new Glider.State(Any(noise), Vector3d.Zero);
            filter.ResetToParticles([state, state, state]);
            Vector3d turn = noise.Normal(Vector3d.Zero, 0.2);

            Rotation inWorld = Negated((Rotation.Exp(turn) * state.Q * Glider.Mount).Inverse);
            Close(LogNormal(turn, new Vector3d(0.1, 0.2, 0.3)), filter.ScoreInWorld(inWorld).LogLikelihood, 1e-12);

            Rotation wound = state.Q * Rotation.Exp(4 * Slant + turn);
            Close(LogNormal(turn, 0.1 * Vector3d.One), filter.ScoreWound(wound).LogLikelihood, 1e-12);

            Rotation seen = state.Q * Rotation.Exp(turn);
            Vector3d glitch = Error(state.Q * Rotation.Exp(0.2 * Slant), seen);
            double mixture =
                0.9 * Math.Exp(LogNormal(turn, 0.05 * Vector3d.One))
                + 0.1 * Math.Exp(LogNormal(glitch, 0.5 * Vector3d.One));
            Close(Math.Log(mixture), filter.ScoreGlitchy(seen).LogLikelihood, 1e-12);
        }
    }

    [Fact]
    public void A_gate_judges_a_rotation_by_its_local_error()
    {
        var halfTurn = new Rotation(0, 2, -3, 6);
        var filter = new Glider.ParticleFilter(new Glider(), Particles(1));
        filter.ResetToParticles([new Glider.State(halfTurn, Vector3d.Zero)]);

        // Along the axis, the mixture has mean 0.1 × 0.2, and variance 0.9 × 0.05² + 0.1 × 0.5² + 0.09 × 0.2².
        UpdateResult result = filter.UpdateGlitchy(halfTurn * Rotation.Exp(-0.9 * Slant), Gate.Probability(0.99));
        Assert.Equal(UpdateStatus.Gated, result.Status);
        Close(0.92 * 0.92 / 0.03085, result.Nis, 1e-9);
    }

    [Fact]
    public void Marginalising_the_position_agrees_with_sampling_it()
    {
        var model = new Glider();
        double Run(Glider.IFilter filter)
        {
            for (int k = 1; k <= 4; k++)
            {
                filter.Predict();
                filter.UpdateFix(new Vector3d(-k, 0.1 * k, 0));
                filter.UpdateGlitchy(new Rotation(0.02, 0, 1, 0.03));
            }

            return filter.Mean.Position.Y;
        }

        var marginalising = new Glider.RaoBlackwellizedFilter(model, Particles(10));
        Assert.Equal([false, true], [marginalising.IsMarginalized(0), marginalising.IsMarginalized(3)]);
        MeanIs(
            0,
            Seeds(20, seed =>
                Run(new Glider.RaoBlackwellizedFilter(model, Particles(500, seed)))
                - Run(new Glider.ParticleFilter(model, Particles(5000, 100 + seed)))
            )
        );
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(Math.PI)]
    public void The_optimal_proposal_follows_a_sharp_reading_of_a_rotation(double turn)
    {
        Rotation reading = Rotation.Exp(turn * Slant) * Rotation.Exp(new Vector3d(0.04, -0.08, 0.01));
        T Step<T>(T filter)
            where T : Tracked.IFilter
        {
            filter.Predict();
            filter.UpdateSee(reading);
            return filter;
        }

        Tracked.Ekf ekf = Step(new Tracked.Ekf(new Tracked(), turn));
        ParticleOptions Guided(int seed) => Particles(500, seed) with { Proposal = Proposal.LocallyOptimal };
        Tracked.ParticleFilter[] filters =
        [
            .. Seeds(20, seed => Step(new Tracked.ParticleFilter(new(), turn, Guided(seed)))),
        ];

        // A tenth of the particles follow the transition, of which about one in a thousand would count.
        Assert.All(filters, filter => Assert.InRange(filter.EffectiveSampleSize, 400, 500));
        MeanIs(0, filters.Select(filter => Error(ekf.Mean, filter.Mean).Y), "mean");
        MeanIs(ekf.LogLikelihood, filters.Select(filter => filter.LogLikelihood), "log-likelihood");
    }

    [Fact]
    public void Steps_pass_the_audit_and_allocate_nothing()
    {
        var model = new Tumbler();
        Tumbler.Moment[] run = model.Simulate(7, steps: 20);
        ParticleOptions options = Particles(2000) with { Regularization = 0.5, History = 2 };
        var filter = new Tumbler.ParticleFilter(model, options);
        Audits.AreClean(Audits.Of(filter, run.Length, k => run[k].Apply(filter)));
        AllocatesNothing(() =>
        {
            filter.Reset();
            run[0].Apply(filter);
            _ = (filter.Mean, filter.StdDev, filter.Median, filter.SmoothedMean(1));
        });
    }
}
