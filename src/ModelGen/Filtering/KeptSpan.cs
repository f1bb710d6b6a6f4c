using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>
/// A <see cref="KeptInput{T}"/> for a span. Its copy allocates only when it outgrows the earlier ones.
/// </summary>
/// <typeparam name="T">The span's element.</typeparam>
/// <param name="tracks">How many tracks may each have a span of their own.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class KeptSpan<T>(int tracks = 0)
{
    private readonly Copy[] own = new Copy[tracks];
    private readonly bool[] hasOwn = new bool[tracks];
    private Copy shared;

    /// <inheritdoc cref="KeptInput{T}.Value"/>
    public Span<T> Value => shared.Elements;

    /// <summary>That of one track.</summary>
    public Span<T> this[int track] => hasOwn[track] ? own[track].Elements : Value;

    /// <inheritdoc cref="KeptInput{T}.Keep(T)"/>
    public void Keep(ReadOnlySpan<T> value)
    {
        shared.Set(value);
        Array.Clear(hasOwn);
    }

    /// <inheritdoc cref="KeptInput{T}.Keep(int, T)"/>
    public void Keep(int track, ReadOnlySpan<T> value)
    {
        own[track].Set(value);
        hasOwn[track] = true;
    }

    private struct Copy
    {
        private T[]? room;
        private int length;

        public readonly Span<T> Elements => room.AsSpan(0, length);

        public void Set(ReadOnlySpan<T> value)
        {
            if (value.Length > (room?.Length ?? 0))
            {
                room = new T[value.Length];
            }

            value.CopyTo(room);
            length = value.Length;
        }
    }
}
