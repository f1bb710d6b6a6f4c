using System.ComponentModel;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ModelGen.CompilerServices;

/// <summary>
/// Reads a model's arrays without ever throwing, since generated code also evaluates the branch that is not taken.
/// It checks the indices of the branch that is taken separately.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class Tables
{
    /// <summary>The elements of an array; none for <see langword="null"/>.</summary>
    public static ReadOnlySpan<T> Of<T>(T[]? table) => table;

    /// <summary>The elements of a list; none for <see langword="null"/>.</summary>
    public static ReadOnlySpan<T> Of<T>(List<T>? table) => CollectionsMarshal.AsSpan(table);

    /// <summary>The elements of an array of any rank, row after row; none for <see langword="null"/>.</summary>
    public static ReadOnlySpan<T> Flatten<T>(Array? table)
    {
        if (table is null)
        {
            return default;
        }

        ref T first = ref Unsafe.As<byte, T>(ref MemoryMarshal.GetArrayDataReference(table));
        return MemoryMarshal.CreateReadOnlySpan(ref first, table.Length);
    }

    /// <summary>The length of one dimension; 0 for <see langword="null"/>.</summary>
    public static int Length(Array? table, int dimension) => table is null ? 0 : table.GetLength(dimension);

    /// <summary>An element, or the default outside the table.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Element<T>(ReadOnlySpan<T> table, int index) =>
        (uint)index < (uint)table.Length ? table[index] : default!;

    /// <summary>An element as a double, or 0 outside the table.</summary>
    /// <typeparam name="T">
    /// A primitive number of up to 32 bits, <see langword="double"/> or <see langword="bool"/>.
    /// </typeparam>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Number<T>(ReadOnlySpan<T> table, int index)
        where T : struct
    {
        // The JIT keeps only the branch for T.
        T value = Element(table, index);
        if (typeof(T) == typeof(double))
        {
            return Unsafe.BitCast<T, double>(value);
        }

        if (typeof(T) == typeof(float))
        {
            return Unsafe.BitCast<T, float>(value);
        }

        if (typeof(T) == typeof(int))
        {
            return Unsafe.BitCast<T, int>(value);
        }

        if (typeof(T) == typeof(short))
        {
            return Unsafe.BitCast<T, short>(value);
        }

        if (typeof(T) == typeof(sbyte))
        {
            return Unsafe.BitCast<T, sbyte>(value);
        }

        return Unsafe.SizeOf<T>() == sizeof(ushort) ? Unsafe.BitCast<T, ushort>(value) : Unsafe.BitCast<T, byte>(value);
    }

    /// <summary>The sum of the weights of a categorical draw; NaN if any is negative.</summary>
    public static double Total(ReadOnlySpan<double> weights)
    {
        double total = 0;
        foreach (double weight in weights)
        {
            total += weight < 0 ? double.NaN : weight;
        }

        return total;
    }

    /// <summary>Whether the weights of a categorical draw are not negative, and have a positive, finite sum.</summary>
    public static bool AreWeights(ReadOnlySpan<double> weights) => Total(weights) is > 0 and <= double.MaxValue;

    /// <summary>The index that a uniform draw picks, with a probability in proportion to its weight.</summary>
    public static int Pick(ReadOnlySpan<double> weights, double uniform)
    {
        double remaining = uniform * Total(weights);
        for (int i = 0; i < weights.Length; i++)
        {
            remaining -= weights[i];
            if (remaining < 0)
            {
                return i;
            }
        }

        return Likeliest(weights);
    }

    /// <summary>The index of the first of the largest weights.</summary>
    public static int Likeliest(ReadOnlySpan<double> weights)
    {
        int likeliest = 0;
        for (int i = 1; i < weights.Length; i++)
        {
            if (weights[i] > weights[likeliest])
            {
                likeliest = i;
            }
        }

        return likeliest;
    }

    /// <summary>Builds an inline array from its elements.</summary>
    public static TArray Inline<TArray, TElement>(params ReadOnlySpan<TElement> elements)
        where TArray : struct
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(
            (long)elements.Length * Unsafe.SizeOf<TElement>(),
            Unsafe.SizeOf<TArray>()
        );

        TArray array = default;
        ref TElement first = ref Unsafe.As<TArray, TElement>(ref array);
        elements.CopyTo(MemoryMarshal.CreateSpan(ref first, elements.Length));
        return array;
    }

    /// <summary>One element of an inline array, which need not be a variable.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TElement InlineElement<TArray, TElement>(in TArray array, int index)
        where TArray : struct
    {
        int length = Unsafe.SizeOf<TArray>() / Unsafe.SizeOf<TElement>();
        ref TElement first = ref Unsafe.As<TArray, TElement>(ref Unsafe.AsRef(in array));
        return (uint)index < (uint)length ? Unsafe.Add(ref first, index) : default!;
    }
}
