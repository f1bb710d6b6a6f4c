using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>What the Rauch–Tung–Striebel smoother needs of each transition, and the backward pass over it.</summary>
internal sealed class RunRecord : IKalmanObserver
{
    private const long NothingSmoothed = long.MaxValue;

    private readonly KalmanEngine engine;
    private readonly int size;
    private readonly int momentCount;
    private readonly int? lag;

    // With a lag, this is a ring.
    private readonly List<Step> steps = [];
    private readonly double[] latest;
    private readonly double[] difference;
    private readonly double[] covariance;
    private readonly double[] factor;
    private readonly double[] product;
    private long transitions;

    // The backward pass goes only as far as it has been asked to, and starts again after any change.
    private long smoothedDownTo = NothingSmoothed;

    public RunRecord(KalmanEngine engine, int? lag)
    {
        this.engine = engine;
        this.lag = lag;
        size = engine.Size;
        momentCount = engine.MomentCount;

        latest = new double[momentCount];
        difference = new double[momentCount];
        covariance = new double[size * size];
        factor = new double[size * size];
        product = new double[size * size];
        while (steps.Count < lag)
        {
            steps.Add(new Step(size, momentCount));
        }
    }

    public long First => lag is int kept ? Math.Max(0, transitions - kept) : 0;

    public long Last => transitions;

    public void OnRestart()
    {
        transitions = 0;
        smoothedDownTo = NothingSmoothed;
    }

    /// <summary>Records a transition from the engine's current moments to its next.</summary>
    public void OnPredict(Linearization transition)
    {
        if (!engine.HasMoments)
        {
            return;
        }

        if (lag is null && steps.Count == transitions)
        {
            steps.Add(new Step(size, momentCount));
        }

        Step step = StepAt(transitions);
        engine.Current(momentCount).CopyTo(step.Filtered);
        engine.Next(momentCount).CopyTo(step.Predicted);
        WriteGain(step, transition.Jacobian);

        transitions++;
        smoothedDownTo = NothingSmoothed;
    }

    public void OnInnovation(Linearization sensor, ReadOnlySpan<double> reading, ReadOnlySpan<double> offset) { }

    public void OnUpdate(Signature sensor, Innovation innovation, UpdateResult result, double gateLimit) =>
        smoothedDownTo = NothingSmoothed;

    /// <summary>The moments of a step given all readings so far.</summary>
    public ReadOnlySpan<double> Smoothed(long step)
    {
        if (step < First || step > Last)
        {
            throw new ArgumentOutOfRangeException(nameof(step), step, $"The smoother holds steps {First} to {Last}.");
        }

        if (smoothedDownTo > Last)
        {
            // This throws if the filter has no estimate yet.
            _ = engine.Mean;
            engine.Current(momentCount).CopyTo(latest);
            smoothedDownTo = Last;
        }

        while (smoothedDownTo > step)
        {
            ReadOnlySpan<double> following = SmoothedAt(smoothedDownTo);
            smoothedDownTo--;
            SmoothStep(StepAt(smoothedDownTo), following);
        }

        return SmoothedAt(step);
    }

    private Step StepAt(long step)
    {
        int capacity = lag ?? int.MaxValue;
        return steps[(int)(step % capacity)];
    }

    private Span<double> SmoothedAt(long step) => step == Last ? latest : StepAt(step).Smoothed;

    // G = P Fᵀ P′⁻¹, where ′ is predicted.
    private void WriteGain(Step step, ReadOnlySpan<double> jacobian)
    {
        Span<double> gain = step.Gain;
        Dense.Unpack(covariance, step.Filtered[size..], size);
        Dense.Multiply(product, jacobian, covariance, size, size);
        Dense.Transpose(gain, product, size, size);

        // Where P′ is singular any solution serves, because no later reading can move the state that way.
        Dense.Unpack(covariance, step.Predicted[size..], size);
        Dense.Cholesky(factor, covariance, size);
        for (int row = 0; row < size; row++)
        {
            Dense.SolveLower(factor, gain.Row(row, size));
            Dense.SolveLowerTransposed(factor, gain.Row(row, size));
        }
    }

    // Here ′ is predicted, and ″ is the following step smoothed.
    private void SmoothStep(Step step, ReadOnlySpan<double> following)
    {
        ReadOnlySpan<double> filtered = step.Filtered;
        ReadOnlySpan<double> predicted = step.Predicted;
        ReadOnlySpan<double> gain = step.Gain;
        Span<double> smoothed = step.Smoothed;

        for (int i = 0; i < momentCount; i++)
        {
            double change = following[i] - predicted[i];
            difference[i] = i < size ? engine.Fields[i].Wrap(change) : change;
        }

        // x + G (x″ − x′).
        ReadOnlySpan<double> meanDifference = difference.AsSpan(0, size);
        for (int row = 0; row < size; row++)
        {
            double correction = Dense.Dot(gain.Row(row, size), meanDifference);
            smoothed[row] = engine.Fields[row].Wrap(filtered[row] + correction);
        }

        // P + G (P″ − P′) Gᵀ.
        Dense.Unpack(covariance, difference.AsSpan(size), size);
        Dense.Multiply(product, gain, covariance, size, size);
        int at = size;
        for (int row = 0; row < size; row++)
        {
            ReadOnlySpan<double> productRow = product.AsSpan().Row(row, size);
            for (int column = row; column < size; column++, at++)
            {
                smoothed[at] = filtered[at] + Dense.Dot(productRow, gain.Row(column, size));
            }
        }
    }

    /// <summary>One transition's moments and gain, in one array.</summary>
    private readonly struct Step(int size, int momentCount)
    {
        private readonly double[] storage = new double[3 * momentCount + size * size];

        /// <summary>The moments before the transition.</summary>
        public Span<double> Filtered => storage.AsSpan(0, momentCount);

        /// <summary>The moments after it.</summary>
        public Span<double> Predicted => storage.AsSpan(momentCount, momentCount);

        /// <summary>The moments before it, given the later readings too.</summary>
        public Span<double> Smoothed => storage.AsSpan(2 * momentCount, momentCount);

        public Span<double> Gain => storage.AsSpan(3 * momentCount);
    }
}
