using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ModelGen.CompilerServices;
using Doubles = System.Numerics.Vector<double>;
using Simd = System.Numerics.Vector;

namespace ModelGen;

internal sealed partial class PortableLoops : BlockLoops
{
    [MethodImpl(Standalone)]
    public override bool AllFinite(ReadOnlySpan<double> values)
    {
        // 0 × x is 0 for a finite number and NaN otherwise.
        Doubles flags = Doubles.Zero;
        for (int i = 0; i < values.Length; i += BlockLayout.Granule)
        {
            Doubles zero = Doubles.Zero * Load(values, i) * Load(values, i + Doubles.Count);
            for (int rest = 2 * Doubles.Count; rest < BlockLayout.Granule; rest += 2 * Doubles.Count)
            {
                zero = zero * Load(values, i + rest) * Load(values, i + rest + Doubles.Count);
            }

            flags |= zero;
        }

        return !Simd.AnyWhereAllBitsSet(Simd.IsNaN(flags));
    }

    [MethodImpl(Standalone)]
    public override double AddLogWeights(
        Span<double> sums,
        ReadOnlySpan<double> terms,
        ReadOnlySpan<double> previous,
        double offset
    )
    {
        // The native maximum may drop a NaN, so a comparison looks for those.
        Doubles largest = Simd.Create(double.NegativeInfinity);
        Doubles belowInfinity = Doubles.AllBitsSet;
        Doubles infinity = Simd.Create(double.PositiveInfinity);
        Doubles offsets = Simd.Create(offset);
        for (int i = 0; i < sums.Length; i += 2 * Doubles.Count)
        {
            int next = i + Doubles.Count;
            Doubles even = Load(terms, i) + (previous.IsEmpty ? offsets : Load(previous, i) + offsets);
            Doubles odd = Load(terms, next) + (previous.IsEmpty ? offsets : Load(previous, next) + offsets);
            Store(even, sums, i);
            Store(odd, sums, next);
            largest = Simd.MaxNative(largest, Simd.MaxNative(even, odd));
            belowInfinity &= Simd.LessThan<double>(even, infinity) & Simd.LessThan<double>(odd, infinity);
        }

        double result = double.NegativeInfinity;
        for (int lane = 0; lane < Doubles.Count; lane++)
        {
            result = double.MaxNative(result, largest[lane]);
        }

        return Simd.AllWhereAllBitsSet(belowInfinity) ? result : double.NaN;
    }

    [MethodImpl(Standalone)]
    public override double Sum(ReadOnlySpan<double> values)
    {
        Doubles sum = Doubles.Zero;
        for (int i = 0; i < values.Length; i += 2 * Doubles.Count)
        {
            sum += Load(values, i) + Load(values, i + Doubles.Count);
        }

        return Simd.Sum(sum);
    }

    [MethodImpl(Standalone)]
    public override void Scale(Span<double> products, ReadOnlySpan<double> values, double factor)
    {
        for (int i = 0; i < products.Length; i += Doubles.Count)
        {
            Store(Load(values, i) * factor, products, i);
        }
    }

    [MethodImpl(Standalone)]
    public override double WeightedSum(ReadOnlySpan<double> weights, ReadOnlySpan<double> values, double centre)
    {
        // Only the last addition waits for the pass before.
        Doubles sum = Doubles.Zero;
        Doubles centres = Simd.Create(centre);
        for (int i = 0; i < weights.Length; i += 2 * Doubles.Count)
        {
            int next = i + Doubles.Count;
            Doubles first = Load(weights, i) * (Load(values, i) - centres);
            sum += Simd.MultiplyAddEstimate(Load(weights, next), Load(values, next) - centres, first);
        }

        return Simd.Sum(sum);
    }

    [MethodImpl(Standalone)]
    public override (double Sin, double Cos) WeightedDirection(
        ReadOnlySpan<double> weights,
        ReadOnlySpan<double> angles
    )
    {
        // Half of a wrapped angle needs no range reduction. Then sin 2x = 2 sin x cos x, and cos 2x = 1 − 2 sin² x.
        Doubles total = Doubles.Zero;
        Doubles products = Doubles.Zero;
        Doubles squares = Doubles.Zero;
        for (int i = 0; i < weights.Length; i += Doubles.Count)
        {
            (Doubles sin, Doubles cos) = LaneMath.SinCosOfHalf(Load(angles, i));
            Doubles weight = Load(weights, i);
            Doubles weightedSin = weight * sin;
            total += weight;
            products = Simd.MultiplyAddEstimate(weightedSin, cos, products);
            squares = Simd.MultiplyAddEstimate(weightedSin, sin, squares);
        }

        return (2 * Simd.Sum(products), Simd.Sum(total - 2 * squares));
    }

    [MethodImpl(Standalone)]
    public override double WeightOf(ReadOnlySpan<double> weights, ReadOnlySpan<double> values, double value)
    {
        Doubles sum = Doubles.Zero;
        for (int i = 0; i < weights.Length; i += Doubles.Count)
        {
            sum += Load(weights, i) & Simd.Equals<double>(Load(values, i), Simd.Create(value));
        }

        return Simd.Sum(sum);
    }

    [MethodImpl(Standalone)]
    public override void Deviations(Span<double> deviations, ReadOnlySpan<double> values, double centre, bool isAngle)
    {
        for (int i = 0; i < deviations.Length; i += Doubles.Count)
        {
            Doubles deviation = Load(values, i) - Simd.Create(centre);
            Store(isAngle ? LaneMath.WrapAngle(deviation) : deviation, deviations, i);
        }
    }

    [MethodImpl(Standalone)]
    public override double WeightedProduct(ReadOnlySpan<double> weights, ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        // The weight goes in first, so that a far-off particle with no weight adds 0 rather than 0 × ∞.
        Doubles evenSum = Doubles.Zero;
        Doubles oddSum = Doubles.Zero;
        for (int i = 0; i < weights.Length; i += 2 * Doubles.Count)
        {
            int next = i + Doubles.Count;
            evenSum = Simd.MultiplyAddEstimate(Load(weights, i) * Load(a, i), Load(b, i), evenSum);
            oddSum = Simd.MultiplyAddEstimate(Load(weights, next) * Load(a, next), Load(b, next), oddSum);
        }

        return Simd.Sum(evenSum + oddSum);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles Load(ReadOnlySpan<double> values, int i) =>
        Simd.LoadUnsafe(ref MemoryMarshal.GetReference(values), (uint)i);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(Doubles value, Span<double> values, int i) =>
        value.StoreUnsafe(ref MemoryMarshal.GetReference(values), (uint)i);
}
