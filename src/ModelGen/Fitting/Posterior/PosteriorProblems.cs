using ModelGen.Fitting;
using static System.FormattableString;

namespace ModelGen;

/// <summary>Says why a posterior's draws cannot be trusted.</summary>
internal static class PosteriorProblems
{
    // A smaller lasting disagreement brings the effective size below its own limit.
    private const double MostRHat = 1.05;

    // A mean is then within a twentieth of a standard deviation.
    private const double LeastEffectiveSize = 400;

    // Chains that stay apart are worth a draw or two each, however long they are.
    private const double LeastSizeOfMixingChain = 2.5;

    // Beyond the first, more particles gain more than more draws. Beyond the second, a chain sticks at a lucky estimate
    // so rarely and for so long that the diagnostics can miss it.
    private const double CostlyNoise = 1.5;
    private const double MostNoise = 2.5;
    private const double CollapsedNoise = 7;

    public static string? Describe(PosteriorEstimate[] estimates, double noise)
    {
        PosteriorEstimate[] endless = [.. estimates.Where(estimate => !double.IsFinite(estimate.StdDev))];
        if (endless.Length > 0)
        {
            return $"The draws of {Names(endless)} run off to infinity, so the posterior is improper. "
                + "Give bounds, or add a prior.";
        }

        (string Finding, string Remedy)? mixing = Disagreement(estimates) ?? Shortage(estimates);
        if (noise > (mixing is null ? MostNoise : CostlyNoise))
        {
            return $"{TooNoisy(noise)} {mixing?.Finding}".TrimEnd();
        }

        return mixing is var (finding, remedy) ? $"{finding} {remedy}" : null;
    }

    /// <summary>Whether the chains are too short, and show no sign of a worse fault.</summary>
    public static bool WouldYieldToMoreDraws(PosteriorResult result)
    {
        double leastSize = result.Estimates.Min(estimate => estimate.EffectiveSampleSize);
        bool isMixing = leastSize >= LeastSizeOfMixingChain * result.Chains;
        return isMixing && leastSize < LeastEffectiveSize && result.LogLikelihoodNoise <= MostNoise;
    }

    // The variance of a particle filter's log-likelihood falls as 1 / Count, and much faster while it still collapses.
    private static string TooNoisy(double noise)
    {
        string advice =
            noise <= CollapsedNoise
                ? Invariant($"about {noise * noise:F0} times as many")
                : "so try 50 times as many and measure again";
        return Invariant($"The log-likelihood is too noisy: its standard deviation between seeds is {noise:F1}, ")
            + $"and should be about 1. It needs more particles, {advice}.";
    }

    private static (string, string)? Disagreement(PosteriorEstimate[] estimates)
    {
        PosteriorEstimate[] failing = [.. estimates.Where(estimate => !(estimate.RHat <= MostRHat))];
        if (failing.Length == 0)
        {
            return null;
        }

        double worst = failing.Max(estimate => estimate.RHat);
        return (
            Invariant($"The chains disagree about {Names(failing)}: R-hat is up to {worst:F2}, and should be near 1."),
            "If their traces stay apart, the posterior has several modes or is improper: narrow the bounds, or add a "
                + "prior. Otherwise raise Warmup and Draws."
        );
    }

    private static (string, string)? Shortage(PosteriorEstimate[] estimates)
    {
        PosteriorEstimate[] failing = [.. estimates.Where(each => !(each.EffectiveSampleSize >= LeastEffectiveSize))];
        if (failing.Length == 0)
        {
            return null;
        }

        // The size is itself uncertain, so the advice has a margin.
        double least = Math.Floor(failing.Min(estimate => estimate.EffectiveSampleSize));
        double times = Math.Ceiling(1.5 * LeastEffectiveSize / Math.Max(1, least));
        return (
            Invariant($"The effective size of {Names(failing)} is too small: down to {least}, ")
                + Invariant($"where {LeastEffectiveSize} is needed."),
            Invariant($"Use about {times} times as many draws.")
        );
    }

    private static string Names(PosteriorEstimate[] estimates) =>
        string.Join(", ", estimates.Select(estimate => $"'{estimate.Name}'"));
}
