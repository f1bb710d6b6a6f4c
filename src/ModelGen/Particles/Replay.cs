namespace ModelGen;

/// <summary>The particles and weights from before the latest transition, so that an update can make it again.</summary>
internal sealed class Replay(Cloud cloud)
{
    // The current log weights and the staged ones, which take turns.
    private readonly Columns logWeights = new(2, cloud.Count);
    private int current;

    /// <summary>Whether no update has been applied since that transition.</summary>
    public bool IsOpen { get; private set; }

    /// <summary>How many particles that transition lost.</summary>
    public int Lost { get; private set; }

    /// <summary>The log of the share of the weight that it did not lose.</summary>
    public double LogSurvivingShare { get; private set; }

    public Columns Particles { get; private set; } = new(cloud.Current.Count, cloud.Count);

    /// <summary>
    /// Where a transition under way writes the particles it starts from. Between transitions it is free.
    /// </summary>
    public Columns Spare { get; private set; } = new(cloud.Current.Count, cloud.Count);

    /// <summary>The log weights of <see cref="Particles"/>, normalised.</summary>
    public Span<double> LogWeights => logWeights[current];

    /// <summary>Which of <see cref="Particles"/> each next particle comes from.</summary>
    public int[] Ancestors { get; } = new int[cloud.Current.Length];

    public void StageWeights(bool resampled) =>
        cloud.Weights.CopyNormalizedLogs(logWeights[1 - current], asEqual: resampled);

    public void StageParticles(Columns source, int block)
    {
        for (int column = 0; column < source.Count; column++)
        {
            cloud.Lanes(source[column], block).CopyTo(cloud.Lanes(Spare[column], block));
        }
    }

    /// <summary>Switches to what was staged, once the transition has succeeded.</summary>
    public void Commit(bool lostAny)
    {
        (Particles, Spare) = (Spare, Particles);
        current = 1 - current;
        IsOpen = true;
        MeasureLosses(lostAny);
    }

    public void Close() => IsOpen = false;

    public void SetAncestors(int[] ancestors) => ancestors.CopyTo(Ancestors, 0);

    /// <summary>Has each particle come from the one in its own place, and padding from the last.</summary>
    public void ResetAncestors()
    {
        int[] ancestors = Ancestors;
        for (int i = 0; i < ancestors.Length; i++)
        {
            ancestors[i] = Math.Min(i, cloud.Count - 1);
        }
    }

    /// <param name="archive">The checkpoint.</param>
    /// <param name="held">The transition's inputs and parameters, which are stored with it.</param>
    public void Transfer(ref Archive archive, double[] held)
    {
        IsOpen = archive.Flag(IsOpen);
        archive.Numbers(held, least: double.NaN);
        archive.Table(Particles, cloud.Count);
        archive.LogWeights(LogWeights, cloud.Count);
        if (archive.IsReading)
        {
            MeasureLosses(mayHaveAny: IsOpen);
        }
    }

    // While the replay is open, the cloud's weights are still those that the transition left.
    private void MeasureLosses(bool mayHaveAny)
    {
        Lost = 0;
        LogSurvivingShare = 0;
        if (!mayHaveAny)
        {
            return;
        }

        ReadOnlySpan<double> before = LogWeights[..cloud.Count];
        double largest = double.NegativeInfinity;
        for (int particle = 0; particle < before.Length; particle++)
        {
            if (cloud.Weights.HasWeight(particle))
            {
                largest = Math.Max(largest, before[particle]);
            }
            else if (before[particle] > double.NegativeInfinity)
            {
                Lost++;
            }
        }

        if (Lost == 0 || double.IsNegativeInfinity(largest))
        {
            return;
        }

        double share = 0;
        for (int particle = 0; particle < before.Length; particle++)
        {
            share += cloud.Weights.HasWeight(particle) ? Math.Exp(before[particle] - largest) : 0;
        }

        LogSurvivingShare = largest + Math.Log(share);
    }
}
