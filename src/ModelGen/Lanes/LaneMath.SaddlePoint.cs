using System.Numerics;
using System.Runtime.CompilerServices;
using Doubles = System.Numerics.Vector<double>;
using Simd = System.Numerics.Vector;

namespace ModelGen.CompilerServices;

// The binomial, negative binomial and beta densities are one formula, in Loader's saddle-point form (2000). Its terms
// are all small near the peak, where a sum of log Γ for a billion trials would cancel to five digits.
public static partial class LaneMath
{
    /// <summary>The log probability of a binomial count: −∞ outside its support, and NaN for bad parameters.</summary>
    [MethodImpl(OutOfLine)]
    public static Doubles BinomialLogDensity(Doubles count, Doubles trials, Doubles probability)
    {
        Doubles failures = trials - count;
        Doubles complement = Doubles.One - probability;
        Doubles excess = count * complement - failures * probability;
        Doubles log = LogBinomialTerm(count, failures, probability, complement, excess);

        Doubles isOutside = IsNoCount(count) | Simd.GreaterThan<double>(count, trials);
        Doubles isSound =
            Simd.AndNot(Simd.IsFinite(trials), IsNoCount(trials))
            & Simd.GreaterThanOrEqual<double>(probability, Doubles.Zero)
            & Simd.LessThanOrEqual<double>(probability, Doubles.One);
        return Simd.ConditionalSelect(isOutside, Simd.Create(double.NegativeInfinity), log) | ~isSound;
    }

    /// <summary>The same for a negative binomial count.</summary>
    [MethodImpl(OutOfLine)]
    public static Doubles NegativeBinomialLogDensity(Doubles count, Doubles mean, Doubles size)
    {
        // With a mean of 0, a size of 0 is as good as any other.
        Doubles isEmpty = Simd.Equals<double>(mean, Doubles.Zero) & Simd.Equals<double>(size, Doubles.Zero);
        size = Simd.ConditionalSelect(isEmpty, Doubles.One, size);

        // The count is that of the failures before as many successes as the size.
        size = Simd.Min(size, Simd.Create(LargestSize));
        Doubles p = size / (size + mean);
        Doubles log = LogBinomialTerm(size, count, p, mean / (size + mean), p * (mean - count));
        log += Log(size / (size + count));

        Doubles isSound =
            Simd.GreaterThanOrEqual<double>(mean, Doubles.Zero)
            & Simd.IsFinite(mean)
            & Simd.GreaterThan<double>(size, Doubles.Zero);
        return Simd.ConditionalSelect(IsNoCount(count), Simd.Create(double.NegativeInfinity), log) | ~isSound;
    }

    /// <summary>The log density of a beta draw: −∞ outside [0, 1], and NaN for bad parameters.</summary>
    [MethodImpl(OutOfLine)]
    public static Doubles BetaLogDensity(Doubles x, Doubles a, Doubles b)
    {
        Doubles complement = Doubles.One - x;
        Doubles log = LogBinomialTerm(a, b, x, complement, a * complement - b * x);
        log += Log(a / (a + b) * b) - Log(x * complement);

        Doubles isZero = Simd.Equals<double>(x, Doubles.Zero);
        Doubles isAtEnd = isZero | Simd.Equals<double>(x, Doubles.One);
        if (Simd.AnyWhereAllBitsSet(isAtEnd))
        {
            // The power of that end decides: the density is infinite, 0, or the other parameter.
            Doubles power = Simd.ConditionalSelect(isZero, a, b) - Doubles.One;
            Doubles atEnd = Simd.ConditionalSelect(
                Simd.Equals<double>(power, Doubles.Zero),
                Log(Simd.ConditionalSelect(isZero, b, a)),
                power * Simd.Create(double.NegativeInfinity)
            );
            log = Simd.ConditionalSelect(isAtEnd, atEnd, log);
        }

        Doubles isOutside = Simd.LessThan<double>(x, Doubles.Zero) | Simd.GreaterThan<double>(x, Doubles.One);
        Doubles isSound = Simd.GreaterThan<double>(Simd.Min(a, b), Doubles.Zero) & Simd.IsFinite(a + b);
        return Simd.ConditionalSelect(isOutside, Simd.Create(double.NegativeInfinity), log) | ~isSound;
    }

    // NaN is let through, to give NaN.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles IsNoCount(Doubles x) =>
        Simd.LessThan<double>(x, Doubles.Zero)
        | Simd.LessThan<double>(Simd.Floor(x), x)
        | Simd.GreaterThan<double>(x, Simd.Create(double.MaxValue));

    // log((s + f)! / (s! f!) × pˢ qᶠ), for any real successes s and failures f. The caller has the best way to find
    // q = 1 − p, and the excess of s over its mean, (s + f) p.
    [MethodImpl(OutOfLine)]
    private static Doubles LogBinomialTerm(Doubles successes, Doubles failures, Doubles p, Doubles q, Doubles excess)
    {
        Doubles total = successes + failures;
        Doubles deviance = Deviance(successes, total, p, excess) + Deviance(failures, total, q, -excess);

        // With only one outcome, the coefficient is 1.
        Doubles hasBoth = Simd.GreaterThan<double>(Simd.MinNative(successes, failures), Doubles.Zero);
        Doubles logPeak = StirlingError(total) - StirlingError(successes) - StirlingError(failures);
        logPeak += Log(total / successes / failures) * Simd.Create(0.5) - Simd.Create(SpecialFunctions.LogRootTau);
        return (logPeak & hasBoth) - deviance;
    }

    // x log(x / m) − (x − m), for the mean m = total × share and the excess x − m.
    [MethodImpl(OutOfLine)]
    private static Doubles Deviance(Doubles x, Doubles total, Doubles share, Doubles excess)
    {
        // log(x / m) = 2 atanh v, whose first term cancels by hand. Eight more reach full precision below 0.1.
        Doubles v = excess / (x + total * share);
        Doubles square = v * v;
        Doubles series = Simd.MultiplyAddEstimate(square, Simd.Create(1.0 / 17), Simd.Create(1.0 / 15));
        series = Simd.MultiplyAddEstimate(series, square, Simd.Create(1.0 / 13));
        series = Simd.MultiplyAddEstimate(series, square, Simd.Create(1.0 / 11));
        series = Simd.MultiplyAddEstimate(series, square, Simd.Create(1.0 / 9));
        series = Simd.MultiplyAddEstimate(series, square, Simd.Create(1.0 / 7));
        series = Simd.MultiplyAddEstimate(series, square, Simd.Create(1.0 / 5));
        series = Simd.MultiplyAddEstimate(series, square, Simd.Create(1.0 / 3));
        Doubles near = v * Simd.MultiplyAddEstimate((x + x) * square, series, excess);
        Doubles isNear = Simd.LessThan<double>(square, Simd.Create(0.01));
        if (Simd.AllWhereAllBitsSet(isNear))
        {
            return near;
        }

        // Two logarithms, since the mean itself may underflow.
        Doubles far = Simd.AndNot(x * (Log(x / total) - Log(share)), Simd.Equals<double>(x, Doubles.Zero)) - excess;
        return Simd.ConditionalSelect(isNear, near, far);
    }

    // What Stirling's formula, (x − ½) log x − x + log √(2π), leaves of log Γ(x).
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles StirlingError(Doubles x) =>
        Simd.LessThanAny(x, Simd.Create(StirlingFrom)) ? SmallStirlingError(x) : StirlingSeries(x);

    [MethodImpl(OutOfLine)]
    private static Doubles SmallStirlingError(Doubles x)
    {
        Doubles formula = (x - Simd.Create(0.5)) * Log(x) - x + Simd.Create(SpecialFunctions.LogRootTau);
        Doubles isSmall = Simd.LessThan<double>(x, Simd.Create(StirlingFrom));
        return Simd.ConditionalSelect(isSmall, LogGamma(x) - formula, StirlingSeries(x));
    }

    // The same from 8 up. The terms are B₂ₖ / (2k (2k − 1)), for the Bernoulli numbers B.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles StirlingSeries(Doubles x)
    {
        Doubles inverse = Doubles.One / x;
        Doubles z = inverse * inverse;
        Doubles series = Simd.MultiplyAddEstimate(z, Simd.Create(1.0 / 156), Simd.Create(-691.0 / 360360));
        series = Simd.MultiplyAddEstimate(series, z, Simd.Create(1.0 / 1188));
        series = Simd.MultiplyAddEstimate(series, z, Simd.Create(-1.0 / 1680));
        series = Simd.MultiplyAddEstimate(series, z, Simd.Create(1.0 / 1260));
        series = Simd.MultiplyAddEstimate(series, z, Simd.Create(-1.0 / 360));
        return Simd.MultiplyAddEstimate(series, z, Simd.Create(1.0 / 12)) * inverse;
    }
}
