using System.Collections.Immutable;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// A grid filter's past states, given all its readings so far. Step 0 is the state when smoothing started, or at the
/// latest reset or load, and each <c>Predict</c> begins the next.
/// </summary>
/// <typeparam name="TState">The model's state.</typeparam>
public sealed class GridSmoother<TState> : IDisposable
{
    private readonly Shape<TState> shape;
    private readonly ImmutableArray<FieldDescription> fields;
    private readonly GridEngine engine;
    private readonly GridRecord record;
    private readonly GridBackwardPass backward;
    private readonly double[] scratch;
    private long revision = -1;

    internal GridSmoother(Shape<TState> shape, ImmutableArray<FieldDescription> fields, GridEngine engine)
    {
        this.shape = shape;
        this.fields = fields;
        this.engine = engine;
        scratch = new double[fields.Length];
        record = new GridRecord(engine);
        backward = new GridBackwardPass(record);
        engine.Record = record;
    }

    /// <summary>The filter's current step.</summary>
    public long LastStep =>
        engine.Record == record
            ? record.Last
            : throw new ObjectDisposedException(
                nameof(GridSmoother<>),
                "The smoother has been disposed, or replaced by another."
            );

    /// <summary>The smoothed mean of a step, with each discrete field at its likeliest value.</summary>
    public TState Mean(long step)
    {
        ReadOnlySpan<double> probabilities = ProbabilitiesAt(step);
        for (int field = 0; field < fields.Length; field++)
        {
            scratch[field] = fields[field].IsDiscrete ? Likeliest(probabilities, field) : MeanOf(probabilities, field);
        }

        return shape.Build(scratch);
    }

    /// <summary>The smoothed standard deviation of each continuous field at a step.</summary>
    public TState StdDev(long step)
    {
        ReadOnlySpan<double> probabilities = ProbabilitiesAt(step);
        for (int field = 0; field < fields.Length; field++)
        {
            scratch[field] = fields[field].IsDiscrete ? 0 : StdDevOf(probabilities, field);
        }

        return shape.Build(scratch);
    }

    /// <summary>The probability that a discrete field had one of its <see cref="FieldDescription.Values"/>.</summary>
    public double Probability(long step, int field, int value)
    {
        DiscreteValues.Verify(fields, field, value);
        return ProbabilityOf(ProbabilitiesAt(step), field, value);
    }

    /// <summary>The probability that a Boolean field had a value at a step.</summary>
    public double Probability(long step, int field, bool value) => Probability(step, field, value ? 1 : 0);

    /// <summary>The probability that an enum field had a value at a step.</summary>
    /// <typeparam name="TEnum">The field's type.</typeparam>
    public double Probability<TEnum>(long step, int field, TEnum value)
        where TEnum : struct, Enum => Probability(step, field, DiscreteValues.NumberOf(value));

    /// <summary>
    /// Writes the likeliest sequence of states (Viterbi's path), from step 0 to <see cref="LastStep"/>. It may differ
    /// from the likeliest state of each step alone.
    /// </summary>
    /// <returns>The log of the joint density of that path and the readings that were applied along it.</returns>
    public double CopyLikeliestPathTo(Span<TState> destination)
    {
        Require.Room(destination.Length, (int)LastStep + 1, nameof(destination));
        (int[] cells, double logDensity) = Viterbi.LikeliestPath(record, engine.Lattice);
        for (int step = 0; step < cells.Length; step++)
        {
            engine.Cloud.Current.Read(cells[step], scratch);
            destination[step] = shape.Build(scratch);
        }

        return logDensity;
    }

    /// <summary>Stops recording, which gives the filter back its full speed.</summary>
    public void Dispose()
    {
        if (engine.Record == record)
        {
            engine.Record = null;
        }

        // That frees the steps, even if the caller still holds this.
        record.Restart();
        backward.Clear();
    }

    private ReadOnlySpan<double> ProbabilitiesAt(long step)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(step, LastStep);
        ArgumentOutOfRangeException.ThrowIfNegative(step);
        if (revision != engine.Cloud.Revision)
        {
            backward.Clear();
            revision = engine.Cloud.Revision;
        }

        return backward.At((int)step);
    }

    private ReadOnlySpan<double> ValuesOf(int field) => engine.Cloud.Current[field][..record.Cells];

    private double ProbabilityOf(ReadOnlySpan<double> probabilities, int field, int value)
    {
        ReadOnlySpan<double> values = ValuesOf(field);
        double sum = 0;
        for (int cell = 0; cell < values.Length; cell++)
        {
            sum += values[cell] == value ? probabilities[cell] : 0;
        }

        return Math.Min(1, sum);
    }

    private double Likeliest(ReadOnlySpan<double> probabilities, int field)
    {
        int likeliest = 0;
        double highest = -1;
        foreach (int value in fields[field].Values)
        {
            double probability = ProbabilityOf(probabilities, field, value);
            if (probability > highest)
            {
                likeliest = value;
                highest = probability;
            }
        }

        return likeliest;
    }

    private double MeanOf(ReadOnlySpan<double> probabilities, int field)
    {
        ReadOnlySpan<double> values = ValuesOf(field);
        if (fields[field].IsAngle)
        {
            return MeanAngle(probabilities, values);
        }

        // Deviations from a point of the axis lose no digits to large coordinates.
        double offset = 0;
        for (int cell = 0; cell < values.Length; cell++)
        {
            offset += probabilities[cell] * (values[cell] - values[0]);
        }

        return Math.Clamp(values[0] + offset, fields[field].Min, fields[field].Max);
    }

    private static double MeanAngle(ReadOnlySpan<double> probabilities, ReadOnlySpan<double> angles)
    {
        double sin = 0;
        double cos = 0;
        for (int cell = 0; cell < angles.Length; cell++)
        {
            sin += probabilities[cell] * Math.Sin(angles[cell]);
            cos += probabilities[cell] * Math.Cos(angles[cell]);
        }

        return Math.Atan2(sin, cos);
    }

    private double StdDevOf(ReadOnlySpan<double> probabilities, int field)
    {
        ReadOnlySpan<double> values = ValuesOf(field);
        double mean = MeanOf(probabilities, field);
        double variance = 0;
        for (int cell = 0; cell < values.Length; cell++)
        {
            double deviation = fields[field].Wrap(values[cell] - mean);
            variance += probabilities[cell] * deviation * deviation;
        }

        return Math.Sqrt(variance);
    }
}
