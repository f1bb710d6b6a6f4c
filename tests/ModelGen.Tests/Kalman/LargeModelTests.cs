using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace ModelGen.Tests;

[InlineArray(24)]
public struct Many
{
    private double first;
}

/// <summary>Dense enough that its steps are loops, and long enough that its methods are cut into parts.</summary>
[StateSpaceModel(Filters.Ekf | Filters.Particle | Filters.EkfBank)]
public partial class DenseModel
{
    public static double Coupling(int i, int j) => (i == j ? 0.8 : 0) + 0.03 * Math.Sin(i * i + 3 * j);

    [Initial]
    public Many Start(Noise n) => Move(default, n);

    [Transition]
    public Many Move(Many x, Noise n)
    {
        Many next = default;
        for (int i = 0; i < 24; i++)
        {
            next[i] = n.Normal(1, 0.5);
            for (int j = 0; j < 24; j++)
            {
                next[i] += Coupling(i, j) * x[j];
            }
        }

        return next;
    }

    [Measurement]
    public Pair Ends(Many x, Noise n) => new(n.Normal(x[0] + x[1], 1), n.Normal(x[23], 1));
}

/// <summary>Integrates a spring in a number of noisy substeps that is known only at run time.</summary>
[StateSpaceModel]
public partial class Substeps
{
    [Initial]
    public Pair Start(Noise n) => new(n.Normal(1, 0.2), n.Normal(0, 0.1));

    [Transition]
    public Pair Move(Pair x, int count, Noise n)
    {
        for (int i = 0; i < count; i++)
        {
            x = new(x.A + 0.1 * x.B, n.Normal(x.B - 0.1 * Math.Sin(x.A), 0.01 * (1 + x.A * x.A)));
        }

        return x;
    }
}

public class LargeModelTests
{
    [Fact]
    public void A_dense_model_matches_the_matrix_equations()
    {
        var filter = new DenseModel.Ekf(new DenseModel());
        var bank = new DenseModel.EkfBank(new DenseModel(), 3);
        var particles = new DenseModel.ParticleFilter(new DenseModel(), Particles(20_000));
        Matrix<double> f = Matrix<double>.Build.Dense(24, 24, DenseModel.Coupling),
            q = Matrix<double>.Build.DenseDiagonal(24, 0.25),
            p = q;
        Matrix<double> h = Matrix<double>.Build.Dense(2, 24, (i, j) =>
            (i == 0 && j < 2) || (i == 1 && j == 23) ? 1 : 0
        );
        Vector<double> x = Vector<double>.Build.Dense(24, 1);
        for (int k = 0; k < 3; k++)
        {
            (x, p) = (f * x + 1, f * p * f.Transpose() + q);
            Vector<double> z = h * x + 0.5;
            Matrix<double> gain =
                p * h.Transpose() * (h * p * h.Transpose() + Matrix<double>.Build.DenseIdentity(2)).Inverse();
            (x, p) = (x + gain * (z - h * x), p - gain * h * p);
            foreach (DenseModel.IFilter each in (DenseModel.IFilter[])[filter, particles])
            {
                each.Predict();
                each.UpdateEnds(new(z[0], z[1]));
            }

            bank.Predict();
            bank.UpdateEnds([default, new(z[0], z[1]), default]);
        }

        Close(x, Seeds(24, i => filter.Mean[i - 1]));
        Close(x, Seeds(24, i => bank.Mean(1)[i - 1]));
        Close(p.ToRowMajorArray(), CovarianceOf(filter));

        // One resampling at most has happened, which can at worst double the variance.
        Near(x[7], particles.Mean[7], Sigmas * Math.Sqrt(2 * p[7, 7] / particles.EffectiveSampleSize));
        AllocatesNothing(() =>
        {
            filter.Predict();
            particles.Predict();
        });
    }

    [Fact]
    public void Noise_drawn_in_a_loop_adds_up_as_it_does_over_separate_steps()
    {
        (Substeps.Ekf atOnce, Substeps.Ekf oneByOne) = (new(new Substeps()), new(new Substeps()));
        atOnce.Predict(count: 17);
        for (int i = 0; i < 17; i++)
        {
            oneByOne.Predict(count: 1);
        }

        Close(oneByOne.Mean.B, atOnce.Mean.B, 1e-12);
        Close(CovarianceOf(oneByOne), CovarianceOf(atOnce), 1e-12);

        // One substep from the prior, by hand.
        oneByOne.Reset();
        oneByOne.Predict(count: 1);
        Close(0.01 + 0.01 * Math.Cos(1) * Math.Cos(1) * 0.04 + 0.0004, oneByOne.Covariance(1, 1), 1e-12);
    }
}
