using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// A Gaussian filter's past states, given all its readings so far. Step 0 is the state when smoothing started, or at
/// the latest reset or load, and each <c>Predict</c> begins the next.
/// </summary>
/// <typeparam name="TState">The model's state.</typeparam>
public sealed class Smoother<TState> : IDisposable
{
    private readonly Shape<TState> shape;
    private readonly KalmanEngine engine;
    private readonly RunRecord record;
    private readonly double[] scratch;

    internal Smoother(Shape<TState> shape, KalmanEngine engine, int? lag, bool isDiffuse)
    {
        this.shape = shape;
        this.engine = engine;
        scratch = new double[engine.Size];
        record = new RunRecord(engine, lag, isDiffuse);
        engine.Attach(record);
    }

    /// <summary>The oldest step that is held.</summary>
    public long FirstStep => Record.First;

    /// <summary>The filter's current step.</summary>
    public long LastStep => Record.Last;

    private RunRecord Record =>
        engine.IsAttached(record)
            ? record
            : throw new ObjectDisposedException(
                nameof(Smoother<>),
                "The smoother has been disposed, or replaced by another."
            );

    /// <summary>The smoothed mean of a step. It is NaN for a diffuse field that no reading ever informed.</summary>
    public TState Mean(long step) => shape.Build(Record.SmoothedMean(step));

    /// <summary>The smoothed standard deviation of each field at a step. It is infinite for such a field.</summary>
    public TState StdDev(long step)
    {
        for (int i = 0; i < scratch.Length; i++)
        {
            scratch[i] = Math.Sqrt(Math.Max(0, Covariance(step, i, i)));
        }

        return shape.Build(scratch);
    }

    /// <summary>The smoothed covariance of two fields at a step.</summary>
    public double Covariance(long step, int row, int column)
    {
        ReadOnlySpan<double> covariance = Record.SmoothedCovariance(step);
        int size = engine.Size;
        Require.Field(row, size);
        Require.Field(column, size);
        return covariance[Dense.PackedIndex(row, column, size)];
    }

    /// <summary>Stops recording, which gives the filter back its full speed.</summary>
    public void Dispose() => engine.Detach(record);
}
