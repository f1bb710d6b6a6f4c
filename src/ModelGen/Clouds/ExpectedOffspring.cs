using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Turns weights of any size into expected numbers of offspring, rounded to multiples of a power of two. Their sums are
/// then exact, and a number that should be whole is so: equal weights give 1 each, and not 0.99….
/// </summary>
internal readonly struct ExpectedOffspring
{
    private readonly double lift;
    private readonly double scale;
    private readonly double roundingShift;

    /// <param name="total">The sum of all the weights, as <see cref="CompensatedSum"/> gives it.</param>
    /// <param name="count">How many offspring they have together.</param>
    public ExpectedOffspring(double total, int count)
    {
        // The factor count / total comes in two parts, since it may be beyond the range of a double.
        lift = Math.ScaleB(1, -Math.ILogB(total) / 2);
        scale = count / (total * lift);

        // The weight, the total, the scale and their product are each rounded once. So a number of offspring is off by
        // at most 4 × 2⁻⁵³ × count, which is under half of this.
        Quantum = Math.ScaleB(1, Math.ILogB(count) + 1 - 50);
        roundingShift = Quantum * LaneMath.RoundingShift;
    }

    /// <summary>What every result is a multiple of.</summary>
    public double Quantum { get; }

    /// <summary>Whether to leave out the whole offspring, as the draws of residual resampling do.</summary>
    public bool KeepsOnlyFractions { get; init; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Of(double weight)
    {
        double offspring = weight * lift * scale + roundingShift - roundingShift;
        return KeepsOnlyFractions ? offspring - Math.Floor(offspring) : offspring;
    }

    /// <summary>Writes <see cref="Of(double)"/> for each weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(Span<double> offspring, ReadOnlySpan<double> weights)
    {
        // A copy stays in registers, since no store can change it.
        ExpectedOffspring self = this;
        Span<Vector<double>> results = offspring.Vectors();
        ReadOnlySpan<Vector<double>> vectors = MemoryMarshal.Cast<double, Vector<double>>(weights)[..results.Length];
        for (int i = 0; i < results.Length; i++)
        {
            results[i] = self.Of(vectors[i]);
        }

        for (int i = results.Length * Vector<double>.Count; i < offspring.Length; i++)
        {
            offspring[i] = Of(weights[i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Total(ReadOnlySpan<double> weights)
    {
        Vector<double> sums = Vector<double>.Zero;
        for (; weights.Length >= Vector<double>.Count; weights = weights[Vector<double>.Count..])
        {
            sums += Of(new Vector<double>(weights));
        }

        double total = Vector.Sum(sums);
        foreach (double weight in weights)
        {
            total += Of(weight);
        }

        return total;
    }

    /// <summary>A sum that is in effect rounded only once: Knuth's two-sum recovers each addition's error.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double CompensatedSum(ReadOnlySpan<double> values)
    {
        Vector<double> sums = Vector<double>.Zero;
        Vector<double> errors = Vector<double>.Zero;
        for (; values.Length >= Vector<double>.Count; values = values[Vector<double>.Count..])
        {
            var terms = new Vector<double>(values);
            Vector<double> next = sums + terms;
            Vector<double> added = next - sums;
            errors += sums - (next - added) + (terms - added);
            sums = next;
        }

        double sum = 0;
        double error = Vector.Sum(errors);
        for (int i = 0; i < Vector<double>.Count + values.Length; i++)
        {
            double term = i < Vector<double>.Count ? sums[i] : values[i - Vector<double>.Count];
            double next = sum + term;
            double added = next - sum;
            error += sum - (next - added) + (term - added);
            sum = next;
        }

        return sum + error;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<double> Of(Vector<double> weights)
    {
        var shift = new Vector<double>(roundingShift);
        Vector<double> offspring = weights * lift * scale + shift - shift;
        return KeepsOnlyFractions ? offspring - Vector.Floor(offspring) : offspring;
    }
}
