using Xunit.Abstractions;

namespace ModelGen.Tests;

[Trait("Speed", "Statistical")]
public class ParticleExampleTests(ITestOutputHelper output)
{
    [Fact]
    public void On_the_track_weights_collapse_without_resampling_and_resampling_repairs_them()
    {
        CsvTable exact = Reference("track");
        Track.ParticleFilter[] Runs(int count, double resampleBelow) => [.. Seeds(40, seed =>
                {
                    var filter = new Track.ParticleFilter(
                        new Track(),
                        Particles(count, seed) with
                        {
                            ResampleBelow = resampleBelow,
                        }
                    );
                    foreach (double z in exact.Numbers("z"))
                    {
                        filter.Predict();
                        filter.UpdateBearing(z);
                    }

                    return filter;
                })];

        Assert.InRange(Runs(500, 0).Average(run => run.EffectiveSampleSize), 1, 5);
        Assert.InRange(Runs(500, 0.2).Average(run => run.EffectiveSampleSize), 100, 500);
        Track.ParticleFilter[] large = Runs(10_000, 0.2);
        MeanIs(exact.Numbers("mean")[^1], large.Select(run => run.Mean));

        // The reference's quantiles are good to 2e-3.
        double[] medians = [.. large.Select(run => run.Median)];
        Near(
            exact.Numbers("median")[^1],
            medians.Average(),
            2e-3 + Sigmas * Math.Sqrt(Variance(medians) / medians.Length)
        );
    }

    [Fact]
    public void Two_ranges_give_two_modes_and_the_robust_mean_finds_the_heavier()
    {
        var runs = Seeds(20, seed => new TwoRanges.ParticleFilter(new TwoRanges(), Particles(200_000, seed)));
        MeanIs(1, runs.Select(run => Math.Exp(run.UpdateRanges((6, 6)).LogLikelihood + 5.85308)));
        MeanIs(-1.929, runs.Select(run => run.Mean.X));
        MeanIs(0.583, runs.Select(run => run.Expectation(p => p.Y - p.X < 5 ? 1 : 0)));

        // A mode's own mean lies within half its standard deviation of 1 from its peak.
        Assert.All(runs.Select(run => run.RobustMean(new(2, 2))), robust =>
            Close([0.92, -0.92], [robust.X, robust.Y], 0.5)
        );
    }

    [Fact]
    public void On_the_motor_particles_beat_the_Kalman_filter_on_the_state_and_the_loads()
    {
        var model = new Motor();
        var gains = Seeds(200, seed =>
        {
            (Noise noise, Motor.IFilter[] filters, double[] gain) = (
                new Noise(seed),
                [new Motor.Ekf(model), new Motor.ParticleFilter(model, Particles(2000, seed))],
                new double[4]
            );
            foreach ((double u, Motor.State truth, double z) in MotorExample.Simulate(model, noise).Take(300))
            {
                foreach ((int i, Motor.IFilter filter) in filters.Index())
                {
                    filter.Predict(u);
                    filter.UpdateEncoder(z);
                    gain[i] += Math.Pow(filter.Mean.Speed - truth.Speed, 2);
                    gain[2 + i] += Math.Pow(filter.Mean.Load - truth.Load, 2);
                }
            }

            return gain;
        });
        Exceeds("motor speed", gains.Select(gain => Math.Log(gain[0] / gain[1])));
        Exceeds("motor load", gains.Select(gain => Math.Log(gain[2] / gain[3])));
    }

    [Fact]
    public void In_clutter_a_sharp_peak_needs_more_particles_than_a_wide_one()
    {
        double[] Gains(double width) => [.. Seeds(200, seed =>
                {
                    (Clutter model, Noise noise) = (new Clutter(width), new Noise(seed));
                    Clutter.ParticleFilter[] filters =
                    [
                        new(model, Particles(100, seed)),
                        new(model, Particles(1000, seed)),
                    ];
                    double truth = model.Start(noise);
                    for (int k = 0; k < 30; k++)
                    {
                        double z = model.See(truth = model.Move(truth, noise), noise);
                        Array.ForEach(filters, filter => filter.Predict());
                        Array.ForEach(filters, filter => filter.UpdateSee(z));
                    }

                    return filters[1].LogLikelihood - filters[0].LogLikelihood;
                })];
        Exceeds(
            "gain of 1,000 over 100 particles, sharp less wide",
            Gains(0.01).Zip(Gains(1), (sharp, wide) => sharp - wide)
        );
    }

    [Fact]
    public void Resampling_loses_the_smaller_of_two_peaks()
    {
        var filter = new Clutter.ParticleFilter(new Clutter(0.5), Particles(1000));
        filter.UpdateTwoPeaks();
        Assert.InRange(filter.Expectation(x => x > 0 ? 1 : 0), 0.3, 0.6);
        for (int k = 0; k < 80; k++)
        {
            filter.Predict();
            filter.UpdateTwoPeaks();
        }

        Assert.DoesNotContain(filter.Values(0).ToArray(), x => x > 0);
    }

    private void Exceeds(string what, IEnumerable<double> samples)
    {
        double[] all = [.. samples];
        output.WriteLine($"FIGURE {what}: {all.Average():G3} ± {Math.Sqrt(Variance(all) / all.Length):G2}");
        Assert.InRange(all.Average(), Sigmas * Math.Sqrt(Variance(all) / all.Length), double.MaxValue);
    }
}
