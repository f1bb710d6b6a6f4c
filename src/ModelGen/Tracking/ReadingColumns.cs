using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace ModelGen.Tracking;

/// <summary>Readings as one column a component, so that a run of them is tested against a box at once.</summary>
internal sealed class ReadingColumns(int expected, int mostComponents)
{
    /// <summary>The longest run, which is the number of bits in the answer.</summary>
    public const int Run = 32;

    private double[] numbers = new double[expected * mostComponents + Run];
    private int rows;

    public Span<double> this[int axis] => numbers.AsSpan(axis * rows, rows);

    /// <summary>Makes room, and forgets the numbers.</summary>
    public void Begin(int count, int components)
    {
        // A whole run can be read from any row.
        Buffers.Reserve(ref numbers, checked(count * components + Run));
        rows = count;
    }

    public void Read(int row, Span<double> point)
    {
        for (int axis = 0; axis < point.Length; axis++)
        {
            point[axis] = numbers[axis * rows + row];
        }
    }

    /// <summary>A bit for each row of a run, from the lowest up, which is set if the row is inside a box.</summary>
    [MethodImpl(Dense.Kernel)]
    public uint Inside(int first, int count, ReadOnlySpan<double> lows, ReadOnlySpan<double> highs)
    {
        uint inside = (uint)((1UL << count) - 1);
        for (int axis = 0; axis < lows.Length; axis++)
        {
            ReadOnlySpan<double> run = numbers.AsSpan(axis * rows + first, Run);
            var low = Vector256.Create(lows[axis]);
            var high = Vector256.Create(highs[axis]);
            uint within = 0;
            for (int at = 0; at < Run; at += Vector256<double>.Count)
            {
                var values = Vector256.Create(run.Slice(at, Vector256<double>.Count));
                Vector256<double> fromLow = Vector256.GreaterThanOrEqual(values, low);
                Vector256<double> toHigh = Vector256.LessThanOrEqual(values, high);
                within |= (fromLow & toHigh).ExtractMostSignificantBits() << at;
            }

            inside &= within;
        }

        return inside;
    }
}
