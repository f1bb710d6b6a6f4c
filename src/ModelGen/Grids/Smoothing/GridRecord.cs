using System.Runtime.InteropServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// The steps of a grid filter's run. It looks only at the two ends of a step: whatever the updates in between were,
/// the change of each cell's log weight is its log-likelihood, up to a constant.
/// </summary>
internal sealed class GridRecord
{
    // A cell has two numbers in each step here, and later a smoothed one and a place on the likeliest path.
    private const int BytesPerCell = 3 * sizeof(double) + sizeof(int);
    private const int BytesPerObject = 48;
    private const int ObjectsPerStep = 4;

    private readonly GridEngine engine;
    private readonly List<Step> ended = [];

    // The log probabilities with which the current step began.
    private readonly double[] predicted;
    private double logLikelihoodAtStart;
    private long bytes;

    public GridRecord(GridEngine engine)
    {
        this.engine = engine;
        Cells = engine.Lattice.Count;
        predicted = new double[Cells];
        Start = new double[Cells];

        // The collector needs room to work in, and so does the rest of the program.
        long free = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes - GC.GetTotalMemory(forceFullCollection: false);
        MostBytes = free / 2;
        Restart();
    }

    public int Cells { get; }

    public long MostBytes { get; set; }

    /// <summary>The log probabilities with which step 0 began.</summary>
    public double[] Start { get; }

    /// <summary>The filter's current step.</summary>
    public int Last => ended.Count;

    /// <summary>That of the readings since step 0 began.</summary>
    public double LogLikelihood => engine.LogLikelihood - logLikelihoodAtStart;

    /// <summary>A step. The current one is as far as it has come, and has no rows.</summary>
    public Step this[int step] => step == Last ? CurrentStep(rows: [], bytes) : ended[step];

    public void Restart()
    {
        ended.Clear();
        bytes = 0;
        logLikelihoodAtStart = engine.LogLikelihood;
        CopyLogProbabilitiesTo(Start);
        Start.CopyTo(predicted, 0);
    }

    /// <summary>Describes the step that a transition is about to end. It changes nothing, and may throw.</summary>
    public Step Stage<TRow>(TransitionRows transition, KernelPlan plan, scoped ref TRow row)
        where TRow : IDensityRow, allows ref struct
    {
        long total = Afford(bytes + (long)BytesPerCell * Cells + ObjectsPerStep * BytesPerObject);

        // Steps share each row for as long as it stays the same, and the whole list if all do.
        Row?[]? former = Last > 0 ? ended[^1].Rows : null;
        Row?[] rows = former ?? new Row?[Cells];
        for (int cell = 0; cell < Cells; cell++)
        {
            if (!engine.Cloud.Weights.HasWeight(cell))
            {
                continue;
            }

            ReadOnlySpan<double> words = transition.RowOf(plan, ref row, cell, out double scale);
            if (rows[cell]?.Matches(words, scale) == true)
            {
                continue;
            }

            if (rows == former)
            {
                total = Afford(total + (long)IntPtr.Size * Cells);
                rows = [.. former];
            }

            total = Afford(total + sizeof(double) * words.Length + 2 * BytesPerObject);
            rows[cell] = new Row(words.ToArray(), scale);
        }

        ended.EnsureCapacity(Last + 1);
        return CurrentStep(rows, total);
    }

    /// <summary>Keeps a staged step, once the filter's weights are those of the next.</summary>
    public void Commit(Step step)
    {
        ended.Add(step);
        bytes = step.BytesSoFar;
        CopyLogProbabilitiesTo(predicted);
    }

    private Step CurrentStep(Row?[] rows, long bytesSoFar)
    {
        var filtered = new double[Cells];
        var evidence = new double[Cells];
        CopyLogProbabilitiesTo(filtered);
        for (int cell = 0; cell < Cells; cell++)
        {
            evidence[cell] = double.IsFinite(filtered[cell]) ? filtered[cell] - predicted[cell] : filtered[cell];
        }

        return new Step(filtered, evidence, rows, bytesSoFar);
    }

    private void CopyLogProbabilitiesTo(Span<double> logs)
    {
        Weights weights = engine.Cloud.Weights;
        ReadOnlySpan<double> logWeights = weights.Logs;
        for (int cell = 0; cell < Cells; cell++)
        {
            logs[cell] = logWeights[cell] - weights.LogTotal;
        }
    }

    private long Afford(long total)
    {
        if (total <= MostBytes)
        {
            return total;
        }

        string size = FormattableString.Invariant($"{Last + 2:N0} steps of {Cells:N0} cells");
        string limit = FormattableString.Invariant($"{MostBytes >> 20:N0} MB");
        throw new InvalidOperationException(
            $"Smoothing {size} needs more than {limit}, which is half of the memory that was free. "
                + "Use fewer cells, or smooth the run in parts: read the smoother, and call StartSmoothing again."
        );
    }

    /// <summary>What is known of a step from the readings up to its end.</summary>
    /// <param name="Filtered">Each cell's log probability.</param>
    /// <param name="Evidence">The log-likelihood of the step's readings at each cell, less the filter's.</param>
    /// <param name="Rows">The transition to the next step. Only the rows of cells with probability are valid.</param>
    /// <param name="BytesSoFar">The memory that the record needs up to here.</param>
    internal readonly record struct Step(double[] Filtered, double[] Evidence, Row?[] Rows, long BytesSoFar);

    /// <summary>The words of a <see cref="SparseRow"/>, and what to scale its shares by.</summary>
    internal sealed record Row(double[] Words, double Scale)
    {
        public bool Matches(ReadOnlySpan<double> words, double scale) =>
            scale == Scale && MemoryMarshal.AsBytes(words).SequenceEqual(MemoryMarshal.AsBytes<double>(Words));
    }
}
