using System.Numerics;
using System.Runtime.CompilerServices;
using Bits = System.Numerics.Vector<ulong>;
using Doubles = System.Numerics.Vector<double>;
using Simd = System.Numerics.Vector;

namespace ModelGen.CompilerServices;

// Binomial draws. Each counts the rarer outcome: by inversion if its mean is small, and otherwise by Hörmann's
// transformed rejection (BTRS, 1993), whose letters and constants these are. No lane can change another's draw.
public static partial class LaneMath
{
    /// <summary>A binomial draw in each lane, made from a uniform draw. It is NaN for bad parameters.</summary>
    [MethodImpl(OutOfLine)]
    public static Doubles BinomialDraw(Doubles trials, Doubles probability, Doubles uniform)
    {
        Doubles draw = BinomialByInversion(trials, probability, FirstBinomialMass(trials, probability), uniform);
        for (ulong round = 0; Simd.LessThanAny(draw, Doubles.Zero); round++)
        {
            Doubles isPending = Simd.LessThan<double>(draw, Doubles.Zero);
            draw = Simd.ConditionalSelect(isPending, TryBinomial(trials, probability, uniform, round), draw);
        }

        return draw;
    }

    /// <summary>The probability that the rarer outcome never happens, or 0 in a lane that is not inverted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Doubles FirstBinomialMass(Doubles trials, Doubles probability)
    {
        Doubles p = Rarer(probability);
        Doubles isInverted =
            Simd.LessThan<double>(trials * p, Simd.Create(BinomialRejectionFrom)) & AreBinomial(trials, probability);
        if (!Simd.AnyWhereAllBitsSet(isInverted))
        {
            return Doubles.Zero;
        }

        return OrdinaryExp((trials * OrdinaryLogOfOnePlus(-p)) & isInverted) & isInverted;
    }

    /// <summary>The draws of the lanes with a first mass. Other sound lanes are <see cref="Undrawn"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Doubles BinomialByInversion(Doubles trials, Doubles probability, Doubles mass, Doubles uniform)
    {
        Doubles isInverted = Simd.GreaterThan<double>(mass, Doubles.Zero);
        Doubles p = Rarer(probability);
        Doubles odds = (p / (Doubles.One - p)) & isInverted;
        Doubles remaining = uniform - mass;
        Doubles untried = trials;
        Doubles count = Doubles.Zero;
        for (Doubles next = Doubles.One; ; next += Doubles.One)
        {
            // A lane that has stopped stays so: what remains only falls, and so does a mass that is this small.
            Doubles isPending =
                Simd.GreaterThan<double>(remaining, Doubles.Zero)
                & Simd.GreaterThan<double>(mass, Simd.Create(NegligibleMass));
            if (!Simd.AnyWhereAllBitsSet(isPending))
            {
                break;
            }

            // Clearing a stopped lane keeps its mass from the subnormal numbers, which are slow.
            count += isPending & Doubles.One;
            mass = (mass * (untried * odds / next)) & Simd.GreaterThan<double>(mass, Simd.Create(NegligibleMass));
            remaining -= mass;
            untried -= Doubles.One;
        }

        // Rounding can leave all the masses short of the uniform draw.
        count = Successes(Simd.MinNative(count, trials), trials, probability);
        return Simd.ConditionalSelect(isInverted, count, Simd.Create(Undrawn)) | ~AreBinomial(trials, probability);
    }

    /// <summary>The draws that the first round accepts without a logarithm; elsewhere <see cref="Undrawn"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Doubles SqueezeBinomial(Doubles trials, Doubles probability, Doubles first, Doubles v)
    {
        Doubles p = Rarer(probability);
        (_, Doubles a, Doubles b) = BinomialConstants(trials, p);
        (Doubles count, Doubles edge) = ProposeBinomial(trials * p, a, b, first);
        Doubles isAccepted = IsInBinomialSqueeze(edge, v, b);
        return Simd.ConditionalSelect(isAccepted, Successes(count, trials, probability), Simd.Create(Undrawn));
    }

    /// <summary>A round of rejection on a uniform draw's own stream: a draw, or <see cref="Undrawn"/>.</summary>
    [MethodImpl(OutOfLine)]
    internal static Doubles TryBinomial(Doubles trials, Doubles probability, Doubles uniform, ulong round)
    {
        Bits counter = Mix(uniform.As<double, ulong>());
        Doubles p = Rarer(probability);
        (Doubles stdDev, Doubles a, Doubles b) = BinomialConstants(trials, p);
        (Doubles count, Doubles edge) = ProposeBinomial(trials * p, a, b, UniformAfter(counter, 2 * round + 1));
        Doubles v = UniformAfter(counter, 2 * round + 2);

        Doubles isCandidate =
            Simd.GreaterThanOrEqual<double>(count, Doubles.Zero) & Simd.LessThanOrEqual<double>(count, trials);
        Doubles alpha = (Simd.Create(2.83) + Simd.Create(5.1) / b) * stdDev;
        Doubles square = edge * edge;
        Doubles logHeight = OrdinaryLog(v * alpha * square / (a + b * square));
        Doubles logMass = LogMassOverMode(
            Simd.ConditionalSelect(isCandidate, count, Simd.Floor(trials * p)),
            trials,
            p
        );
        Doubles isAccepted =
            IsInBinomialSqueeze(edge, v, b) | (isCandidate & Simd.LessThanOrEqual<double>(logHeight, logMass));
        return Simd.ConditionalSelect(isAccepted, Successes(count, trials, probability), Simd.Create(Undrawn));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles AreBinomial(Doubles trials, Doubles probability) =>
        Simd.GreaterThanOrEqual<double>(trials, Doubles.Zero)
        & Simd.LessThanOrEqual<double>(trials, Simd.Create(MostTrials))
        & Simd.GreaterThanOrEqual<double>(probability, Doubles.Zero)
        & Simd.LessThanOrEqual<double>(probability, Doubles.One);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles Rarer(Doubles probability) => Simd.MinNative(probability, Doubles.One - probability);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles Successes(Doubles rarerCount, Doubles trials, Doubles probability) =>
        Simd.ConditionalSelect(
            Simd.GreaterThan<double>(probability, Simd.Create(0.5)),
            trials - rarerCount,
            rarerCount
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Doubles StdDev, Doubles A, Doubles B) BinomialConstants(Doubles trials, Doubles p)
    {
        Doubles stdDev = Simd.SquareRoot(trials * p * (Doubles.One - p));
        Doubles b = Simd.Create(1.15) + Simd.Create(2.53) * stdDev;
        Doubles a = Simd.Create(-0.0873) + Simd.Create(0.0248) * b + Simd.Create(0.01) * p;
        return (stdDev, a, b);
    }

    // The count that a uniform draw proposes, and that draw's distance from the nearer of 0 and 1.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Doubles Count, Doubles Edge) ProposeBinomial(Doubles mean, Doubles a, Doubles b, Doubles uniform)
    {
        Doubles u = uniform - Simd.Create(0.5);
        Doubles edge = Simd.Create(0.5) - Simd.Abs(u);
        return (Simd.Floor(((a + a) / edge + b) * u + mean + Simd.Create(0.5)), edge);
    }

    // v ≤ 0.92 − 4.2 / b, without the division.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles IsInBinomialSqueeze(Doubles edge, Doubles v, Doubles b) =>
        Simd.GreaterThanOrEqual<double>(edge, Simd.Create(0.07))
        & Simd.GreaterThanOrEqual<double>((Simd.Create(0.92) - v) * b, Simd.Create(4.2));

    // log(P(count) / P(mode)). Stirling's formula for the four factorials is arranged so that no term is much larger
    // than the distance from the mode, since the factorials of a billion trials would cancel to five digits.
    [MethodImpl(OutOfLine)]
    private static Doubles LogMassOverMode(Doubles count, Doubles trials, Doubles p)
    {
        Doubles mode = Simd.Floor((trials + Doubles.One) * p);
        Doubles distance = count - mode;

        // Each is the argument of Γ that gives a factorial.
        Doubles hits = count + Doubles.One;
        Doubles misses = trials - count + Doubles.One;
        Doubles modeHits = mode + Doubles.One;
        Doubles modeMisses = trials - mode + Doubles.One;

        Doubles log = distance * OrdinaryLog(misses * p / (hits * (Doubles.One - p)));
        log -= (modeHits - Simd.Create(0.5)) * OrdinaryLogOfOnePlus(distance / modeHits);
        log -= (modeMisses - Simd.Create(0.5)) * OrdinaryLogOfOnePlus(-distance / modeMisses);
        return log
            + (StirlingSeries(modeHits) + StirlingSeries(modeMisses))
            - (StirlingError(hits) + StirlingError(misses));
    }

    // log(1 + x) for a finite x > −1. The quotient puts back what rounding took from the sum.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles OrdinaryLogOfOnePlus(Doubles x)
    {
        Doubles sum = x + Doubles.One;
        return OrdinaryLog(sum) + (x - (sum - Doubles.One)) / sum;
    }
}
