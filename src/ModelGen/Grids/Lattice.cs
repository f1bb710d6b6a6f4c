using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// The cells of a grid: every combination of the discrete values and the axes' points. The last axis varies fastest.
/// </summary>
internal sealed class Lattice
{
    private const int MostCells = 1 << 22;

    private readonly FieldDescription[] fields;
    private readonly GridAxis?[] axes;
    private readonly int[] strides;

    /// <param name="fields">The state's fields.</param>
    /// <param name="axes">One for each continuous field.</param>
    /// <param name="bytesFor">The memory that a filter needs for a number of cells.</param>
    public Lattice(FieldDescription[] fields, GridAxis[] axes, Func<double, double> bytesFor)
    {
        ArgumentNullException.ThrowIfNull(axes);
        this.fields = fields;

        IEnumerable<int> allFields = Enumerable.Range(0, fields.Length);
        Continuous = [.. allFields.Where(field => !fields[field].IsDiscrete)];
        this.axes = AssignAxes(axes);

        // The count is a double until it has been checked, since it may overflow any integer.
        int[] slowestFirst = [.. allFields.Except(Continuous), .. Continuous];
        strides = new int[fields.Length];
        double cells = 1;
        for (int i = slowestFirst.Length - 1; i >= 0; i--)
        {
            int field = slowestFirst[i];
            strides[field] = (int)cells;
            cells *= CountOf(field);
        }

        double bytes = bytesFor(cells);
        string what = FormattableString.Invariant($"A grid of {cells:N0} cells");
        if (cells > MostCells)
        {
            double megabytes = Math.Ceiling(bytes / (1 << 20));
            throw new ArgumentException(
                FormattableString.Invariant($"{what} needs {megabytes:N0} MB, and the limit is {MostCells:N0} cells."),
                nameof(axes)
            );
        }

        Require.Memory(bytes, what, nameof(axes));
        Count = (int)cells;
        CellsPerGroup = Continuous.Length == 0 ? 1 : StrideOf(Continuous[0]) * CountOf(Continuous[0]);
    }

    public int Count { get; }

    /// <summary>How many cells share all their discrete values. Such a group is consecutive.</summary>
    public int CellsPerGroup { get; }

    /// <summary>The fields that have axes, in order.</summary>
    public int[] Continuous { get; }

    public GridAxis? AxisOf(int field) => axes[field];

    /// <summary>The number of points on a field's axis, or of its discrete values.</summary>
    public int CountOf(int field) => axes[field]?.Count ?? fields[field].Values.Length;

    /// <summary>How many cells apart a field's neighbouring values are.</summary>
    public int StrideOf(int field) => strides[field];

    public int IndexAlong(int field, int cell) => cell / strides[field] % CountOf(field);

    public double ValueOf(int field, int cell)
    {
        int index = IndexAlong(field, cell);
        return axes[field] is { } axis ? axis[index] : fields[field].Values[index];
    }

    public double VolumeOf(int cell)
    {
        double volume = 1;
        foreach (int field in Continuous)
        {
            volume *= axes[field]!.Width(IndexAlong(field, cell));
        }

        return volume;
    }

    /// <summary>The cell that holds a state, or −1.</summary>
    public int CellOf(ReadOnlySpan<double> state)
    {
        int cell = 0;
        for (int field = 0; field < fields.Length; field++)
        {
            int index = IndexOfValue(field, fields[field].Wrap(state[field]));
            if (index < 0)
            {
                return -1;
            }

            cell += index * strides[field];
        }

        return cell;
    }

    /// <summary>Which of a field's discrete values or points a value belongs to, or −1.</summary>
    private int IndexOfValue(int field, double value)
    {
        if (axes[field] is not { } axis)
        {
            return fields[field].Values.IndexOf((int)value);
        }

        bool isOnAxis = value >= axis.Min && value <= axis.Max;
        if (!isOnAxis)
        {
            return -1;
        }

        int nearest = (int)Math.Round(axis.Position(value));
        return Math.Clamp(nearest, 0, axis.Count - 1);
    }

    /// <summary>Checks the user's axes, and returns each field's: null for a discrete one.</summary>
    private GridAxis?[] AssignAxes(GridAxis[] axes)
    {
        if (axes.Length != Continuous.Length || axes.Contains(null))
        {
            IEnumerable<FieldDescription> needingAxes = Continuous.Select(field => fields[field]);
            string names = Continuous.Length == 0 ? "there is none" : string.Join(", ", needingAxes);
            throw new ArgumentException($"The grid needs one axis for each continuous field: {names}.", nameof(axes));
        }

        var axisOfField = new GridAxis?[fields.Length];
        foreach ((int field, GridAxis axis) in Continuous.Zip(axes))
        {
            if (fields[field].IsAngle && !axis.IsCircle)
            {
                throw new ArgumentException(
                    $"'{fields[field]}' is an angle, so its axis must be GridAxis.Circle.",
                    nameof(axes)
                );
            }

            if (axis.Min < fields[field].Min || axis.Max > fields[field].Max)
            {
                throw new ArgumentException(
                    $"The axis of '{fields[field]}' reaches beyond its [Bounds].",
                    nameof(axes)
                );
            }

            axisOfField[field] = axis;
        }

        return axisOfField;
    }
}
