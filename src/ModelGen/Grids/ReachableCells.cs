using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// The box of cells in which a density is not negligible. It is walked in lines along the last axis, whose cells are
/// neighbours in memory: one line for each combination of the other axes' points and the discrete values.
/// </summary>
internal sealed class ReachableCells
{
    private readonly Lattice lattice;
    private readonly FieldDescription[] fields;

    // For each axis: the least and the greatest value, and the points between them.
    private readonly double[] bounds;
    private readonly (int First, int Count)[] ranges;

    // The cells that share all their discrete values are consecutive. With no axis, the whole grid is one such group.
    private readonly int cellsPerGroup;

    public ReachableCells(Lattice lattice, FieldDescription[] fields)
    {
        this.lattice = lattice;
        this.fields = fields;

        int[] continuous = lattice.Continuous;
        bounds = new double[2 * continuous.Length];
        ranges = new (int, int)[continuous.Length];

        if (continuous.Length == 0)
        {
            cellsPerGroup = lattice.Count;
            LineLength = lattice.Count;
        }
        else
        {
            cellsPerGroup = lattice.CellsPerGroup;
            LineLength = lattice.CountOf(continuous[^1]);
        }
    }

    /// <summary>The number of cells in a whole line.</summary>
    public int LineLength { get; }

    /// <summary>The number of lines that cross the box.</summary>
    public int Lines { get; private set; }

    /// <summary>
    /// The part of each line that is in the box. An angle's may go past the end and on from the start.
    /// </summary>
    public (int First, int Count) AlongLine => ranges.Length == 0 ? (0, LineLength) : ranges[^1];

    /// <summary>Whether the box is clear of every edge, so that the grid should hold all of the density.</summary>
    public bool IsInsideGrid { get; private set; }

    /// <summary>Finds the box for the density of the next state from a given one.</summary>
    public void Find<TRow>(scoped ref TRow row, ReadOnlySpan<double> from)
        where TRow : IDensityRow, allows ref struct
    {
        row.Bound(from, bounds);

        IsInsideGrid = ranges.Length > 0;
        for (int axis = 0; axis < ranges.Length; axis++)
        {
            bool isClearOfEdges = FindRange(axis);
            IsInsideGrid &= isClearOfEdges;
        }

        int linesPerGroup = 1;
        for (int axis = 0; axis < ranges.Length - 1; axis++)
        {
            linesPerGroup *= ranges[axis].Count;
        }

        Lines = linesPerGroup * (lattice.Count / cellsPerGroup);
    }

    /// <summary>
    /// Whether every field is continuous and has no noise. If so, it writes the one state that they take.
    /// </summary>
    public bool TryGetPoint(Span<double> point)
    {
        if (ranges.Length != fields.Length)
        {
            return false;
        }

        for (int axis = 0; axis < ranges.Length; axis++)
        {
            if (bounds[2 * axis] != bounds[2 * axis + 1])
            {
                return false;
            }

            point[axis] = bounds[2 * axis];
        }

        return true;
    }

    /// <summary>The first cell of the whole line that holds one of the box's.</summary>
    public int StartOfLine(int line)
    {
        // The line's number has a digit for each axis but the last, and what is left over is its group.
        int start = 0;
        int rest = line;
        for (int axis = ranges.Length - 2; axis >= 0; axis--)
        {
            int field = lattice.Continuous[axis];
            (int first, int count) = ranges[axis];

            int index = (first + rest % count) % lattice.CountOf(field);
            start += index * lattice.StrideOf(field);
            rest /= count;
        }

        return rest * cellsPerGroup + start;
    }

    /// <summary>Finds the points of one axis that lie within its bounds, and says whether they reach no edge.</summary>
    private bool FindRange(int axisNumber)
    {
        int field = lattice.Continuous[axisNumber];
        GridAxis axis = lattice.AxisOf(field)!;
        bool wraps = fields[field].IsAngle;
        int last = axis.Count - 1;

        double low = Math.Ceiling(axis.Position(bounds[2 * axisNumber]));
        double high = Math.Floor(axis.Position(bounds[2 * axisNumber + 1]));
        bool coversWholeAxis = double.IsNaN(high - low) || (wraps && high - low >= last);
        if (coversWholeAxis)
        {
            ranges[axisNumber] = (0, axis.Count);
            return false;
        }

        bool isClearOfEdges = wraps || (low > 0 && high < last);
        if (!wraps)
        {
            low = Math.Max(low, 0);
            high = Math.Min(high, last);
        }

        int first = (int)(low - axis.Count * Math.Floor(low / axis.Count));
        int count = (int)Math.Max(0, high - low + 1);
        ranges[axisNumber] = (first, count);
        return isClearOfEdges;
    }
}
