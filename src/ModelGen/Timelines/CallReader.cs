using System.Collections.Immutable;
using System.ComponentModel;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ModelGen.CompilerServices;

/// <summary>
/// Gives back the arguments of a <see cref="StampedCall"/>, in the order in which they were written. A table is valid
/// for one step.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public struct CallReader
{
    private readonly StampedCall call;
    private int position;
    private int tables;

    internal CallReader(StampedCall call) => this.call = call;

    /// <summary>The next value.</summary>
    public T ReadValue<T>() => call.Arguments.Read<T>(ref position, 1)[0];

    /// <summary>An argument that was kept as it is.</summary>
    public readonly T ReadReference<T>(int box) => ((StrongBox<T>)call.Boxes[box]!).Value!;

    /// <summary>The next span.</summary>
    public Span<T> ReadSpan<T>()
    {
        int length = ReadValue<int>();
        return call.Arguments.Read<T>(ref position, length);
    }

    /// <summary>The next numeric input of a batch.</summary>
    public PerTrack<T> ReadEach<T>()
        where T : struct => ReadSpan<T>();

    /// <summary>The next array.</summary>
    public T[]? ReadArray<T>()
    {
        int length = ReadValue<int>();
        if (length == StampedCall.NoTable)
        {
            return null;
        }

        Span<T> elements = call.Arguments.Read<T>(ref position, length);
        T[] array = call.Pool.Table(tables++, length, columns: 0, static (rows, _) => new T[rows]);
        elements.CopyTo(array);
        return array;
    }

    /// <summary>The next immutable array.</summary>
    public ImmutableArray<T> ReadImmutableArray<T>() => ImmutableCollectionsMarshal.AsImmutableArray(ReadArray<T>());

    /// <summary>The next rectangular array.</summary>
    public T[,]? ReadMatrix<T>()
    {
        int rows = ReadValue<int>();
        int columns = ReadValue<int>();
        Span<T> elements = ReadSpan<T>();
        if (rows == StampedCall.NoTable)
        {
            return null;
        }

        T[,] matrix = call.Pool.Table(tables++, rows, columns, static (rows, columns) => new T[rows, columns]);
        ref T first = ref MemoryMarshal.GetReference(Tables.Flatten<T>(matrix));
        elements.CopyTo(MemoryMarshal.CreateSpan(ref first, matrix.Length));
        return matrix;
    }

    /// <summary>The next list.</summary>
    public List<T>? ReadList<T>()
    {
        int length = ReadValue<int>();
        if (length == StampedCall.NoTable)
        {
            return null;
        }

        List<T> list = call.Pool.Table(tables++, rows: 0, columns: 0, static (_, _) => new List<T>());
        list.Clear();
        list.AddRange(call.Arguments.Read<T>(ref position, length));
        return list;
    }
}
