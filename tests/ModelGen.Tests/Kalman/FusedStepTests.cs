using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace ModelGen.Tests;

[InlineArray(3)]
public struct Three
{
    private double first;
}

[InlineArray(5)]
public struct Five
{
    private double first;
}

/// <summary>
/// Dense, with an odd number of fields, so that its steps take columns both singly and in pairs. One draw is common to
/// all components of <c>Few</c> and <c>All</c>, which correlates them. Those of <c>Each</c> are taken in turn.
/// </summary>
[StateSpaceModel(Filters.Ekf)]
public partial class Coupled
{
    [InlineArray(9)]
    public struct Nine
    {
        private double first;
    }

    /// <summary>Known only at run time, so that generated code looks its entries up.</summary>
    public double[,] Views { get; } = Matrix<double>.Build.Dense(9, 5, View).ToArray();

    public static double Coupling(int i, int j) => (i == j ? 0.8 : 0) + 0.1 * Math.Sin(i * i + 3 * j + 1);

    public static double View(int i, int j) => (i + j) % 3 == 0 ? 0 : Math.Cos(2 * i + j * j);

    [Initial]
    public Five Start(Noise n) => Move(default, n);

    [Transition]
    public Five Move(Five x, Noise n)
    {
        Five next = default;
        for (int i = 0; i < 5; i++)
        {
            next[i] = n.Normal(1, 0.5);
            for (int j = 0; j < 5; j++)
            {
                next[i] += Coupling(i, j) * x[j];
            }
        }

        return next;
    }

    [Measurement]
    public Three Few(Five x, Noise n)
    {
        double common = n.Normal(0, 0.5);
        Three z = default;
        for (int i = 0; i < 3; i++)
        {
            z[i] = n.Normal(Seen(i, x) + common, 1);
        }

        return z;
    }

    [Measurement]
    public Five All(Five x, Noise n)
    {
        double common = n.Normal(0, 0.5);
        Five z = default;
        for (int i = 0; i < 5; i++)
        {
            z[i] = n.Normal(Seen(i, x) + common, 1);
        }

        return z;
    }

    [Measurement]
    public Nine Each(Five x, Noise n)
    {
        Nine z = default;
        for (int i = 0; i < 9; i++)
        {
            z[i] = n.Normal(0, 1);
            for (int j = 0; j < 5; j++)
            {
                z[i] += Views[i, j] * x[j];
            }
        }

        return z;
    }

    private static double Seen(int i, Five x)
    {
        double sum = 0;
        for (int j = 0; j < 5; j++)
        {
            sum += View(i, j) * x[j];
        }

        return sum;
    }
}

public class FusedStepTests
{
    // Iterating changes nothing in a linear model, but takes the step through the engine.
    [Theory]
    [InlineData(3, 1)]
    [InlineData(5, 1)]
    [InlineData(9, 1)]
    [InlineData(9, 2)]
    public void Every_pattern_of_missing_components_matches_the_matrix_equations(int components, int iterations)
    {
        var filter = new Coupled.Ekf(new Coupled(), new EkfOptions { Iterations = iterations });
        Matrix<double> r = Diagonal(components, 1) + (components == 9 ? 0 : 0.25);
        var textbook = new TextbookKalman(Vector<double>.Build.Dense(5, 1), Diagonal(5, 0.25));
        for (int pattern = 0; pattern < (1 << components) - 1; pattern++)
        {
            filter.Predict();
            Matrix<double> f = Matrix<double>.Build.Dense(5, 5, Coupled.Coupling);
            textbook.Predict(f * textbook.Mean + 1, f, Diagonal(5, 0.25));

            double[] z = [.. Enumerable.Range(0, components).Select(i => (pattern >> i & 1) == 1 ? double.NaN : i)];
            UpdateResult result = Update(filter, z);
            Matrix<double> h = Matrix<double>.Build.Dense(components, 5, Coupled.View);
            (double nis, double logLikelihood) = textbook.Update(z, h, r);

            Assert.Equal(pattern == 0 ? UpdateStatus.Applied : UpdateStatus.Partial, result.Status);
            Close(nis, result.Nis, 1e-11);
            Close(logLikelihood, result.LogLikelihood, 1e-11);
            Close(textbook.Mean, Seeds(5, i => filter.Mean[i - 1]), 1e-11);
            Close(textbook.Covariance.ToRowMajorArray(), CovarianceOf(filter), 1e-11);
        }
    }

    [Theory]
    [InlineData(3)]
    [InlineData(5)]
    [InlineData(9)]
    public void A_partial_reading_that_is_not_applied_changes_nothing(int components)
    {
        var filter = new Coupled.Ekf(new Coupled());
        string before = Fingerprint(filter);
        double[] z = [.. Enumerable.Repeat(double.NaN, components)];
        Assert.Equal(UpdateStatus.Missing, Update(filter, z).Status);

        z[1] = 1000;
        Assert.Equal(UpdateStatus.Gated, Update(filter, z, Gate.Probability(0.999)).Status);

        z[2] = double.PositiveInfinity;
        Assert.ThrowsAny<ArgumentException>(() => Update(filter, z));
        Assert.Equal(before, Fingerprint(filter));

        z[2] = 1;
        AllocatesNothing(() => Update(filter, z));
    }

    private static Matrix<double> Diagonal(int size, double entry) => Matrix<double>.Build.DenseDiagonal(size, entry);

    private static UpdateResult Update(Coupled.Ekf filter, double[] z, Gate gate = default)
    {
        if (z.Length == 3)
        {
            Three few = default;
            z.CopyTo(few);
            return filter.UpdateFew(few, gate);
        }

        if (z.Length == 9)
        {
            Coupled.Nine each = default;
            z.CopyTo(each);
            return filter.UpdateEach(each, gate);
        }

        Five all = default;
        z.CopyTo(all);
        return filter.UpdateAll(all, gate);
    }
}
