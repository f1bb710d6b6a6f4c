using MathNet.Numerics.LinearAlgebra;
using ModelGen.Auditing;
using Sighting = ModelGen.Tests.Fixes.Sighting;

namespace ModelGen.Tests;

public class BatchTests
{
    private const double RangeStdDev = 0.3;

    private static readonly Pair Truth = new(0.8, -0.4);

    // The bearing of the second is near the cut of the circle, and its reading lies on the other side.
    private static readonly Pair[] Landmarks = [new(4, 1), new(-5, -0.1), new(1, 6), new(-2, -4), new(3, -3)];

    private static readonly Pair[] Slopes = [new(1, 0.5), new(-0.3, 2), new(1, 1)];

    public static TheoryData<string> All => GaussianKinds.All;

    public static TheoryData<string, int> Linearizing =>
        new()
        {
            { "Ekf", 1 },
            { "Ekf", 2 },
            { "Ekf", 50 },
            { "SquareRootEkf", 1 },
            { "SquareRootEkf", 50 },
            { "InformationFilter", 3 },
        };

    [Theory]
    [MemberData(nameof(Linearizing))]
    public void A_batch_is_the_textbook_joint_update(string kind, int iterations)
    {
        Sighting[] readings = Sightings();
        readings[2].Range = double.NaN;
        readings[3] = new(double.NaN, double.NaN);
        Fixes.IFilter filter = Create(kind, iterations);

        UpdateResult result = filter.UpdateSightBatch(readings, Landmarks, RangeStdDev);

        (TextbookKalman expected, double nis, double logLikelihood) = JointUpdate(readings, iterations);
        Close(expected.Mean, [filter.Mean.A, filter.Mean.B], 1e-8);
        Close(expected.Covariance.ToRowMajorArray(), CovarianceOf(filter), 1e-8);
        Close([nis, logLikelihood, logLikelihood], [result.Nis, result.LogLikelihood, filter.LogLikelihood], 1e-8);
        Assert.Equal(UpdateStatus.Partial, result.Status);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void A_batch_equals_one_reading_with_all_its_components(string kind)
    {
        // The second is so sharp that it leaves the generated algebra, and the third is exact and repeats itself.
        foreach (double stdDev in (double[])[0.5, 1e-4, 0])
        {
            Fixes.IFilter batched = Create(kind);
            Fixes.IFilter whole = Create(kind);
            double[] readings = [.. Slopes.Select((h, i) => h.A * Truth.A + h.B * Truth.B + i * stdDev)];

            UpdateResult result = batched.UpdateSumBatch2(readings, Slopes, stdDev);
            UpdateResult expected = UpdateWhole(whole, readings, stdDev);

            AreClose(whole, batched);
            Close(expected.Nis, result.Nis, 1e-7);
            Assert.Equal(UpdateStatus.Applied, result.Status);
        }
    }

    [Fact]
    public void An_unscented_batch_of_one_is_the_ordinary_update()
    {
        Fixes.IFilter batched = Create("Ukf");
        Fixes.IFilter single = Create("Ukf");
        batched.UpdateSightBatch(Sightings().AsSpan(1, 1), Landmarks[1], RangeStdDev);
        single.UpdateSight(Sightings()[1], Landmarks[1], RangeStdDev);
        AreClose(single, batched);
    }

    [Theory]
    [InlineData("Ekf", 1)]
    [InlineData("Ekf", 20)]
    [InlineData("SquareRootEkf", 20)]
    [InlineData("Ukf", 1)]
    public void Each_reading_is_gated_alone_so_their_order_does_not_matter(string kind, int iterations)
    {
        // The fourth would be an outlier after the others, but is none under the prior.
        Sighting[] readings = Sightings();
        readings[1].Range += 9;
        readings[3].Range -= 2;
        var gate = Gate.Probability(0.999);
        Fixes.IFilter filter = Create(kind, iterations);
        UpdateResult[] scores = [.. readings.Select((z, i) => filter.ScoreSight(z, Landmarks[i], RangeStdDev))];

        var results = new UpdateResult[readings.Length];
        UpdateResult joint = filter.UpdateSightBatch(readings, Landmarks, RangeStdDev, gate, results);

        Assert.Equal([true, false, true, true, true], results.Select(result => result.IsAccepted));
        Assert.Equal((UpdateStatus.Gated, UpdateStatus.Partial), (results[1].Status, joint.Status));
        Close(scores.Select(score => score.Nis), results.Select(result => result.Nis));
        Close(scores.Select(score => score.LogLikelihood), results.Select(result => result.LogLikelihood));

        Fixes.IFilter reversed = Create(kind, iterations);
        reversed.UpdateSightBatch([.. readings.Reverse()], Landmarks.Reverse().ToArray(), RangeStdDev, gate);
        AreClose(filter, reversed);

        Fixes.IFilter without = Create(kind, iterations);
        readings[1] = new(double.NaN, double.NaN);
        without.UpdateSightBatch(readings, Landmarks, RangeStdDev);
        AreClose(filter, without);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void A_batch_with_nothing_to_apply_or_with_bad_input_changes_nothing(string kind)
    {
        Fixes.IFilter filter = Create(kind);
        filter.UpdateSum(1, Slopes[0], 1);
        byte[] before = Saved(filter);

        Assert.Equal(UpdateStatus.Missing, filter.UpdateSumBatch2([], Slopes[0], 1).Status);
        Assert.Equal(UpdateStatus.Missing, filter.UpdateSumBatch2([double.NaN], Slopes[0], 1).Status);
        UpdateResult gated = filter.UpdateSumBatch2([double.NaN, 99], Slopes[0], 1, Gate.Nis(9));
        Assert.Equal((UpdateStatus.Gated, 0), (gated.Status, gated.LogLikelihood));

        string Refusal<T>(double[] readings, double[] stdDevs, int results = 0)
            where T : Exception =>
            Assert
                .Throws<T>(() => filter.UpdateSumBatch2(readings, Slopes, stdDevs, default, new UpdateResult[results]))
                .Message;
        Assert.Contains("'h' has 3 elements, but needs 2", Refusal<ArgumentException>([1, 2], [1, 1]));
        Assert.Contains("'results' has room for 2", Refusal<ArgumentException>([1, 2, 3], [1, 1, 1], results: 2));
        Assert.Contains("'readings[2]'", Refusal<ArgumentException>([1, 2, double.PositiveInfinity], [1, 1, 1]));
        Assert.Contains("'stdDev[2]' is NaN", Refusal<ArgumentException>([1, 2, 3], [1, 1, double.NaN]));
        Assert.Contains(
            "At index 2 of the batch, 'Sum' gives a negative",
            Refusal<FilterException>([1, 2, 3], [1, 1, -1])
        );
        Assert.Equal(before, Saved(filter));
    }

    [Fact]
    public void Iterations_leave_out_the_outliers_of_a_very_long_batch_too()
    {
        Sighting[] readings = [.. Enumerable.Range(0, 600).Select(i => Sightings()[i % 5])];
        Pair[] landmarks = [.. Enumerable.Range(0, 600).Select(i => Landmarks[i % 5])];
        Fixes.IFilter gated = Create("Ekf", iterations: 3);
        Fixes.IFilter without = Create("Ekf", iterations: 3);
        readings[7].Range = readings[599].Range = 50;
        gated.UpdateSightBatch(readings, landmarks, RangeStdDev, Gate.Nis(30));
        readings[7] = readings[599] = new(double.NaN, double.NaN);
        without.UpdateSightBatch(readings, landmarks, RangeStdDev);
        Assert.Equal(Fingerprint(without), Fingerprint(gated));
    }

    [Fact]
    public void A_batch_can_give_an_information_filter_its_first_estimate()
    {
        var batched = new Fixes.InformationFilter(new Fixes());
        var whole = new Fixes.InformationFilter(new Fixes());
        batched.ResetToNoInformation();
        whole.ResetToNoInformation();
        Smoother<Pair> smoother = batched.StartDiffuseSmoothing();
        Smoother<Pair> expected = whole.StartDiffuseSmoothing();
        batched.Predict();
        whole.Predict();

        batched.UpdateSumBatch2([50, 60], Slopes[0], 1);
        whole.UpdateSumBatch(new(50, 60, double.NaN), Slopes[0], Slopes[0], default, 1);
        Assert.False(batched.HasEstimate);

        batched.UpdateSumBatch2([55, 20, 70], Slopes, 1, Gate.Nis(100));
        UpdateWhole(whole, [55, 20, 70], 1);
        AreClose(whole, batched);
        AreClose(expected, smoother, steps: 2);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void A_smoother_follows_batches_as_it_does_whole_readings(string kind)
    {
        Fixes.IFilter batched = Create(kind);
        Fixes.IFilter whole = Create(kind);
        Smoother<Pair> smoother = ((GaussianFilter<Pair>)batched).StartSmoothing();
        Smoother<Pair> expected = ((GaussianFilter<Pair>)whole).StartSmoothing();
        double[] stdDevs = [0.5, 1e-5, 1e-5, 0.5, 1e-6, 0.5];
        foreach ((int step, double stdDev) in stdDevs.Index())
        {
            double[] readings = [.. Slopes.Select(h => h.A * Math.Sin(step) + h.B * Math.Cos(step) + stdDev)];
            batched.Predict();
            whole.Predict();
            Assert.Throws<FilterException>(() => batched.UpdateSumBatch2(readings, Slopes, new[] { 1e-5, 1, -1 }));
            batched.UpdateSumBatch2(
                [readings[0], 99, .. readings[1..]],
                (Pair[])[Slopes[0], .. Slopes],
                stdDev,
                Gate.Nis(200)
            );
            UpdateWhole(whole, readings, stdDev);
        }

        AreClose(expected, smoother, stdDevs.Length + 1);
    }

    [Theory]
    [InlineData("Ekf", 1, Verdict.Consistent)]
    [InlineData("Ukf", 1, Verdict.Consistent)]
    [InlineData("Ekf", 1.3, Verdict.OverConfident)]
    public void A_check_judges_readings_that_share_the_error_of_their_prior(string kind, double noise, Verdict verdict)
    {
        var model = new Fixes();
        Fixes.IFilter filter = Create(kind);
        Fixes.IFilter alone = Create(kind);
        ConsistencyCheck<Pair> check = ((GaussianFilter<Pair>)filter).StartChecking();
        var draws = new Noise(seed: 3);
        Pair truth = model.Start(draws);
        Pair[] slopes = [.. Slopes, .. Slopes];
        var gate = Gate.Probability(0.99);
        for (int step = 0; step < 1000; step++)
        {
            truth = model.Move(truth, draws);
            double[] readings = [.. slopes.Select(h => model.Sum(truth, h, 0.3 * noise, draws))];
            foreach (Fixes.IFilter each in (Fixes.IFilter[])[filter, alone])
            {
                each.Predict();
                each.UpdateSumBatch2(readings, slopes, 0.3, gate);
            }
        }

        ConsistencyReport report = check.Reports()[0];
        Assert.Equal((verdict, 6000), (report.Verdict, report.Count + report.Gated));
        Assert.InRange(report.Gated, 10, 600);
        AreClose(alone, filter);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void An_audit_changes_no_bit_and_finds_only_a_batch_that_bends(string kind)
    {
        Fixes.IFilter plain = Create(kind);
        Fixes.IFilter audited = Create(kind);
        void Step(Fixes.IFilter filter)
        {
            filter.UpdateSightBatch(Sightings(), Landmarks, RangeStdDev, Gate.Nis(50));
            filter.UpdateSumBatch2([0.6, double.NaN, 0.4], Slopes, 1);
            filter.Predict();
        }

        Audits.AreClean(Audits.Of(audited, steps: 8, _ => Step(audited)));
        Enumerable.Range(0, 8).ToList().ForEach(_ => Step(plain));
        Assert.Equal(Fingerprint(plain), Fingerprint(audited));

        // The last landmark lies well within the prior. Sigma points count its bend as noise.
        Pair[] landmarks = [Landmarks[0], new(0.05, 0.02)];
        audited.Reset();
        IReadOnlyList<AuditFinding> findings = Audits.Of(audited, steps: 1, _ =>
            audited.UpdateSightBatch([new(4, 0.2), new(0.5, 0.3)], landmarks, 0.01)
        );
        Assert.True(kind == "Ukf" || findings.Any(finding => finding.Method == "Sight"));
    }

    [Theory]
    [MemberData(nameof(All))]
    public void Not_even_a_filters_first_large_batch_allocates(string kind)
    {
        const int Count = 5000;
        Sighting[] readings = [.. Enumerable.Range(0, Count).Select(i => Sightings()[i % 5])];
        Pair[] landmarks = [.. Enumerable.Range(0, Count).Select(i => Landmarks[i % 5])];
        var results = new UpdateResult[Count];
        Queue<Fixes.IFilter> fresh = new(Enumerable.Range(0, 22).Select(_ => Create(kind, iterations: 2)));
        AllocatesNothing(() =>
        {
            Fixes.IFilter filter = fresh.Dequeue();
            filter.UpdateSightBatch(readings, landmarks, RangeStdDev, Gate.Probability(0.99));
            filter.UpdateSightBatch(readings, landmarks, RangeStdDev, default, results);
        });
    }

    private static Fixes.IFilter Create(string kind, int iterations = 1)
    {
        var options = new EkfOptions { Iterations = iterations };
        return kind switch
        {
            "Ekf" => new Fixes.Ekf(new Fixes(), options),
            "SquareRootEkf" => new Fixes.SquareRootEkf(new Fixes(), options),
            "InformationFilter" => new Fixes.InformationFilter(new Fixes(), options),
            _ => new Fixes.Ukf(new Fixes()),
        };
    }

    private static Sighting[] Sightings()
    {
        var draws = new Noise(seed: 5);
        Sighting[] readings = [.. Landmarks.Select(each => new Fixes().Sight(Truth, each, RangeStdDev, draws))];
        readings[1].Bearing = 3.1;
        return readings;
    }

    private static UpdateResult UpdateWhole(Fixes.IFilter filter, double[] z, double stdDev) =>
        filter.UpdateSumBatch(new(z[0], z[1], z[2]), Slopes[0], Slopes[1], Slopes[2], stdDev);

    // The iterated EKF on the stacked reading, with Jacobians derived by hand.
    private static (TextbookKalman Filter, double Nis, double LogLikelihood) JointUpdate(
        Sighting[] readings,
        int iterations
    )
    {
        const double Shared = RangeStdDev * RangeStdDev;
        MatrixBuilder<double> build = Matrix<double>.Build;
        Matrix<double> one = build.DenseOfRowArrays([Shared, 0.1 * Shared], [0.1 * Shared, 0.01 * Shared + 0.01]);
        Matrix<double> noise = build.DenseIdentity(readings.Length).KroneckerProduct(one);
        Vector<double> point = Vector<double>.Build.Dense(2);
        for (int iteration = 1; ; iteration++)
        {
            List<double[]> rows = [];
            List<double> residuals = [];
            foreach ((Sighting reading, Pair landmark) in readings.Zip(Landmarks))
            {
                double dx = landmark.A - point[0];
                double dy = landmark.B - point[1];
                double range = double.Hypot(dx, dy);
                rows.AddRange([
                    [-dx / range, -dy / range],
                    [dy / (range * range), -dx / (range * range)],
                ]);
                residuals.AddRange([
                    reading.Range - range,
                    Math.IEEERemainder(reading.Bearing - Math.Atan2(dy, dx), Math.Tau),
                ]);
            }

            Matrix<double> h = build.DenseOfRowArrays(rows);
            Vector<double> linear = Vector<double>.Build.DenseOfEnumerable(residuals) + h * point;
            var filter = new TextbookKalman(Vector<double>.Build.Dense(2), build.DenseOfDiagonalArray([1, 0.25]));
            (double nis, double logLikelihood) = filter.Update([.. linear], h, noise);
            if (iteration == iterations)
            {
                return (filter, nis, logLikelihood);
            }

            point = filter.Mean;
        }
    }

    private static byte[] Saved(Fixes.IFilter filter)
    {
        using var stream = new MemoryStream();
        filter.Save(stream);
        return stream.ToArray();
    }

    private static void AreClose(Fixes.IFilter expected, Fixes.IFilter actual)
    {
        static double[] Numbers(Fixes.IFilter filter) =>
            [filter.Mean.A, filter.Mean.B, filter.StdDev.A, filter.LogLikelihood, .. CovarianceOf(filter)];
        Close(Numbers(expected), Numbers(actual), 1e-7);
    }

    private static void AreClose(Smoother<Pair> expected, Smoother<Pair> actual, int steps)
    {
        for (int step = 0; step < steps; step++)
        {
            Close([expected.Mean(step).A, expected.Mean(step).B], [actual.Mean(step).A, actual.Mean(step).B], 1e-8);
            Close(1, actual.StdDev(step).A / expected.StdDev(step).A, 1e-7);
            Close(1, actual.StdDev(step).B / expected.StdDev(step).B, 1e-7);
        }
    }
}
