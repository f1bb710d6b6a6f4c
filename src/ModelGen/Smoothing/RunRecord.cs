using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>What the Rauch–Tung–Striebel smoother needs of each transition, and the backward pass over it.</summary>
internal sealed class RunRecord
{
    private readonly GaussianEngine engine;
    private readonly int size;
    private readonly int? lag;
    private readonly List<double[]> steps = [];
    private readonly double[] latest;
    private readonly double[] covariance;
    private readonly double[] factor;
    private readonly double[] product;
    private long transitions;
    private long smoothedDownTo = long.MaxValue;

    public RunRecord(GaussianEngine engine, int? lag)
    {
        (this.engine, this.lag, size) = (engine, lag, engine.Size);
        (latest, covariance, factor, product) = (
            new double[engine.MomentCount],
            new double[size * size],
            new double[size * size],
            new double[size * size]
        );
        while (steps.Count < lag)
        {
            steps.Add(NewStep());
        }
    }

    public long First => lag is int kept ? Math.Max(0, transitions - kept) : 0;

    public long Last => transitions;

    public void Clear() => (transitions, smoothedDownTo) = (0, long.MaxValue);

    public void NoteUpdate() => smoothedDownTo = long.MaxValue;

    /// <summary>Records a transition from the engine's current moments to its next, with the gain G = P Fᵀ P′⁻¹.</summary>
    public void Add(ReadOnlySpan<double> jacobian)
    {
        if (lag is null && steps.Count == transitions)
        {
            steps.Add(NewStep());
        }

        int count = engine.MomentCount;
        Span<double> step = StepAt(transitions),
            gain = step[(3 * count)..];
        engine.Current(count).CopyTo(step);
        engine.Next(count).CopyTo(step[count..]);
        Dense.Unpack(covariance, engine.Current(count)[size..], size);
        Dense.Multiply(product, jacobian, covariance, size, size);
        Dense.Transpose(gain, product, size, size);

        // Where P′ is singular any solution serves, because no later reading can move the state that way.
        Dense.Unpack(covariance, engine.Next(count)[size..], size);
        Dense.Cholesky(factor, covariance, size);
        for (int row = 0; row < size; row++)
        {
            Dense.SolveLower(factor, gain.Row(row, size));
            Dense.SolveLowerTransposed(factor, gain.Row(row, size));
        }

        (transitions, smoothedDownTo) = (transitions + 1, long.MaxValue);
    }

    /// <summary>The moments of a step given all readings so far.</summary>
    public ReadOnlySpan<double> Smoothed(long step)
    {
        if (step < First || step > Last)
        {
            throw new ArgumentOutOfRangeException(nameof(step), step, $"The smoother holds steps {First} to {Last}.");
        }

        if (smoothedDownTo > Last)
        {
            _ = engine.Mean;
            engine.Current(latest.Length).CopyTo(latest);
            smoothedDownTo = Last;
        }

        while (smoothedDownTo > step)
        {
            StepBack(MomentsAt(smoothedDownTo), StepAt(--smoothedDownTo));
        }

        return MomentsAt(step);
    }

    // The filtered, predicted and smoothed moments, and then the gain.
    private double[] NewStep() => new double[3 * engine.MomentCount + size * size];

    private double[] StepAt(long step) => steps[(int)(step % (lag ?? int.MaxValue))];

    private Span<double> MomentsAt(long step) =>
        step == Last ? latest : StepAt(step).AsSpan(2 * latest.Length, latest.Length);

    // x + G (x″ − x′) and P + G (P″ − P′) Gᵀ, where ′ is predicted and ″ is the following step smoothed.
    private void StepBack(ReadOnlySpan<double> following, Span<double> step)
    {
        int count = latest.Length;
        Span<double> smoothed = step.Slice(2 * count, count),
            gain = step[(3 * count)..];
        for (int i = 0; i < count; i++)
        {
            smoothed[i] =
                i < size ? engine.Fields[i].Wrap(following[i] - step[count + i]) : following[i] - step[count + i];
        }

        Dense.Unpack(covariance, smoothed[size..], size);
        Dense.Multiply(product, gain, covariance, size, size);
        smoothed[..size].CopyTo(factor);
        for (int row = 0, at = size; row < size; row++)
        {
            smoothed[row] = engine.Fields[row].Wrap(step[row] + Dense.Dot(gain.Row(row, size), factor));
            for (int column = row; column < size; column++, at++)
            {
                smoothed[at] = step[at] + Dense.Dot(product.AsSpan().Row(row, size), gain.Row(column, size));
            }
        }
    }
}
