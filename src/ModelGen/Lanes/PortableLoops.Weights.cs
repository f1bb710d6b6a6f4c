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
        // x − x is +0 for a finite number and NaN otherwise.
        Doubles evenFlags = Doubles.Zero;
        Doubles oddFlags = Doubles.Zero;
        for (int i = 0; i < values.Length; i += 2 * Doubles.Count)
        {
            Doubles even = Load(values, i);
            Doubles odd = Load(values, i + Doubles.Count);
            evenFlags |= even - even;
            oddFlags |= odd - odd;
        }

        return Simd.EqualsAll(evenFlags | oddFlags, Doubles.Zero);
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
        Doubles offsets = Simd.Create(offset);
        for (int i = 0; i < sums.Length; i += Doubles.Count)
        {
            Doubles sum = Load(terms, i) + (previous.IsEmpty ? offsets : Load(previous, i) + offsets);
            Store(sum, sums, i);
            largest = Simd.MaxNative(largest, sum);
            belowInfinity &= Simd.LessThan<double>(sum, Simd.Create(double.PositiveInfinity));
        }

        double result = double.NegativeInfinity;
        for (int lane = 0; lane < Doubles.Count; lane++)
        {
            result = double.MaxNative(result, largest[lane]);
        }

        return Simd.AllWhereAllBitsSet(belowInfinity) ? result : double.NaN;
    }

    [MethodImpl(Standalone)]
    public override (double Sum, double SumOfSquares) Exponentiate(
        Span<double> weights,
        ReadOnlySpan<double> logWeights,
        double largest,
        Lookahead ahead
    )
    {
        Doubles sum = Doubles.Zero;
        Doubles squares = Doubles.Zero;
        Doubles top = Simd.Create(largest);
        for (int i = 0; i < weights.Length; i += Doubles.Count)
        {
            Doubles weight = LaneMath.ExpOfLogWeight(Load(logWeights, i) - top);
            Store(weight, weights, i);
            ahead.Fetch(i);
            sum += weight;
            squares = Simd.MultiplyAddEstimate(weight, weight, squares);
        }

        return (Simd.Sum(sum), Simd.Sum(squares));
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
        Doubles evenSum = Doubles.Zero;
        Doubles oddSum = Doubles.Zero;
        Doubles centres = Simd.Create(centre);
        for (int i = 0; i < weights.Length; i += 2 * Doubles.Count)
        {
            int next = i + Doubles.Count;
            evenSum = Simd.MultiplyAddEstimate(Load(weights, i), Load(values, i) - centres, evenSum);
            oddSum = Simd.MultiplyAddEstimate(Load(weights, next), Load(values, next) - centres, oddSum);
        }

        return Simd.Sum(evenSum + oddSum);
    }

    [MethodImpl(Standalone)]
    public override (double Sin, double Cos) WeightedDirection(
        ReadOnlySpan<double> weights,
        ReadOnlySpan<double> angles
    )
    {
        Doubles sines = Doubles.Zero;
        Doubles cosines = Doubles.Zero;
        for (int i = 0; i < weights.Length; i += Doubles.Count)
        {
            // A quarter of a wrapped angle needs no range reduction, and doubling it twice is cheaper.
            (Doubles sinQuarter, Doubles cosQuarter) = LaneMath.SinCosNearZero(Load(angles, i) * Simd.Create(0.25));

            // sin 2x = 2 sin x cos x, whose factors of 2 are left to the end, and cos 2x = 1 − 2 sin² x.
            Doubles sinHalfOver2 = sinQuarter * cosQuarter;
            Doubles cosHalf = Simd.MultiplyAddEstimate(sinQuarter * sinQuarter, Simd.Create(-2.0), Doubles.One);
            Doubles sinOver4 = sinHalfOver2 * cosHalf;
            Doubles cos = Simd.MultiplyAddEstimate(sinHalfOver2 * sinHalfOver2, Simd.Create(-8.0), Doubles.One);

            sines = Simd.MultiplyAddEstimate(Load(weights, i), sinOver4, sines);
            cosines = Simd.MultiplyAddEstimate(Load(weights, i), cos, cosines);
        }

        return (4 * Simd.Sum(sines), Simd.Sum(cosines));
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
