using MathNet.Numerics.LinearAlgebra;

namespace ModelGen.Benchmarks;

/// <summary>
/// Very long runs on simulated data, in stretches. Each stretch must keep a sound covariance, an honest NEES and flat
/// memory.
/// </summary>
internal static class Soak
{
    private const int Stretches = 100;

    public static bool Run() =>
        Run("EKF", new Orbit.Ekf(new Orbit()), 100_000_000, neesTolerance: 0.1)
        & Run(
            "particles",
            new Orbit.ParticleFilter(new Orbit(), new() { Count = 4000, Seed = 1 }),
            1_000_000,
            neesTolerance: 0.25
        );

    private static bool Run(string name, Orbit.IFilter filter, long steps, double neesTolerance)
    {
        (Orbit model, Noise noise, double[] covariance) = (new Orbit(), new Noise(1), new double[16]);
        (Orbit.State truth, List<double> errors, double leastEigenvalue, bool isSymmetric, long allocated) = (
            model.Start(noise),
            [],
            double.PositiveInfinity,
            true,
            0
        );
        for (int stretch = 0; stretch < Stretches; stretch++)
        {
            (long before, double nees) = (GC.GetAllocatedBytesForCurrentThread(), 0);
            for (long k = 0; k < steps / Stretches; k++)
            {
                filter.Predict();
                filter.UpdateRadar(model.Radar(truth = model.Move(truth, noise), noise));
                nees += k % 10 == 0 ? filter.Nees(truth) : 0;
            }

            allocated += stretch > 0 ? GC.GetAllocatedBytesForCurrentThread() - before : 0;
            filter.CopyCovarianceTo(covariance);
            Matrix<double> matrix = Matrix<double>.Build.Dense(4, 4, covariance);
            (isSymmetric, leastEigenvalue) = (
                isSymmetric && matrix.IsSymmetric(),
                Math.Min(leastEigenvalue, matrix.Evd().EigenValues.Min(value => value.Real))
            );
            errors.Add(nees / (steps / Stretches / 10));
        }

        FormattableString[] findings =
        [
            $"{name}: {steps:N0} steps",
            $"symmetric {isSymmetric}",
            $"least eigenvalue {leastEigenvalue:G3}",
            $"mean NEES {errors.Average():F3}, by stretch {errors.Min():F3} to {errors.Max():F3}, expected 4",
            $"{allocated} bytes allocated",
        ];
        Console.WriteLine(string.Join("; ", findings.Select(FormattableString.Invariant)));
        return isSymmetric
            && leastEigenvalue > 0
            && allocated == 0
            && errors.TrueForAll(nees => Math.Abs(nees / 4 - 1) <= neesTolerance);
    }
}

/// <summary>A target that a damped spring keeps near (100, 0), so that a run can go on for ever.</summary>
[StateSpaceModel]
public partial class Orbit
{
    public record struct State(double X, double Y, double Vx, double Vy);

    public record struct Echo(double Range, [Angle] double Bearing);

    [Initial]
    public State Start(Noise n) => new(n.Normal(100, 1), n.Normal(0, 1), n.Normal(0, 1), n.Normal(0, 1));

    [Transition]
    public State Move(State s, Noise n) =>
        new(
            s.X + 0.5 * s.Vx,
            s.Y + 0.5 * s.Vy,
            n.Normal(0.9 * s.Vx - 0.02 * (s.X - 100), 0.3),
            n.Normal(0.9 * s.Vy - 0.02 * s.Y, 0.3)
        );

    [Measurement]
    public Echo Radar(State s, Noise n) =>
        new(n.Normal(double.Hypot(s.X, s.Y), 1), n.Normal(Math.Atan2(s.Y, s.X), 0.01));
}
