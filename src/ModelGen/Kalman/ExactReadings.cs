using System.Runtime.CompilerServices;

namespace ModelGen;

/// <summary>
/// Tells an exact reading that only repeats what is known from one that informs. Rounding leaves a combination that was
/// fixed a little variance, on the scale that its fields had then, however far they have shrunk since. To take that
/// for information would use up a direction that is not known at all.
/// </summary>
internal sealed class ExactReadings(int size, int mostOutputs)
{
    // Each step can round the mean by an ulp, and an exact model never forgets that. This allows for 50,000 of them.
    private const double MeanDrift = 1e-11;

    // Each update can also move a fixed combination of fields by the rounding of its gain, which is a few ulps of
    // their standard deviations times the condition of the reading.
    private const double GainDrift = 1e-10;

    // What a few steps and a long run can leave of the numbers that a form holds.
    private const double ShortRunResidue = 64 * Residue.Ulp;
    private const double LongRunResidue = 500_000 * Residue.Ulp;

    // The wider allowance is for a reading this near its prediction, in standard deviations. One that informs is so
    // near less than once in a hundred.
    private const double UnlikelyResidual = 1e-2;

    // The combinations that have been read, by a hash of their slopes, with the largest spread that each has had. No
    // more than the state's size can be fixed at once, so a new one takes the place of the oldest.
    private readonly long[] keys = new long[size];
    private readonly double[] peaks = new double[size];
    private int oldest;

    // Those of the current update, which count only if it is applied.
    private readonly (long Key, double Peak)[] pending = new (long, double)[mostOutputs];
    private int pendingCount;

    public void BeginUpdate() => pendingCount = 0;

    /// <summary>Whether a component with no noise must be passed over, or refused.</summary>
    /// <param name="form">The covariance so far in this update.</param>
    /// <param name="h">The component's row of the Jacobian.</param>
    /// <param name="residual">Its residual.</param>
    /// <param name="terms">The size of the terms that the residual is summed from.</param>
    /// <param name="agrees">Whether the residual is only rounding.</param>
    public bool IsKnown(CovarianceForm form, ReadOnlySpan<double> h, double residual, double terms, out bool agrees)
    {
        double spread = PeakSpread(form, h);
        double stdDev = Math.Sqrt(Math.Max(0, form.Variance(h)));
        agrees = Math.Abs(residual) <= MeanDrift * terms + GainDrift * spread;

        // Below the rounding of the mean, nothing could be learnt from the residual.
        if (stdDev <= 2 * Residue.Ulp * terms)
        {
            return true;
        }

        bool isUnlikely = Math.Abs(residual) <= UnlikelyResidual * stdDev;
        double residueShare = form.StdDevShare(isUnlikely ? LongRunResidue : ShortRunResidue);
        return agrees && stdDev <= residueShare * spread;
    }

    /// <summary>Whether a combination's variance is too far above any residue for <see cref="IsKnown"/> to hold.</summary>
    /// <param name="h">Its row of the Jacobian.</param>
    /// <param name="covariance">The upper triangle before this update.</param>
    /// <param name="variance">Its variance.</param>
    [MethodImpl(Dense.Kernel)]
    public bool PlainlyInforms(ReadOnlySpan<double> h, ReadOnlySpan<double> covariance, double variance)
    {
        double spread = 0;
        int seen = 0;
        for (int field = 0, at = 0; field < h.Length; at += h.Length - field, field++)
        {
            if (h[field] != 0)
            {
                spread += Math.Abs(h[field]) * Math.Sqrt(Math.Abs(covariance[at]));
                seen++;
            }
        }

        double peak = NotePeak(h, spread);
        return seen > 1 && variance > 2 * LongRunResidue * peak * peak;
    }

    public void Accept()
    {
        foreach ((long key, double peak) in pending.AsSpan(0, pendingCount))
        {
            int place = keys.AsSpan().IndexOf(key);
            if (place < 0)
            {
                place = oldest;
                oldest = (oldest + 1) % size;
            }

            keys[place] = key;
            peaks[place] = peak;
        }
    }

    public void Forget()
    {
        Array.Clear(keys);
        Array.Clear(peaks);
        oldest = 0;
    }

    public void CopyFrom(ExactReadings source)
    {
        source.keys.CopyTo(keys, 0);
        source.peaks.CopyTo(peaks, 0);
        oldest = source.oldest;
    }

    public void Transfer(ref Archive archive)
    {
        foreach (ref long key in keys.AsSpan())
        {
            key = archive.Integer(key, least: long.MinValue);
        }

        archive.Numbers(peaks, least: 0);
        oldest = (int)archive.Integer(oldest, most: size - 1);
    }

    // FNV-1a over whole words, with a shift that brings their high bits down. Adding 0 makes −0 the same as 0.
    private static long KeyOf(ReadOnlySpan<double> h)
    {
        ulong hash = 0xCBF29CE484222325;
        foreach (double slope in h)
        {
            hash = (hash ^ BitConverter.DoubleToUInt64Bits(slope + 0.0)) * 0x100000001B3;
            hash ^= hash >> 32;
        }

        return (long)hash;
    }

    /// <summary>The largest that the sum of |h| times the standard deviations has been for this combination.</summary>
    private double PeakSpread(CovarianceForm form, ReadOnlySpan<double> h)
    {
        double spread = 0;
        for (int field = 0; field < size; field++)
        {
            spread += h[field] == 0 ? 0 : Math.Abs(h[field]) * Math.Sqrt(Math.Abs(form.Variance(field)));
        }

        // A field that is read alone is fixed without any residue.
        return Dense.OnlyNonZero(h) >= 0 ? spread : NotePeak(h, spread);
    }

    private double NotePeak(ReadOnlySpan<double> h, double spread)
    {
        long key = KeyOf(h);
        int place = keys.AsSpan().IndexOf(key);
        double peak = place < 0 ? spread : Math.Max(spread, peaks[place]);
        pending[pendingCount] = (key, peak);
        pendingCount++;
        return peak;
    }
}
