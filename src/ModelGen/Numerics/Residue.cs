using System.Numerics;
using System.Runtime.CompilerServices;

namespace ModelGen;

/// <summary>
/// Tells what rounding leaves of a sum that is really zero from a sum that is merely small. The test is against the
/// sum's own terms, so it holds in any units.
/// </summary>
internal static class Residue
{
    /// <summary>The gap between 1 and the next double.</summary>
    public const double Ulp = 1.0 / (1L << 52);

    /// <summary>
    /// The share of its terms that a few roundings can leave. Dropping it costs no more than they did.
    /// </summary>
    public const double OfOneSum = 16 * Ulp;

    /// <summary>The sum, or 0 if it is within a share of the size of its terms.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Drop(double sum, double terms, double share) => Math.Abs(sum) < share * terms ? 0 : sum;

    /// <inheritdoc cref="Drop(double, double, double)"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Drop(Vector<double> sum, Vector<double> terms, Vector<double> share)
    {
        Vector<long> isResidue = Vector.LessThan(Vector.Abs(sum), share * terms);
        return Vector.ConditionalSelect(isResidue, Vector<double>.Zero, sum);
    }

    /// <summary>target −= scale × source, with 0 where the two cancel to within a share of either.</summary>
    public static void SubtractScaled(Span<double> target, double scale, ReadOnlySpan<double> source, double share)
    {
        for (int i = 0; i < target.Length; i++)
        {
            target[i] = Drop(target[i] - scale * source[i], Math.Abs(target[i]), share);
        }
    }
}
