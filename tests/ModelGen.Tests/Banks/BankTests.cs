namespace ModelGen.Tests;

public class BankTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(1025)]
    public void Each_track_matches_a_single_filter(int count)
    {
        (Turner model, Noise noise) = (new Turner(), new Noise(count));
        var bank = new Turner.EkfBank(model, count);
        Turner.Ekf[] lone = [.. Seeds(count, _ => new Turner.Ekf(model))];
        Turner.State[] truths = [.. Seeds(count, _ => model.Start(noise))];
        Gate[] gates = [.. Seeds(count, i => i % 3 == 0 ? default
                : i % 3 == 1 ? Gate.Nis(3)
                : Gate.Probability(0.9))];
        UpdateResult[] results = new UpdateResult[count],
            scores = new UpdateResult[count];
        for (int k = 0; k < 24; k++)
        {
            double[] steps = [.. Seeds(count, _ => k % 2 == 0 ? noise.Uniform(0, 0.5) : 0.25)];
            Pair[] sites = [.. Seeds(count, _ => k % 2 == 0 ? default : new Pair(noise.Normal(0, 1), 1))];
            truths = [.. truths.Select((truth, i) => model.Move(truth, steps[i], noise))];
            Turner.Echo[] readings =
            [
                .. truths
                    .Select((truth, i) => model.Radar(truth, sites[i], noise))
                    .Select(z => new Turner.Echo(
                        noise.Bernoulli(0.1) ? double.NaN : z.Range,
                        noise.Bernoulli(0.1) ? double.NaN : z.Bearing
                    )),
            ];
            if (k == 9)
            {
                // So vague that the next update needs the runtime's careful form.
                bank.Reset(count / 2, truths[count / 2], new Turner.State(1e3, 1e3, 1, 0.1, 0.1));
                lone[count / 2].Reset(truths[count / 2], new Turner.State(1e3, 1e3, 1, 0.1, 0.1));
            }

            Assert.Equal(0, k % 2 == 0 ? bank.Predict(steps) : bank.Predict(0.25));
            bank.ScoreRadar(readings, sites, scores);
            Assert.Equal(
                0,
                k % 2 == 0
                    ? bank.UpdateRadar(readings, default(Pair), Gate.Probability(0.9))
                    : bank.UpdateRadar(readings, sites, gates, results)
            );
            for (int i = 0; i < count; i++)
            {
                lone[i].Predict(steps[i]);
                UpdateResult expected = lone[i]
                    .UpdateRadar(readings[i], sites[i], k % 2 == 0 ? Gate.Probability(0.9) : gates[i]);
                Close(expected.LogLikelihood, scores[i].LogLikelihood, 1e-7);
                Assert.True(k % 2 == 0 || expected.Status == results[i].Status);
            }
        }

        var covariance = new double[25];
        for (int i = 0; i < count; i++)
        {
            bank.CopyCovarianceTo(i, covariance);
            Close(CovarianceOf(lone[i]), covariance, 1e-7);
            Close(
                [lone[i].Mean.X, lone[i].Mean.Heading, lone[i].StdDev.Y, lone[i].LogLikelihood],
                [bank.Means(0)[i], bank.Mean(i).Heading, bank.StdDev(i).Y, bank.LogLikelihood(i)],
                1e-7
            );
        }
    }

    [Fact]
    public void A_failing_track_stays_as_it_was_and_the_others_go_on()
    {
        var bank = new Walk.EkfBank(new Walk(), 3);
        bank.Reset(0, 4, 1);
        bank.Reset(1, -4, 1);
        bank.Reset(2, 4, 1);
        var results = new UpdateResult[3];
        Assert.Equal(1, bank.UpdateRoot([3, 3, 3], results: results));
        Assert.Equal(
            [UpdateStatus.Applied, UpdateStatus.Failed, UpdateStatus.Applied],
            results.Select(result => result.Status)
        );
        Assert.Contains("'Root'", bank.Failure(1));
        Assert.Null(bank.Failure(0));
        Close([4 + 4.0 / 17, -4, 4 + 4.0 / 17], bank.Means(0).ToArray());
        Assert.Equal(0, bank.LogLikelihood(1));

        Assert.Equal(1, bank.Predict((double[])[1, 1, 1e308], 0));
        Assert.Equal((null, true), (bank.Failure(1), bank.Failure(2) is not null));
        bank.Reset(2);
        Assert.Equal((0, 1), (bank.Mean(2), bank.StdDev(2)));
    }

    [Fact]
    public void A_bad_argument_is_named_with_its_track_and_changes_no_track()
    {
        var bank = new Plane.EkfBank(new Plane(), 2);
        Assert.Contains(
            "readings[1].B",
            Assert
                .Throws<ArgumentException>(() => bank.UpdateBoth([new(1, 1), new(1, double.PositiveInfinity)]))
                .Message
        );
        Assert.Contains(
            "stdDev[0]",
            Assert.Throws<ArgumentException>(() => bank.UpdateFirst([1, 1], (double[])[double.NaN, 1])).Message
        );
        Assert.Equal("readings", Assert.Throws<ArgumentException>(() => bank.UpdateBoth([default])).ParamName);
        Assert.Equal(
            "stdDev",
            Assert.Throws<ArgumentException>(() => bank.UpdateFirst([1, 1], (double[])[1])).ParamName
        );
        Assert.Equal(
            "results",
            Assert.Throws<ArgumentException>(() => bank.UpdateFirst([1, 1], 1, default, new UpdateResult[3])).ParamName
        );
        Assert.Throws<ArgumentOutOfRangeException>(() => bank.Mean(2));
        Assert.Throws<ArgumentOutOfRangeException>(() => new Plane.EkfBank(new Plane(), 0));
        Assert.Equal([0, 0], bank.Means(0).ToArray());
    }

    [Fact]
    public void Nothing_allocates()
    {
        var bank = new Turner.EkfBank(new Turner(), 100);
        Turner.Echo[] readings = [.. Seeds(100, i => new Turner.Echo(i % 7 == 0 ? double.NaN : 20, 0.2))];
        var results = new UpdateResult[100];
        AllocatesNothing(() =>
        {
            bank.Reset(3, bank.Mean(4), new Turner.State(1e3, 1e3, 1, 0.1, 0.1));
            bank.Predict(0.1);
            bank.UpdateRadar(readings, default(Pair), Gate.Probability(0.99), results);
            bank.Reset(5);
            _ = (bank.StdDev(1), bank.LogLikelihood(2));
        });
    }
}
