using ModelGen.Geometry;

namespace ModelGen;

/// <summary>
/// The mean of weighted rotations: the leading eigenvector of Σ weight × q qᵀ, in which the sign of each q cancels
/// (Markley, Cheng, Crassidis and Oshman, 2007).
/// </summary>
internal static class RotationMean
{
    /// <summary>The length of that matrix's upper triangle.</summary>
    public const int Sums = 10;

    private const int Parts = 4;

    // Each squaring doubles the power, so this many part any two eigenvalues that rounding can tell apart.
    private const int MostSquarings = 60;

    /// <summary>The mean's rotation vector, from the upper triangle.</summary>
    public static Vector3d Of(ReadOnlySpan<double> sums)
    {
        Span<double> power = stackalloc double[Parts * Parts];
        Dense.Unpack(power, sums[..Sums], Parts);
        Span<double> square = stackalloc double[Parts * Parts];
        double previousTrace = 0;
        for (int pass = 0; pass < MostSquarings; pass++)
        {
            for (int at = 0; at < square.Length; at++)
            {
                square[at] = Dense.Dot(power.Row(at / Parts, Parts), power.Row(at % Parts, Parts));
            }

            // With a trace of 1, the next trace is 1 only if a single eigenvalue is left.
            double trace = square[0] + square[5] + square[10] + square[15];
            for (int at = 0; at < square.Length; at++)
            {
                power[at] = square[at] / trace;
            }

            if (Math.Min(previousTrace, trace) > 1 - Dense.InputTolerance)
            {
                break;
            }

            previousTrace = trace;
        }

        return LongestRow(power);
    }

    private static Vector3d LongestRow(Span<double> power)
    {
        int longest = 0;
        for (int row = 1; row < Parts; row++)
        {
            longest = power[row * Parts + row] > power[longest * Parts + longest] ? row : longest;
        }

        ReadOnlySpan<double> q = power.Row(longest, Parts);
        double length = Math.Sqrt(Dense.Dot(q, q));
        return new Rotation(q[0] / length, new Vector3d(q[1], q[2], q[3]) / length).UncheckedLog();
    }
}
