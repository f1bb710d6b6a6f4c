using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>A quantity that never changes, read with noise.</summary>
[StateSpaceModel(Filters.Ekf)]
public partial class Constant(double readingVariance)
{
    [Initial]
    public double Start(Noise noise) => noise.Normal(0, 1);

    [Transition]
    public double Stay(double x, Noise noise) => x;

    [Measurement]
    public double Meter(double x, Noise noise) => noise.Normal(x, Math.Sqrt(readingVariance));
}

internal static class ConstantExample
{
    private const double Truth = -0.4;
    private const int Readings = 50;

    public static void Run(Settings settings)
    {
        Recording<double> noisy = Estimate(settings, readingVariance: 1);
        Recording<double> sharp = Estimate(settings, readingVariance: 0.01);

        Figure figure = noisy.PlotEstimate().Labelled("Readings", "Value");
        figure.AddLine("mean with R = 0.01", sharp.Times, sharp.Means());
        settings.Draw(figure, "With R = 1 the estimate converges more slowly");
    }

    private static Recording<double> Estimate(Settings settings, double readingVariance)
    {
        var model = new Constant(readingVariance);
        var filter = new Constant.Ekf(model);
        var run = new Recording<double>(filter);
        settings.Audit(filter, FormattableString.Invariant($"R = {readingVariance}"));

        var noise = new Noise(settings.Seed);
        for (int k = 1; k <= Readings; k++)
        {
            double reading = model.Meter(Truth, noise);
            UpdateResult result = filter.UpdateMeter(reading);
            run.Add(result).WithTruth(Truth);
        }

        double variance = filter.Covariance(0, 0);
        double exactVariance = 1 / (1 + Readings / readingVariance);
        settings.Print(
            $"R = {readingVariance, -5} variance after {Readings} readings {variance:G6}; ",
            $"1 / (1 / P + k / R) is {exactVariance:G6}"
        );
        return run;
    }
}
