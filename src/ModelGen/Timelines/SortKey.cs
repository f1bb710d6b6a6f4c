using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>
/// A call's values, one after another, which order it among calls with the same stamp. Its stored bytes cannot, since
/// a struct's padding may hold anything.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class SortKey
{
    internal SortKey(int capacity) => Parts = new WordList(capacity);

    internal WordList Parts { get; }

    /// <summary>Adds a number, as an integer that sorts as it does.</summary>
    public void Add(double value)
    {
        long bits = BitConverter.DoubleToInt64Bits(value);
        Parts.Add(bits < 0 ? bits ^ long.MaxValue : bits);
    }

    /// <summary>Adds an integer.</summary>
    public void Add(long value) => Parts.Add(value);

    /// <summary>Adds a text.</summary>
    public void Add(string? text)
    {
        Parts.Add(text?.Length ?? -1);
        text.AsSpan().CopyTo(Parts.Append<char>(text?.Length ?? 0));
    }

    /// <summary>Adds a struct that generated code cannot take apart.</summary>
    public void AddBytes<T>(T value) => Parts.Append<T>(1)[0] = value;

    internal int CompareTo(SortKey other) => Parts.Words.SequenceCompareTo(other.Parts.Words);
}
