using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ModelGen;

/// <summary>Values that hold no references, each as its own bytes in whole 64-bit words.</summary>
internal sealed class WordList(int capacity)
{
    private long[] words = new long[capacity];

    public int Count { get; private set; }

    public int Capacity => words.Length;

    public Span<long> Words => words.AsSpan(0, Count);

    public void Clear() => Count = 0;

    public void Reserve(int capacity)
    {
        if (capacity > words.Length)
        {
            Array.Resize(ref words, capacity);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(long word)
    {
        if (Count == words.Length)
        {
            Reserve(checked(2 * Count + 1));
        }

        words[Count++] = word;
    }

    /// <summary>Adds room for some values, and returns it. The rest of their last word is zeroed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Append<T>(int count)
    {
        int start = Count;
        int end = checked(start + WordsFor<T>(count));
        if (end > words.Length)
        {
            Reserve(Math.Max(end, 2 * start));
        }

        Count = end;
        if (end > start)
        {
            words[end - 1] = 0;
        }

        return Read<T>(ref start, count);
    }

    /// <summary>The values at a position, which moves past them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Read<T>(scoped ref int position, int count)
    {
        if (RuntimeHelpers.IsReferenceOrContainsReferences<T>())
        {
            throw new NotSupportedException("A reference cannot be stored as bytes.");
        }

        ArgumentOutOfRangeException.ThrowIfNegative(count);
        Span<long> stored = Words.Slice(position, WordsFor<T>(count));
        position += stored.Length;
        return MemoryMarshal.CreateSpan(ref Unsafe.As<long, T>(ref MemoryMarshal.GetReference(stored)), count);
    }

    private static int WordsFor<T>(int count)
    {
        long bytes = (long)count * Unsafe.SizeOf<T>();
        return checked((int)((bytes + sizeof(long) - 1) / sizeof(long)));
    }
}
