namespace ModelGen.Tracking;

/// <summary>
/// Pairs rows with columns at the least total cost, by shortest augmenting paths (Jonker and Volgenant's method). A
/// search follows only the allowed pairs and tidies only what it has touched, so each connected group is solved alone.
/// </summary>
internal sealed class SparseAssignment
{
    public const int None = -1;

    private readonly List<(int Column, double Cost)> pairs;
    private readonly PriorityQueue<int, Price> frontier;
    private readonly List<int> touched;
    private readonly Row[] rows;

    // The real columns, and then one for each row that stands for leaving it unpaired.
    private Column[] columns;
    private int rowCount;
    private int columnCount;

    /// <summary>The rows are a limit. Room for columns and pairs grows if a problem needs more.</summary>
    public SparseAssignment(int mostRows, int expectedColumns, int expectedPairs)
    {
        rows = new Row[mostRows];
        columns = new Column[expectedColumns + mostRows];
        pairs = new(expectedPairs);
        frontier = new(expectedPairs + mostRows);
        touched = new(columns.Length);
    }

    /// <summary>Begins a problem with no rows, in which every pair is forbidden.</summary>
    public void Begin(int columnCount)
    {
        this.columnCount = columnCount;
        rowCount = 0;
        pairs.Clear();
        Buffers.Reserve(ref columns, columnCount + rows.Length);
    }

    public void AddRow()
    {
        rows[rowCount] = new Row
        {
            First = pairs.Count,
            End = pairs.Count,
            Column = None,
        };
        rowCount++;
    }

    /// <summary>Allows a column for the latest row, at a finite cost.</summary>
    public void Allow(int column, double cost)
    {
        pairs.Add((column, cost));
        rows[rowCount - 1].End = pairs.Count;
    }

    /// <param name="unpairedCost">
    /// What a row with no column costs. If it is infinite, the answer is the cheapest of those with the most pairs.
    /// </param>
    public void Solve(double unpairedCost)
    {
        Price unpaired = double.IsFinite(unpairedCost) ? new(0, unpairedCost) : new(1, 0);
        columns.AsSpan(0, columnCount + rowCount).Fill(new Column { Row = None, ReachedFrom = None });
        for (int row = 0; row < rowCount; row++)
        {
            if (TryTakeNearest(row, unpaired))
            {
                continue;
            }

            int free = Search(row, unpaired);
            MovePotentials(row, free);
            Augment(free);
            ForgetSearch();
        }
    }

    /// <summary>A row's column in the answer, or <see cref="None"/>.</summary>
    public int ColumnOf(int row) => rows[row].Column < columnCount ? rows[row].Column : None;

    /// <summary>The cost of the pair that a row has in the answer.</summary>
    public double CostOf(int row)
    {
        int at = rows[row].First;
        while (pairs[at].Column != rows[row].Column)
        {
            at++;
        }

        return pairs[at].Cost;
    }

    /// <summary>Most searches in a sparse scene would end at their first column, which needs no queue.</summary>
    private bool TryTakeNearest(int row, Price unpaired)
    {
        // Only its own row reaches a stand-in, so that has no potential yet.
        int nearest = columnCount + row;
        Price least = unpaired;
        for (int at = rows[row].End - 1; at >= rows[row].First; at--)
        {
            (int column, double cost) = pairs[at];
            Price distance = new Price(0, cost) - columns[column].Potential;
            if (distance.CompareTo(least) <= 0)
            {
                nearest = column;
                least = distance;
            }
        }

        if (columns[nearest].Row != None)
        {
            return false;
        }

        columns[nearest].Row = row;
        rows[row].Column = nearest;
        rows[row].Potential = least;
        return true;
    }

    /// <summary>Dijkstra's search for the nearest free column. The row's own stand-in is always one.</summary>
    private int Search(int start, Price unpaired)
    {
        int row = start;
        Price distance = default;
        while (true)
        {
            Price toRow = distance - rows[row].Potential;
            for (int at = rows[row].First; at < rows[row].End; at++)
            {
                Reach(pairs[at].Column, row, toRow + new Price(0, pairs[at].Cost));
            }

            Reach(columnCount + row, row, toRow + unpaired);
            int nearest = SettleNearest();
            if (columns[nearest].Row == None)
            {
                return nearest;
            }

            row = columns[nearest].Row;
            distance = columns[nearest].Distance;
        }
    }

    private void Reach(int index, int from, Price price)
    {
        ref Column column = ref columns[index];
        Price distance = price - column.Potential;
        if (column.ReachedFrom == None)
        {
            touched.Add(index);
        }
        else if (column.IsSettled || distance.CompareTo(column.Distance) >= 0)
        {
            return;
        }

        column.Distance = distance;
        column.ReachedFrom = from;
        frontier.Enqueue(index, distance);
    }

    private int SettleNearest()
    {
        // A column is queued again for each shorter way to it, so its later entries are stale.
        int nearest = frontier.Dequeue();
        while (columns[nearest].IsSettled)
        {
            nearest = frontier.Dequeue();
        }

        columns[nearest].IsSettled = true;
        return nearest;
    }

    // This keeps every reduced cost at or above zero, which the next search relies on.
    private void MovePotentials(int start, int free)
    {
        Price length = columns[free].Distance;
        rows[start].Potential += length;
        foreach (int index in touched)
        {
            ref Column column = ref columns[index];
            if (column.IsSettled && index != free)
            {
                Price slack = length - column.Distance;
                rows[column.Row].Potential += slack;
                column.Potential -= slack;
            }
        }
    }

    private void Augment(int free)
    {
        int column = free;
        while (column != None)
        {
            int row = columns[column].ReachedFrom;
            int released = rows[row].Column;
            columns[column].Row = row;
            rows[row].Column = column;
            column = released;
        }
    }

    private void ForgetSearch()
    {
        foreach (int index in touched)
        {
            columns[index].ReachedFrom = None;
            columns[index].IsSettled = false;
        }

        touched.Clear();
        frontier.Clear();
    }

    /// <summary>
    /// A cost with its infinite part counted apart. A large number in its place would round the real costs away.
    /// </summary>
    private readonly record struct Price(int Infinities, double Finite) : IComparable<Price>
    {
        public static Price operator +(Price a, Price b) => new(a.Infinities + b.Infinities, a.Finite + b.Finite);

        public static Price operator -(Price a, Price b) => new(a.Infinities - b.Infinities, a.Finite - b.Finite);

        public int CompareTo(Price other) =>
            Infinities == other.Infinities ? Finite.CompareTo(other.Finite) : Infinities.CompareTo(other.Infinities);
    }

    private struct Row
    {
        public int First;
        public int End;
        public int Column;
        public Price Potential;
    }

    private struct Column
    {
        public int Row;
        public int ReachedFrom;
        public bool IsSettled;
        public Price Distance;
        public Price Potential;
    }
}
