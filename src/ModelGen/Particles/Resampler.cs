namespace ModelGen;

/// <summary>Decides when to resample, and chooses the parents by the scheme that the options name.</summary>
internal sealed class Resampler
{
    private readonly Cloud cloud;
    private readonly Resampling scheme;
    private readonly double resampleBelow;
    private readonly SystematicResampler systematic;
    private readonly ThreadedResampler? threaded;

    public Resampler(Cloud cloud, ParticleOptions options)
    {
        this.cloud = cloud;
        scheme = options.Resampling;
        resampleBelow = options.ResampleBelow;
        Parents = new int[cloud.Current.Length];
        systematic = new SystematicResampler(cloud, Parents);
        if (scheme != Resampling.Systematic && cloud.Threads > 1)
        {
            threaded = new ThreadedResampler(cloud, scheme, Parents);
        }
    }

    /// <summary>Each new particle's parent in the latest resampling. Padding lanes repeat the last.</summary>
    public int[] Parents { get; }

    /// <summary>
    /// Chooses <see cref="Parents"/> if the effective sample size is too low, and says whether it did.
    /// </summary>
    public bool ResampleIfDue(Weights weights, ulong stepStream, StreamPurpose purpose)
    {
        if (!IsDue(weights))
        {
            return false;
        }

        ulong stream = RandomStreams.Substream(stepStream, purpose);
        if (scheme == Resampling.Systematic)
        {
            weights.Refresh();
            double offset = new RandomBits(stream).NextUniform();
            systematic.Resample(weights, offset);
        }
        else if (threaded is not null)
        {
            threaded.Fill(weights, stream);
        }
        else
        {
            Resample.Fill(scheme, weights.Normalized(), Parents.AsSpan(0, cloud.Count), stream, isNormalized: true);
        }

        Parents.AsSpan(cloud.Count).Fill(Parents[cloud.Count - 1]);
        return true;
    }

    private bool IsDue(Weights weights)
    {
        if (weights.AreEqual)
        {
            return false;
        }

        return resampleBelow == 1 || weights.EffectiveSampleSize < resampleBelow * cloud.Count;
    }
}
