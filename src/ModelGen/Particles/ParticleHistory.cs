namespace ModelGen;

/// <summary>The final particles of the latest steps, in a ring. It has one slot more than it keeps, so that a failed step overwrites nothing.</summary>
internal sealed class ParticleHistory(Cloud cloud, int capacity, int heldValues)
{
    private readonly Step[] ring =
    [
        .. Enumerable
            .Range(0, capacity + 1)
            .Select(_ => new Step(
                new Columns(cloud.Current.Count, cloud.Count),
                new double[cloud.Current.Length],
                new int[cloud.Count],
                new double[heldValues]
            )),
    ];

    private readonly int[] spare = new int[cloud.Count];
    private int free;

    /// <summary>How many past steps are kept.</summary>
    public int Length { get; private set; }

    /// <summary>A past step: 1 is the one before the current particles.</summary>
    public Step this[int stepsBack] => ring[(free - stepsBack + ring.Length) % ring.Length];

    /// <summary>Room for a weight on each particle of a past step.</summary>
    public double[] Backward { get; } = new double[cloud.Current.Length];

    /// <summary>Room for a state and the values that a transition held.</summary>
    public double[] Given { get; } = new double[cloud.Current.Count + heldValues];

    public void Clear() => Length = 0;

    public void Transfer(ref Archive archive)
    {
        Length = (int)archive.Integer(Length, most: capacity);
        for (int back = 1; back <= capacity; back++)
        {
            archive.Table(this[back].Particles, cloud.Count);
            archive.LogWeights(this[back].Logs, cloud.Count);
            archive.Numbers(this[back].Held, least: double.NaN);
            foreach (ref int parent in this[back].ParentOf.AsSpan())
            {
                parent = (int)archive.Integer(parent, most: cloud.Count - 1);
            }
        }
    }

    public void Stage()
    {
        cloud.Current.CopyTo(ring[free].Particles);
        cloud.Weights.CopyNormalizedLogs(ring[free].Logs, asEqual: false);
    }

    /// <param name="parents">Each new particle's parent; null if that is itself.</param>
    /// <param name="held">The inputs and parameters of the transition.</param>
    public void Commit(int[]? parents, ReadOnlySpan<double> held)
    {
        for (int i = 0; i < cloud.Count; i++)
        {
            ring[free].ParentOf[i] = parents?[i] ?? i;
        }

        held.CopyTo(ring[free].Held);
        (free, Length) = ((free + 1) % ring.Length, Math.Min(Length + 1, capacity));
    }

    /// <summary>Notes that each current particle now descends from the parent of the given one.</summary>
    public void Reroute(int[] origins)
    {
        this[1].ParentOf.CopyTo(spare, 0);
        for (int i = 0; i < spare.Length; i++)
        {
            this[1].ParentOf[i] = spare[origins[i]];
        }
    }

    /// <param name="Particles">The step's particles.</param>
    /// <param name="Logs">Their log weights, normalised.</param>
    /// <param name="ParentOf">For each particle of the following step, which of these is its parent.</param>
    /// <param name="Held">The inputs and parameters of the transition to the following step.</param>
    public sealed record Step(Columns Particles, double[] Logs, int[] ParentOf, double[] Held);
}
