namespace ModelGen.Tests;

public class ParticleFilterTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(1025)]
    public void Kernels_agree_with_the_models_own_methods(int count)
    {
        (Turner model, Noise noise) = (new Turner(), new Noise(5));
        Turner.State[] states = [.. Seeds(count, _ => model.Start(noise))];
        var filter = new Turner.ParticleFilter(model, Particles(count) with { ResampleBelow = 0 });
        filter.ResetToParticles(states);
        UpdateResult result = filter.UpdateRadar(new(20, 0.25), default);
        filter.Predict(0.7);

        // The bivariate normal density for R = [[0.13, 0.002], [0.002, 0.0005]].
        double[] densities =
        [
            .. states
                .Select(state => model.Radar(state, default, Noise.None))
                .Select(echo => (A: 20 - echo.Range, B: 0.25 - echo.Bearing))
                .Select(y =>
                    Math.Exp(-0.5 * (0.0005 * y.A * y.A - 0.004 * y.A * y.B + 0.13 * y.B * y.B) / 6.1e-5)
                    / (Math.Tau * Math.Sqrt(6.1e-5))
                ),
        ];
        Close(Math.Log(densities.Average()), result.LogLikelihood);
        Close(densities.Select(density => density / densities.Sum()), filter.Weights.ToArray());
        Close(
            densities.Sum() * densities.Sum() / densities.Sum(density => density * density),
            filter.EffectiveSampleSize
        );
        Close(states.Select(state => model.Move(state, 0.7, Noise.None).X), filter.Values(0).ToArray(), 1e-14);
        Close(
            states.Select(state => ModelMath.WrapAngle(model.Move(state, 0.7, Noise.None).Heading)),
            filter.Values(3).ToArray(),
            1e-14
        );
        Close(Enumerable.Range(0, count).Sum(i => filter.Weights[i] * filter.Particle(i).Y), filter.Mean.Y);
    }

    [Fact]
    [Trait("Speed", "Statistical")]
    public void On_a_linear_model_it_agrees_with_the_Kalman_filter()
    {
        static T Run<T>(T filter)
            where T : Cart.IFilter
        {
            for (int k = 0; k < 10; k++)
            {
                filter.Predict(0.5);
                filter.UpdatePosition(k + Math.Sin(k));
            }

            return filter;
        }

        Cart.Ekf exact = Run(new Cart.Ekf(new Cart()));
        var runs = Seeds(40, seed => Run(new Cart.ParticleFilter(new Cart(), Particles(10_000, seed))));
        MeanIs(exact.Mean.B, runs.Select(run => run.Mean.B));
        MeanIs(exact.Covariance(0, 1), runs.Select(run => run.Covariance(0, 1)));
        MeanIs(1, runs.Select(run => Math.Exp(run.LogLikelihood - exact.LogLikelihood)));
    }

    [Fact]
    public void Angles_average_on_the_circle()
    {
        var filter = new Compass.ParticleFilter(new Compass(), Particles(2));
        filter.ResetToParticles([3.1, -3.1]);
        Close(Math.PI, Math.Abs(filter.Mean));
        Near(0.00173, filter.Covariance(0, 0), 1e-6);
    }

    [Fact]
    public void One_shared_draw_keeps_each_particles_noise_on_a_line()
    {
        var filter = new Plane.ParticleFilter(new Plane(), Particles(1000));
        filter.Reset(default, default(Pair));
        filter.Predict();
        Assert.Equal(filter.Values(1).ToArray().Select(b => b / 2), filter.Values(0).ToArray());
        MeanIs(1, filter.Values(1).ToArray().Select(b => b * b));
    }

    [Fact]
    public void Tiny_likelihoods_do_not_underflow()
    {
        var filter = new Puppet.ParticleFilter(new Puppet(), Particles(2));
        filter.ResetToParticles([-1000, -1001]);
        filter.UpdateItself();
        Close([0.731059, 0.268941], filter.Weights.ToArray(), 1e-6);
        Near(-1000.379885, filter.LogLikelihood, 1e-6);
    }

    [Fact]
    public void Map_coordinates_keep_their_small_spread()
    {
        var filter = new Walk.ParticleFilter(new Walk(), Particles(100_000));
        filter.Reset(3_948_996, 0.01);
        Near(0.01, filter.StdDev, Sigmas * 0.01 / Math.Sqrt(2 * 100_000));
        Near(3_948_996, filter.Mean, Sigmas * 0.01 / Math.Sqrt(100_000));
    }

    [Fact]
    public void A_gate_uses_the_mean_and_covariance_of_the_predicted_reading()
    {
        var filter = new Plane.ParticleFilter(new Plane(), Particles(2));
        filter.ResetToParticles([new(1, 1), new(-1, -1)]);

        // The particles give [[1, 1], [1, 1]] and the noise I, so (3, 0) is at 9 × 2 / 3.
        Close(6, filter.UpdateBoth(new(3, 0), Gate.Nis(5)).Nis);
        Close(4.5, filter.UpdateBoth(new(double.NaN, 3), Gate.Nis(4)).Nis);
        Assert.Equal(0, filter.LogLikelihood);
        Assert.True(double.IsNaN(filter.UpdateBoth(new(3, 0)).Nis));

        var compass = new Compass.ParticleFilter(new Compass(), Particles(2));
        compass.ResetToParticles([3.1, -3.1]);
        Assert.Equal(UpdateStatus.Gated, compass.UpdateNeedle(0, Gate.Nis(9)).Status);
        Close(
            Math.Pow(Math.PI - 3, 2) / (0.01 + Math.Pow(Math.PI - 3.1, 2)),
            compass.UpdateNeedle(-3, Gate.Nis(9)).Nis
        );
    }

    [Fact]
    public void A_reading_that_every_particle_rules_out_is_impossible()
    {
        var filter = new Puppet.ParticleFilter(new Puppet(), Particles(100));
        filter.UpdateWindow(0.5);
        string before = Fingerprint(filter);
        UpdateResult result = filter.UpdateWindow(50);
        Assert.Equal((UpdateStatus.Impossible, double.NegativeInfinity), (result.Status, result.LogLikelihood));
        Assert.Equal(before, Fingerprint(filter));
    }

    [Fact]
    public void A_particle_that_fails_loses_its_weight_and_is_counted()
    {
        var filter = new Puppet.ParticleFilter(new Puppet(), Particles(4) with { ResampleBelow = 0 });
        filter.ResetToParticles([-1, 0.25, 4, 9]);
        filter.Predict(spread: 1e-12);
        Assert.Equal(2, filter.LostParticles);
        Close([0, 0, 0.5, 0.5], filter.Weights.ToArray());
        Close(2.5, filter.Mean);

        filter.ResetToParticles([-1, 0, 1, 3]);
        filter.UpdateLogarithm();
        Assert.Equal(1, filter.LostParticles);
        Close(2.5, filter.Mean);
    }

    [Fact]
    public void Losing_every_particle_throws_and_names_the_cause()
    {
        var filter = new Puppet.ParticleFilter(new Puppet(), Particles(2));
        filter.ResetToParticles([-1, -2]);
        Assert.Matches("'Root'.*'Value'", Assert.Throws<FilterException>(() => filter.Predict(0)).Message);
        Assert.Contains("'Logarithm'", Assert.Throws<FilterException>(() => filter.UpdateLogarithm()).Message);
        Assert.Equal((-1.5, 0), (filter.Mean, filter.LostParticles));
    }

    [Fact]
    public void An_index_is_checked_only_in_the_lanes_that_use_it()
    {
        var filter = new Puppet.ParticleFilter(new Puppet(), Particles(3));
        filter.ResetToParticles([-5, 1.5, 7]);
        Close(Math.Log((2 + Math.Exp(20)) / 3), filter.ScoreGuarded().LogLikelihood);
        Assert.Contains("Table[(int)x]", Assert.Throws<FilterException>(() => filter.UpdateUnguarded()).Message);
    }

    [Fact]
    public void Opaque_code_runs_only_for_particles_that_reach_it()
    {
        var seen = new HashSet<double>();
        var filter = new Puppet.ParticleFilter(new Puppet { Outside = x => seen.Add(x) ? 0 : 0 }, Particles(3));
        filter.ResetToParticles([-500, 1, 2]);
        filter.UpdateOpaque();
        Assert.Equal([1, 2], seen.Order());
    }

    [Fact]
    public void A_discrete_fields_mean_is_its_likeliest_value()
    {
        var filter = new Draws.ParticleFilter(new Draws(), Particles(3));
        filter.ResetToParticles(
            [
                new() { Gear = Gear.Low },
                new() { Gear = Gear.High, Flag = true },
                new() { Gear = Gear.Middle, Flag = true },
            ],
            [4, 5, 1]
        );
        Assert.Equal((Gear.High, true), (filter.Mean.Gear, filter.Mean.Flag));
        Close(0.24, filter.Covariance(12, 12));
    }

    [Fact]
    public void Memory_is_at_most_16_bytes_a_field_plus_32()
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        var filter = new Turner.ParticleFilter(new Turner(), Particles(200_000));
        Assert.InRange((GC.GetAllocatedBytesForCurrentThread() - before) / (double)filter.Count, 80, 16 * 5 + 32);
    }
}
