using System.Numerics;
using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Spreads each cell's probability over the cells that it can reach. The shares are runs of neighbouring cells with their
/// negligible ends cut off. As many rows as fit are kept for the next step; the others are computed again, to the same bits.
/// </summary>
internal sealed class TransitionRows
{
    private const int MostKeptShares = 1 << 24;
    private const double NegligibleShare = 1e-20;

    // How far from 1 the shares of a row that lies inside the grid may sum, before the cells count as too wide.
    private const double Tolerance = 0.05;

    private readonly Cloud cloud;
    private readonly Lattice lattice;
    private readonly FieldDescription[] fields;
    private readonly double[] volumes;
    private readonly double[] from;
    private readonly double[] bounds;
    private readonly (int First, int Count)[] ranges;
    private readonly double[] shares;
    private readonly (int Start, int Length)[] runs;
    private readonly (int Runs, int Shares, double Scale)[] rowEnds;
    private int keptRows;
    private int runCount;
    private int shareCount;

    public TransitionRows(Cloud cloud, Lattice lattice, FieldDescription[] fields)
    {
        (this.cloud, this.lattice, this.fields) = (cloud, lattice, fields);
        volumes =
        [
            .. Enumerable
                .Range(0, lattice.Count + BlockLayout.Granule)
                .Select(cell => lattice.VolumeOf(cell % lattice.Count)),
        ];
        (from, bounds, ranges) = (
            new double[fields.Length],
            new double[2 * lattice.Continuous.Length],
            new (int, int)[lattice.Continuous.Length]
        );

        // Memory that is never written is never really taken. There is always room for one whole row beyond those kept.
        int capacity = (int)Math.Min(MostKeptShares, (long)lattice.Count * lattice.Count);
        shares = GC.AllocateUninitializedArray<double>(capacity + lattice.Count);
        runs = GC.AllocateUninitializedArray<(int, int)>(capacity / 2 + 2 * lattice.Count);
        rowEnds = new (int, int, double)[lattice.Count];
    }

    /// <summary>Why the latest row that failed did so.</summary>
    public string? Failure { get; private set; }

    public void Forget() => keptRows = 0;

    /// <summary>next += the weights, moved through the transition.</summary>
    public void Spread<TRow>(
        KernelPlan plan,
        scoped ref TRow row,
        ReadOnlySpan<double> weights,
        Span<double> next,
        bool keeps
    )
        where TRow : IDensityRow, allows ref struct
    {
        Failure = null;
        for (int cell = 0; cell < weights.Length; cell++)
        {
            int last = Math.Min(cell, keptRows) - 1;
            (int firstRun, int firstShare, _) = last < 0 ? default : rowEnds[last];
            keeps &=
                cell < keptRows
                || (firstShare <= shares.Length - 2 * lattice.Count && firstRun <= runs.Length - 2 * lattice.Count)
                || lattice.Count <= 4096;
            if (cell >= keptRows && (keeps || weights[cell] > 0))
            {
                cloud.Current.Read(cell, from);
                (runCount, shareCount) = (firstRun, firstShare);
                double scale = Build(plan, ref row, cell, mustHold: weights[cell] > NegligibleShare);
                rowEnds[cell] = (runCount, shareCount, scale);

                // A row that failed must be met again, when its cell may have weight.
                keeps &= scale > 0;
                keptRows += keeps && keptRows == cell ? 1 : 0;
            }

            if (weights[cell] > 0)
            {
                Add(next, weights[cell] * rowEnds[cell].Scale, runs.AsSpan(firstRun..rowEnds[cell].Runs), firstShare);
            }
        }
    }

    /// <summary>next += the distribution of the initial method.</summary>
    public void Start<TRow>(KernelPlan plan, scoped ref TRow row, Span<double> next)
        where TRow : IDensityRow, allows ref struct
    {
        (keptRows, runCount, shareCount, Failure) = (0, 0, 0, null);
        double scale = Build(plan, ref row, -1, mustHold: true);
        Add(next, scale, runs.AsSpan(0, runCount), 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(Span<double> next, double weight, ReadOnlySpan<(int Start, int Length)> row, int share)
    {
        foreach ((int start, int length) in weight > 0 ? row : default)
        {
            Dense.AddScaled(next.Slice(start, length), weight, shares.AsSpan(share, length));
            share += length;
        }
    }

    /// <summary>Appends the row of a cell, or of the initial method for −1. It returns what to scale it by: 0 if the model failed.</summary>
    private double Build<TRow>(KernelPlan plan, scoped ref TRow row, int cell, bool mustHold)
        where TRow : IDensityRow, allows ref struct
    {
        row.Bound(from, bounds);
        (bool isInside, bool isPoint, int combinations, double total) = (
            ranges.Length > 0,
            ranges.Length == fields.Length,
            1,
            0
        );
        for (int i = 0; i < ranges.Length; i++)
        {
            (GridAxis axis, bool wraps) = (
                lattice.AxisOf(lattice.Continuous[i])!,
                fields[lattice.Continuous[i]].IsAngle
            );
            double low = Math.Ceiling(axis.Position(bounds[2 * i])),
                high = Math.Floor(axis.Position(bounds[2 * i + 1]));
            bool isWhole = double.IsNaN(high - low) || (wraps && high - low >= axis.Count - 1);
            isInside &= !isWhole && (wraps || (low > 0 && high < axis.Count - 1));
            isPoint &= bounds[2 * i] == bounds[2 * i + 1] && (cell < 0 || bounds[2 * i] == from[i]);
            (low, high) =
                isWhole ? (0, axis.Count - 1)
                : wraps ? (low, high)
                : (Math.Max(low, 0), Math.Min(high, axis.Count - 1));
            ranges[i] = ((int)(low - axis.Count * Math.Floor(low / axis.Count)), (int)Math.Max(0, high - low + 1));
            combinations *= i < ranges.Length - 1 ? ranges[i].Count : 1;
        }

        if (isPoint)
        {
            return AppendPoint();
        }

        int slab =
            ranges.Length == 0
                ? lattice.Count
                : lattice.StrideOf(lattice.Continuous[0]) * lattice.CountOf(lattice.Continuous[0]);
        int lineLength = ranges.Length == 0 ? slab : lattice.CountOf(lattice.Continuous[^1]);
        (int first, int count) = ranges.Length == 0 ? (0, slab) : ranges[^1];
        for (int combination = 0; combination < combinations * (lattice.Count / slab); combination++)
        {
            int line = 0,
                rest = combination;
            for (int i = ranges.Length - 2; i >= 0; rest /= ranges[i--].Count)
            {
                line +=
                    (ranges[i].First + rest % ranges[i].Count)
                    % lattice.CountOf(lattice.Continuous[i])
                    * lattice.StrideOf(lattice.Continuous[i]);
            }

            // An angle's run may go past the end of its line and on from the start.
            for (int done = 0, length; done < count; done += length)
            {
                int at = (first + done) % lineLength;
                length = Math.Min(Math.Min(count - done, lineLength - at), BlockLayout.Size);
                total += Append(plan, ref row, rest * slab + line + at, length, mustHold);
            }
        }

        if (cell >= 0 && isInside && Math.Abs(total - 1) > Tolerance)
        {
            return mustHold
                ? throw new FilterException(
                    FormattableString.Invariant(
                        $"'{plan.Method.Name}' spreads a cell over too few cells of '{string.Join("', '", lattice.Continuous.Select(field => fields[field]))}': their shares sum to {total:G3}. Use more cells, or more noise."
                    )
                )
                : 0;
        }

        return double.IsNaN(total) ? 0
            : total > 1 || (isInside && total > 0) ? 1 / total
            : 1;
    }

    private double AppendPoint()
    {
        for (int i = 0; i < from.Length; i++)
        {
            from[i] = bounds[2 * i];
        }

        if (lattice.CellOf(from) is >= 0 and int target)
        {
            (runs[runCount++], shares[shareCount++]) = ((target, 1), 1);
        }

        return 1;
    }

    private double Append<TRow>(KernelPlan plan, scoped ref TRow row, int start, int length, bool mustHold)
        where TRow : IDensityRow, allows ref struct
    {
        Columns scratch = cloud.Scratch(0);
        row.Run(from, new Block(cloud.Current, cloud.Next, scratch, start, length));
        Span<double> values = scratch[plan.FirstOutput][..BlockLayout.Pad(length)];
        if ((plan.Faults.Length > 0 ? (int)scratch[plan.FaultColumn][0] : 0) is > 0 and int fault)
        {
            Casualties.ThrowIfFatal(plan, mustHold ? fault : 0);
            Failure = plan.Faults[fault - 1].Message;
            return double.NaN;
        }

        values[length..].Fill(double.NegativeInfinity);
        for (int i = 0; i < values.Length; i += Vector<double>.Count)
        {
            Vector<double> log = new(values[i..]);
            ((LaneMath.ExpOfLogWeight(log) | Vector.IsNaN(log)) * new Vector<double>(volumes, start + i)).CopyTo(
                values[i..]
            );
        }

        double total = BlockLoops.Best.Sum(values);
        Failure = double.IsNaN(total)
            ? $"'{plan.Method.Name}' gives NaN for the density of '{string.Join<FieldDescription>("', '", fields)}'."
            : Failure;
        int first = 0,
            end = length;
        while (first < end && values[first] < NegligibleShare)
        {
            first++;
        }

        while (first < end && values[end - 1] < NegligibleShare)
        {
            end--;
        }

        if (end > first)
        {
            runs[runCount++] = (start + first, end - first);
            values[first..end].CopyTo(shares.AsSpan(shareCount));
            shareCount += end - first;
        }

        return total;
    }
}
