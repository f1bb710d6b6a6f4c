using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace ModelGen.CompilerServices;

/// <summary>
/// Holds the moments of many tracks. A kernel does the ordinary step for all of them. The tracks that it cannot do
/// then fall back on the dense path of a single filter, one at a time.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed partial class BankEngine : IArchivable
{
    // The scratch columns that a kernel writes, and then the arguments. A status is how many components of the reading
    // are present (0 in a prediction), or NaN for a track that needs the fallback.
    private const int StatusColumn = 0;
    private const int NisColumn = 1;
    private const int DeterminantColumn = 2;
    private const int FirstArgumentColumn = 3;

    private readonly Columns scratch;
    private readonly Columns means;
    private readonly TrackLogLikelihoods logLikelihoods;
    private readonly int[] fallbackTracks;
    private readonly string?[] failures;
    private readonly double[] reading;
    private Tiles nextMoments;
    private bool meansAreCurrent;
    private int fallbackCount;
    private int failureCount;
    private Gate.Quantiles quantiles;

    /// <summary>Creates an engine for a model's methods, the initial one first.</summary>
    /// <param name="count">The number of tracks.</param>
    /// <param name="arguments">The most numbers that a step takes for one track.</param>
    /// <param name="methods">The model's methods.</param>
    public BankEngine(int count, int arguments, params Signature[] methods)
    {
        Fallback = new EkfEngine(null, methods);
        int scratchColumns = FirstArgumentColumn + arguments;
        ArgumentOutOfRangeException.ThrowIfLessThan(count, 1);
        RequireMemory(count, scratchColumns);

        Count = count;
        Moments = new Tiles(Fallback.MomentCount, count);
        nextMoments = new Tiles(Fallback.MomentCount, count);
        means = new Columns(Fallback.Fields.Length, count);
        logLikelihoods = new TrackLogLikelihoods(count);
        scratch = new Columns(scratchColumns, count);
        fallbackTracks = new int[count];
        failures = new string?[count];
        reading = new double[methods.Max(method => method.Outputs.Length)];
    }

    /// <summary>The filter that unusual tracks go through.</summary>
    public EkfEngine Fallback { get; }

    /// <summary>The tracks that the kernel has left to the <see cref="Fallback"/>.</summary>
    public ReadOnlySpan<int> FallbackTracks => fallbackTracks.AsSpan(0, fallbackCount);

    internal int Count { get; private set; }

    internal Tiles Moments { get; private set; }

    string IArchivable.Identity =>
        FormattableString.Invariant($"EkfBank,count={Count}|{Checkpoint.Describe(Fallback.Fields)}");

    private ReadOnlySpan<double> FallbackMoments => Fallback.Current(Fallback.MomentCount);

    void IArchivable.Transfer(ref Archive archive)
    {
        for (int moment = 0; moment < Fallback.MomentCount; moment++)
        {
            // A checkpoint holds columns, not tiles. Any scratch column is free between steps.
            Span<double> column = Moments.Gather(moment, scratch[StatusColumn]);
            archive.Numbers(column);
            if (archive.IsReading)
            {
                Moments.Scatter(moment, column);
            }
        }

        logLikelihoods.Transfer(ref archive);
        if (archive.IsReading)
        {
            Moments.Pad(Count);
            meansAreCurrent = false;
            Array.Clear(failures);
        }
    }

    /// <summary>Where to write one number of an argument: for each track, or once if they share it.</summary>
    public Span<double> Argument<T>(int index, PerTrack<T> values, string name)
        where T : struct
    {
        Require.Length(values.Count, values.Varies ? Count : 1, name);
        return scratch[FirstArgumentColumn + index][..values.Count];
    }

    /// <summary>Checks an argument that has been written, and copies its last value into the remaining lanes.</summary>
    public void CheckArgument(int index, int written, string name, string path, bool isReading)
    {
        Span<double> values = scratch[FirstArgumentColumn + index];
        values[written..].Fill(values[written - 1]);
        if (BlockLoops.Best.AllFinite(values[..BlockLayout.Pad(written)]))
        {
            return;
        }

        // A name is built only for a value that will be rejected, since that allocates.
        for (int track = 0; track < written; track++)
        {
            double value = values[track];
            if (isReading && double.IsInfinity(value))
            {
                Require.Reading(value, $"{name}[{track}]{path}");
            }
            else if (!isReading && !double.IsFinite(value))
            {
                Require.Finite(value, written > 1 ? $"{name}[{track}]{path}" : name + path);
            }
        }
    }

    /// <summary>Runs a step's kernel over all tracks.</summary>
    public void Run<TKernel>(scoped TKernel kernel)
        where TKernel : IKernel, allows ref struct
    {
        kernel.Run(new Block(Moments.Storage, nextMoments.Storage, scratch, 0, Count));
        FindFallbackTracks();
    }

    /// <summary>Leaves every track to the fallback, for a method that has no kernel.</summary>
    public void FallBackForAllTracks()
    {
        scratch[StatusColumn].Fill(double.NaN);
        FindFallbackTracks();
    }

    /// <summary>Predicts one of the <see cref="FallbackTracks"/>.</summary>
    public void Predict<TFunction>(int track, Signature method, scoped TFunction function)
        where TFunction : ILinearizable, allows ref struct
    {
        LoadFallback(track);
        try
        {
            Fallback.Predict(method, function);
        }
        catch (FilterException exception)
        {
            Fail(track, exception);
        }

        nextMoments.Write(track, FallbackMoments);
    }

    /// <summary>Makes the next moments current, and returns how many tracks failed.</summary>
    public int Advance()
    {
        nextMoments.Pad(Count);
        (Moments, nextMoments) = (nextMoments, Moments);
        meansAreCurrent = false;
        return failureCount;
    }

    /// <summary>Rejects a number that is no track's, and returns any other.</summary>
    public int RequireTrack(int track) =>
        (uint)track < (uint)Count
            ? track
            : throw new ArgumentOutOfRangeException(
                nameof(track),
                track,
                $"The tracks are numbered from 0 to {Count - 1}."
            );

    /// <summary>
    /// One field's mean in every track. The first call after a step copies the means out of the tiles.
    /// </summary>
    internal ReadOnlySpan<double> Means(int field)
    {
        if (!meansAreCurrent)
        {
            for (int moment = 0; moment < means.Count; moment++)
            {
                Moments.Gather(moment, means[moment]);
            }

            meansAreCurrent = true;
        }

        return means[field][..Count];
    }

    internal string? Failure(int track) => failures[track];

    internal double LogLikelihood(int track) => logLikelihoods[track].Value;

    /// <summary>Puts a track's moments in the fallback filter.</summary>
    internal void LoadFallback(int track)
    {
        Moments.Read(track, Fallback.Next(Fallback.MomentCount));
        Fallback.Advance();
        Fallback.ForgetRounding();
    }

    /// <summary>Gives a track the fallback filter's moments.</summary>
    internal void StoreFallback(int track)
    {
        means.Write(track, Fallback.Current(means.Count));
        for (int lane = track; lane < EndOfLanes(track); lane++)
        {
            Moments.Write(lane, FallbackMoments);
        }
    }

    // Padding lanes follow the last track.
    private int EndOfLanes(int track) => track == Count - 1 ? BlockLayout.Pad(Count) : track + 1;

    private void RequireMemory(int count, int scratchColumns)
    {
        // The moments and the two parts of the log-likelihood are each kept twice.
        double columns = 2.0 * (Fallback.MomentCount + 2) + Fallback.Fields.Length + scratchColumns;
        double bytes = Columns.RowsTaken(count) * (sizeof(double) * columns + sizeof(int) + IntPtr.Size);
        string what = FormattableString.Invariant($"A bank of {count:N0} tracks");
        Require.Memory(bytes, what, nameof(count));

        int most = Columns.MaxRows(Math.Max(Fallback.MomentCount, scratchColumns));
        if (count > most)
        {
            throw new ArgumentOutOfRangeException(nameof(count), count, Columns.TooLong(what, bytes, most));
        }
    }

    private void Fail(int track, FilterException exception)
    {
        failures[track] = exception.Message;
        failureCount++;
    }

    /// <summary>Forgets the previous step's failures, and lists the tracks whose status is NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindFallbackTracks()
    {
        if (failureCount > 0)
        {
            Array.Clear(failures);
        }

        failureCount = 0;
        fallbackCount = 0;

        ReadOnlySpan<double> statuses = scratch[StatusColumn];
        if (BlockLoops.Best.AllFinite(statuses))
        {
            return;
        }

        for (int track = 0; track < Count; track++)
        {
            if (double.IsNaN(statuses[track]))
            {
                fallbackTracks[fallbackCount] = track;
                fallbackCount++;
            }
        }
    }
}
