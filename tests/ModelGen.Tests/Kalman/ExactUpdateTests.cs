using MathNet.Numerics.LinearAlgebra;

namespace ModelGen.Tests;

/// <summary>Readings with no noise that see fresh process noise, which an Ekf takes in generated code.</summary>
public class ExactUpdateTests
{
    [Theory]
    [InlineData(0.4, 1)]
    [InlineData(0, 1)]
    [InlineData(-0.95, 1e-40)]
    [InlineData(2.5, 1e40)]
    public void An_ARMA_model_with_gaps_has_the_joint_normal_likelihood(double ma, double unit)
    {
        const int Count = 80;
        const double Ar = 0.7;
        var model = new LaggedArma
        {
            Ar = Ar,
            Ma = ma,
            Shock = unit,
        };
        var filter = new LaggedArma.Ekf(model);
        filter.ResetToStationary();
        int[] times = [.. Enumerable.Range(0, Count).Where(k => k % 17 != 5)];
        for (int k = 0; k < Count; k++)
        {
            filter.Predict();
            filter.UpdateSee(times.Contains(k) ? unit * Math.Sin(k * k) : double.NaN);
        }

        double Autocovariance(int lag) =>
            (lag == 0 ? 1 + 2 * Ar * ma + ma * ma : (1 + Ar * ma) * (Ar + ma) * Math.Pow(Ar, lag - 1)) / (1 - Ar * Ar);
        int n = times.Length;
        var factor = Matrix<double>
            .Build.Dense(n, n, (i, j) => Autocovariance(Math.Abs(times[i] - times[j])))
            .Cholesky();
        Vector<double> y = Vector<double>.Build.Dense(n, i => Math.Sin(times[i] * times[i]));
        double expected = -0.5 * (y * factor.Solve(y) + factor.DeterminantLn + n * Math.Log(Math.Tau * unit * unit));
        Close(expected, filter.LogLikelihood, 1e-11);
    }

    [Fact]
    public void What_it_fixes_has_no_variance_and_a_repeat_adds_nothing()
    {
        var filter = new LaggedArma.Ekf(new LaggedArma { Ar = 0.7, Ma = 0.3 });
        filter.ResetToStationary();
        for (int k = 0; k < 40; k++)
        {
            filter.Predict();
            filter.UpdateSee(Math.Sin(k + 1));
            Assert.Equal(0, filter.UpdateSee(Math.Sin(k + 1)).LogLikelihood);

            // In between, the covariance is as small as the square of a rounding.
            if (k is < 20 or > 35)
            {
                Assert.Throws<FilterException>(() => filter.UpdateSee(Math.Sin(k + 1) + 0.01));
            }
        }

        Assert.Equal([0, 0, 0, 0], CovarianceOf(filter));
    }

    [Fact]
    public void A_factor_model_with_gaps_and_a_gate_agrees_with_the_engines_own_steps()
    {
        var model = new Macro();
        var generated = new Macro.Ekf(model);
        var looped = new Macro.Ekf(model);
        using Smoother<Macro.State> observer = looped.StartSmoothing();
        generated.ResetToStationary();
        looped.ResetToStationary();
        Macro.Series[] quarters = Statistics.Simulate(100, seed: 1, model.Start, model.Move, model.Growth);
        for (int k = 0; k < quarters.Length; k++)
        {
            for (int i = 0; i < Macro.Count; i++)
            {
                quarters[k][i] = (k >> i & 1) == 1 ? double.NaN : quarters[k][i];
            }

            generated.Predict();
            looped.Predict();
            UpdateResult expected = looped.UpdateGrowth(quarters[k], Gate.Probability(0.9));
            UpdateResult actual = generated.UpdateGrowth(quarters[k], Gate.Probability(0.9));
            Assert.Equal(expected.Status, actual.Status);
            Close(expected.LogLikelihood, actual.LogLikelihood, 1e-12);
            Close(looped.Mean.Factor, generated.Mean.Factor, 1e-12);
            Close(CovarianceOf(looped), CovarianceOf(generated), 1e-12);
        }

        AllocatesNothing(() => Macro.LogLikelihood(generated, quarters));
    }
}

/// <summary>An ARMA(1, 1), as a moving average of an autoregression.</summary>
[StateSpaceModel(Filters.Ekf)]
public partial class LaggedArma
{
    public double Ar { get; init; }

    public double Ma { get; init; }

    public double Shock { get; init; } = 1;

    [Initial]
    public (double Now, double Before) Start(Noise n) => default;

    [Transition]
    public (double Now, double Before) Move((double Now, double Before) s, Noise n) =>
        (n.Normal(Ar * s.Now, Shock), s.Now);

    [Measurement]
    public double See((double Now, double Before) s, Noise n) => s.Now + Ma * s.Before;
}
