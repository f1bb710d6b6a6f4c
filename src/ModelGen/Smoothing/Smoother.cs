using System.Runtime.CompilerServices;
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
    private readonly SmoothedRun smoothed;
    private readonly double[] scratch;
    private readonly int size;

    // Where each entry of a covariance lies in its upper triangle.
    private readonly int[] places;

    // A covariance is read an entry at a time, so the latest is kept for as long as the filter stands still.
    private readonly double[] covariance;
    private long covarianceStep;
    private long covarianceRevision = -1;

    internal Smoother(Shape<TState> shape, KalmanEngine engine, int? lag, bool isDiffuse)
    {
        this.shape = shape;
        this.engine = engine;
        scratch = new double[engine.Size];
        record = new RunRecord(engine, lag, isDiffuse);
        smoothed = new SmoothedRun(engine, record);
        size = engine.Size;
        covariance = new double[Dense.PackedLength(size)];
        places = [.. Enumerable.Range(0, size * size).Select(at => Dense.PackedIndex(at / size, at % size, size))];
        engine.Attach(record);
    }

    /// <summary>The oldest step that is held.</summary>
    public long FirstStep => record.RequireAttached().First;

    /// <summary>The filter's current step.</summary>
    public long LastStep => record.RequireAttached().Last;

    /// <summary>The smoothed mean of a step. It is NaN for a diffuse field that no reading ever informed.</summary>
    public TState Mean(long step)
    {
        ReadOnlySpan<double> mean = smoothed.Mean(step);
        if (engine.Space.Bounded.Length == 0)
        {
            return shape.Build(mean);
        }

        mean.CopyTo(scratch);
        engine.Space.Clamp(scratch);
        return shape.Build(scratch);
    }

    /// <summary>The smoothed standard deviation of each field at a step. It is infinite for such a field.</summary>
    public TState StdDev(long step)
    {
        ReadOnlySpan<double> packed = smoothed.Covariance(step);
        for (int i = 0; i < size; i++)
        {
            scratch[i] = Math.Sqrt(Math.Max(0, packed[Dense.PackedIndex(i, i, size)]));
        }

        return shape.Build(scratch);
    }

    /// <summary>The smoothed covariance of two fields at a step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Covariance(long step, int row, int column)
    {
        if (step != covarianceStep || engine.Revision != covarianceRevision)
        {
            KeepCovariance(step);
        }

        Require.Field(row, size);
        Require.Field(column, size);
        return covariance[places[row * size + column]];
    }

    /// <summary>Stops recording, which gives the filter back its full speed.</summary>
    public void Dispose() => engine.Detach(record);

    private void KeepCovariance(long step)
    {
        SmallSpans.Copy(smoothed.Covariance(step), covariance);
        covarianceStep = step;
        covarianceRevision = engine.Revision;
    }
}
