using System.Numerics;
using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;
using Doubles = System.Numerics.Vector<double>;
using Simd = System.Numerics.Vector;

namespace ModelGen;

// The logarithms of a column are taken as if every number were ordinary, and again for any vector where one is not.
internal sealed partial class PortableLoops
{
    private interface ILogarithm : IFunction
    {
        static abstract Doubles OfParts(Doubles f, Doubles s, Doubles exponent);
    }

    [MethodImpl(Standalone)]
    private static void Logarithms<TLog>(
        Span<double> results,
        ReadOnlySpan<double> x,
        ReadOnlySpan<double> y,
        Lookahead ahead
    )
        where TLog : struct, ILogarithm
    {
        if (TryOrdinaryLogarithms<TLog>(results, x, ahead))
        {
            return;
        }

        for (int i = 0; i < results.Length; i += Doubles.Count)
        {
            if (!LaneMath.ArePositiveNormal(Load(x, i)))
            {
                Store(TLog.Of(Load(x, i), Load(y, i)), results, i);
            }
        }
    }

    [MethodImpl(Standalone)]
    private static void LogsOfProducts(
        Span<double> results,
        ReadOnlySpan<double> a,
        ReadOnlySpan<double> b,
        Lookahead ahead
    )
    {
        for (int i = 0; i < results.Length; i += Doubles.Count)
        {
            Store(ProductOfPositive(Load(a, i), Load(b, i)), results, i);
        }

        if (TryOrdinaryLogarithms<Log>(results, results, ahead))
        {
            return;
        }

        // Each lane chooses for itself, so that its neighbours cannot change its bits.
        for (int i = 0; i < results.Length; i += Doubles.Count)
        {
            Doubles product = ProductOfPositive(Load(a, i), Load(b, i));
            if (!LaneMath.ArePositiveNormal(product))
            {
                Doubles sum = LaneMath.Log(Load(a, i)) + LaneMath.Log(Load(b, i));
                Doubles isOrdinary = Simd.IsNormal(product) & Simd.IsPositive(product);
                Store(Simd.ConditionalSelect(isOrdinary, Load(results, i), sum), results, i);
            }
        }
    }

    // The product, but negative if both are.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles ProductOfPositive(Doubles a, Doubles b) => (a * b) | (a & Simd.Create(-0.0));

    // The divisions have a pass of their own, which keeps the chains short. The two spans may be the same.
    [MethodImpl(Standalone)]
    [SkipLocalsInit]
    private static bool TryOrdinaryLogarithms<TLog>(Span<double> results, ReadOnlySpan<double> x, Lookahead ahead)
        where TLog : struct, ILogarithm
    {
        Span<double> ratios = CacheAligned(stackalloc double[results.Length + BlockLayout.Tile]);
        Span<double> exponents = CacheAligned(stackalloc double[results.Length + BlockLayout.Tile]);

        // A sign adds 2048 to the exponent, so its size alone tells nearly every ordinary number from the rest.
        Doubles largest = Doubles.Zero;
        for (int i = 0; i < results.Length; i += Doubles.Count)
        {
            Doubles f = LaneMath.SplitNormalExponent(Load(x, i), out Doubles exponent) - Doubles.One;
            Store(LaneMath.LogRatio(f), ratios, i);
            Store(exponent, exponents, i);
            Store(f, results, i);
            largest = Simd.MaxNative(largest, Simd.Abs(exponent));
        }

        for (int i = 0; i < results.Length; i += Doubles.Count)
        {
            Store(TLog.OfParts(Load(results, i), Load(ratios, i), Load(exponents, i)), results, i);
            ahead.Fetch(i);
        }

        return Simd.LessThanAll(largest, Simd.Create(1022.0));
    }

    // A vector that lies across two cache lines takes twice as long to load or store.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe Span<double> CacheAligned(Span<double> onStack)
    {
        nint address = (nint)Unsafe.AsPointer(ref onStack[0]);
        return onStack[(int)((-address / sizeof(double)) & (BlockLayout.Tile - 1))..];
    }
}
