using System.Numerics;
using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;
using Bits = System.Numerics.Vector<ulong>;
using Doubles = System.Numerics.Vector<double>;
using Simd = System.Numerics.Vector;

namespace ModelGen;

// A vector that draws by rejection waits for its unluckiest lane. So a column first takes, in short passes, the draws
// that the squeeze accepts at once, and leaves NaN in the other lanes. Those are packed together and drawn in full.
internal sealed partial class PortableLoops
{
    [MethodImpl(Standalone)]
    [SkipLocalsInit]
    private static void GammaDraws(
        Span<double> draws,
        ReadOnlySpan<double> shapes,
        ReadOnlySpan<double> uniforms,
        Lookahead ahead
    )
    {
        Span<double> counters = CacheAligned(stackalloc double[draws.Length + BlockLayout.Tile]);
        Span<double> others = CacheAligned(stackalloc double[draws.Length + BlockLayout.Tile]);
        StartStreams(counters, uniforms, draws.Length, ahead);

        // The radius, and then the normal draw.
        FillUniformsAfter(draws, counters, steps: 1);
        for (int i = 0; i < draws.Length; i += Doubles.Count)
        {
            Store(LaneMath.ToRadius(LaneMath.SplitUniform(Load(draws, i))), draws, i);
        }

        FillUniformsAfter(others[..draws.Length], counters, steps: 2);
        for (int i = 0; i < draws.Length; i += Doubles.Count)
        {
            Store(Load(draws, i) * LaneMath.OrdinarySinCos(Load(others, i) * Simd.Create(Math.Tau)).Cos, draws, i);
        }

        FillUniformsAfter(others[..draws.Length], counters, steps: 3);
        Doubles anyIsSmall = Doubles.Zero;
        for (int i = 0; i < draws.Length; i += Doubles.Count)
        {
            Doubles shape = Load(shapes, i);
            (Doubles d, Doubles c) = LaneMath.GammaConstants(shape);
            Doubles root = Doubles.One + c * Load(draws, i);
            Doubles v = root * root * root;
            Doubles isSound = Simd.GreaterThan<double>(Simd.Min(shape, v), Doubles.Zero) & Simd.IsFinite(shape);
            Store((d * v) | ~(isSound & LaneMath.IsInGammaSqueeze(Load(draws, i), Load(others, i))), draws, i);
            anyIsSmall |= Simd.LessThan<double>(shape, Doubles.One);
        }

        if (Simd.AnyWhereAllBitsSet(anyIsSmall))
        {
            FillUniformsAfter(others[..draws.Length], counters, steps: 4);
            for (int i = 0; i < draws.Length; i += Doubles.Count)
            {
                Store(Load(draws, i) * LaneMath.GammaShrinkage(Load(shapes, i), Load(others, i)), draws, i);
            }
        }

        DrawTheRest<GammaDraw>(draws, shapes, uniforms);
    }

    [MethodImpl(Standalone)]
    [SkipLocalsInit]
    private static void PoissonDraws(
        Span<double> draws,
        ReadOnlySpan<double> means,
        ReadOnlySpan<double> uniforms,
        Lookahead ahead
    )
    {
        Span<double> counters = CacheAligned(stackalloc double[draws.Length + BlockLayout.Tile]);
        Span<double> firsts = CacheAligned(stackalloc double[draws.Length + BlockLayout.Tile])[..draws.Length];
        StartStreams(counters, uniforms, draws.Length, ahead);
        FillUniformsAfter(firsts, counters, steps: 1);

        // The probability of 0, and then the draw, where the mean is small.
        for (int i = 0; i < draws.Length; i += Doubles.Count)
        {
            Store(LaneMath.OrdinaryExp(-(Load(means, i) & IsSmallMean(Load(means, i)))), draws, i);
        }

        Doubles areAllSmall = Doubles.AllBitsSet;
        for (int i = 0; i < draws.Length; i += Doubles.Count)
        {
            Doubles isSmall = IsSmallMean(Load(means, i));
            Store(
                LaneMath.PoissonByInversion(Load(means, i) & isSmall, Load(draws, i), Load(firsts, i)) | ~isSmall,
                draws,
                i
            );
            areAllSmall &= isSmall;
        }

        if (Simd.AllWhereAllBitsSet(areAllSmall))
        {
            return;
        }

        Span<double> seconds = counters[..draws.Length];
        FillUniformsAfter(seconds, counters, steps: 2);
        for (int i = 0; i < draws.Length; i += Doubles.Count)
        {
            Doubles mean = Load(means, i);
            (Doubles a, Doubles b, Doubles squeeze) = LaneMath.PoissonConstants(mean);
            (Doubles count, Doubles edge) = LaneMath.ProposePoisson(mean, a, b, Load(firsts, i));
            Doubles isLarge =
                Simd.GreaterThanOrEqual<double>(mean, Simd.Create(RandomBits.PoissonRejectionFrom))
                & Simd.IsFinite(mean);
            Doubles isAccepted = isLarge & LaneMath.IsInPoissonSqueeze(edge, Load(seconds, i), squeeze);
            Store(Simd.ConditionalSelect(isAccepted, count, Load(draws, i)), draws, i);
        }

        DrawTheRest<PoissonDraw>(draws, means, uniforms);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles IsSmallMean(Doubles mean) =>
        Simd.GreaterThanOrEqual<double>(mean, Doubles.Zero)
        & Simd.LessThan<double>(mean, Simd.Create(RandomBits.PoissonRejectionFrom));

    [MethodImpl(Standalone)]
    private static void StartStreams(Span<double> counters, ReadOnlySpan<double> uniforms, int length, Lookahead ahead)
    {
        for (int i = 0; i < length; i += Doubles.Count)
        {
            Store(LaneMath.Mix(Load(uniforms, i).As<double, ulong>()).As<ulong, double>(), counters, i);
            ahead.Fetch(i);
        }
    }

    [MethodImpl(Standalone)]
    private static void FillUniformsAfter(Span<double> uniforms, ReadOnlySpan<double> counters, ulong steps)
    {
        Bits offset = Simd.Create(unchecked(steps * RandomBits.Increment));
        for (int i = 0; i < uniforms.Length; i += Doubles.Count)
        {
            Store(LaneMath.ToUniform(LaneMath.Mix(Load(counters, i).As<double, ulong>() + offset)), uniforms, i);
        }
    }

    [MethodImpl(Standalone)]
    [SkipLocalsInit]
    private static void DrawTheRest<TDraw>(
        Span<double> draws,
        ReadOnlySpan<double> parameters,
        ReadOnlySpan<double> uniforms
    )
        where TDraw : struct, IFunction
    {
        Span<int> lanes = stackalloc int[draws.Length + 1];
        int count = 0;
        for (int lane = 0; lane < draws.Length; lane++)
        {
            lanes[count] = lane;
            count += Unsafe.BitCast<bool, byte>(double.IsNaN(draws[lane]));
        }

        int length = BlockLayout.Pad(count);
        lanes[count..length].Clear();
        Span<double> packedParameters = stackalloc double[length];
        Span<double> packedUniforms = stackalloc double[length];
        Span<double> packedDraws = stackalloc double[length];
        Scans.Gather(packedParameters, parameters, lanes);
        Scans.Gather(packedUniforms, uniforms, lanes);
        Map<TDraw>(packedDraws, packedParameters, packedUniforms, ahead: default);
        for (int i = 0; i < count; i++)
        {
            draws[lanes[i]] = packedDraws[i];
        }
    }
}
