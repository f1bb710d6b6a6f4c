using System.Runtime.CompilerServices;

namespace ModelGen;

/// <summary>
/// An argument of a bank's step, or of a batch of readings. Pass one value that all the tracks or readings share, or an
/// array or span with one for each.
/// </summary>
/// <typeparam name="T">The argument's type.</typeparam>
public readonly ref struct PerTrack<T>
    where T : struct
{
    private readonly ReadOnlySpan<T> values;
    private readonly T shared;
    private readonly bool varies;

    /// <summary>One value that all tracks share.</summary>
    public PerTrack(T value) => shared = value;

    /// <summary>One value for each track.</summary>
    public PerTrack(ReadOnlySpan<T> values)
    {
        this.values = values;
        varies = true;
    }

    /// <summary>The number of values given: 1 if the tracks share one.</summary>
    public int Count => varies ? values.Length : 1;

    internal bool Varies => varies;

    /// <summary>The value for a track.</summary>
    public T this[int track]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => varies ? values[track] : shared;
    }

    /// <summary>One value that all tracks share.</summary>
    public static implicit operator PerTrack<T>(T value) => new(value);

    /// <summary>One value for each track.</summary>
    public static implicit operator PerTrack<T>(T[] values) => new(new ReadOnlySpan<T>(values));

    /// <summary>One value for each track.</summary>
    public static implicit operator PerTrack<T>(Span<T> values) => new((ReadOnlySpan<T>)values);

    /// <summary>One value for each track.</summary>
    public static implicit operator PerTrack<T>(ReadOnlySpan<T> values) => new(values);
}
