namespace ModelGen;

/// <summary>The evidence in the readings that fall outside their gates.</summary>
internal sealed class GateTest
{
    // Fewer rejections in a row are more likely a glitch, which is what a gate is for, than a lost filter.
    private const int LeastLockout = 5;

    private long trials;
    private long outside;
    private double expectedOutside;

    // The latest rejections in a row, and the least tail probability among them.
    private long lockout;
    private double lockoutTail = 1;

    public bool IsEmpty => trials == 0;

    /// <summary>Counts a reading that met a gate, and had the given chance of falling outside it.</summary>
    public void Add(double chance, bool isOutside)
    {
        trials++;
        expectedOutside += chance;
        outside += isOutside ? 1 : 0;
    }

    /// <summary>Notes that the filter rejected a reading, whose NIS is exceeded with the given probability.</summary>
    public void AddRejection(double tail)
    {
        lockout++;
        lockoutTail = Math.Min(lockoutTail, tail);
    }

    public void AddAcceptance()
    {
        lockout = 0;
        lockoutTail = 1;
    }

    /// <summary>The p-value of so many readings outside.</summary>
    public double TooMany() => BinomialTail(outside, expectedOutside / trials);

    /// <summary>The p-value of so few.</summary>
    public double TooFew() => BinomialTail(trials - outside, 1 - expectedOutside / trials);

    /// <summary>
    /// The p-value of the reading that locked the filter out, if it is still rejecting all. A right model can be
    /// locked out too, so the length of that proves nothing. Any of the readings could have been the one.
    /// </summary>
    public double Lockout() => lockout >= Math.Min(LeastLockout, trials) ? Math.Min(1, trials * lockoutTail) : 1;

    // Where gates differ, the binomial at their mean chance has the heavier tails, so the test errs on the safe side.
    private double BinomialTail(long count, double chance)
    {
        if (!(count > trials * chance))
        {
            return 1;
        }

        double logWays =
            SpecialFunctions.LogGamma(trials + 1)
            - SpecialFunctions.LogGamma(count + 1)
            - SpecialFunctions.LogGamma(trials - count + 1);
        double term = Math.Exp(logWays + count * Math.Log(chance) + (trials - count) * Math.Log(1 - chance));
        double sum = 0;
        for (long k = count; term > sum * Estimate.DoublePrecision; k++)
        {
            sum += term;
            term *= (trials - k) / (k + 1.0) * chance / (1 - chance);
        }

        return sum;
    }
}
