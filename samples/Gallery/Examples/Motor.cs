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
    public static void Run(Settings settings)
    {
        var (model, noise) = (new Motor(), new Noise(settings.Seed));
        Motor.IFilter[] filters = [new Motor.Ekf(model), new Motor.ParticleFilter(model, settings.Options(5000))];
        Recording<Motor.State>[] runs = [.. filters.Select(filter => new Recording<Motor.State>(filter))];
        foreach ((double u, Motor.State truth, double angle) in Simulate(model, noise).Take(400))
        {
            foreach ((Motor.IFilter filter, Recording<Motor.State> run) in filters.Zip(runs))
            {
                filter.Predict(u);
                run.Add(filter.UpdateEncoder(angle)).WithTruth(truth);
            }
        }

        settings.Print($"Kalman filter    RMSE of speed {runs[0].RootMeanSquareError("Speed"):F3}, of load {runs[0].RootMeanSquareError("Load"):F4}");
        settings.Print($"particle filter  RMSE of speed {runs[1].RootMeanSquareError("Speed"):F3}, of load {runs[1].RootMeanSquareError("Load"):F4}");
        settings.Draw(runs[1].PlotEstimate("Load").AddPoints("Kalman filter", runs[0].Times, runs[0].Means("Load")), "Impulsive loads, as the particle filter and the Kalman filter find them");
    }

    /// <summary>Rare large loads and outliers, with the variances that the model's Laplace draws have.</summary>
    public static IEnumerable<(double U, Motor.State Truth, double Angle)> Simulate(Motor model, Noise noise)
    {
        Motor.State truth = model.Start(noise);
        for (int k = 0; ; k++)
        {
            double u = Math.Sin(k / 10.0), load = noise.Bernoulli(0.04) ? noise.Normal(0, 0.7) : 0;
            truth = model.Move(truth, u + load, Noise.None) with { Load = load };
            yield return (u, truth, noise.Normal(truth.Angle, noise.Bernoulli(0.04) ? 0.7 : 0.02));
        }
    }
}
