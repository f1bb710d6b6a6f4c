namespace ModelGen.Tests;

/// <summary>The gallery's models against answers from statsmodels, FilterPy, NumPy and SymPy.</summary>
public class FilteringExampleTests
{
    [Fact]
    public void Nile_matches_statsmodels()
    {
        Nile.Ekf filter = RunNile(new Nile.Ekf(new Nile()), NileExample.Data.Numbers("volume"));
        Near(-641.585578459, filter.LogLikelihood, 1e-8);
        Near(798.370292608, filter.Mean, 1e-8);
        Near(4032.15794181, filter.Covariance(0, 0), 1e-7);
        Near(-389.626977526, RunNile(new Nile.Ekf(new Nile()), NileWithGaps()).LogLikelihood, 1e-8);
    }

    [Fact]
    [Trait("Speed", "Statistical")]
    public void Nile_by_particles_is_within_Monte_Carlo_error()
    {
        double[] flows = NileExample.Data.Numbers("volume");
        var runs = Seeds(30, seed => RunNile(new Nile.ParticleFilter(new Nile(), Particles(10_000, seed)), flows));
        MeanIs(798.370292608, runs.Select(run => run.Mean));
        MeanIs(4032.15794181, runs.Select(run => run.Covariance(0, 0)));
        MeanIs(1, runs.Select(run => Math.Exp(run.LogLikelihood + 641.585578459)));
    }

    [Fact]
    public void Growth_by_EKF_matches_FilterPy()
    {
        var filter = new Growth.Ekf(new Growth());
        foreach ((int i, double z) in Reference("growth").Numbers("z").Take(10).Index())
        {
            filter.Predict(i + 1);
            filter.UpdateSquare(z);
        }

        Near(7.21198556758, filter.Mean, 1e-7);
        Near(0.467286422357, filter.Covariance(0, 0), 1e-7);
    }

    [Fact]
    [Trait("Speed", "Statistical")]
    public void Growth_by_particles_follows_the_exact_posterior()
    {
        CsvTable exact = Reference("growth");
        double[] readings = exact.Numbers("z"),
            means = exact.Numbers("mean"),
            deviations = exact.Numbers("sd"),
            truth = exact.Numbers("truth");
        Growth.ParticleFilter[] filters =
        [
            .. Seeds(40, seed => new Growth.ParticleFilter(new Growth(), Particles(20_000, seed))),
        ];
        var errors = new List<double>();
        for (int k = 0; k < readings.Length; k++)
        {
            Array.ForEach(filters, filter => filter.Predict(k + 1));
            Array.ForEach(filters, filter => filter.UpdateSquare(readings[k]));
            errors.Add(filters.Average(filter => filter.Mean) - truth[k]);
            if (k % 10 == 9)
            {
                MeanIs(means[k], filters.Select(filter => filter.Mean), $"mean {k}");
                MeanIs(
                    deviations[k] * deviations[k],
                    filters.Select(filter => filter.Covariance(0, 0)),
                    $"variance {k}"
                );
            }
        }

        MeanIs(1, filters.Select(filter => Math.Exp(filter.LogLikelihood + 250.130589)));
        Near(3.859, errors.RootMeanSquare(), 0.01);
    }

    [RecordedDataFact]
    public void Robot_by_EKF_matches_NumPy()
    {
        RobotLog log = RobotLog.Read(RecordedDataFactAttribute.Folder("mrclam"));
        Assert.Equal(65_506, log.Rows.Count);
        foreach (
            (Gate gate, int gated, double[] pose, double logLikelihood, double error) in ((
                Gate,
                int,
                double[],
                double,
                double
            )[])
                [
                    (default, 0, [2.278979791, -1.257556452, -2.223732470], -1238.399190, 0.584571),
                    (RobotExample.Outliers, 6, [2.278979797, -1.257556455, -2.223732472], 12420.154716, 0.182649),
                ]
        )
        {
            var filter = new Robot.Ekf(new Robot());
            var steps = RobotExample.Follow(log, filter, gate).ToList();
            Assert.Equal(gated, steps.Count(step => step.IsGated));
            Close(pose, [filter.Mean.X, filter.Mean.Y, filter.Mean.Heading], 1e-9);
            Near(logLikelihood, filter.LogLikelihood, 1e-5);
            Near(error, steps.Select(step => step.Error).RootMeanSquare(), 1e-6);
        }
    }

    [RecordedDataFact]
    [Trait("Speed", "Slow")]
    public void Robot_by_gated_particles_is_within_20_centimetres()
    {
        var steps = RobotExample.Follow(
            RobotLog.Read(RecordedDataFactAttribute.Folder("mrclam")),
            new Robot.ParticleFilter(new Robot(), Particles(5000)),
            RobotExample.Outliers
        );
        Assert.InRange(steps.Select(step => step.Error).RootMeanSquare(), 0, 0.20);
    }

    [RecordedDataFact]
    [Trait("Speed", "Slow")]
    public void Laser_tracks_to_10_centimetres_and_finds_itself_from_a_global_start()
    {
        LaserLog log = LaserLog.Read(RecordedDataFactAttribute.Folder("intel"));
        var tracking = new Laser.ParticleFilter(new Laser(log.Map), Particles(5000));
        tracking.Reset(log.Scans[0].Reference, new Laser.Pose(0.1, 0.1, 0.1));
        Assert.InRange(LaserExample.Follow(log, tracking).Skip(LaserExample.Settling).Median(), 0, 0.10);

        // The floor is 42 m by 39 m, and no two of its rooms are within half a metre.
        Assert.InRange(
            LaserExample
                .Follow(log, new Laser.ParticleFilter(new Laser(log.Map), Particles(200_000)))
                .Take(100)
                .Skip(LaserExample.Settling)
                .Max(),
            0,
            0.5
        );
    }

    [Fact]
    public void The_laser_kernel_agrees_with_the_models_own_method()
    {
        LaserLog log = LaserLog.Simulate(1);
        (Laser model, Noise noise) = (new Laser(log.Map), new Noise(1));
        Laser.Pose[] poses = [.. Seeds(1025, _ => model.Anywhere(noise))];
        var filter = new Laser.ParticleFilter(model, Particles(poses.Length));
        filter.ResetToParticles(poses);
        double[] ranges = [.. log.Scans[3].Ranges.Select((range, beam) => beam % 18 == 0 ? 81.83 : range)];
        double total = filter.UpdateScan(ranges).LogLikelihood + Math.Log(poses.Length);
        Close(
            poses.Select(pose => model.Scan(pose, ranges)),
            filter.Weights.ToArray().Select(weight => Math.Log(weight) + total)
        );
        AllocatesNothing(() => filter.UpdateScan(ranges));
    }

    internal static double[] NileWithGaps() =>
        [
            .. NileExample
                .Data.Numbers("volume")
                .Select((flow, i) => 1871 + i is (>= 1891 and <= 1910) or (>= 1931 and <= 1950) ? double.NaN : flow),
        ];

    internal static T RunNile<T>(T filter, double[] flows)
        where T : Nile.IFilter
    {
        for (int k = 0; k < flows.Length; k++)
        {
            NileExample.Step(filter, k, flows[k]);
        }

        return filter;
    }
}
