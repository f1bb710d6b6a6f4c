using System.Numerics;
using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;
using Bits = System.Numerics.Vector<ulong>;
using Doubles = System.Numerics.Vector<double>;
using Simd = System.Numerics.Vector;

namespace ModelGen;

// A processor overlaps the passes of a loop only as far as its window reaches, so the longest functions take several.
internal sealed partial class PortableLoops
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void SinCos(
        Span<double> sines,
        Span<double> cosines,
        ReadOnlySpan<double> angles,
        Lookahead ahead
    ) => SinesAndCosines(sines, cosines, angles, ahead);

    // Either function needs both polynomials, so the other's values cost only their store.
    [MethodImpl(Standalone)]
    [SkipLocalsInit]
    private static void Sines(Span<double> results, ReadOnlySpan<double> x, ReadOnlySpan<double> y, Lookahead ahead)
    {
        Span<double> unused = CacheAligned(stackalloc double[results.Length + BlockLayout.Tile]);
        SinesAndCosines(results, unused[..results.Length], x, ahead);
    }

    [MethodImpl(Standalone)]
    [SkipLocalsInit]
    private static void Cosines(Span<double> results, ReadOnlySpan<double> x, ReadOnlySpan<double> y, Lookahead ahead)
    {
        Span<double> unused = CacheAligned(stackalloc double[results.Length + BlockLayout.Tile]);
        SinesAndCosines(unused[..results.Length], results, x, ahead);
    }

    [MethodImpl(Standalone)]
    private static void SinesAndCosines(
        Span<double> sines,
        Span<double> cosines,
        ReadOnlySpan<double> angles,
        Lookahead ahead
    )
    {
        // The loops make no call, so that they keep their registers. Their work is done again if an angle was huge.
        Doubles largest = Doubles.Zero;
        for (int i = 0; i < sines.Length; i += Doubles.Count)
        {
            Doubles angle = Load(angles, i);
            (Doubles reduced, Bits quadrant) = LaneMath.ReduceAngle(angle);
            Store(reduced, sines, i);
            Store(quadrant.As<ulong, double>(), cosines, i);

            // The bits of sizes sort as the sizes do, with NaN last, so one cannot hide a huge angle.
            largest = Simd.Max(largest.As<double, uint>(), Simd.Abs(angle).As<double, uint>()).As<uint, double>();
        }

        for (int i = 0; i < sines.Length; i += Doubles.Count)
        {
            (Doubles sin, Doubles cos) = LaneMath.SinCosInQuadrant(
                Load(sines, i),
                Load(cosines, i).As<double, ulong>()
            );
            Store(sin, sines, i);
            Store(cos, cosines, i);
            ahead.Fetch(i);
        }

        if (LaneMath.HasHugeAngle(largest) || Simd.AnyWhereAllBitsSet(Simd.IsNaN(largest)))
        {
            Map<Sin>(sines, angles, angles, ahead: default);
            Map<Cos>(cosines, angles, angles, ahead: default);
        }
    }

    [MethodImpl(Standalone)]
    private static void Map<TFunction>(
        Span<double> results,
        ReadOnlySpan<double> x,
        ReadOnlySpan<double> y,
        Lookahead ahead
    )
        where TFunction : struct, IFunction
    {
        for (int i = 0; i < results.Length; i += Doubles.Count)
        {
            Store(TFunction.Of(Load(x, i), Load(y, i)), results, i);
            ahead.Fetch(i);
        }
    }

    [MethodImpl(Standalone)]
    private static void LogSums(Span<double> results, ReadOnlySpan<double> a, ReadOnlySpan<double> b, Lookahead ahead)
    {
        for (int i = 0; i < results.Length; i += Doubles.Count)
        {
            Store(LaneMath.SumOverLarger(Load(a, i), Load(b, i)), results, i);
            ahead.Fetch(i);
        }

        for (int i = 0; i < results.Length; i += Doubles.Count)
        {
            Store(LaneMath.LogSumExp(Load(a, i), Load(b, i), sumOverLarger: Load(results, i)), results, i);
        }
    }

    [MethodImpl(Standalone)]
    [SkipLocalsInit]
    private static void Angles(Span<double> results, ReadOnlySpan<double> y, ReadOnlySpan<double> x, Lookahead ahead)
    {
        Span<double> offsets = CacheAligned(stackalloc double[results.Length + BlockLayout.Tile]);
        for (int i = 0; i < results.Length; i += Doubles.Count)
        {
            (Doubles tangent, Doubles offset) = LaneMath.ReduceAtan2(Load(y, i), Load(x, i));
            Store(tangent, results, i);
            Store(offset, offsets, i);
        }

        for (int i = 0; i < results.Length; i += Doubles.Count)
        {
            Store(LaneMath.AtanPlus(Load(results, i), Load(offsets, i), sign: Load(y, i)), results, i);
            ahead.Fetch(i);
        }
    }

    [MethodImpl(Standalone)]
    [SkipLocalsInit]
    private static void Powers(Span<double> results, ReadOnlySpan<double> x, ReadOnlySpan<double> y, Lookahead ahead)
    {
        // The logarithms are taken as if every base were ordinary, and are not used where one is not.
        Span<double> tails = CacheAligned(stackalloc double[results.Length + BlockLayout.Tile]);
        for (int i = 0; i < results.Length; i += Doubles.Count)
        {
            (Doubles s, Doubles tail) = LaneMath.PreciseRatio(LaneMath.SplitNormalExponent(Load(x, i), out _));
            Store(s, results, i);
            Store(tail, tails, i);
        }

        for (int i = 0; i < results.Length; i += Doubles.Count)
        {
            LaneMath.SplitNormalExponent(Load(x, i), out Doubles exponent);
            (Doubles log, Doubles tail) = LaneMath.PreciseLog(Load(results, i), Load(tails, i), exponent);
            Store(log, results, i);
            Store(tail, tails, i);
            ahead.Fetch(i);
        }

        for (int i = 0; i < results.Length; i += Doubles.Count)
        {
            Doubles log = Load(results, i);
            Doubles power = Load(y, i);
            if (LaneMath.ArePositiveNormal(Load(x, i)) && LaneMath.AreOrdinaryExponents(log * power))
            {
                Store(LaneMath.OrdinaryPow(log, Load(tails, i), power), results, i);
            }
            else
            {
                Store(LaneMath.Pow(Load(x, i), power), results, i);
            }
        }
    }
}
