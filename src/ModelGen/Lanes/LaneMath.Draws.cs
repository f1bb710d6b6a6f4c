using System.Numerics;
using System.Runtime.CompilerServices;
using Bits = System.Numerics.Vector<ulong>;
using Doubles = System.Numerics.Vector<double>;
using Simd = System.Numerics.Vector;

namespace ModelGen.CompilerServices;

// Each lane takes the steps of RandomBits' own method on its own stream, so its neighbours cannot change its draw.
public static partial class LaneMath
{
    /// <summary>A gamma draw of unit scale in each lane, from a stream that a uniform draw picks.</summary>
    [MethodImpl(OutOfLine)]
    public static Doubles GammaDraw(Doubles shape, Doubles uniform)
    {
        Doubles isSound = Simd.GreaterThan<double>(shape, Doubles.Zero) & Simd.IsFinite(shape);
        Doubles isSmall = Simd.LessThan<double>(shape, Doubles.One) & isSound;
        (Doubles d, Doubles c) = GammaConstants(shape);

        Bits counter = Mix(uniform.As<double, ulong>());
        Doubles draw = Simd.Create(double.NaN);
        Doubles isPending = isSound;
        while (Simd.AnyWhereAllBitsSet(isPending))
        {
            Doubles v = TryGamma(d, c, counter);
            Doubles isAccepted = Simd.GreaterThan<double>(v, Doubles.Zero) & isPending;
            draw = Simd.ConditionalSelect(isAccepted, d * v, draw);
            counter += Simd.Create(unchecked(3 * RandomBits.Increment)) & isPending.As<double, ulong>();
            isPending ^= isAccepted;
        }

        return Simd.AnyWhereAllBitsSet(isSmall) ? draw * GammaShrinkage(shape, UniformAfter(counter, 1)) : draw;
    }

    /// <summary>A Poisson draw in each lane, from a stream that a uniform draw picks.</summary>
    [MethodImpl(OutOfLine)]
    public static Doubles PoissonDraw(Doubles mean, Doubles uniform)
    {
        Doubles isSound = Simd.GreaterThanOrEqual<double>(mean, Doubles.Zero) & Simd.IsFinite(mean);
        Doubles isSmall = Simd.LessThan<double>(mean, Simd.Create(RandomBits.PoissonRejectionFrom)) & isSound;
        Bits counter = Mix(uniform.As<double, ulong>());

        Doubles draw = Simd.AndNot(Simd.Create(double.NaN), isSound);
        if (Simd.AnyWhereAllBitsSet(isSmall))
        {
            draw |= PoissonByInversion(mean & isSmall, OrdinaryExp(-(mean & isSmall)), UniformAfter(counter, 1));
        }

        if (Simd.AnyWhereAllBitsSet(isSound ^ isSmall))
        {
            draw |= PoissonByRejection(mean, counter, isSound ^ isSmall);
        }

        return draw;
    }

    /// <summary>The vector form of <see cref="Tables.Pick"/>.</summary>
    [MethodImpl(OutOfLine)]
    public static Doubles Pick(ReadOnlySpan<double> weights, Doubles uniform)
    {
        // Weights that are not valid are a fault of their own. A call here would spill every vector.
        double total = 0;
        foreach (double weight in weights)
        {
            total += weight;
        }

        Doubles remaining = uniform * total;
        Doubles index = Doubles.Zero;
        Doubles isPending = Doubles.AllBitsSet;
        foreach (double weight in weights)
        {
            remaining -= Simd.Create(weight);
            isPending = Simd.AndNot(isPending, Simd.LessThan<double>(remaining, Doubles.Zero));
            index += isPending & Doubles.One;
        }

        return Simd.AnyWhereAllBitsSet(isPending)
            ? Simd.ConditionalSelect(isPending, Simd.Create<double>(Tables.Likeliest(weights)), index)
            : index;
    }

    /// <summary>The uniform draw that a stream makes some steps on from a counter.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Doubles UniformAfter(Bits counter, ulong steps) =>
        ToUniform(Mix(counter + Simd.Create(unchecked(steps * RandomBits.Increment))));

    /// <summary>Marsaglia and Tsang's d and c. A shape below 1 is drawn as the next one up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static (Doubles D, Doubles C) GammaConstants(Doubles shape)
    {
        Doubles d = shape + (Simd.LessThan<double>(shape, Doubles.One) & Doubles.One) - Simd.Create(1.0 / 3);
        return (d, Doubles.One / Simd.SquareRoot(d * Simd.Create(9.0)));
    }

    /// <summary>The mask of the draws that their squeeze accepts, which is most of them, without a logarithm.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Doubles IsInGammaSqueeze(Doubles normal, Doubles uniform)
    {
        Doubles square = normal * normal;
        return Simd.LessThan<double>(uniform, Doubles.One - square * square * Simd.Create(0.0331));
    }

    /// <summary>What to multiply a draw by: u^(1 / shape) for a shape below 1, and otherwise 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Doubles GammaShrinkage(Doubles shape, Doubles uniform) =>
        Exp((OrdinaryLog(uniform) / shape) & Simd.LessThan<double>(shape, Doubles.One));

    /// <summary>Hörmann's a and b, and the height up to which his squeeze accepts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static (Doubles A, Doubles B, Doubles Squeeze) PoissonConstants(Doubles mean)
    {
        Doubles b = Simd.Create(0.931) + Simd.Create(2.53) * Simd.SquareRoot(mean);
        Doubles a = Simd.Create(-0.059) + Simd.Create(0.02483) * b;
        return (a, b, Simd.Create(0.9277) - Simd.Create(3.6224) / (b - Simd.Create(2.0)));
    }

    /// <summary>The count that a uniform draw proposes, and that draw's distance from the nearer of 0 and 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static (Doubles Count, Doubles Edge) ProposePoisson(Doubles mean, Doubles a, Doubles b, Doubles uniform)
    {
        Doubles u = uniform - Simd.Create(0.5);
        Doubles edge = Simd.Create(0.5) - Simd.Abs(u);
        return (Simd.Floor(((a + a) / edge + b) * u + mean + Simd.Create(0.43)), edge);
    }

    /// <summary>The mask of the proposals that the squeeze accepts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Doubles IsInPoissonSqueeze(Doubles edge, Doubles v, Doubles squeeze) =>
        Simd.GreaterThanOrEqual<double>(edge, Simd.Create(0.07)) & Simd.LessThanOrEqual<double>(v, squeeze);

    /// <summary>A Poisson draw of a small mean, given the probability of 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Doubles PoissonByInversion(Doubles mean, Doubles mass, Doubles uniform)
    {
        Doubles remaining = uniform - mass;
        Doubles count = Doubles.Zero;
        for (Doubles next = Doubles.One; ; next += Doubles.One)
        {
            // A lane that has stopped stays so: what remains only falls, and so does a mass that is this small.
            Doubles isPending =
                Simd.GreaterThan<double>(remaining, Doubles.Zero)
                & Simd.GreaterThan<double>(mass, Simd.Create(RandomBits.HalfStep));
            if (!Simd.AnyWhereAllBitsSet(isPending))
            {
                return count;
            }

            count += isPending & Doubles.One;
            mass *= mean / next;
            remaining -= mass;
        }
    }

    // One round of Marsaglia and Tsang's method. It returns their v, which is not positive where it is rejected.
    [MethodImpl(OutOfLine)]
    private static Doubles TryGamma(Doubles d, Doubles c, Bits counter)
    {
        Doubles radius = ToRadius(SplitUniform(Mix(counter + Simd.Create(RandomBits.Increment))));
        Doubles x = radius * OrdinarySinCos(UniformAfter(counter, 2) * Simd.Create(Math.Tau)).Cos;
        Doubles u = UniformAfter(counter, 3);
        Doubles root = Doubles.One + c * x;
        Doubles v = root * root * root;

        Doubles isAccepted = IsInGammaSqueeze(x, u);
        if (!Simd.AllWhereAllBitsSet(isAccepted))
        {
            Doubles bound = x * x * Simd.Create(0.5) + d * (Doubles.One - v + OrdinaryLog(v));
            isAccepted |= Simd.LessThan<double>(OrdinaryLog(u), bound);
        }

        return v & isAccepted;
    }

    // The letters and constants are Hörmann's. Lanes that are not pending give 0.
    [MethodImpl(OutOfLine)]
    private static Doubles PoissonByRejection(Doubles mean, Bits counter, Doubles isPending)
    {
        (Doubles a, Doubles b, Doubles squeeze) = PoissonConstants(mean);
        Doubles inverseAlpha = Simd.Create(1.1239) + Simd.Create(1.1328) / (b - Simd.Create(3.4));
        Doubles logMean = OrdinaryLog(mean);
        Doubles draw = Doubles.Zero;
        do
        {
            (Doubles count, Doubles edge) = ProposePoisson(mean, a, b, UniformAfter(counter, 1));
            Doubles v = UniformAfter(counter, 2);
            Doubles isAccepted = IsInPoissonSqueeze(edge, v, squeeze);

            if (Simd.AnyWhereAllBitsSet(Simd.AndNot(isPending, isAccepted)))
            {
                Doubles isCandidate =
                    Simd.GreaterThanOrEqual<double>(count, Doubles.Zero)
                    & (
                        Simd.GreaterThanOrEqual<double>(edge, Simd.Create(0.013))
                        | Simd.LessThanOrEqual<double>(v, edge)
                    );
                Doubles logHeight = OrdinaryLog(v * inverseAlpha / (a / (edge * edge) + b));
                Doubles logMass = count * logMean - mean - LogGamma(Simd.Abs(count) + Doubles.One);
                isAccepted |= isCandidate & Simd.LessThanOrEqual<double>(logHeight, logMass);
            }

            draw |= count & isAccepted & isPending;
            isPending = Simd.AndNot(isPending, isAccepted);
            counter += Simd.Create(unchecked(2 * RandomBits.Increment));
        } while (Simd.AnyWhereAllBitsSet(isPending));

        return draw;
    }
}
