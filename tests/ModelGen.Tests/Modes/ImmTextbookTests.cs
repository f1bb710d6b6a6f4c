using MathNet.Numerics.LinearAlgebra;
using static ModelGen.Tests.Check;

namespace ModelGen.Tests;

public class ImmTextbookTests
{
    private static readonly VectorBuilder<double> Vectors = Vector<double>.Build;
    private static readonly MatrixBuilder<double> Matrices = Matrix<double>.Build;

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void A_motion_by_the_new_mode_is_the_textbook_filter_with_any_missing_components(int iterations)
    {
        var model = new Sledge();
        var filter = new Sledge.ImmFilter(model, 4, new EkfOptions { Iterations = iterations });
        TextbookKalman Start(double v) => new(Vectors.Dense([4, v]), Diagonal(1, 0.25));
        var textbook = new TextbookImm([0.5, 0.3, 0.2], [Start(1), Start(2), Start(1)]);
        AssertSame(textbook, filter);

        var noise = new Noise(1);
        Sledge.State truth = model.Start(4, noise);
        for (int k = 0; k < 200; k++)
        {
            double dt = 0.3 + 0.1 * (k % 3);
            model.Switch[0][1] = 1 + k % 2;
            truth = model.Move(truth, dt, noise);
            filter.Predict(dt);
            textbook.Mix((from, to) => model.Switch[from][to] / model.Switch[from].Sum());
            textbook.Move((mode, kalman) => MoveSledge((Pace)mode, kalman, dt));
            AssertSame(textbook, filter);

            (double x, double v) = model.See(truth, noise);
            x = k % 5 == 1 ? double.NaN : x;
            v = k % 5 == 3 ? double.NaN : v;
            UpdateResult score = filter.ScoreSee((x, v));
            UpdateResult result = filter.UpdateSee((x, v));
            (double nis, double logLikelihood) = textbook.Update(
                (mode, kalman) => kalman.Update([x, v], Diagonal(1, 1), SensorNoise(mode))
            );

            Assert.Equal(double.IsNaN(x + v) ? UpdateStatus.Partial : UpdateStatus.Applied, result.Status);
            Assert.Equal(result, score);
            Close(nis, result.Nis);
            Close(logLikelihood, result.LogLikelihood);
            AssertSame(textbook, filter);
        }

        TextbookKalman combined = textbook.Combined;
        Matrix<double> expected = combined.Covariance;
        foreach ((int mode, double probability) in textbook.Probabilities.Index())
        {
            expected += probability * SensorNoise(mode);
        }

        var covariance = new double[4];
        (double X, double V) forecast = filter.ForecastSee(covariance).Mean;
        Close(combined.Mean, [forecast.X, forecast.V]);
        Close(expected.ToRowMajorArray(), covariance);
    }

    [Fact]
    public void A_motion_by_the_old_mode_comes_before_the_mixing_and_chances_follow_the_inputs()
    {
        static bool IsLit(int mode) => mode >= 2;
        static bool IsOpen(int mode) => mode % 2 == 1;
        static void Move(TextbookKalman kalman, double slope, double shift, double stdDev) =>
            kalman.Predict(slope * kalman.Mean + shift, Diagonal(slope), Diagonal(stdDev * stdDev));

        var model = new Furnace();
        var filter = new Furnace.ImmFilter(model);
        TextbookKalman[] starts = [.. Seeds(4, _ => new TextbookKalman(Vectors.Dense(1), Diagonal(1)))];
        var textbook = new TextbookImm([0.7 * 0.6, 0.7 * 0.4, 0.3 * 0.6, 0.3 * 0.4], starts);
        var noise = new Noise(2);
        Furnace.State truth = model.Start(noise);
        for (int k = 0; k < 100; k++)
        {
            double flip = 0.05 + 0.1 * (k % 4);
            double Chance(int from, int to)
            {
                double opens = IsOpen(from) ? 0.7 : 0.2;
                return (IsLit(from) == IsLit(to) ? 1 - flip : flip) * (IsOpen(to) ? opens : 1 - opens);
            }

            truth = model.Move(truth, flip, vent: false, noise);
            double reading = model.Gauge(truth, noise);
            filter.Predict(flip, vent: false);
            filter.UpdateGauge(reading);
            textbook.Move(
                (old, each) => Move(each, IsLit(old) ? 0.9 : 0.5, IsLit(old) ? 1 : 0, IsLit(old) ? 0.6 : 0.2)
            );
            textbook.Mix(Chance);
            textbook.Move((mode, each) => Move(each, 1, IsOpen(mode) ? -0.25 : 0, 0));
            textbook.Update((_, each) => each.Update([reading], Diagonal(1), Diagonal(0.25)));

            double[] expected = textbook.Probabilities;
            Close(expected[2] + expected[3], filter.Probability(0, true));
            Close(expected[1] + expected[3], filter.Probability(1, true));
            Close(textbook.Combined.Mean[0], filter.Mean.Heat);
            Close(textbook.Combined.Covariance[0, 0], filter.Covariance(2, 2));
            Close(textbook.LogLikelihood, filter.LogLikelihood);
        }

        filter.Predict(flip: 0.1, vent: true);
        Assert.Equal(0, filter.Probability(1, false));
    }

    // The small unit takes the densities out of the range in which the modes are weighed without logarithms.
    [Theory]
    [InlineData(1)]
    [InlineData(1e-60)]
    public void A_larger_state_with_a_passing_mode_is_the_textbook_filter_in_any_unit(double unit)
    {
        var filter = new Chain.ImmFilter(new Chain { Unit = unit });
        TextbookKalman Start(int _) => new(Vectors.Dense([0, 0, 0, 0, 1]), Diagonal(1, 0, 0, 0, 1));

        // The first mode switches as Brake does, so the textbook can start there.
        var textbook = new TextbookImm([0, 1], [.. Seeds(2, Start)]);
        Matrix<double> identity = Matrices.DenseIdentity(5);
        Matrix<double> rows = Matrices.DenseOfRowVectors(identity.Row(0), identity.Row(3));
        Matrix<double> neighbours = Matrices.Dense(5, 5, (row, column) => column == (row + 1) % 5 ? 1 : 0);
        Matrix<double>[] motions = [0.5 * identity + 0.4 * neighbours, 0.5 * identity - 0.3 * neighbours];
        for (int k = 1; k <= 50; k++)
        {
            double[] reading = [3 * Math.Sin(k), 2 * Math.Cos(0.3 * k)];
            filter.Predict();
            filter.UpdateSee((unit * reading[0], unit * reading[1]));
            textbook.Mix((from, to) => Math.Abs(to - (from == 0 ? 0.8 : 0.3)));
            textbook.Move((mode, each) => each.Predict(motions[mode] * each.Mean, motions[mode], identity));
            textbook.Update((_, each) => each.Update(reading, rows, Diagonal(1, 1)));

            Chain.State mean = filter.Mean;
            TextbookKalman combined = textbook.Combined;
            Close(combined.Mean, Vectors.Dense([mean.A, mean.B, mean.C, mean.D, mean.E]) / unit);
            Matrix<double> covariance = Matrices.Dense(5, 5, filter.Covariance) / (unit * unit);
            Close(combined.Covariance.ToRowMajorArray(), covariance.ToRowMajorArray());
            Close(textbook.Probabilities[0], filter.Probability(5, Pace.Push));
            Close(textbook.LogLikelihood - 2 * k * Math.Log(unit), filter.LogLikelihood);
            Assert.Equal(0, filter.Probability(5, Pace.Coast));
        }
    }

    // With linear motions, mixing loses nothing of the first two moments.
    [Fact]
    public void Predictions_have_the_moments_of_the_method_run_as_plain_code()
    {
        var model = new Furnace();
        var filter = new Furnace.ImmFilter(model);
        var noise = new Noise(3);
        Furnace.State[] runs = [.. Seeds(50_000, _ => model.Start(noise))];
        for (int k = 0; k < 5; k++)
        {
            filter.Predict(0.2, vent: k == 2);
            runs = [.. runs.Select(state => model.Move(state, 0.2, vent: k == 2, noise))];
            double mean = filter.Mean.Heat;
            MeanIs(mean, runs.Select(state => state.Heat));
            MeanIs(filter.Covariance(2, 2), runs.Select(state => Math.Pow(state.Heat - mean, 2)));
            MeanIs(filter.Covariance(0, 2), runs.Select(state => state.IsLit ? state.Heat - mean : 0));
            MeanIs(filter.Probability(1, true), runs.Select(state => state.IsOpen ? 1.0 : 0));
        }
    }

    private static Matrix<double> Diagonal(params double[] entries) => Matrices.DenseOfDiagonalArray(entries);

    private static Matrix<double> SensorNoise(int mode) => Diagonal(0.25, (Pace)mode == Pace.Brake ? 0.64 : 0.16);

    private static void MoveSledge(Pace pace, TextbookKalman kalman, double dt)
    {
        double v = kalman.Mean[1];
        (double next, double slope, double stdDev) = pace switch
        {
            Pace.Push => (v + dt, 1, 0.9),
            Pace.Brake => (v - dt * Math.Sin(v), 1 - dt * Math.Cos(v), 0.3),
            _ => (v, 1, 0.1),
        };
        Matrix<double> f = Matrices.DenseOfRowArrays([1, dt], [0, slope]);
        kalman.Predict(Vectors.Dense([kalman.Mean[0] + dt * v, next]), f, Diagonal(0, stdDev * stdDev));
    }

    private static void AssertSame(TextbookImm textbook, Sledge.ImmFilter filter)
    {
        TextbookKalman combined = textbook.Combined;
        double[] covariance = CovarianceOf(filter);
        Close(combined.Mean, [filter.Mean.X, filter.Mean.V]);
        Close(combined.Covariance.ToRowMajorArray(), [covariance[0], covariance[2], covariance[6], covariance[8]]);
        Close(textbook.Probabilities, Enum.GetValues<Pace>().Select(pace => filter.Probability(1, pace)));
        Close(textbook.LogLikelihood, filter.LogLikelihood);
        Assert.Equal(Array.IndexOf(textbook.Probabilities, textbook.Probabilities.Max()), (int)filter.Mean.Pace);
    }
}
