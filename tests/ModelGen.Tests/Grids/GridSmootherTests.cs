using Sky = ModelGen.Tests.ThreeSkies.Sky;

namespace ModelGen.Tests;

public class GridSmootherTests
{
    private const int Steps = 7;

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_small_chain_agrees_with_enumeration_after_every_step(int seed)
    {
        var noise = new Noise(seed);
        var model = new ThreeSkies();
        var filter = new ThreeSkies.GridFilter(model);
        using GridSmoother<Sky> smoother = filter.StartSmoothing();

        // Every path so far, with its joint density.
        List<(Sky[] Path, double Density)> paths = [([Sky.Clear], 0.5), ([Sky.Cloudy], 0.3), ([Sky.Wet], 0.2)];
        void Weigh(Func<double, double> likelihoodOfMean) =>
            paths = [.. paths.Select(p => (p.Path, p.Density * likelihoodOfMean(model.Means[(int)p.Path[^1]])))];

        for (int step = 0; step < Steps; step++)
        {
            if (step > 0)
            {
                // The input and the parameter each change at some steps, and not at others.
                double wetness = step < 3 ? 1 : 0.5;
                model.Stickiness = step < 5 ? 3 : 0.2;
                filter.Predict(wetness);
                paths = [.. paths.SelectMany(path => Extend(path, model.Stickiness, wetness))];
                Agree(paths, smoother);
            }

            double[] readings = [.. Enumerable.Range(0, step % 3).Select(_ => noise.Normal(0.5, 1.5))];
            filter.UpdateDampBatch([.. readings, double.NaN]);
            Weigh(mean => Math.Exp(readings.Sum(reading => LogDensity.Normal(reading, mean, 1))));

            Assert.Equal(UpdateStatus.Missing, filter.UpdateDamp(double.NaN).Status);
            Assert.Equal(UpdateStatus.Gated, filter.UpdateDamp(9, Gate.Nis(4)).Status);
            Assert.Equal(UpdateStatus.Impossible, filter.UpdateGauge(9).Status);
            if (step == 4)
            {
                filter.UpdateGauge(1.2);
                Weigh(mean => Math.Abs(1.2 - mean) < 1 ? 0.5 : 0);
            }

            Agree(paths, smoother);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1e-7)]
    public void A_continuous_grid_agrees_with_the_Kalman_smoother(double unit)
    {
        const int Length = 12;
        var model = new Walk
        {
            Prior = unit,
            Drift = 0.5 * unit,
            Blur = 0.7 * unit,
        };
        var axis = new GridAxis(-9 * unit, 9 * unit, 600);
        var grid = new Walk.GridFilter(model, axis);
        var kalman = new Walk.Ekf(model);
        using GridSmoother<double> smoother = grid.StartSmoothing();
        using Smoother<double> exact = kalman.StartSmoothing();
        double ReadingAt(int step) => 2 * unit * Math.Sin(step);
        double PushAt(int step) => 0.3 * unit * (step / 4);
        foreach (Walk.IFilter filter in (Walk.IFilter[])[grid, kalman])
        {
            for (int step = 1; step <= Length; step++)
            {
                filter.Predict(0.8, PushAt(step));
                filter.UpdateDirect(ReadingAt(step));
            }
        }

        var path = new double[Length + 1];
        double logDensity = smoother.CopyLikeliestPathTo(path);
        double expected = LogDensity.Normal(path[0], 0, model.Prior);
        for (int step = 0; step <= Length; step++)
        {
            Near(exact.Mean(step), smoother.Mean(step), 1e-9 * unit);
            Near(exact.StdDev(step), smoother.StdDev(step), 1e-9 * unit);

            // The mode of a normal posterior is its mean.
            Near(exact.Mean(step), path[step], axis.Step);
            if (step > 0)
            {
                expected += LogDensity.Normal(path[step], 0.8 * path[step - 1] + PushAt(step), model.Drift);
                expected += LogDensity.Normal(ReadingAt(step), path[step], model.Blur);
            }
        }

        Close(expected, logDensity);
    }

    [Fact]
    public void The_last_step_of_an_angle_is_the_filters_own_estimate()
    {
        var filter = new Spinner.GridFilter(new Spinner(), GridAxis.Circle(100));
        using GridSmoother<Spinner.State> smoother = filter.StartSmoothing();
        filter.Predict();
        Close([filter.Mean.Angle, filter.StdDev.Angle], [smoother.Mean(1).Angle, smoother.StdDev(1).Angle]);
        Close([3, 0.3], [smoother.Mean(0).Angle, smoother.StdDev(0).Angle]);
    }

    [Fact]
    public void A_long_series_keeps_its_digits()
    {
        const int Length = 100_000;
        var filter = new StiffSwitch.GridFilter(new StiffSwitch { TurnsOn = 0.5, StaysOn = 0.5 });
        using GridSmoother<bool> smoother = filter.StartSmoothing();
        for (int step = 1; step <= Length; step++)
        {
            filter.Predict();
            filter.UpdateVolts(5.1);
        }

        // The steps are independent, and each reading makes being on e times as likely.
        Close(1 / (1 + Math.Exp(-1)), smoother.Probability(1, 0, true), 1e-12);
        double perStep = Math.Log(0.5) + LogDensity.Normal(5.1, 10, 1);
        Close(Math.Log(0.5) + Length * perStep, smoother.CopyLikeliestPathTo(new bool[Length + 1]), 1e-10);
    }

    [Fact]
    public void A_reset_a_load_or_a_copy_begins_again_at_step_0()
    {
        var filter = new Walk.GridFilter(new Walk(), new GridAxis(-12, 12, 100));
        var other = new Walk.GridFilter(new Walk(), new GridAxis(-12, 12, 100));
        other.UpdateDirect(2);
        using var saved = new MemoryStream();
        other.Save(saved);
        saved.Position = 0;

        using GridSmoother<double> smoother = filter.StartSmoothing();
        Action[] restarts =
        [
            filter.Reset,
            () => filter.Reset(1, 2),
            () => filter.Load(saved),
            () => filter.CopyFrom(other),
        ];
        foreach (Action restart in restarts)
        {
            filter.Predict();
            filter.UpdateDirect(-1);
            Assert.NotEqual(filter.Mean, smoother.Mean(0));

            restart();
            Assert.Equal(0, smoother.LastStep);
            Close(filter.Mean, smoother.Mean(0));
            Close(Math.Log(filter.Density(filter.Mode)), smoother.CopyLikeliestPathTo(new double[1]));
        }
    }

    [Fact]
    public void A_call_that_throws_records_nothing()
    {
        var model = new Walk();
        var filter = new Walk.GridFilter(model, new GridAxis(-12, 12, 100));
        using GridSmoother<double> smoother = filter.StartSmoothing();
        Assert.Throws<FilterException>(() => filter.Predict(u: 1000));
        Assert.Throws<InvalidDataException>(() => filter.Load(new MemoryStream([1, 2, 3])));
        filter.Predict();
        filter.UpdateDirect(3);

        Assert.Equal(1, smoother.LastStep);
        Close(1, smoother.Mean(0));
    }

    [Fact]
    public void A_run_that_outgrows_memory_says_so_and_changes_nothing()
    {
        var filter = new Walk.GridFilter(new Walk(), new GridAxis(-12, 12, 100));
        using GridSmoother<double> smoother = filter.StartSmoothing();
        ((CompilerServices.GridEngine)filter.Estimator).Record!.MostBytes = 150_000;

        // The rows take some 60 KB, and steps with the same input share them.
        for (int step = 0; step < 20; step++)
        {
            filter.Predict(f: 0.5);
        }

        string before = Fingerprint(filter);
        Assert.Contains("fewer cells", Assert.Throws<InvalidOperationException>(() => filter.Predict(f: 0.6)).Message);
        Assert.Equal((20, before), (smoother.LastStep, Fingerprint(filter)));
        Close(1, smoother.StdDev(0));
    }

    [Fact]
    public void Misuse_is_refused()
    {
        var filter = new ThreeSkies.GridFilter(new ThreeSkies());
        GridSmoother<Sky> first = filter.StartSmoothing();
        filter.Predict(1);
        Assert.Throws<ArgumentOutOfRangeException>(() => first.Mean(2));
        Assert.Throws<ArgumentOutOfRangeException>(() => first.StdDev(-1));
        Assert.Throws<ArgumentException>(() => first.Probability(0, 0, 3));
        Assert.Throws<ArgumentException>(() => first.CopyLikeliestPathTo(new Sky[1]));

        GridSmoother<Sky> second = filter.StartSmoothing();
        Assert.Throws<ObjectDisposedException>(() => first.Mean(0));
        first.Dispose();
        Assert.Equal(0, second.LastStep);

        second.Dispose();
        Assert.Throws<ObjectDisposedException>(() => second.LastStep);
        AllocatesNothing(() => filter.Predict(1));
    }

    private static IEnumerable<(Sky[], double)> Extend((Sky[] Path, double Density) from, double stickiness, double wet)
    {
        double[] odds =
        [
            from.Path[^1] == Sky.Clear ? stickiness : 1,
            from.Path[^1] == Sky.Cloudy ? stickiness : 1,
            wet,
        ];
        return odds.Select((each, to) => ((Sky[])[.. from.Path, (Sky)to], from.Density * each / odds.Sum()));
    }

    private static void Agree(List<(Sky[] Path, double Density)> paths, GridSmoother<Sky> smoother)
    {
        double total = paths.Sum(path => path.Density);
        var likeliest = new Sky[paths[0].Path.Length];
        Assert.Equal(likeliest.Length - 1, smoother.LastStep);
        for (int step = 0; step < likeliest.Length; step++)
        {
            double Chance(Sky sky) => paths.Where(each => each.Path[step] == sky).Sum(each => each.Density) / total;
            Sky[] skies = Enum.GetValues<Sky>();
            Close(skies.Select(Chance), skies.Select(sky => smoother.Probability(step, 0, sky)), 1e-12);
            Close(skies.Max(Chance), Chance(smoother.Mean(step)), 1e-12);
        }

        // Paths can tie, so it is the density of the one chosen that must be the highest.
        double highest = Math.Log(paths.Max(path => path.Density));
        Close(highest, smoother.CopyLikeliestPathTo(likeliest), 1e-12);
        Close(highest, Math.Log(paths.Single(each => each.Path.SequenceEqual(likeliest)).Density), 1e-12);
    }
}
