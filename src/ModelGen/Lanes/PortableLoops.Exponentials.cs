using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ModelGen.CompilerServices;
using Doubles = System.Numerics.Vector<double>;
using Simd = System.Numerics.Vector;

namespace ModelGen;

internal sealed partial class PortableLoops
{
    // How far ahead of its polynomial a log weight is split.
    private const int SplitLead = 2 * BlockLayout.Granule;

    [MethodImpl(Standalone)]
    public override (double Sum, double SumOfSquares) Exponentiate(
        Span<double> weights,
        ReadOnlySpan<double> logWeights,
        double largest,
        Lookahead ahead
    )
    {
        if (!ahead.IsActive && weights.Length > SplitLead)
        {
            return ExponentiateOverlapped(weights, logWeights, largest);
        }

        Doubles sum = Doubles.Zero;
        Doubles squares = Doubles.Zero;
        Doubles top = Simd.Create(largest);
        for (int i = 0; i < weights.Length; i += Doubles.Count)
        {
            Doubles weight = LaneMath.ExpOfLogWeight(Load(logWeights, i) - top);
            Keep(weight, ref MemoryMarshal.GetReference(weights), (uint)i, ref sum, ref squares);
            ahead.Fetch(i);
        }

        return (Simd.Sum(sum), Simd.Sum(squares));
    }

    // The same bits, from two short chains side by side, which fill the processor better than one long one.
    [MethodImpl(Standalone)]
    [SkipLocalsInit]
    private static (double Sum, double SumOfSquares) ExponentiateOverlapped(
        Span<double> weights,
        ReadOnlySpan<double> logWeights,
        double largest
    )
    {
        // A remainder waits where its weight will go.
        ref double logs = ref MemoryMarshal.GetReference(logWeights);
        ref double linear = ref MemoryMarshal.GetReference(weights);
        Span<double> room = CacheAligned(stackalloc double[weights.Length + BlockLayout.Tile]);
        ref double powers = ref room[0];
        Doubles top = Simd.Create(largest);
        for (nuint first = 0; first < SplitLead; first += (nuint)Doubles.Count)
        {
            Split(Simd.LoadUnsafe(ref logs, first) - top, ref linear, ref powers, first);
        }

        Doubles sum = Doubles.Zero;
        Doubles squares = Doubles.Zero;
        nuint length = (uint)weights.Length;
        nuint i = 0;
        for (; i < length - SplitLead; i += (nuint)Doubles.Count)
        {
            Keep(Finish(ref linear, ref powers, i), ref linear, i, ref sum, ref squares);
            Split(Simd.LoadUnsafe(ref logs, i + SplitLead) - top, ref linear, ref powers, i + SplitLead);
        }

        for (; i < length; i += (nuint)Doubles.Count)
        {
            Keep(Finish(ref linear, ref powers, i), ref linear, i, ref sum, ref squares);
        }

        return (Simd.Sum(sum), Simd.Sum(squares));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Split(Doubles logWeight, ref double remainders, ref double powers, nuint i)
    {
        (Doubles remainder, Doubles power) = LaneMath.SplitLogWeight(logWeight);
        remainder.StoreUnsafe(ref remainders, i);
        power.StoreUnsafe(ref powers, i);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles Finish(ref double remainders, ref double powers, nuint i) =>
        LaneMath.WeightOfParts(Simd.LoadUnsafe(ref remainders, i), Simd.LoadUnsafe(ref powers, i));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Keep(Doubles weight, ref double weights, nuint i, ref Doubles sum, ref Doubles squares)
    {
        weight.StoreUnsafe(ref weights, i);
        sum += weight;
        squares = Simd.MultiplyAddEstimate(weight, weight, squares);
    }
}
