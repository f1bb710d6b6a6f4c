using ModelGen.Plots;

namespace ModelGen.Gallery;

internal static class ImportanceExample
{
    public static void Run(Settings settings)
    {
        // E[cos v] for v ~ N(0, σ²) is exp(−σ² / 2). The target's density need not be normalised.
        const double Sigma = 1.5;
        double exact = Math.Exp(-Sigma * Sigma / 2);
        double[] powers = [.. Enumerable.Range(4, 17).Select(i => i / 4.0)];
        var figure = new Figure("log10 of the number of draws", "Estimate of E[cos v]");
        void Try(string name, Func<Noise, double> draw, Func<double, double> logDensity)
        {
            ImportanceEstimate[] estimates =
            [
                .. powers.Select(power =>
                    ImportanceSampling.Estimate(
                        Math.Cos,
                        v => -v * v / (2 * Sigma * Sigma),
                        draw,
                        logDensity,
                        (int)Math.Pow(10, power),
                        new Noise(settings.Seed)
                    )
                ),
            ];
            settings.Print(
                $"{name, -10} {estimates[^1].Value:F4} ± {estimates[^1].StandardError:F4}; exact {exact:F4}; effective sample size {estimates[^1].EffectiveSampleSize:F0}"
            );
            figure.AddLine(name + " proposal", powers, estimates.Select(estimate => estimate.Value));
        }

        Try("uniform", noise => noise.Uniform(-10, 10), v => LogDensity.Uniform(v, -10, 10));
        Try("Student-t", noise => noise.StudentT(0, 1, 3), v => LogDensity.StudentT(v, 0, 1, 3));
        settings.Draw(
            figure.AddLine("exact", powers, powers.Select(_ => exact)),
            "Self-normalised importance sampling converges"
        );
    }
}
