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
    public static void Run(Settings settings)
    {
        const double Truth = -0.4;
        Recording<double> Follow(double readingVariance)
        {
            var (model, noise) = (new Constant(readingVariance), new Noise(settings.Seed));
            var filter = new Constant.Ekf(model);
            var run = new Recording<double>(filter);
            for (int k = 1; k <= 50; k++)
            {
                run.Add(filter.UpdateMeter(model.Meter(Truth, noise))).WithTruth(Truth);
            }

            settings.Print(
                $"R = {readingVariance, -5} variance after 50 readings {filter.Covariance(0, 0):G6}; 1 / (1 / P + k / R) is {1 / (1 + 50 / readingVariance):G6}"
            );
            return run;
        }

        Recording<double> noisy = Follow(1),
            sharp = Follow(0.01);
        settings.Draw(
            noisy
                .PlotEstimate()
                .AddLine("mean with R = 0.01", sharp.Times, sharp.Means())
                .Labelled("Readings", "Value"),
            "With R = 1 the estimate converges more slowly"
        );
    }
}
