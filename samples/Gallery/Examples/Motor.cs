using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>
/// A motor with impulsive loads, whose angle is read with outliers. The load is kept in the state so that it is
/// estimated.
/// </summary>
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
        var kalmanRun = new Recording<Motor.State>(kalman);
        var particleRun = new Recording<Motor.State>(particles);
        settings.Audit(kalman);
        settings.Audit(particles);

        var noise = new Noise(settings.Seed);
        var trueLoads = new List<double>();
        var kalmanLoads = new List<double>();
        var particleLoads = new List<double>();
        foreach ((double input, Motor.State truth, double angle) in Simulate(model, noise).Take(300))
        {
            kalman.Predict(input);
            UpdateResult kalmanResult = kalman.UpdateEncoder(angle);
            kalmanRun.Add(kalmanResult).WithTruth(truth);

            particles.Predict(input);
            UpdateResult particleResult = particles.UpdateEncoder(angle);
            particleRun.Add(particleResult).WithTruth(truth);

            trueLoads.Add(truth.Load);
            if (trueLoads.Count > Lag)
            {
                kalmanLoads.Add(smoother.Mean(smoother.LastStep - Lag).Load);
                particleLoads.Add(particles.SmoothedMean(Lag).Load);
            }
        }

        Report(settings, "Kalman filter", kalmanRun, kalmanLoads, trueLoads);
        Report(settings, "particle filter", particleRun, particleLoads, trueLoads);

        // A point with a NaN is left out, so only the sudden loads are marked.
        double[] times = [.. kalmanRun.Times.Take(120)];
        IEnumerable<double> suddenLoads = trueLoads.Select(load => load == 0 ? double.NaN : load);
        var figure = new Figure("Time", "Load");
        figure.AddPoints("truth", times, suddenLoads);
        figure.AddLine("particle filter", times, particleLoads);
        figure.AddLine("Kalman filter", times, kalmanLoads);
        settings.Draw(figure, "Particles find more of each sudden load, and fall for fewer outliers");
    }

    /// <summary>Rare large loads and outliers, with the variances that the model's Laplace draws have.</summary>
    public static IEnumerable<(double U, Motor.State Truth, double Angle)> Simulate(Motor model, Noise noise)
    {
        Motor.State truth = model.Start(noise);
        for (int k = 0; ; k++)
        {
            double input = Math.Sin(k / 10.0);
            double load = 0;
            if (noise.Bernoulli(0.04))
            {
                load = noise.Bernoulli(0.5) ? 0.7 : -0.7;
            }

            truth = model.Move(truth, input + load, Noise.None) with { Load = load };

            bool isOutlier = noise.Bernoulli(0.04);
            double angle = noise.Normal(truth.Angle, isOutlier ? 0.7 : 0.02);
            yield return (input, truth, angle);
        }
    }

    private static void Report(
        Settings settings,
        string name,
        Recording<Motor.State> run,
        List<double> loads,
        List<double> trueLoads
    )
    {
        IEnumerable<double> loadErrors = loads.Zip(trueLoads, (estimate, truth) => estimate - truth);
        double loadRmse = loadErrors.RootMeanSquare();
        double speedRmse = run.RootMeanSquareError("Speed");
        settings.Print($"{name, -16} RMSE of speed {speedRmse:F3}, of load {loadRmse:F4}");
    }
}
