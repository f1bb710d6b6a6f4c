namespace ModelGen;

/// <summary>The cells of a grid: every combination of the discrete values and the axes' points. The last axis varies fastest.</summary>
internal sealed class Lattice
{
    public const int MostCells = 1 << 22;

    private readonly FieldDescription[] fields;
    private readonly GridAxis?[] axes;
    private readonly int[] strides;

    public Lattice(FieldDescription[] fields, GridAxis[] axes)
    {
        ArgumentNullException.ThrowIfNull(axes);
        Continuous = [.. Enumerable.Range(0, fields.Length).Where(field => !fields[field].IsDiscrete)];
        if (axes.Length != Continuous.Length || axes.Contains(null))
        {
            throw new ArgumentException(
                $"The grid needs one axis for each continuous field: {(Continuous.Length == 0 ? "there is none" : string.Join(", ", Continuous.Select(field => fields[field])))}.",
                nameof(axes)
            );
        }

        (this.fields, this.axes, strides) = (fields, new GridAxis?[fields.Length], new int[fields.Length]);
        foreach ((int field, GridAxis axis) in Continuous.Zip(axes))
        {
            this.axes[field] =
                axis.IsCircle || !fields[field].IsAngle
                    ? axis
                    : throw new ArgumentException(
                        $"'{fields[field]}' is an angle, so its axis must be GridAxis.Circle.",
                        nameof(axes)
                    );
        }

        double cells = 1;
        foreach (int field in Enumerable.Range(0, fields.Length).Except(Continuous).Concat(Continuous).Reverse())
        {
            strides[field] = (int)cells;
            cells *= CountOf(field);
        }

        Count =
            cells <= MostCells
                ? (int)cells
                : throw new ArgumentException(
                    FormattableString.Invariant($"The grid has {cells:N0} cells, but the limit is {MostCells:N0}."),
                    nameof(axes)
                );
    }

    public int Count { get; }

    public int[] Continuous { get; }

    public GridAxis? AxisOf(int field) => axes[field];

    public int CountOf(int field) => axes[field]?.Count ?? fields[field].Values.Length;

    public int StrideOf(int field) => strides[field];

    public int IndexAlong(int field, int cell) => cell / strides[field] % CountOf(field);

    public double ValueOf(int field, int cell) =>
        axes[field]?[IndexAlong(field, cell)] ?? fields[field].Values[IndexAlong(field, cell)];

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
        for (int field = 0; field < fields.Length && cell >= 0; field++)
        {
            double value = fields[field].Wrap(state[field]);
            int index =
                axes[field] is not { } axis ? fields[field].Values.IndexOf((int)value)
                : value >= axis.Min && value <= axis.Max
                    ? Math.Clamp((int)Math.Round(axis.Position(value)), 0, axis.Count - 1)
                : -1;
            cell = index < 0 ? -1 : cell + index * strides[field];
        }

        return cell;
    }
}
