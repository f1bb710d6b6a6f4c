using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>A motor with impulsive loads, whose angle is read with outliers. The load is kept in the state so that it is estimated.</summary>
[StateSpaceModel]
public partial class Motor
{
    public record struct State(double Speed, double Angle, double Load);

    [Initial]
    public State Start(Noise noise) => new(noise.Normal(0, 1), noise.Normal(0, 0.1), 0);

    [Transition]
    public State Move(State x, double u, Noise noise)
    {
        double load = noise.Laplace(0, 0.1);
        return new(0.7 * x.Speed + 11.8 * (u + load), 0.08 * x.Speed + x.Angle + 0.6 * (u + load), load);
    }

    [Measurement]
    public double Encoder(State x, Noise noise) => noise.Laplace(x.Angle, 0.1);
}

internal static class MotorExample
{
    // A load shows in the angle only gradually, so it is read from this many steps later.
    private const int Lag = 3;

    public static void Run(Settings settings)
    {
        var model = new Motor();
        var kalman = new Motor.Ekf(model);
        var particles = new Motor.ParticleFilter(model, settings.Options(10_000) with { History = Lag + 1 });
        using Smoother<Motor.State> smoother = kalman.StartSmoothing(Lag);
        Recording<Motor.State> kalmanRun = new(kalman),
            particleRun = new(particles);
        List<double> loads = [],
            kalmanLoads = [],
            particleLoads = [];
        foreach ((double u, Motor.State truth, double angle) in Simulate(model, new Noise(settings.Seed)).Take(300))
        {
            kalman.Predict(u);
            kalmanRun.Add(kalman.UpdateEncoder(angle)).WithTruth(truth);
            particles.Predict(u);
            particleRun.Add(particles.UpdateEncoder(angle)).WithTruth(truth);
            loads.Add(truth.Load);
            if (loads.Count > Lag)
            {
                kalmanLoads.Add(smoother.Mean(smoother.LastStep - Lag).Load);
                particleLoads.Add(particles.SmoothedMean(Lag).Load);
            }
        }

        double Error(List<double> found) => found.Zip(loads, (estimate, load) => estimate - load).RootMeanSquare();
        settings.Print(
            $"Kalman filter    RMSE of speed {kalmanRun.RootMeanSquareError("Speed"):F3}, of load {Error(kalmanLoads):F4}"
        );
        settings.Print(
            $"particle filter  RMSE of speed {particleRun.RootMeanSquareError("Speed"):F3}, of load {Error(particleLoads):F4}"
        );
        double[] times = [.. kalmanRun.Times.Take(120)];
        settings.Draw(
            new Figure("Time", "Load")
                .AddPoints("truth", times, loads.Select(load => load == 0 ? double.NaN : load))
                .AddLine("particle filter", times, particleLoads)
                .AddLine("Kalman filter", times, kalmanLoads),
            "Particles find more of each sudden load, and fall for fewer outliers"
        );
    }

    /// <summary>Rare large loads and outliers, with the variances that the model's Laplace draws have.</summary>
    public static IEnumerable<(double U, Motor.State Truth, double Angle)> Simulate(Motor model, Noise noise)
    {
        Motor.State truth = model.Start(noise);
        for (int k = 0; ; k++)
        {
            double u = Math.Sin(k / 10.0),
                load = noise.Bernoulli(0.04) ? (noise.Bernoulli(0.5) ? 0.7 : -0.7) : 0;
            truth = model.Move(truth, u + load, Noise.None) with { Load = load };
            yield return (u, truth, noise.Normal(truth.Angle, noise.Bernoulli(0.04) ? 0.7 : 0.02));
        }
    }
}
