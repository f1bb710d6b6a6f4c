using System.Numerics;
using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;
using Doubles = System.Numerics.Vector<double>;
using Simd = System.Numerics.Vector;

namespace ModelGen;

// A column of binomial draws is inverted where it can be, and then squeezed. The lanes that are left are packed
// together for each round of rejection, so that no vector waits for its unluckiest lane.
internal sealed partial class PortableLoops
{
    [MethodImpl(Standalone)]
    private static void BinomialDraws(
        Span<double> draws,
        ReadOnlySpan<double> trials,
        ReadOnlySpan<double> probabilities,
        ReadOnlySpan<double> uniforms,
        Lookahead ahead
    )
    {
        for (int i = 0; i < draws.Length; i += Doubles.Count)
        {
            Store(LaneMath.FirstBinomialMass(Load(trials, i), Load(probabilities, i)), draws, i);
            ahead.Fetch(i);
        }

        Doubles anyIsUndrawn = Doubles.Zero;
        for (int i = 0; i < draws.Length; i += Doubles.Count)
        {
            Doubles mass = Load(draws, i);
            Doubles draw = LaneMath.BinomialByInversion(
                Load(trials, i),
                Load(probabilities, i),
                mass,
                Load(uniforms, i)
            );
            Store(draw, draws, i);
            anyIsUndrawn |= Simd.LessThan<double>(draw, Doubles.Zero);
        }

        if (Simd.AnyWhereAllBitsSet(anyIsUndrawn))
        {
            SqueezeBinomials(draws, trials, probabilities, uniforms);
            RejectBinomials(draws, trials, probabilities, uniforms);
        }
    }

    [MethodImpl(Standalone)]
    [SkipLocalsInit]
    private static void SqueezeBinomials(
        Span<double> draws,
        ReadOnlySpan<double> trials,
        ReadOnlySpan<double> probabilities,
        ReadOnlySpan<double> uniforms
    )
    {
        Span<double> counters = CacheAligned(stackalloc double[draws.Length + BlockLayout.Tile])[..draws.Length];
        Span<double> firsts = CacheAligned(stackalloc double[draws.Length + BlockLayout.Tile])[..draws.Length];
        Span<double> seconds = counters;
        StartStreams(counters, uniforms, draws.Length, ahead: default);
        FillUniformsAfter(firsts, counters, steps: 1);
        FillUniformsAfter(seconds, counters, steps: 2);

        for (int i = 0; i < draws.Length; i += Doubles.Count)
        {
            Doubles squeezed = LaneMath.SqueezeBinomial(
                Load(trials, i),
                Load(probabilities, i),
                Load(firsts, i),
                Load(seconds, i)
            );
            Doubles draw = Load(draws, i);
            Store(Simd.ConditionalSelect(Simd.LessThan<double>(draw, Doubles.Zero), squeezed, draw), draws, i);
        }
    }

    [MethodImpl(Standalone)]
    [SkipLocalsInit]
    private static void RejectBinomials(
        Span<double> draws,
        ReadOnlySpan<double> trials,
        ReadOnlySpan<double> probabilities,
        ReadOnlySpan<double> uniforms
    )
    {
        Span<int> lanes = stackalloc int[draws.Length + 1];
        int count = 0;
        for (int lane = 0; lane < draws.Length; lane++)
        {
            lanes[count] = lane;
            count += Unsafe.BitCast<bool, byte>(draws[lane] < 0);
        }

        Span<double> packedTrials = stackalloc double[BlockLayout.Pad(count)];
        Span<double> packedProbabilities = stackalloc double[packedTrials.Length];
        Span<double> packed = stackalloc double[packedTrials.Length];
        for (ulong round = 0; count > 0; round++)
        {
            int length = (count + BlockLayout.Tile - 1) & -BlockLayout.Tile;
            lanes[count..length].Fill(lanes[0]);
            Scans.Gather(packedTrials[..length], trials, lanes);
            Scans.Gather(packedProbabilities[..length], probabilities, lanes);
            Scans.Gather(packed[..length], uniforms, lanes);
            for (int i = 0; i < count; i += Doubles.Count)
            {
                Doubles uniform = Load(packed, i);
                Store(
                    LaneMath.TryBinomial(Load(packedTrials, i), Load(packedProbabilities, i), uniform, round),
                    packed,
                    i
                );
            }

            count = Unpack(draws, packed[..count], lanes);
        }
    }

    // Puts draws back in their lanes, and keeps in the list only the lanes that are still undrawn. Returns how many.
    [MethodImpl(Standalone)]
    private static int Unpack(Span<double> draws, ReadOnlySpan<double> packed, Span<int> lanes)
    {
        int count = 0;
        for (int i = 0; i < packed.Length; i++)
        {
            int lane = lanes[i];
            draws[lane] = packed[i];
            lanes[count] = lane;
            count += Unsafe.BitCast<bool, byte>(packed[i] < 0);
        }

        return count;
    }
}
