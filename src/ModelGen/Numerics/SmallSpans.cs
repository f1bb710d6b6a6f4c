using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ModelGen;

/// <summary>
/// Clears and copies a few dozen numbers, for which a call to .NET's own methods costs more than the work.
/// </summary>
internal static class SmallSpans
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Clear(Span<double> values)
    {
        ref double first = ref MemoryMarshal.GetReference(values);
        nint last = values.Length - Vector<double>.Count;
        if (last < 0)
        {
            for (int i = 0; i < values.Length; i++)
            {
                values[i] = 0;
            }

            return;
        }

        // The last vector may overlap the one before.
        for (nint at = 0; at < last; at += Vector<double>.Count)
        {
            Vector<double>.Zero.StoreUnsafe(ref first, (nuint)at);
        }

        Vector<double>.Zero.StoreUnsafe(ref first, (nuint)last);
    }

    /// <summary>Copies a row to a column whose entries are so far apart.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Scatter(ReadOnlySpan<double> row, Span<double> column, int stride)
    {
        ref double first = ref MemoryMarshal.GetReference(column[..((row.Length - 1) * stride + 1)]);
        nint at = 0;
        foreach (double entry in row)
        {
            Unsafe.Add(ref first, at) = entry;
            at += stride;
        }
    }

    /// <summary>Copies between spans that do not overlap.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Copy(ReadOnlySpan<double> source, Span<double> target)
    {
        ref double from = ref MemoryMarshal.GetReference(source);
        ref double to = ref MemoryMarshal.GetReference(target[..source.Length]);
        nint last = source.Length - Vector<double>.Count;
        if (last < 0)
        {
            for (int i = 0; i < source.Length; i++)
            {
                Unsafe.Add(ref to, i) = source[i];
            }

            return;
        }

        for (nint at = 0; at < last; at += Vector<double>.Count)
        {
            Vector.LoadUnsafe(ref from, (nuint)at).StoreUnsafe(ref to, (nuint)at);
        }

        Vector.LoadUnsafe(ref from, (nuint)last).StoreUnsafe(ref to, (nuint)last);
    }
}
