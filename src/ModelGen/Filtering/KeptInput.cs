using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>
/// The latest value of an input of the initial method, which a reset repeats. An array is copied, since its owner may
/// fill it again.
/// </summary>
/// <typeparam name="T">The input's type.</typeparam>
/// <param name="tracks">How many tracks may each have a value of their own.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class KeptInput<T>(int tracks = 0)
{
    private readonly T[] own = new T[tracks];
    private readonly bool[] hasOwn = new bool[tracks];

    /// <summary>That of a single filter, or of every track that has none of its own.</summary>
    public T Value { get; private set; } = default!;

    /// <summary>That of one track.</summary>
    public T this[int track] => hasOwn[track] ? own[track] : Value;

    /// <summary>Keeps a value for the whole filter.</summary>
    public void Keep(T value)
    {
        Value = CopyOf(value, Value);
        Array.Clear(hasOwn);
    }

    /// <summary>Keeps a value for one track.</summary>
    public void Keep(int track, T value)
    {
        own[track] = CopyOf(value, own[track]);
        hasOwn[track] = true;
    }

    private static T CopyOf(T value, T earlier) =>
        !typeof(T).IsValueType && value is Array array ? (T)(object)ArrayCopies.Of(array, earlier as Array) : value;
}
