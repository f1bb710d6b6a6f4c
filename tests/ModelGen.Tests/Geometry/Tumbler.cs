using MathNet.Numerics.LinearAlgebra;
using ModelGen.Geometry;
using static ModelGen.Tests.Turns;

namespace ModelGen.Tests;

/// <summary>A body that turns as its biased gyro says, seen by known directions and by a camera.</summary>
[StateSpaceModel(
    Filters.Ekf | Filters.Ukf | Filters.SquareRootEkf | Filters.Information | Filters.EkfBank | Filters.Particle,
    AdvancedSampling = true
)]
public partial class Tumbler
{
    public const double Dt = 0.1;

    public record struct State(Rotation Q, Vector3d Bias);

    public Rotation Guess { get; set; } = Rotation.Exp(Slant * 2.8);

    public Vector3d Spread { get; set; } = new(0.02, 0.03, 0.04);

    public double CameraNoise { get; set; } = 0.03;

    [Initial]
    public State Start(Noise noise) => new(noise.Normal(Guess, Spread), noise.Normal(Vector3d.Zero, 0.02));

    [Transition]
    public State Turn(State s, Vector3d gyro, Noise noise) =>
        new(noise.Normal(s.Q * Rotation.Exp((gyro - s.Bias) * Dt), 0.01), noise.Normal(s.Bias, 0.005));

    [Measurement]
    public Vector3d Direction(State s, Vector3d inWorld, Noise noise) => noise.Normal(s.Q.Inverse * inWorld, 0.05);

    [Measurement]
    public Rotation Camera(State s, Noise noise) => noise.Normal(s.Q, CameraNoise);

    /// <summary>A run that passes through a half turn several times.</summary>
    public Moment[] Simulate(long seed, int steps = 60)
    {
        var noise = new Noise(seed);
        State truth = Start(noise);
        var run = new Moment[steps];
        for (int k = 0; k < steps; k++)
        {
            Vector3d gyro = 2 * Slant + new Vector3d(Math.Sin(0.1 * k), Math.Cos(0.2 * k), 0.3);
            Vector3d inWorld = k % 2 == 0 ? Vector3d.UnitZ : Vector3d.UnitX;
            truth = Turn(truth, gyro, noise);
            Rotation camera = k % 3 == 0 ? Camera(truth, noise) : Rotation.Missing;
            run[k] = new Moment(truth, gyro, inWorld, Direction(truth, inWorld, noise), camera);
        }

        return run;
    }

    public readonly record struct Moment(State Truth, Vector3d Gyro, Vector3d InWorld, Vector3d Seen, Rotation Camera)
    {
        public void Apply(IFilter filter)
        {
            filter.Predict(Gyro);
            filter.UpdateDirection(Seen, InWorld);
            filter.UpdateCamera(Camera);
        }
    }
}

/// <summary>The multiplicative EKF of a <see cref="Tumbler"/>, derived by hand, and its smoother.</summary>
internal sealed class HandDerivedTumbler(Tumbler model)
{
    private readonly List<(Tumbler.State Filtered, Tumbler.State Predicted, Matrix<double> Gain)> steps = [];
    private readonly List<(Matrix<double> Filtered, Matrix<double> Predicted)> covariances = [];

    public Tumbler.State Mean { get; private set; } = new(model.Guess, Vector3d.Zero);

    public Matrix<double> Covariance { get; private set; } = Variances(model.Spread, 0.02);

    public double LogLikelihood { get; private set; }

    public void Apply(Tumbler.Moment step)
    {
        Vector3d turn = (step.Gyro - Mean.Bias) * Tumbler.Dt;
        Matrix<double> f = MatrixOf(-turn).Append(-Tumbler.Dt * RightJacobian(turn)).Stack((0 * Eye).Append(Eye));
        Matrix<double> predicted = f * Covariance * f.Transpose() + Variances(0.01 * Vector3d.One, 0.005);
        Tumbler.State next = Mean with { Q = Mean.Q * Rotation.Exp(turn) };
        steps.Add((Mean, next, Covariance * f.Transpose() * predicted.Inverse()));
        covariances.Add((Covariance, predicted));
        (Mean, Covariance) = (next, predicted);

        Vector3d expected = Mean.Q.Inverse * step.InWorld;
        Update(step.Seen - expected, Skew(expected), 0.05);
        Update(Error(Mean.Q, step.Camera), Eye, model.CameraNoise);
    }

    public (Tumbler.State Mean, Matrix<double> Covariance) Smoothed(int step)
    {
        (Tumbler.State mean, Matrix<double> covariance) = (Mean, Covariance);
        for (int k = steps.Count - 1; k >= step; k--)
        {
            (Tumbler.State filtered, Tumbler.State predicted, Matrix<double> gain) = steps[k];
            double[] surprise = [.. Parts(Error(predicted.Q, mean.Q)), .. Parts(mean.Bias - predicted.Bias)];
            mean = Moved(filtered, gain * Vector<double>.Build.Dense(surprise));
            covariance = covariances[k].Filtered + gain * (covariance - covariances[k].Predicted) * gain.Transpose();
        }

        return (mean, covariance);
    }

    private static Tumbler.State Moved(Tumbler.State state, Vector<double> error) =>
        new(state.Q * Rotation.Exp(At(error, 0)), state.Bias + At(error, 3));

    private static Matrix<double> Variances(Vector3d turn, double bias) =>
        Matrix<double>.Build.DenseOfDiagonalArray([.. Parts(turn * turn), .. Parts(bias * bias * Vector3d.One)]);

    private void Update(Vector3d innovation, Matrix<double> slopes, double stdDev)
    {
        if (double.IsNaN(innovation.X))
        {
            return;
        }

        var error = new TextbookKalman(Vector<double>.Build.Dense(6), Covariance);
        LogLikelihood += error.Update(Parts(innovation), slopes.Append(0 * Eye), stdDev * stdDev * Eye).LogLikelihood;
        Mean = Moved(Mean, error.Mean);
        Covariance = error.Covariance;
    }
}
