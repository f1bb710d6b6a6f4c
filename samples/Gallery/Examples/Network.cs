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
        var model = new Network();
        var filter = new Network.RaoBlackwellizedFilter(model, settings.Options(1000));
        var run = new Recording<Network.Units>(filter);
        settings.Audit(filter);

        var noise = new Noise(settings.Seed);
        Network.Units truth = default;
        for (int k = 0; k < 200; k++)
        {
            // The middle unit is not needed until halfway, when the function that is being learnt grows a bump.
            truth[0] = new Network.Unit(Weight: -1.5, IsOn: true);
            truth[1] = new Network.Unit(Weight: 2, IsOn: k >= 100);
            truth[2] = new Network.Unit(Weight: 1 + k / 200.0, IsOn: true);
            double input = noise.Uniform(-1.5, 1.5);
            double output = model.Output(truth, input, noise);

            filter.Predict();
            UpdateResult result = filter.UpdateOutput(output, input);
            run.Add(result).WithTruth(truth);
        }

        for (int unit = 0; unit < 3; unit++)
        {
            int isOnField = filter.IndexOf($"[{unit}].IsOn");
            double chanceOfOn = filter.Probability(isOnField, true);
            double weight = filter.Mean[unit].Weight;
            double stdDev = filter.StdDev[unit].Weight;
            settings.Print(
                $"unit {unit}: on with probability {chanceOfOn:F2}, ",
                $"weight {weight, 5:F2} ± {stdDev:F2}; truth {truth[unit].Weight, 5:F2}"
            );
        }

        Figure middleUnit = run.PlotEstimate("[1].IsOn").Labelled("Samples", "Probability that the middle unit is on");
        settings.Draw(middleUnit, "The network grows when its function does");

        Figure lastWeight = run.PlotEstimate("[2].Weight").Labelled("Samples", "Weight of the last unit");
        settings.Draw(lastWeight, "A drifting weight, marginalised", "weight");
    }
}
