using ModelGen.Plots;

namespace ModelGen.Gallery;

internal static class ImportanceExample
{
    private const double Sigma = 1.5;

    // E[cos v] for v ~ N(0, σ²) is exp(−σ² / 2).
    private static readonly double Exact = Math.Exp(-Sigma * Sigma / 2);

    // From 10 to 100,000 draws, in quarters of a decade.
    private static readonly double[] Log10Counts = [.. Enumerable.Range(4, 17).Select(quarters => quarters / 4.0)];

    public static void Run(Settings settings)
    {
        double[] uniform = Estimate(
            settings,
            "uniform",
            draw: noise => noise.Uniform(-10, 10),
            logProposal: v => LogDensity.Uniform(v, -10, 10)
        );
        double[] studentT = Estimate(
            settings,
            "Student-t",
            draw: noise => noise.StudentT(0, 1, 3),
            logProposal: v => LogDensity.StudentT(v, 0, 1, 3)
        );

        var figure = new Figure("log10 of the number of draws", "Estimate of E[cos v]");
        figure.AddLine("uniform proposal", Log10Counts, uniform);
        figure.AddLine("Student-t proposal", Log10Counts, studentT);
        figure.AddLine("exact", Log10Counts, Enumerable.Repeat(Exact, Log10Counts.Length));
        settings.Draw(figure, "Self-normalised importance sampling converges");
    }

    // The target's density need not be normalised.
    private static double LogTarget(double v) => -v * v / (2 * Sigma * Sigma);

    /// <summary>Gives one proposal's estimate at each number of draws, and prints the last.</summary>
    private static double[] Estimate(
        Settings settings,
        string name,
        Func<Noise, double> draw,
        Func<double, double> logProposal
    )
    {
        var estimates = new List<ImportanceEstimate>();
        foreach (double log10Count in Log10Counts)
        {
            int count = (int)Math.Pow(10, log10Count);
            var noise = new Noise(settings.Seed);
            ImportanceEstimate estimate = ImportanceSampling.Estimate(
                Math.Cos,
                LogTarget,
                draw,
                logProposal,
                count,
                noise
            );
            estimates.Add(estimate);
        }

        ImportanceEstimate last = estimates[^1];
        settings.Print(
            $"{name, -10} {last.Value:F4} ± {last.StandardError:F4}; exact {Exact:F4}; ",
            $"effective sample size {last.EffectiveSampleSize:F0}"
        );
        return [.. estimates.Select(each => each.Value)];
    }
}
