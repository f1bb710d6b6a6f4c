using System.Runtime.CompilerServices;

namespace ModelGen.CompilerServices;

public sealed partial class BankEngine
{
    /// <summary>Checks that an update has one reading, and if it has them one gate and one result, for each track.</summary>
    public void CheckLengths(int readings, PerTrack<Gate> gate, Span<UpdateResult> results, bool apply)
    {
        Require.Length(readings, Count, nameof(readings));
        Require.Length(gate.Count, gate.Varies ? Count : 1, nameof(gate));
        Require.Length(results.Length, results.IsEmpty && apply ? 0 : Count, nameof(results));
    }

    /// <summary>Gates the tracks that the kernel settled, and stages their log-likelihoods.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void GateTracks(int components, PerTrack<Gate> gate, Span<UpdateResult> results)
    {
        // Gates by track, and results, need every track looked at singly; no NIS is below −1.
        double limit = gate.Varies || !results.IsEmpty ? -1 : gate[0].Limit(components, ref quantiles);
        for (
            int track = 0;
            (track = BlockLoops.Best.AddLogLikelihoods(scratch, sums, nextSums, track, components, limit)) < Count;
            track += limit < 0 ? Count : BlockLayout.Granule
        )
        {
            SettleEach(
                track,
                Math.Min(Count, limit < 0 ? Count : track + BlockLayout.Granule),
                components,
                gate,
                results
            );
        }
    }

    /// <summary>Updates one unsettled track. Its reading is the first of the arguments.</summary>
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
            components[i] = scratch[FirstArgument + i][track];
        }

        var result = new UpdateResult(UpdateStatus.Failed, double.NaN, double.NaN);
        try
        {
            result = Visit(track).Update(method, function, components, gate, apply: true);
        }
        catch (FilterException exception)
        {
            Fail(track, exception);
        }

        next.Write(track, Fallback.Current(Fallback.MomentCount));
        LogLikelihoodSum sum = SumOf(track);
        sum.Add(result.IsAccepted ? result.LogLikelihood : 0, 1);
        nextSums.Write(track, [sum.LogKernel, sum.Determinant]);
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

        nextSums[1][Count..].Fill(1);
        (sums, nextSums) = (nextSums, sums);
        return Advance();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SettleEach(
        int first,
        int end,
        int components,
        scoped in PerTrack<Gate> gate,
        Span<UpdateResult> results
    )
    {
        ReadOnlySpan<double> verdicts = scratch[Verdict],
            nis = scratch[Nis],
            determinants = scratch[Determinant];
        ReadOnlySpan<double> kernels = sums[0],
            products = sums[1];
        Span<double> nextKernels = nextSums[0],
            nextProducts = nextSums[1];
        for (int track = first; track < end; track++)
        {
            if (double.IsNaN(verdicts[track]))
            {
                continue;
            }

            int present = (int)verdicts[track];
            double logKernel = LogLikelihoodSum.KernelOf(nis[track], present);
            var sum = new LogLikelihoodSum(kernels[track], products[track]);
            UpdateStatus status =
                present == 0 ? UpdateStatus.Missing
                : gate[track].Rejects(nis[track], present, ref quantiles) ? UpdateStatus.Gated
                : UpdateResult.StatusOf(present, components);
            if (status == UpdateStatus.Gated)
            {
                Moments.CopyTrack(track, next, track);
            }
            else
            {
                sum.Add(logKernel, determinants[track]);
            }

            (nextKernels[track], nextProducts[track]) = (sum.LogKernel, sum.Determinant);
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
