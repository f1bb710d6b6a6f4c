using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ModelGen;

/// <summary>
/// Linear algebra on row-major spans. Nothing allocates, and products skip the zeros of their left factor.
/// </summary>
internal static class Dense
{
    /// <summary>
    /// What rounding can leave of a pivot that is really zero, relative to the terms it came from: an ulp from each of
    /// some 450 operations, which is about as many as the largest state has fields.
    /// </summary>
    public const double RoundingNoise = 1e-13;

    /// <summary>
    /// How far a covariance given by the user may be from symmetric or positive, relative to its variances. That is
    /// half the digits of a double, which leaves room for an ill-conditioned calculation of their own.
    /// </summary>
    public const double InputTolerance = 1e-8;

    /// <summary>
    /// For a hot loop. Inlined, it would use up its caller's budget, and its own helpers would be calls.
    /// </summary>
    public const MethodImplOptions Kernel = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<double> Row(this Span<double> matrix, int row, int columns) =>
        matrix.Slice(row * columns, columns);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<double> Row(this ReadOnlySpan<double> matrix, int row, int columns) =>
        matrix.Slice(row * columns, columns);

    /// <summary>target += scale × source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(Span<double> target, double scale, ReadOnlySpan<double> source)
    {
        ref double from = ref MemoryMarshal.GetReference(source[..target.Length]);
        ref double to = ref MemoryMarshal.GetReference(target);
        Vector<double> scales = new(scale);

        int i = 0;
        for (; i <= target.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            Vector<double> sum = Vector.MultiplyAddEstimate(
                Vector.LoadUnsafe(ref from, (nuint)i),
                scales,
                Vector.LoadUnsafe(ref to, (nuint)i)
            );
            sum.StoreUnsafe(ref to, (nuint)i);
        }

        for (; i < target.Length; i++)
        {
            target[i] = double.MultiplyAddEstimate(Unsafe.Add(ref from, i), scale, target[i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        ref double others = ref MemoryMarshal.GetReference(b[..a.Length]);
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += a[i] * Unsafe.Add(ref others, i);
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double SumOfSquares(ReadOnlySpan<double> values)
    {
        double sum = 0;
        int i = 0;
        if (values.Length >= 2 * Vector<double>.Count)
        {
            Vector<double> sums = Vector<double>.Zero;
            for (; i <= values.Length - Vector<double>.Count; i += Vector<double>.Count)
            {
                Vector<double> entries = Vector.LoadUnsafe(ref MemoryMarshal.GetReference(values), (nuint)i);
                sums += entries * entries;
            }

            sum = Vector.Sum(sums);
        }

        for (; i < values.Length; i++)
        {
            sum += values[i] * values[i];
        }

        return sum;
    }

    /// <summary>
    /// product += a b, where a has <paramref name="inner"/> columns and b has <paramref name="columns"/>.
    /// </summary>
    [MethodImpl(Kernel)]
    public static void AddProduct(
        Span<double> product,
        ReadOnlySpan<double> a,
        ReadOnlySpan<double> b,
        int inner,
        int columns
    )
    {
        for (int row = 0; row * inner < a.Length; row++)
        {
            Span<double> target = product.Row(row, columns);
            ReadOnlySpan<double> factors = a.Row(row, inner);
            for (int k = 0; k < factors.Length; k++)
            {
                if (factors[k] != 0)
                {
                    AddScaled(target, factors[k], b.Row(k, columns));
                }
            }
        }
    }

    /// <summary>product = a b.</summary>
    public static void Multiply(
        Span<double> product,
        ReadOnlySpan<double> a,
        ReadOnlySpan<double> b,
        int inner,
        int columns
    )
    {
        product.Clear();
        AddProduct(product, a, b, inner, columns);
    }

    [MethodImpl(Kernel)]
    public static void Transpose(Span<double> transposed, ReadOnlySpan<double> matrix, int rows, int columns)
    {
        for (int row = 0; row < rows; row++)
        {
            for (int column = 0; column < columns; column++)
            {
                transposed[column * rows + row] = matrix[row * columns + column];
            }
        }
    }

    /// <summary>Solves L x = b in place. A zero pivot gives a zero.</summary>
    public static void SolveLower(ReadOnlySpan<double> factor, Span<double> vector)
    {
        int size = vector.Length;
        for (int row = 0; row < size; row++)
        {
            double pivot = factor[row * size + row];
            if (pivot == 0)
            {
                vector[row] = 0;
                continue;
            }

            double known = Dot(vector[..row], factor.Slice(row * size, row));
            vector[row] = (vector[row] - known) / pivot;
        }
    }

    /// <summary>The place of an entry in an upper triangle stored row after row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int PackedIndex(int row, int column, int size)
    {
        int upper = Math.Min(row, column);
        return upper * size - upper * (upper + 1) / 2 + Math.Max(row, column);
    }

    public static int PackedLength(int size) => size * (size + 1) / 2;

    [MethodImpl(Kernel)]
    public static void Unpack(Span<double> matrix, ReadOnlySpan<double> packed, int size)
    {
        int at = 0;
        for (int row = 0; row < size; row++)
        {
            for (int column = row; column < size; column++, at++)
            {
                double entry = packed[at];
                matrix[column * size + row] = entry;
                matrix[row * size + column] = entry;
            }
        }
    }

    /// <summary>Stores the symmetric part of a matrix as an upper triangle.</summary>
    [MethodImpl(Kernel)]
    public static void Pack(Span<double> packed, ReadOnlySpan<double> matrix, int size)
    {
        int at = 0;
        for (int row = 0; row < size; row++)
        {
            for (int column = row; column < size; column++, at++)
            {
                double upper = matrix[row * size + column];
                double lower = matrix[column * size + row];
                packed[at] = upper + 0.5 * (lower - upper);
            }
        }
    }

    /// <summary>How many of the numbers are not 0. A NaN is not.</summary>
    [MethodImpl(Kernel)]
    public static int CountNonZeros(ReadOnlySpan<double> values)
    {
        ReadOnlySpan<Vector<double>> vectors = MemoryMarshal.Cast<double, Vector<double>>(values);
        Vector<long> minusZeros = default;
        foreach (Vector<double> vector in vectors)
        {
            minusZeros += Vector.Equals(vector, Vector<double>.Zero);
        }

        int count = values.Length + (int)Vector.Sum(minusZeros);
        foreach (double value in values[(vectors.Length * Vector<double>.Count)..])
        {
            count -= value == 0 ? 1 : 0;
        }

        return count;
    }

    /// <summary>A span whose length is a whole number of vectors, as those vectors.</summary>
    public static Span<Vector<double>> Vectors(this Span<double> values) =>
        MemoryMarshal.Cast<double, Vector<double>>(values);

    /// <summary>The largest of the lanes.</summary>
    public static double Largest(this Vector<double> values)
    {
        double largest = values[0];
        for (int lane = 1; lane < Vector<double>.Count; lane++)
        {
            largest = Math.Max(largest, values[lane]);
        }

        return largest;
    }

    /// <summary>
    /// The index of the first exact copy of a value, or −1. Unlike a search among doubles, this one is vectorised.
    /// </summary>
    public static int IndexOfBits(this ReadOnlySpan<double> values, double value) =>
        MemoryMarshal.Cast<double, long>(values).IndexOf(BitConverter.DoubleToInt64Bits(value));

    [MethodImpl(Kernel)]
    public static bool AreFinite(ReadOnlySpan<double> values)
    {
        // A finite number less itself is 0, and any other gives NaN.
        ReadOnlySpan<Vector<double>> vectors = MemoryMarshal.Cast<double, Vector<double>>(values);
        Vector<double> faults = Vector<double>.Zero;
        foreach (Vector<double> vector in vectors)
        {
            faults |= vector - vector;
        }

        bool areFinite = faults == Vector<double>.Zero;
        foreach (double value in values[(vectors.Length * Vector<double>.Count)..])
        {
            areFinite &= double.IsFinite(value);
        }

        return areFinite;
    }

    /// <summary>The index of the first NaN or infinity, or −1.</summary>
    [MethodImpl(Kernel)]
    public static int FirstNonFinite(ReadOnlySpan<double> values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (!double.IsFinite(values[i]))
            {
                return i;
            }
        }

        return -1;
    }

    /// <summary>The index of the only entry that is not 0, or −1 if there are more or none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int OnlyNonZero(ReadOnlySpan<double> values)
    {
        int only = -1;
        for (int i = 0; i < values.Length; i++)
        {
            if (values[i] != 0)
            {
                if (only >= 0)
                {
                    return -1;
                }

                only = i;
            }
        }

        return only;
    }
}
