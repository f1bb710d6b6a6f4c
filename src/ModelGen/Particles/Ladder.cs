using System.Numerics;
using System.Runtime.CompilerServices;

namespace ModelGen;

/// <summary>
/// Finds the particles at rising points of the cumulative weight, a batch of points at a time, with no branch that depends on
/// the weights. Each particle marks the first point at or past its own start, and a running maximum fills those between.
/// </summary>
internal ref struct Ladder
{
    /// <summary>The most points in a batch.</summary>
    public const int Batch = 512;

    private readonly ReadOnlySpan<double> weights;
    private readonly double perOffspring;
    private readonly int last;
    private int next;
    private double nextStart;
    private double lastPoint;

    /// <param name="weights">The particles' weights.</param>
    /// <param name="perOffspring">If positive, a particle's rung is only the fraction that is left after its whole offspring.</param>
    public Ladder(ReadOnlySpan<double> weights, double perOffspring)
    {
        this.weights = weights;
        this.perOffspring = perOffspring;
        Total = TotalOf(weights, perOffspring);

        // Rounding can put a point past the top, and the last particle that has a rung then takes it.
        last = weights.Length - 1;
        while ((Total > 0 ? Rung(weights[last], perOffspring) : weights[last]) == 0)
        {
            last--;
        }
    }

    /// <summary>The height of all the rungs.</summary>
    public double Total { get; }

    /// <summary>The sum of the weights, or with a positive <paramref name="perOffspring"/> that of the fractions left over.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double TotalOf(ReadOnlySpan<double> weights, double perOffspring = 0)
    {
        Vector<double> sums = Vector<double>.Zero;
        for (; weights.Length >= Vector<double>.Count; weights = weights[Vector<double>.Count..])
        {
            Vector<double> rungs =
                perOffspring > 0 ? new Vector<double>(weights) / perOffspring : new Vector<double>(weights);
            sums += perOffspring > 0 ? rungs - Vector.Floor(rungs) : rungs;
        }

        double total = Vector.Sum(sums);
        foreach (double weight in weights)
        {
            total += Rung(weight, perOffspring);
        }

        return total;
    }

    /// <summary>Finds the parent at each point of the next batch.</summary>
    /// <param name="points">One for each parent, rising from the previous batch's, and then room for a vector more.</param>
    /// <param name="parents">Where to write.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Climb(scoped Span<double> points, scoped Span<int> parents)
    {
        int count = parents.Length;
        (double bottom, double top) = (lastPoint, points[count - 1]);
        double scale = double.IsFinite(count / (top - bottom)) ? count / (top - bottom) : 0;
        points.Slice(count, Vector<double>.Count).Fill(double.PositiveInfinity);

        // With as many buckets as points, a search that starts at its bucket's first point ends within one vector.
        Span<int> firstInBucket = stackalloc int[Batch + 2];
        for (int i = 0; i < count; i++)
        {
            firstInBucket[double.ConvertToIntegerNative<int>((points[i] - bottom) * scale) + 1] = i + 1;
        }

        Scans.RunningMaximum(firstInBucket);
        parents.Clear();
        parents[0] = Math.Max(0, next - 1);
        ReadOnlySpan<double> climbable = weights[..(last + 1)];
        (int particle, double start, double unit) = (next, nextStart, perOffspring);
        for (; particle < climbable.Length && start <= top; start += Rung(climbable[particle++], unit))
        {
            int slot = firstInBucket[double.ConvertToIntegerNative<int>((start - bottom) * scale)],
                passed;
            do
            {
                slot += passed = Vector.CountWhereAllBitsSet(
                    Vector.LessThan<double>(new Vector<double>(points[slot..]), new Vector<double>(start))
                );
            } while (passed == Vector<double>.Count);
            parents[slot] = particle;
        }

        Scans.RunningMaximum(parents);
        (next, nextStart, lastPoint) = (particle, start, top);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Rung(double weight, double perOffspring) =>
        perOffspring > 0 ? weight / perOffspring - Math.Floor(weight / perOffspring) : weight;
}
