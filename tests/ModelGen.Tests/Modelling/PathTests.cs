using MathNet.Numerics.Distributions;

namespace ModelGen.Tests;

/// <summary>A path that is not taken adds no probability, no NaN, no lost particle and no endless loop.</summary>
public partial class PathTests
{
    private const int Count = 100_000;

    [Fact]
    public void A_choice_that_is_not_reached_has_no_say()
    {
        var filter = new Guarded.ParticleFilter(new Guarded(), Particles(Count));
        filter.UpdateDetect(false);

        // The posterior on [0, 10] is proportional to min(range / 5, 1).
        Assert.Equal(0, filter.LostParticles);
        Near((25.0 / 3 + 37.5) / 7.5, filter.Mean, Sigmas * filter.StdDev / Math.Sqrt(filter.EffectiveSampleSize));
    }

    [Theory]
    [InlineData(2.0)]
    [InlineData(7.0)]
    public void A_draw_that_is_not_reached_may_have_any_parameters(double range)
    {
        var filter = new Guarded.ParticleFilter(new Guarded(), Particles(9));
        filter.ResetToParticles([.. Enumerable.Repeat(range, 9)]);
        bool isNear = range < 5;
        Close(
            isNear ? Normal.PDFLn(range, Math.Sqrt(5 - range), 3) : Gamma.PDFLn(range - 5, 1, 3),
            filter.ScoreEcho(3).LogLikelihood
        );
        Close(isNear ? Math.Log(range / 5) : 0, filter.ScoreLane(1).LogLikelihood);
    }

    [Fact]
    public void A_search_that_runs_off_its_table_fails() =>
        Assert.Contains("index outside", Assert.Throws<FilterException>(new Search.Ekf(new Search()).Predict).Message);

    [Fact]
    public void A_particle_whose_draw_fails_leaves_its_loop()
    {
        var filter = new Arrivals.ParticleFilter(new Arrivals(), Particles(1000));
        int negative = filter.Values(0).ToArray().Count(rate => rate <= 0);
        filter.Predict();
        Assert.InRange(negative, 5, 60);
        Assert.Equal(negative, filter.LostParticles);
    }

    [Fact]
    public void A_loop_that_is_not_entered_does_not_run()
    {
        var filter = new Doubling.ParticleFilter(new Doubling(), Particles(3));
        filter.ResetToParticles([-1, 0, 0.1]);
        filter.Predict();
        Assert.Equal([-1, 0, 1.6], filter.Values(0).ToArray());
    }

    [Fact]
    public void A_loop_that_all_particles_share_ends_at_its_bad_index()
    {
        var ekf = new SharedSearch.Ekf(new SharedSearch());
        var particles = new SharedSearch.ParticleFilter(new SharedSearch(), Particles(9));
        Assert.Throws<FilterException>(() => ekf.Predict(level: 9));
        Assert.Throws<FilterException>(() => particles.Predict(level: 9));
        Assert.Throws<FilterException>(() => ekf.UpdateOverrun(0));
        Assert.Throws<FilterException>(() => particles.UpdateOverrun(0));

        ekf.Predict(level: 2.5);
        particles.Predict(level: 2.5);
        Assert.Equal(21, ekf.Mean);
        Assert.All(particles.Values(0).ToArray(), value => Assert.Equal(21, value));
    }

    /// <summary>One index can be bad both for a particle's own sake and for all particles at once.</summary>
    [StateSpaceModel(Filters.Ekf | Filters.Particle)]
    public partial class SharedSearch
    {
        private readonly double[] knots = [1, 2, 3];

        [Initial]
        public double Start(Noise n) => 1.5;

        [Transition]
        public double Move(double height, double level, Noise n) => Find(height) + 10 * Find(level);

        [Measurement]
        public double Overrun(double height, Noise n)
        {
            double sum = height + Knot((int)height);
            for (int knot = 0; Knot(knot) < 9; knot++)
            {
                sum++;
            }

            return n.Normal(sum, 1);
        }

        private double Knot(int index) => knots[index];

        private int Find(double height)
        {
            int knot = 0;
            while (height > Knot(knot))
            {
                knot++;
            }

            return knot;
        }
    }

    [StateSpaceModel(Filters.Particle)]
    public partial class Guarded
    {
        [Initial]
        public double Start(Noise n) => n.Uniform(0, 10);

        [Transition]
        public double Move(double range, Noise n) => range;

        [Measurement]
        public bool Detect(double range, Noise n) => range < 5 && n.Bernoulli(1 - range / 5);

        [Measurement]
        public double Echo(double range, Noise n) =>
            range < 5 ? n.Normal(range, Math.Sqrt(5 - range)) : n.Gamma(range - 5, 1);

        [Measurement]
        public int Lane(double range, Noise n) => range < 5 ? n.Categorical(5 - range, range) : 1;
    }

    [StateSpaceModel(Filters.Ekf)]
    public partial class Search
    {
        private readonly double[] knots = [1, 2, 3];

        [Initial]
        public double Start(Noise n) => 5;

        [Transition]
        public double Move(double height, Noise n)
        {
            int knot = 0;
            while (height > knots[knot])
            {
                knot++;
            }

            return knot;
        }
    }

    [StateSpaceModel(Filters.Particle)]
    public partial class Arrivals
    {
        [Initial]
        public double Start(Noise n) => n.Normal(2, 1);

        [Transition]
        public double Move(double rate, Noise n)
        {
            int events = 0;
            for (double time = 0; time < 1; time += n.Exponential(rate))
            {
                events++;
            }

            return rate + 0.01 * events;
        }
    }

    [StateSpaceModel(Filters.Particle)]
    public partial class Doubling
    {
        [Initial]
        public double Start(Noise n) => 1;

        [Transition]
        public double Move(double x, Noise n)
        {
            if (x <= 0)
            {
                return x;
            }

            while (x < 1)
            {
                x *= 2;
            }

            return x;
        }
    }
}
