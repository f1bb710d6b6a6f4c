using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>A posterior's options, checked and with their defaults filled in.</summary>
/// <param name="Chains">How many there are.</param>
/// <param name="Warmup">The steps of each that are not kept.</param>
/// <param name="Draws">The steps of each that are kept at first.</param>
/// <param name="MostDraws">How far those may be doubled.</param>
/// <param name="Seed">That of all the draws.</param>
internal sealed record SamplingPlan(int Chains, int Warmup, int Draws, int MostDraws, long Seed)
{
    private const int MostGrowth = 4;

    // Each half of a chain must have a variance and a few autocorrelations.
    private const int FewestDraws = 10;

    // That leaves an int room to count the other runs too.
    private const int MostSteps = 1_000_000_000;

    // A draw is held by its chain, and by its estimate in order and sorted. The diagnostics copy one parameter's.
    private const int ColumnsPerParameter = 4;
    private const int WorkingColumns = 16;

    /// <summary>The steps of all the chains, unless they are lengthened.</summary>
    public int Steps => Chains * (Warmup + Draws);

    public static SamplingPlan Of(PosteriorOptions options, int parameters)
    {
        // A covariance has some n² entries to learn.
        int warmup = options.Warmup ?? (int)Math.Min(MostSteps, 100.0 * parameters * Math.Max(5, parameters));
        int draws = options.Draws ?? 2000 + 500 * parameters;
        RequireAtLeast(1, options.Chains, nameof(options.Chains));
        RequireAtLeast(0, warmup, nameof(options.Warmup));
        RequireAtLeast(FewestDraws, draws, nameof(options.Draws));

        int mostDraws = options.Draws ?? MostGrowth * draws;
        double steps = options.Chains * ((double)warmup + draws) * (2 * (mostDraws / draws) - 1);
        string what = FormattableString.Invariant($"A posterior of {steps:N0} steps");
        if (steps > MostSteps)
        {
            string limit = FormattableString.Invariant($"Chains × (Warmup + Draws) may be at most {MostSteps:N0}.");
            throw new ArgumentOutOfRangeException(nameof(options), $"{what} is too long. {limit}");
        }

        int columns = ColumnsPerParameter * parameters + WorkingColumns;
        Require.Memory(steps * sizeof(double) * columns, what, nameof(options));
        return new SamplingPlan(options.Chains, warmup, draws, mostDraws, options.Seed ?? Random.Shared.NextInt64());
    }

    private static void RequireAtLeast(int least, int value, string option)
    {
        if (value < least)
        {
            Require.Reject($"options.{option}", value, $"it must be at least {least}");
        }
    }
}
