using System.Runtime.CompilerServices;

namespace ModelGen.CompilerServices;

public sealed partial class BankEngine
{
    // No NIS is below this, so with it as the limit no track counts as ordinary.
    private const double NoTrackPasses = -1;

    /// <summary>
    /// Checks that an update has one reading, and if it has them one gate and one result, for each track.
    /// </summary>
    public void CheckLengths(int readings, PerTrack<Gate> gate, Span<UpdateResult> results, bool apply)
    {
        Require.Length(readings, Count, nameof(readings));
        Require.Length(gate.Count, gate.Varies ? Count : 1, nameof(gate));

        bool needsResults = !apply || !results.IsEmpty;
        Require.Length(results.Length, needsResults ? Count : 0, nameof(results));
    }

    /// <summary>Gates the tracks that the kernel updated, and stages their log-likelihoods.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void GateTracks(int components, PerTrack<Gate> gate, Span<UpdateResult> results)
    {
        // Gates by track, and results, need every track looked at singly.
        bool isAllSingly = gate.Varies || !results.IsEmpty;
        double limit = isAllSingly ? NoTrackPasses : gate[0].Floor(components);
        int singlyAtOnce = isAllSingly ? Count : BlockLayout.Granule;

        // Vector code runs until it meets a track that is not ordinary, and resumes after the tracks taken singly.
        int track = 0;
        while (true)
        {
            track = BlockLoops.Best.AddLogLikelihoods(
                scratch[StatusColumn],
                scratch[NisColumn],
                scratch[DeterminantColumn],
                logLikelihoods.Current,
                logLikelihoods.Next,
                track,
                components,
                limit
            );
            if (track >= Count)
            {
                return;
            }

            int end = Math.Min(Count, track + singlyAtOnce);
            GateSingly(track, end, components, gate, results);
            track += singlyAtOnce;
        }
    }

    /// <summary>Updates one of the <see cref="FallbackTracks"/>. Its reading is the first of the arguments.</summary>
    public void Update<TFunction>(
        int track,
        Signature method,
        scoped TFunction function,
        Gate gate,
        Span<UpdateResult> results
    )
        where TFunction : ILinearizable, allows ref struct
    {
        Span<double> components = reading.AsSpan(0, method.Outputs.Length);
        for (int i = 0; i < components.Length; i++)
        {
            components[i] = scratch[FirstArgumentColumn + i][track];
        }

        LoadFallback(track);
        UpdateResult result;
        try
        {
            result = Fallback.Update(method, function, components, gate, apply: true);
        }
        catch (FilterException exception)
        {
            Fail(track, exception);
            result = new UpdateResult(UpdateStatus.Failed, double.NaN, double.NaN);
        }

        nextMoments.Write(track, FallbackMoments);

        LogLikelihoodSum sum = logLikelihoods[track];
        sum.Add(result.IsAccepted ? result.LogLikelihood : 0, determinant: 1);
        logLikelihoods.WriteNext(track, sum);

        if (!results.IsEmpty)
        {
            results[track] = result;
        }
    }

    /// <summary>Applies a staged update, unless it was only a score, and returns how many tracks failed.</summary>
    public int FinishUpdate(bool apply)
    {
        if (!apply)
        {
            return failureCount;
        }

        logLikelihoods.Advance();
        return Advance();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void GateSingly(
        int first,
        int end,
        int components,
        scoped in PerTrack<Gate> gate,
        Span<UpdateResult> results
    )
    {
        ReadOnlySpan<double> statuses = scratch[StatusColumn];
        ReadOnlySpan<double> nis = scratch[NisColumn];
        ReadOnlySpan<double> determinants = scratch[DeterminantColumn];
        ReadOnlySpan<double> kernels = logLikelihoods.Current[TrackLogLikelihoods.LogKernelColumn];
        ReadOnlySpan<double> products = logLikelihoods.Current[TrackLogLikelihoods.DeterminantColumn];
        Span<double> nextKernels = logLikelihoods.Next[TrackLogLikelihoods.LogKernelColumn];
        Span<double> nextProducts = logLikelihoods.Next[TrackLogLikelihoods.DeterminantColumn];

        for (int track = first; track < end; track++)
        {
            // The fallback gates its own tracks.
            if (double.IsNaN(statuses[track]))
            {
                continue;
            }

            int present = (int)statuses[track];
            double logKernel = LogLikelihoodSum.KernelOf(nis[track], present);
            var sum = new LogLikelihoodSum(kernels[track], products[track]);

            UpdateStatus status;
            if (present != 0 && gate[track].Rejects(nis[track], present, ref quantiles))
            {
                // The kernel has already written the posterior, so the prior is put back.
                status = UpdateStatus.Gated;
                Moments.CopyTrack(track, nextMoments, track);
            }
            else
            {
                status = UpdateResult.StatusOf(present, components);
                sum.Add(logKernel, determinants[track]);
            }

            nextKernels[track] = sum.LogKernel;
            nextProducts[track] = sum.Determinant;
            if (!results.IsEmpty)
            {
                results[track] =
                    present == 0
                        ? UpdateResult.Missing
                        : new UpdateResult(status, nis[track], logKernel, determinants[track]);
            }
        }
    }
}
