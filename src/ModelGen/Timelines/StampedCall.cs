using System.Collections.Immutable;
using System.ComponentModel;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ModelGen.Geometry;

namespace ModelGen.CompilerServices;

/// <summary>
/// One call on a timeline, with copies of its arguments. Generated code writes them in order, and
/// <see cref="CallReader"/> gives them back in that order. Writing a table returns the copy of its elements.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class StampedCall
{
    /// <summary>The <see cref="Method"/> of a prediction. The sensors follow it.</summary>
    internal const int Transition = 0;

    /// <summary>The stored length of a table that is null.</summary>
    internal const int NoTable = -1;

    internal StampedCall(CallPool pool, int words, int boxes, FilterSnapshot after)
    {
        Pool = pool;
        Arguments = new WordList(words);
        Key = new SortKey(words);
        Boxes = new object?[boxes];
        After = after;
    }

    /// <summary>What orders it among calls of its method with the same stamp.</summary>
    public SortKey Key { get; }

    internal double Time { get; private set; }

    internal int Method { get; private set; }

    internal bool IsPredict => Method == Transition;

    internal WordList Arguments { get; }

    /// <summary>A place for each of the model's inputs that cannot be copied.</summary>
    internal object?[] Boxes { get; }

    internal bool HoldsReferences { get; private set; }

    /// <summary>The path of the first input that was noted to be the zero quaternion.</summary>
    internal string? ZeroRotation { get; private set; }

    internal CallPool Pool { get; }

    /// <summary>The filter as this call left it.</summary>
    internal FilterSnapshot After { get; set; }

    /// <summary>Copies a value that holds no references.</summary>
    public void WriteValue<T>(T value) => Arguments.Append<T>(1)[0] = value;

    /// <summary>Keeps an argument that holds references, as it is.</summary>
    public void WriteReference<T>(int box, T value)
    {
        if (Boxes[box] is null)
        {
            Pool.AddBoxes<T>(box);
        }

        ((StrongBox<T>)Boxes[box]!).Value = value;
        HoldsReferences = true;
    }

    /// <summary>Copies a span.</summary>
    public ReadOnlySpan<T> WriteSpan<T>(scoped ReadOnlySpan<T> values)
    {
        Span<T> copy = AppendTable<T>(values.Length);
        values.CopyTo(copy);
        return copy;
    }

    /// <summary>
    /// Copies a numeric input of a batch. A shared one is repeated, so that the room needed depends only on the count.
    /// </summary>
    public ReadOnlySpan<T> WriteEach<T>(scoped PerTrack<T> values, int count)
        where T : struct
    {
        Span<T> copy = AppendTable<T>(count);
        for (int i = 0; i < count; i++)
        {
            copy[i] = values[i];
        }

        return copy;
    }

    /// <summary>Copies an array.</summary>
    public ReadOnlySpan<T> WriteArray<T>(T[]? values) =>
        values is null ? AppendTable<T>(NoTable) : WriteSpan<T>(values);

    /// <summary>Copies an immutable array, so that a checkpoint can hold it.</summary>
    public ReadOnlySpan<T> WriteImmutableArray<T>(ImmutableArray<T> values) =>
        WriteArray(ImmutableCollectionsMarshal.AsArray(values));

    /// <summary>Copies a rectangular array.</summary>
    public ReadOnlySpan<T> WriteMatrix<T>(T[,]? values)
    {
        AppendLength(values?.GetLength(0) ?? NoTable);
        AppendLength(values?.GetLength(1) ?? NoTable);
        return WriteSpan(Tables.Flatten<T>(values));
    }

    /// <summary>Copies a list.</summary>
    public ReadOnlySpan<T> WriteList<T>(IReadOnlyList<T>? values)
    {
        Span<T> copy = AppendTable<T>(values?.Count ?? NoTable);
        for (int i = 0; i < copy.Length; i++)
        {
            copy[i] = values![i];
        }

        return copy;
    }

    /// <summary>Notes a rotation among a prediction's inputs, which no step may be run to check.</summary>
    public void NoteRotation(Rotation? rotation, string path)
    {
        if (rotation is { IsZero: true })
        {
            ZeroRotation ??= path;
        }
    }

    /// <summary>Empties it for another call.</summary>
    internal void Begin(int method, double time)
    {
        Method = method;
        Time = time;
        HoldsReferences = false;
        ZeroRotation = null;
        Arguments.Clear();
        Key.Parts.Clear();
    }

    /// <summary>The order of a run, which does not depend on that of arrival.</summary>
    internal bool Precedes(StampedCall other)
    {
        if (Time != other.Time)
        {
            return Time < other.Time;
        }

        return Method != other.Method ? Method < other.Method : Key.CompareTo(other.Key) < 0;
    }

    /// <summary>True only if the arguments are certainly the same.</summary>
    internal bool HasArgumentsOf(StampedCall other) =>
        !HoldsReferences && Arguments.Words.SequenceEqual(other.Arguments.Words);

    private Span<T> AppendTable<T>(int length)
    {
        AppendLength(length);
        return Arguments.Append<T>(Math.Max(0, length));
    }

    private void AppendLength(int length)
    {
        WriteValue(length);
        Key.Add(length);
    }
}
