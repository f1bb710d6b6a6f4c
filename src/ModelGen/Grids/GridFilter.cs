using System.ComponentModel;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>The base of the generated filter that holds the posterior on a grid. Its points are the cells.</summary>
/// <typeparam name="TState">The model's state.</typeparam>
public abstract class GridFilter<TState> : CloudFilter<TState>
{
    private readonly GridEngine engine;
    private readonly double[] marginal;

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected GridFilter(Shape<TState> shape, GridEngine engine)
        : base(shape, engine)
    {
        this.engine = engine;

        int mostPoints = Enumerable.Range(0, Fields.Length).Max(engine.Lattice.CountOf);
        marginal = new double[mostPoints];
    }

    /// <summary>
    /// The probability that the latest reset and the transitions since have put beyond the edges. If it is not
    /// tiny, widen the axes.
    /// </summary>
    public double LostMass => 1 - Math.Exp(engine.LogKept);

    /// <summary>
    /// The most threads that a step or an estimate may use; all cores by default. They are used only where they pay,
    /// and the results have the same bits at any count.
    /// </summary>
    public int MaxThreads
    {
        get;
        set
        {
            ArgumentOutOfRangeException.ThrowIfLessThan(value, 1, nameof(MaxThreads));
            engine.LimitThreads(value);
            field = value;
        }
    } = Environment.ProcessorCount;

    /// <summary>The cell with the highest density.</summary>
    public TState Mode
    {
        get
        {
            ReadOnlySpan<double> weights = Weights;
            int best = 0;
            for (int cell = 1; cell < weights.Length; cell++)
            {
                // Volumes differ by at most 2 on each of three axes, so this spares most cells the division.
                bool mayBeDenser = weights[cell] > weights[best] / 8;
                if (mayBeDenser && DensityOf(cell) > DensityOf(best))
                {
                    best = cell;
                }
            }

            return Point(best);
        }
    }

    /// <summary>
    /// Records every step from now on, in place of any earlier smoother, so that past states can be estimated from all
    /// the readings.
    /// </summary>
    public GridSmoother<TState> StartSmoothing() => new(Shape, Fields, engine);

    /// <summary>The axis of a continuous field; <see langword="null"/> for a discrete one.</summary>
    public GridAxis? AxisOf(int field)
    {
        Require.Field(field, Fields.Length);
        return engine.Lattice.AxisOf(field);
    }

    /// <summary>One cell's point, as a state.</summary>
    public TState Cell(int index) => Point(index);

    /// <summary>
    /// The posterior density in the cell that holds a state, or 0 off the grid. With only discrete fields it is a
    /// probability.
    /// </summary>
    public double Density(TState state)
    {
        Shape.Split(state, Scratch);
        int cell = engine.Lattice.CellOf(Scratch);
        return cell >= 0 ? DensityOf(cell) : 0;
    }

    /// <summary>
    /// Writes a continuous field's density at each point of its axis, or a discrete field's probability for each of its
    /// values.
    /// </summary>
    public void CopyMarginalTo(int field, Span<double> destination)
    {
        Require.Field(field, Fields.Length);
        Span<double> masses = MassesAlong(field);
        Require.Room(destination.Length, masses.Length, nameof(destination));

        GridAxis? axis = engine.Lattice.AxisOf(field);
        for (int i = 0; i < masses.Length; i++)
        {
            double width = axis?.Width(i) ?? 1;
            destination[i] = masses[i] / width;
        }
    }

    // A cell's probability is spread evenly over its width.
    private protected override double FindQuantile(int field, double probability, double origin)
    {
        if (engine.Lattice.AxisOf(field) is not { } axis)
        {
            return base.FindQuantile(field, probability, origin);
        }

        Span<double> masses = MassesAlong(field);

        // An angle's circle is cut opposite the origin.
        int first = Fields[field].IsAngle ? (int)Math.Ceiling(axis.Position(origin + Math.PI)) : 0;

        double quantile = axis.Min;
        double remaining = probability;
        for (int i = first; i < first + axis.Count && remaining >= 0; i++)
        {
            int index = i % axis.Count;
            double mass = masses[index];
            if (mass > 0)
            {
                double lowerEdge = Math.Max(axis.Min, axis[index] - axis.Step / 2);
                double fractionOfCell = Math.Min(1, remaining / mass);
                quantile = lowerEdge + axis.Width(index) * fractionOfCell;
            }

            remaining -= mass;
        }

        return quantile;
    }

    private double DensityOf(int cell) => Weights[cell] / engine.Lattice.VolumeOf(cell);

    private Span<double> MassesAlong(int field)
    {
        Span<double> masses = marginal.AsSpan(0, engine.Lattice.CountOf(field));
        ReadOnlySpan<double> weights = Weights;

        masses.Clear();
        for (int cell = 0; cell < weights.Length; cell++)
        {
            masses[engine.Lattice.IndexAlong(field, cell)] += weights[cell];
        }

        return masses;
    }
}
