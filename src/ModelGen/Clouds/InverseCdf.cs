using System.Numerics;
using System.Runtime.CompilerServices;

namespace ModelGen;

/// <summary>
/// Finds the particles at rising points of the cumulative weight, a batch of points at a time, with no branch that
/// depends on the weights. Each particle marks the first point at or past its own start, and a running maximum fills
/// those between.
/// </summary>
internal ref struct InverseCdf
{
    /// <summary>The most points in a batch.</summary>
    public const int Batch = 512;

    private readonly ReadOnlySpan<double> weights;
    private readonly ExpectedOffspring masses;
    private readonly int lastParticle;

    // Where the previous batch stopped.
    private int nextParticle;
    private double nextStart;
    private double lastPoint;

    /// <param name="weights">The particles' weights.</param>
    /// <param name="masses">What each weight counts for.</param>
    public InverseCdf(ReadOnlySpan<double> weights, ExpectedOffspring masses)
    {
        this.weights = weights;
        this.masses = masses;
        Total = masses.Total(weights);

        // Rounding can put a point past the total, and the last particle that has mass then takes it. If no fraction
        // is left over at all, that is the last one with weight.
        lastParticle = weights.Length - 1;
        while (Total > 0 ? masses.Of(weights[lastParticle]) == 0 : weights[lastParticle] == 0)
        {
            lastParticle--;
        }
    }

    /// <summary>The sum of the particles' masses.</summary>
    public double Total { get; }

    /// <summary>Finds the parent at each point of the next batch.</summary>
    /// <param name="points">
    /// One for each parent, rising from the previous batch's, and then room for a vector more.
    /// </param>
    /// <param name="parents">Where to write.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FindParents(scoped Span<double> points, scoped Span<int> parents)
    {
        int count = parents.Length;
        double bottom = lastPoint;
        double top = points[count - 1];
        points.Slice(count, Vector<double>.Count).Fill(double.PositiveInfinity);

        // With as many buckets as points, a search that starts at its bucket's first point ends within one vector.
        double pointsPerMass = count / (top - bottom);
        double bucketsPerMass = double.IsFinite(pointsPerMass) ? pointsPerMass : 0;
        Span<int> firstInBucket = stackalloc int[Batch + 2];
        for (int i = 0; i < count; i++)
        {
            int bucket = double.ConvertToIntegerNative<int>((points[i] - bottom) * bucketsPerMass);
            firstInBucket[bucket + 1] = i + 1;
        }

        Scans.RunningMaximum(firstInBucket);

        parents.Clear();
        parents[0] = Math.Max(0, nextParticle - 1);

        // Locals, so that the loop keeps them in registers.
        ReadOnlySpan<double> eligible = weights[..(lastParticle + 1)];
        int particle = nextParticle;
        double start = nextStart;
        ExpectedOffspring mass = masses;
        for (; particle < eligible.Length && start <= top; particle++)
        {
            int bucket = double.ConvertToIntegerNative<int>((start - bottom) * bucketsPerMass);
            int slot = FirstAtOrPast(start, points, firstInBucket[bucket]);
            parents[slot] = particle;
            start += mass.Of(eligible[particle]);
        }

        Scans.RunningMaximum(parents);

        nextParticle = particle;
        nextStart = start;
        lastPoint = top;
    }

    /// <summary>The index of the first point at or past a value, searching from a given one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int FirstAtOrPast(double value, Span<double> points, int index)
    {
        int passed;
        do
        {
            var next = new Vector<double>(points[index..]);
            passed = Vector.CountWhereAllBitsSet(Vector.LessThan<double>(next, new Vector<double>(value)));
            index += passed;
        } while (passed == Vector<double>.Count);

        return index;
    }
}
