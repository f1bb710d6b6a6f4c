using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MathNet.Numerics.LinearAlgebra;

namespace ModelGen.Tests;

/// <summary>
/// A ring of rooms that pass heat along. Its transition and <c>Survey</c> are too large to write out, and <c>Spot</c>
/// is large enough to have one update for whole and partial readings. One draw is common to all outputs of a method.
/// </summary>
[StateSpaceModel(Filters.Ekf)]
public partial class Rooms
{
    public const int Size = 39;

    [InlineArray(Size)]
    public struct State
    {
        private double first;
    }

    [InlineArray(7)]
    public struct Seven
    {
        private double first;
    }

    public double SensorStdDev { get; set; } = 1;

    public static double Coupling(int i, int j) =>
        ((j - i + Size) % Size) switch
        {
            0 => 0.8,
            1 or 17 => 0.1 * Math.Sin(i + j),
            _ => 0,
        };

    public static double View(int i, int j) => j % 7 == i || j == 38 ? Math.Cos(i + j) : 0;

    [Initial]
    public State Start(Noise n)
    {
        State x = default;
        for (int i = 0; i < Size; i++)
        {
            x[i] = n.Normal(1, 0.5);
        }

        return x;
    }

    [Transition]
    public State Move(State x, double gain, Noise n)
    {
        double common = n.Normal(0, 0.25);
        State next = default;
        for (int i = 0; i < Size; i++)
        {
            next[i] = n.Normal(common, 0.5);
            foreach (int j in (int[])[i, (i + 1) % Size, (i + 17) % Size])
            {
                next[i] += gain * Coupling(i, j) * x[j];
            }
        }

        return next;
    }

    [Measurement]
    public Seven Survey(State x, Noise n)
    {
        double common = n.Normal(0, SensorStdDev);
        Seven z = default;
        for (int i = 0; i < 7; i++)
        {
            z[i] = n.Normal(Seen(i, x) + common, SensorStdDev);
        }

        return z;
    }

    [Measurement]
    public Three Spot(State x, Noise n)
    {
        double common = n.Normal(0, SensorStdDev);
        Three z = default;
        for (int i = 0; i < 3; i++)
        {
            z[i] = n.Normal(Seen(i, x) + common, SensorStdDev);
        }

        return z;
    }

    private static double Seen(int i, State x)
    {
        double sum = 0;
        for (int j = 0; j < Size; j++)
        {
            sum += View(i, j) == 0 ? 0 : View(i, j) * x[j];
        }

        return sum;
    }
}

public class LoopedStepTests
{
    private static readonly MatrixBuilder<double> Build = Matrix<double>.Build;

    // That noise tells a later update whether its rounding matters, and only a checkpoint shows it.
    [Fact]
    public void A_prediction_notes_the_process_noise_of_each_field()
    {
        var filter = new Rooms.Ekf(new Rooms());
        filter.Predict(gain: 1);
        using var checkpoint = new MemoryStream();
        filter.Save(checkpoint);

        double[] variances = [.. Enumerable.Repeat(0.25 * 0.25 + 0.5 * 0.5, Rooms.Size)];
        Assert.True(checkpoint.ToArray().AsSpan().IndexOf(MemoryMarshal.AsBytes(variances.AsSpan())) >= 0);
    }

    // The sensor is linear, so readings in turn are the joint update too.
    [Fact]
    public void A_batch_of_readings_that_are_too_large_to_write_out_is_taken_in_loops()
    {
        var batched = new Rooms.Ekf(new Rooms());
        var inTurn = new Rooms.Ekf(new Rooms());
        var readings = new Rooms.Seven[3];
        for (int k = 0; k < readings.Length; k++)
        {
            readings[k][k] = k + 1;
            readings[k][6] = k == 1 ? double.NaN : 2;
            inTurn.UpdateSurvey(readings[k]);
        }

        batched.UpdateSurveyBatch(readings, Gate.Nis(1000));
        Close(CovarianceOf(inTurn), CovarianceOf(batched));
        Close([inTurn.Mean[0], inTurn.Mean[38]], [batched.Mean[0], batched.Mean[38]]);
        Close(inTurn.LogLikelihood, batched.LogLikelihood);
    }

    // The sharp sensor shrinks its variances too far for the short update, so Joseph's form must take over.
    [Theory]
    [InlineData(7, 1)]
    [InlineData(7, 1e-4)]
    [InlineData(3, 1)]
    public void A_large_sparse_model_matches_the_matrix_equations(int components, double stdDev)
    {
        var filter = new Rooms.Ekf(new Rooms { SensorStdDev = stdDev });
        Matrix<double> f = Build.Dense(Rooms.Size, Rooms.Size, Rooms.Coupling);
        Matrix<double> h = Build.Dense(components, Rooms.Size, Rooms.View);
        Matrix<double> own = Build.DenseDiagonal(Rooms.Size, 0.25);
        Matrix<double> r = stdDev * stdDev * (Build.DenseIdentity(components) + 1);
        var textbook = new TextbookKalman(Vector<double>.Build.Dense(Rooms.Size, 1), own);
        foreach (int pattern in (int[])[0, 1, 0b1010110, 0b1111101, 0b0100100, 0])
        {
            filter.Predict(gain: 1);
            textbook.Predict(f * textbook.Mean, f, own + 0.0625);

            double[] z = [.. Enumerable.Range(0, components).Select(i => (pattern >> i & 1) == 1 ? double.NaN : i)];
            UpdateResult result = Update(filter, z);
            (double nis, double logLikelihood) = textbook.Update(z, h, r);

            Assert.Equal(pattern == 0 ? UpdateStatus.Applied : UpdateStatus.Partial, result.Status);
            Close(nis, result.Nis, 1e-11);
            Close(logLikelihood, result.LogLikelihood, 1e-11);
            Close(textbook.Mean, Seeds(Rooms.Size, i => filter.Mean[i - 1]), 1e-11);
            Close(textbook.Covariance.ToRowMajorArray(), CovarianceOf(filter), 1e-11);
        }
    }

    [Theory]
    [InlineData(7)]
    [InlineData(3)]
    public void A_step_that_is_not_applied_changes_nothing_and_none_allocates(int components)
    {
        var filter = new Rooms.Ekf(new Rooms());
        string before = Fingerprint(filter);
        double[] z = [.. Enumerable.Repeat(double.NaN, components)];
        Assert.Throws<FilterException>(() => filter.Predict(gain: 1e200));
        Assert.Equal(UpdateStatus.Missing, Update(filter, z).Status);

        z[1] = 1000;
        Assert.Equal(UpdateStatus.Gated, Update(filter, z, Gate.Probability(0.999)).Status);
        Assert.Equal(before, Fingerprint(filter));

        // The overflow has left nothing behind in the loops' buffers.
        var fresh = new Rooms.Ekf(new Rooms());
        fresh.Predict(gain: 1);
        filter.Predict(gain: 1);
        Assert.Equal(Update(fresh, z).Nis, Update(filter, z).Nis);
        Assert.Equal(Fingerprint(fresh), Fingerprint(filter));
        AllocatesNothing(() =>
        {
            filter.Predict(gain: 1);
            Update(filter, z);
        });
    }

    [Fact]
    public void A_sparse_row_times_a_matrix_is_right_at_every_length()
    {
        for (int columns = 1; columns <= 140; columns++)
        {
            int stride = ColumnMatrix.Padded(columns);
            Matrix<double> matrix = Build.Dense(columns, stride, (i, j) => Math.Sin(i + j * j));
            Vector<double> row = Vector<double>.Build.Dense(columns, i => i % 11 < 2 ? Math.Cos(i) : 0);
            var sparse = new SparseRows(mostRows: 1, columns);
            sparse.Add(row.ToArray());

            double[] sum = new double[stride];
            RowSum.Write(sum, sparse[0], matrix.ToRowMajorArray(), stride);
            Close(row * matrix, sum, 1e-13);
        }
    }

    private static UpdateResult Update(Rooms.Ekf filter, double[] z, Gate gate = default)
    {
        if (z.Length == 3)
        {
            Three spot = default;
            z.CopyTo(spot);
            return filter.UpdateSpot(spot, gate);
        }

        Rooms.Seven survey = default;
        z.CopyTo(survey);
        return filter.UpdateSurvey(survey, gate);
    }
}
