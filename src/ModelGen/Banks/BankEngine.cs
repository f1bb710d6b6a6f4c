using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace ModelGen.CompilerServices;

/// <summary>
/// Holds the moments of many tracks. A kernel does the ordinary step for all of them; the tracks
/// that it leaves unsettled then go through a lone filter, one at a time.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed partial class BankEngine : IArchivable
{
    // The scratch columns that a kernel writes, and then the arguments. A verdict is how many components of the reading
    // are present (0 in a prediction), or NaN for a track that is unsettled.
    internal const int Verdict = 0,
        Nis = 1,
        Determinant = 2,
        FirstArgument = 3;

    private readonly Columns scratch;
    private readonly Columns means;
    private readonly int[] unsettled;
    private readonly string?[] failures;
    private readonly double[] reading;
    private Tiles next;
    private Columns sums;
    private Columns nextSums;
    private bool meansAreCurrent;
    private int unsettledCount;
    private int failureCount;
    private Gate.Quantiles quantiles;

    /// <summary>Creates an engine for a model's methods, the initial one first.</summary>
    /// <param name="count">The number of tracks.</param>
    /// <param name="arguments">The most numbers that a step takes for one track.</param>
    /// <param name="methods">The model's methods.</param>
    public BankEngine(int count, int arguments, params Signature[] methods)
    {
        Fallback = new EkfEngine(null, methods);
        ArgumentOutOfRangeException.ThrowIfLessThan(count, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(
            count,
            Columns.MaxRows(Math.Max(Fallback.MomentCount, FirstArgument + arguments))
        );
        Count = count;
        (Moments, next) = (new Tiles(Fallback.MomentCount, count), new Tiles(Fallback.MomentCount, count));
        means = new Columns(Fallback.Fields.Length, count);
        (sums, nextSums) = (new Columns(2, count), new Columns(2, count));
        scratch = new Columns(FirstArgument + arguments, count);
        unsettled = new int[count];
        failures = new string?[count];
        reading = new double[methods.Max(method => method.Outputs.Length)];
    }

    /// <summary>The filter that unusual tracks go through.</summary>
    public EkfEngine Fallback { get; }

    /// <summary>The tracks that the kernel could not settle.</summary>
    public ReadOnlySpan<int> FallbackTracks => unsettled.AsSpan(0, unsettledCount);

    internal int Count { get; }

    internal Tiles Moments { get; private set; }

    string IArchivable.Identity =>
        FormattableString.Invariant($"EkfBank,count={Count}|{Checkpoint.Describe(Fallback.Fields)}");

    void IArchivable.Transfer(ref Archive archive)
    {
        for (int moment = 0; moment < Fallback.MomentCount; moment++)
        {
            Span<double> column = Moments.Gather(moment, scratch[Verdict]);
            archive.Numbers(column);
            for (int track = 0; track < Count && archive.IsReading; track++)
            {
                Moments[moment, track] = column[track];
            }
        }

        archive.Table(sums, Count, double.NegativeInfinity);
        if (archive.IsReading)
        {
            Moments.Pad();
            meansAreCurrent = false;
            Array.Clear(failures);
        }
    }

    /// <summary>Where to write one number of an argument: for each track, or once if they share it.</summary>
    public Span<double> Argument<T>(int index, PerTrack<T> values, string name)
        where T : struct
    {
        Require.Length(values.Count, values.Varies ? Count : 1, name);
        return scratch[FirstArgument + index][..values.Count];
    }

    /// <summary>Checks an argument that has been written, and copies its last value into the remaining lanes.</summary>
    public void CheckArgument(int index, int written, string name, string path, bool isReading)
    {
        Span<double> values = scratch[FirstArgument + index];
        values[written..].Fill(values[written - 1]);
        for (
            int track = BlockLoops.Best.AllFinite(values[..BlockLayout.Pad(written)]) ? written : 0;
            track < written;
            track++
        )
        {
            if (isReading ? double.IsInfinity(values[track]) : !double.IsFinite(values[track]))
            {
                string fullName = written > 1 || isReading ? $"{name}[{track}]{path}" : name + path;
                Require.Reading(isReading ? values[track] : 0, fullName);
                Require.Finite(values[track], fullName);
            }
        }
    }

    /// <summary>Runs a step's kernel over all tracks.</summary>
    public void Run<TKernel>(scoped TKernel kernel)
        where TKernel : IKernel, allows ref struct
    {
        kernel.Run(new Block(Moments.Storage, next.Storage, scratch, 0, Count));
        FindUnsettled();
    }

    /// <summary>Leaves every track unsettled, for a method that has no kernel.</summary>
    public void FallBackForAllTracks()
    {
        scratch[Verdict].Fill(double.NaN);
        FindUnsettled();
    }

    /// <summary>Predicts one unsettled track.</summary>
    public void Predict<TFunction>(int track, Signature method, scoped TFunction function)
        where TFunction : ILinearizable, allows ref struct
    {
        try
        {
            Visit(track).Predict(method, function);
        }
        catch (FilterException exception)
        {
            Fail(track, exception);
        }

        next.Write(track, Fallback.Current(Fallback.MomentCount));
    }

    /// <summary>Makes the next moments current, and returns how many tracks failed.</summary>
    public int Advance()
    {
        next.Pad();
        (Moments, next, meansAreCurrent) = (next, Moments, false);
        return failureCount;
    }

    internal int Check(int track) =>
        (uint)track < (uint)Count
            ? track
            : throw new ArgumentOutOfRangeException(
                nameof(track),
                track,
                $"The tracks are numbered from 0 to {Count - 1}."
            );

    /// <summary>One field's mean in every track. The first call after a step copies the means out of the tiles.</summary>
    internal ReadOnlySpan<double> Means(int field)
    {
        for (int each = 0; !meansAreCurrent && each < means.Count; each++)
        {
            Moments.Gather(each, means[each]);
        }

        meansAreCurrent = true;
        return means[field][..Count];
    }

    internal string? Failure(int track) => failures[track];

    internal LogLikelihoodSum SumOf(int track) => new(sums[0][track], sums[1][track]);

    /// <summary>Puts a track's moments in the lone filter.</summary>
    internal EkfEngine Visit(int track)
    {
        Moments.Read(track, Fallback.Next(Fallback.MomentCount));
        Fallback.Advance();
        return Fallback;
    }

    /// <summary>Starts a track from the lone filter's moments. Padding lanes follow the last track.</summary>
    internal void Restart(int track)
    {
        failures[track] = null;
        means.Write(track, Fallback.Current(means.Count));
        for (int lane = track; lane == track || (track == Count - 1 && lane < sums.Length); lane++)
        {
            Moments.Write(lane, Fallback.Current(Fallback.MomentCount));
            sums.Write(lane, [0, 1]);
        }
    }

    private void Fail(int track, FilterException exception)
    {
        failures[track] = exception.Message;
        failureCount++;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindUnsettled()
    {
        if (failureCount > 0)
        {
            Array.Clear(failures);
        }

        (failureCount, unsettledCount) = (0, 0);
        ReadOnlySpan<double> verdicts = scratch[Verdict];
        for (int track = BlockLoops.Best.AllFinite(verdicts) ? Count : 0; track < Count; track++)
        {
            if (double.IsNaN(verdicts[track]))
            {
                unsettled[unsettledCount++] = track;
            }
        }
    }
}
