using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>A signal that switches on and off in noise.</summary>
[StateSpaceModel(Filters.Grid | Filters.Particle)]
public partial class FaintSignal
{
    public double[] ChanceOfOn { get; } = [0.05, 0.9];

    [Initial]
    public bool Start(Noise noise) => noise.Bernoulli(0.2);

    [Transition]
    public bool Switch(bool on, Noise noise) => noise.Bernoulli(ChanceOfOn[on ? 1 : 0]);

    [Measurement]
    public double Power(bool on, Noise noise) => noise.Normal(on ? 1 : 0, 1);
}

internal static class FaintSignalExample
{
    private const int Steps = 200;

    public static void Run(Settings settings)
    {
        var model = new FaintSignal();
        var filter = new FaintSignal.GridFilter(model);
        var run = new Recording<bool>(filter);
        settings.Audit(filter);

        var noise = new Noise(settings.Seed);
        bool truth = model.Start(noise);
        int filterRight = 0;
        int readingRight = 0;
        for (int k = 0; k < Steps; k++)
        {
            truth = model.Switch(truth, noise);
            double power = model.Power(truth, noise);

            filter.Predict();
            UpdateResult result = filter.UpdatePower(power);
            run.Add(result).WithTruth(truth);

            bool looksOn = power > 0.5;
            filterRight += filter.Mean == truth ? 1 : 0;
            readingRight += looksOn == truth ? 1 : 0;
        }

        settings.Print($"right in {filterRight} of {Steps} steps, against {readingRight} for each reading alone");

        Figure estimate = run.PlotEstimate().Labelled("Time", "Probability that the signal is on");
        settings.Draw(estimate, "The exact forward pass of a hidden Markov model");
    }
}
