using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Builds one row of the transition matrix: the share of a cell's probability that goes to each cell that it can
/// reach. A share is density × volume, and the negligible ends of each run of them are cut off.
/// </summary>
internal sealed class RowBuilder
{
    // A share of a cell's probability, and so free of units. All 2²² cells' worth is under 1e-13 of the whole.
    public const double NegligibleShare = 1e-20;

    // How far from 1 the shares of a row that lies inside the grid may sum, before the cells count as too wide. Normal
    // noise of σ steps is off by up to 2 exp(−2π²σ²), which reaches this at σ = 0.43.
    private const double Tolerance = 0.05;

    private readonly Cloud cloud;
    private readonly Lattice lattice;
    private readonly FieldDescription[] fields;
    private readonly SparseRow shares;
    private readonly Columns scratch;
    private readonly ReachableCells reachable;
    private readonly double[] logVolumes;
    private readonly double[] from;
    private readonly double[] point;

    /// <summary>Creates a builder for one thread.</summary>
    public RowBuilder(Cloud cloud, Lattice lattice, FieldDescription[] fields, double[] logVolumes, Columns scratch)
    {
        this.cloud = cloud;
        this.lattice = lattice;
        this.fields = fields;
        this.logVolumes = logVolumes;
        this.scratch = scratch;
        shares = new SparseRow(lattice.Count);
        reachable = new ReachableCells(lattice, fields);
        from = new double[fields.Length];
        point = new double[fields.Length];
    }

    /// <summary>The words of the latest row.</summary>
    public ReadOnlySpan<double> Words => shares.Words;

    /// <summary>The fault of the latest row that failed: 0 for a density of NaN, and null if none has.</summary>
    public int? Failure { get; set; }

    /// <summary>The log of each cell's volume. A run may start at any cell, and is padded to whole vectors.</summary>
    public static double[] LogVolumesOf(Lattice lattice)
    {
        var logVolumes = new double[lattice.Count + BlockLayout.Granule];
        for (int cell = 0; cell < logVolumes.Length; cell++)
        {
            logVolumes[cell] = Math.Log(lattice.VolumeOf(cell % lattice.Count));
        }

        return logVolumes;
    }

    /// <summary>Builds the initial distribution, and returns what to scale it by: 0 if the model failed.</summary>
    public double BuildInitial<TRow>(KernelPlan plan, scoped ref TRow row)
        where TRow : IDensityRow, allows ref struct
    {
        shares.Clear();
        reachable.Find(ref row, from);
        if (reachable.TryGetPoint(point))
        {
            AppendPoint();
            return 1;
        }

        double total = AppendReachable(plan, ref row, throwsOnFailure: true);
        return ScaleFor(total);
    }

    /// <summary>Builds the row of a cell, and returns what to scale it by: 0 if the model failed.</summary>
    /// <param name="plan">The transition's plan.</param>
    /// <param name="row">The transition.</param>
    /// <param name="cell">The cell that it starts from.</param>
    /// <param name="throwsOnFailure">Whether a fatal fault, or cells that are too wide, should fail the call.</param>
    public double BuildTransition<TRow>(KernelPlan plan, scoped ref TRow row, int cell, bool throwsOnFailure)
        where TRow : IDensityRow, allows ref struct
    {
        shares.Clear();
        cloud.Current.Read(cell, from);
        reachable.Find(ref row, from);

        bool staysInPlace = reachable.TryGetPoint(point) && point.AsSpan().SequenceEqual(from);
        if (staysInPlace)
        {
            AppendPoint();
            return 1;
        }

        double total = AppendReachable(plan, ref row, throwsOnFailure);
        bool cellsAreTooWide = reachable.IsInsideGrid && Math.Abs(total - 1) > Tolerance;
        if (cellsAreTooWide && throwsOnFailure)
        {
            throw CellsTooWide(plan, total);
        }

        return cellsAreTooWide ? 0 : ScaleFor(total);
    }

    // A row that reaches past an edge really loses probability. Any other difference from 1 is integration error.
    private double ScaleFor(double total)
    {
        if (double.IsNaN(total))
        {
            return 0;
        }

        bool shouldSumToOne = total > 1 || (reachable.IsInsideGrid && total > 0);
        return shouldSumToOne ? 1 / total : 1;
    }

    private void AppendPoint()
    {
        int cell = lattice.CellOf(point);
        if (cell >= 0)
        {
            double wholeShare = 1;
            shares.AppendRun(cell, new ReadOnlySpan<double>(in wholeShare));
        }
    }

    /// <summary>
    /// Appends the shares of all the reachable cells, and returns their sum: NaN if the model failed.
    /// </summary>
    private double AppendReachable<TRow>(KernelPlan plan, scoped ref TRow row, bool throwsOnFailure)
        where TRow : IDensityRow, allows ref struct
    {
        (int first, int count) = reachable.AlongLine;
        int lineLength = reachable.LineLength;

        double total = 0;
        for (int line = 0; line < reachable.Lines; line++)
        {
            int lineStart = reachable.StartOfLine(line);
            int done = 0;
            while (done < count)
            {
                // An angle's run may go past the end of its line and on from the start.
                int index = (first + done) % lineLength;
                int consecutive = Math.Min(count - done, lineLength - index);
                int length = Math.Min(consecutive, BlockLayout.Size);

                total += AppendRun(plan, ref row, lineStart + index, length, throwsOnFailure);
                done += length;
            }
        }

        return total;
    }

    private double AppendRun<TRow>(
        KernelPlan plan,
        scoped ref TRow row,
        int firstCell,
        int length,
        bool throwsOnFailure
    )
        where TRow : IDensityRow, allows ref struct
    {
        row.Run(from, new Block(cloud.Current, cloud.Next, scratch, firstCell, length));

        int fault = KernelFaults.At(plan, scratch, lane: 0);
        if (fault > 0)
        {
            if (throwsOnFailure)
            {
                KernelFaults.ThrowIfFatal(plan, fault);
            }

            Failure = fault;
            return double.NaN;
        }

        Span<double> run = scratch[plan.FirstOutput][..BlockLayout.Pad(length)];
        run[length..].Fill(double.NegativeInfinity);
        LogDensitiesToShares(run, firstCell);

        double total = BlockLoops.Best.Sum(run);
        if (double.IsNaN(total))
        {
            Failure = 0;
        }

        AppendTrimmed(firstCell, run[..length], LeastShare(total));
        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LogDensitiesToShares(Span<double> values, int firstCell)
    {
        for (int i = 0; i < values.Length; i += Vector<double>.Count)
        {
            // A density has units, and can be of any size. A share has none, so only that is exponentiated.
            Vector<double> logShare = new Vector<double>(values[i..]) + new Vector<double>(logVolumes, firstCell + i);

            // A mask of all ones is itself a NaN, so this keeps those that the exponential would lose.
            Vector<double> share = LaneMath.ExpOfLogWeight(logShare) | Vector.IsNaN(logShare);
            share.CopyTo(values[i..]);
        }
    }

    // A discrete choice is never too rare to keep, since the readings may insist on it. Only the tails within it go.
    private double LeastShare(double totalOfRun)
    {
        if (lattice.CellsPerGroup == lattice.Count)
        {
            return NegligibleShare;
        }

        double tail = lattice.CellsPerGroup == 1 ? 0 : NegligibleShare * Math.Min(1, totalOfRun);
        return Math.Max(tail, double.Epsilon);
    }

    private void AppendTrimmed(int firstCell, ReadOnlySpan<double> run, double leastShare)
    {
        int first = 0;
        int end = run.Length;
        while (first < end && run[first] < leastShare)
        {
            first++;
        }

        while (first < end && run[end - 1] < leastShare)
        {
            end--;
        }

        if (first < end)
        {
            shares.AppendRun(firstCell + first, run[first..end]);
        }
    }

    private FilterException CellsTooWide(KernelPlan plan, double total)
    {
        string names = string.Join("', '", lattice.Continuous.Select(field => fields[field]));
        string sum = total.ToString("G3", CultureInfo.InvariantCulture);
        return new FilterException(
            $"'{plan.Method.Name}' spreads a cell over too few cells of '{names}': their shares sum to {sum}. "
                + "Use more cells, or more noise."
        );
    }
}
