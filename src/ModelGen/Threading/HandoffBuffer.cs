using System.Numerics;

namespace ModelGen;

/// <summary>The heap memory of a <see cref="CompilerServices.Handoff"/>, which every pass reuses.</summary>
internal sealed class HandoffBuffer
{
    // Enough for a kernel of 500 numbers and 64 tables or objects. More make the buffer grow, once.
    private const int UsualBytes = 4096;
    private const int UsualFields = 64;

    private readonly List<Array> arrays = [];
    private int arraysInUse;
    private byte[] bytes = new byte[UsualBytes];

    public List<object?> Objects { get; } = new(UsualFields);

    /// <summary>Where each pinned span starts.</summary>
    public List<nint> Addresses { get; } = new(UsualFields);

    public Span<byte> Bytes(int start, int length)
    {
        if (start + length > bytes.Length)
        {
            Array.Resize(ref bytes, 2 * (start + length));
        }

        return bytes.AsSpan(start, length);
    }

    /// <summary>An array with room for some elements, until <see cref="Clear"/>.</summary>
    public T[] Rent<T>(int length)
    {
        int found = arraysInUse;
        while (found < arrays.Count && !(arrays[found].GetType() == typeof(T[]) && arrays[found].Length >= length))
        {
            found++;
        }

        if (found == arrays.Count)
        {
            uint roomy = BitOperations.RoundUpToPowerOf2((uint)length);
            arrays.Add(new T[Math.Min(roomy, Array.MaxLength)]);
        }

        Array array = arrays[found];
        arrays[found] = arrays[arraysInUse];
        arrays[arraysInUse] = array;
        arraysInUse++;
        return (T[])array;
    }

    /// <summary>Lets go of all that belongs to the user.</summary>
    public void Clear()
    {
        for (int i = 0; i < arraysInUse; i++)
        {
            Array.Clear(arrays[i]);
        }

        arraysInUse = 0;
        Objects.Clear();
        Addresses.Clear();
    }
}
