using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ModelGen;

/// <summary>An entry of a sparse row, which in a product multiplies the row of that number.</summary>
internal readonly record struct SparseEntry(int Index, double Factor);

/// <summary>A sparse row times a dense matrix. The sums stay in registers, so each product takes only a load.</summary>
internal static class RowSum
{
    /// <summary>Writes Σ factor × row.</summary>
    /// <param name="sum">Where, as a whole number of vectors. It may be one of the rows.</param>
    /// <param name="terms">The factors.</param>
    /// <param name="rows">The matrix, from the first column that is wanted.</param>
    /// <param name="stride">How far apart its rows are.</param>
    [MethodImpl(Dense.Kernel)]
    public static void Write(Span<double> sum, ReadOnlySpan<SparseEntry> terms, ReadOnlySpan<double> rows, int stride)
    {
        // Eight sums at once keep two multipliers busy.
        int at = 0;
        for (; sum.Length - at >= 8 * Vector<double>.Count; at += 8 * Vector<double>.Count)
        {
            WriteVectors(8, sum[at..], terms, rows[at..], stride);
        }

        if (sum.Length - at >= 4 * Vector<double>.Count)
        {
            WriteVectors(4, sum[at..], terms, rows[at..], stride);
            at += 4 * Vector<double>.Count;
        }

        if (sum.Length - at >= 2 * Vector<double>.Count)
        {
            WriteVectors(2, sum[at..], terms, rows[at..], stride);
            at += 2 * Vector<double>.Count;
        }

        if (sum.Length > at)
        {
            WriteVectors(1, sum[at..], terms, rows[at..], stride);
        }
    }

    // The count is a constant wherever this is inlined, so its tests cost nothing.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void WriteVectors(
        int count,
        Span<double> sum,
        ReadOnlySpan<SparseEntry> terms,
        ReadOnlySpan<double> rows,
        int stride
    )
    {
        int length = count * Vector<double>.Count;
        Vector<double> s0 = default,
            s1 = default,
            s2 = default,
            s3 = default;
        Vector<double> s4 = default,
            s5 = default,
            s6 = default,
            s7 = default;
        foreach (ref readonly SparseEntry term in terms)
        {
            ref Vector<double> row = ref FirstVector(rows.Slice(term.Index * stride, length));
            var factor = new Vector<double>(term.Factor);
            s0 = Vector.MultiplyAddEstimate(factor, row, s0);
            if (count >= 2)
            {
                s1 = Vector.MultiplyAddEstimate(factor, Unsafe.Add(ref row, 1), s1);
            }

            if (count >= 4)
            {
                s2 = Vector.MultiplyAddEstimate(factor, Unsafe.Add(ref row, 2), s2);
                s3 = Vector.MultiplyAddEstimate(factor, Unsafe.Add(ref row, 3), s3);
            }

            if (count >= 8)
            {
                s4 = Vector.MultiplyAddEstimate(factor, Unsafe.Add(ref row, 4), s4);
                s5 = Vector.MultiplyAddEstimate(factor, Unsafe.Add(ref row, 5), s5);
                s6 = Vector.MultiplyAddEstimate(factor, Unsafe.Add(ref row, 6), s6);
                s7 = Vector.MultiplyAddEstimate(factor, Unsafe.Add(ref row, 7), s7);
            }
        }

        ref Vector<double> target = ref FirstVector(sum[..length]);
        target = s0;
        if (count >= 2)
        {
            Unsafe.Add(ref target, 1) = s1;
        }

        if (count >= 4)
        {
            Unsafe.Add(ref target, 2) = s2;
            Unsafe.Add(ref target, 3) = s3;
        }

        if (count >= 8)
        {
            Unsafe.Add(ref target, 4) = s4;
            Unsafe.Add(ref target, 5) = s5;
            Unsafe.Add(ref target, 6) = s6;
            Unsafe.Add(ref target, 7) = s7;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref Vector<double> FirstVector(ReadOnlySpan<double> values) =>
        ref Unsafe.As<double, Vector<double>>(ref MemoryMarshal.GetReference(values));
}
