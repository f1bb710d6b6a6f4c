using System.Runtime.CompilerServices;
using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>A radial-basis network whose weights drift, and whose units switch on and off.</summary>
[StateSpaceModel(Filters.Particle | Filters.RaoBlackwellized)]
public partial class Network
{
    public record struct Unit(double Weight, bool IsOn);

    [InlineArray(3)]
    public struct Units
    {
        private Unit first;
    }

    [Initial]
    public Units Start(Noise noise)
    {
        Units units = default;
        foreach (ref Unit unit in units)
        {
            unit = new(noise.Normal(0, 1), noise.Bernoulli(0.7));
        }

        return units;
    }

    [Transition]
    public Units Drift(Units units, Noise noise)
    {
        foreach (ref Unit unit in units)
        {
            unit = new(noise.Normal(unit.Weight, 0.1), unit.IsOn ^ noise.Bernoulli(0.03));
        }

        return units;
    }

    [Measurement]
    public double Output(Units units, double input, Noise noise)
    {
        double sum = 0;
        for (int i = 0; i < 3; i++)
        {
            sum += units[i].IsOn ? units[i].Weight * Math.Exp(-Math.Pow(input - (i - 1), 2)) : 0;
        }

        return noise.Normal(sum, 0.2);
    }
}

internal static class NetworkExample
{
    public static void Run(Settings settings)
    {
        // The middle unit is not needed until halfway, when the function that is being learnt grows a bump.
        var (model, noise) = (new Network(), new Noise(settings.Seed));
        var filter = new Network.RaoBlackwellizedFilter(model, settings.Options(1000));
        var (run, truth) = (new Recording<Network.Units>(filter), default(Network.Units));
        for (int k = 0; k < 200; k++)
        {
            (truth[0], truth[1], truth[2]) = (new(-1.5, true), new(2, k >= 100), new(1 + k / 200.0, true));
            double input = noise.Uniform(-1.5, 1.5);
            filter.Predict();
            run.Add(filter.UpdateOutput(model.Output(truth, input, noise), input)).WithTruth(truth);
        }

        for (int i = 0; i < 3; i++)
        {
            settings.Print(
                $"unit {i}: on with probability {filter.Probability(filter.IndexOf($"[{i}].IsOn"), true):F2}, weight {filter.Mean[i].Weight, 5:F2} ± {filter.StdDev[i].Weight:F2}; truth {truth[i].Weight, 5:F2}"
            );
        }

        settings.Draw(
            run.PlotEstimate("[1].IsOn").Labelled("Samples", "Probability that the middle unit is on"),
            "The network grows when its function does"
        );
        settings.Draw(
            run.PlotEstimate("[2].Weight").Labelled("Samples", "Weight of the last unit"),
            "A drifting weight, marginalised",
            "weight"
        );
    }
}
