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
    public static void Run(Settings settings)
    {
        var (model, noise) = (new FaintSignal(), new Noise(settings.Seed));
        var filter = new FaintSignal.GridFilter(model);
        (Recording<bool> run, bool truth, int right, int rightAlone) = (new(filter), model.Start(noise), 0, 0);
        for (int k = 0; k < 200; k++)
        {
            double power = model.Power(truth = model.Switch(truth, noise), noise);
            filter.Predict();
            run.Add(filter.UpdatePower(power)).WithTruth(truth);
            (right, rightAlone) = (right + (filter.Mean == truth ? 1 : 0), rightAlone + (power > 0.5 == truth ? 1 : 0));
        }

        settings.Print($"right in {right} of 200 steps, against {rightAlone} for each reading alone");
        settings.Draw(
            run.PlotEstimate().Labelled("Time", "Probability that the signal is on"),
            "The exact forward pass of a hidden Markov model"
        );
    }
}
