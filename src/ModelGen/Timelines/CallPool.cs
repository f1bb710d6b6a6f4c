using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// The memory of a timeline's calls. When one call needs more, all get it, so that only the first of its size
/// allocates.
/// </summary>
internal sealed class CallPool
{
    private readonly Dictionary<(Type Type, int Number, int Rows, int Columns), object> tables = [];
    private int argumentWords;
    private int keyWords;

    public CallPool(int count, CallLayout layout, Func<FilterSnapshot> newSnapshot)
    {
        argumentWords = layout.Words;
        keyWords = layout.Words;
        Calls = new StampedCall[count];
        for (int i = 0; i < count; i++)
        {
            Calls[i] = new StampedCall(this, layout.Words, layout.Boxes, newSnapshot());
        }
    }

    public StampedCall[] Calls { get; }

    /// <summary>Gives every call as much room as one has needed.</summary>
    public void MakeRoomFor(StampedCall written)
    {
        if (written.Arguments.Count <= argumentWords && written.Key.Parts.Count <= keyWords)
        {
            return;
        }

        // Growing by half keeps tables that lengthen slowly from allocating each time.
        static int Grown(int room, int needed) => needed <= room ? room : Math.Max(needed, room + room / 2);
        int arguments = Grown(argumentWords, written.Arguments.Count);
        int keys = Grown(keyWords, written.Key.Parts.Count);
        double bytes = ((double)arguments + keys) * sizeof(long) * Calls.Length;
        Require.Memory(bytes, "A copy of these inputs for each call of the history", "capacity");
        foreach (StampedCall call in Calls)
        {
            call.Arguments.Reserve(arguments);
            call.Key.Parts.Reserve(keys);
        }

        argumentWords = arguments;
        keyWords = keys;
    }

    public void AddBoxes<T>(int box)
    {
        foreach (StampedCall call in Calls)
        {
            call.Boxes[box] = new StrongBox<T>();
        }
    }

    /// <summary>The array or list of one shape in which a step is handed one of its tables.</summary>
    public TTable Table<TTable>(int number, int rows, int columns, Func<int, int, TTable> create)
        where TTable : class
    {
        (Type, int, int, int) key = (typeof(TTable), number, rows, columns);
        if (!tables.TryGetValue(key, out object? table))
        {
            table = create(rows, columns);
            tables.Add(key, table);
        }

        return (TTable)table;
    }
}
