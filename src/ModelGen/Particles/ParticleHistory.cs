namespace ModelGen;

/// <summary>
/// The final particles of the latest steps, in a ring. It has one slot more than it keeps, so that a failed step
/// overwrites nothing.
/// </summary>
internal sealed class ParticleHistory
{
    private readonly Cloud cloud;
    private readonly int capacity;
    private readonly Step[] ring;
    private readonly int[] formerParents;
    private int freeSlot;

    public ParticleHistory(Cloud cloud, int capacity, int heldValues)
    {
        this.cloud = cloud;
        this.capacity = capacity;
        formerParents = new int[cloud.Count];

        ring = new Step[capacity + 1];
        for (int slot = 0; slot < ring.Length; slot++)
        {
            ring[slot] = new Step(cloud, heldValues);
        }
    }

    /// <summary>How many past steps are kept.</summary>
    public int Length { get; private set; }

    /// <summary>A past step: 1 is the one before the current particles.</summary>
    public Step this[int stepsBack] => ring[(freeSlot - stepsBack + ring.Length) % ring.Length];

    public void Clear() => Length = 0;

    public void Transfer(ref Archive archive)
    {
        Length = (int)archive.Integer(Length, most: capacity);
        for (int back = 1; back <= capacity; back++)
        {
            Step step = this[back];
            archive.Table(step.Particles, cloud.Count);
            archive.LogWeights(step.LogWeights, cloud.Count);
            archive.Numbers(step.Held, least: double.NaN);
            foreach (ref int parent in step.ParentOf.AsSpan())
            {
                parent = (int)archive.Integer(parent, most: cloud.Count - 1);
            }
        }
    }

    /// <summary>Copies the current particles into the free slot, before a transition replaces them.</summary>
    public void Stage()
    {
        Step step = ring[freeSlot];
        cloud.Current.CopyTo(step.Particles);
        cloud.Weights.CopyNormalizedLogs(step.LogWeights, asEqual: false);
    }

    /// <summary>Keeps the staged step, once the transition has succeeded.</summary>
    /// <param name="parents">Each new particle's parent; null if that is itself.</param>
    /// <param name="held">The inputs and parameters of the transition.</param>
    public void Commit(int[]? parents, ReadOnlySpan<double> held)
    {
        Step step = ring[freeSlot];
        for (int i = 0; i < cloud.Count; i++)
        {
            step.ParentOf[i] = parents?[i] ?? i;
        }

        held.CopyTo(step.Held);

        freeSlot = (freeSlot + 1) % ring.Length;
        Length = Math.Min(Length + 1, capacity);
    }

    /// <summary>Notes that each current particle now descends from the parent of the given one.</summary>
    public void ReassignParents(int[] ancestors)
    {
        int[] parents = this[1].ParentOf;
        parents.CopyTo(formerParents, 0);
        for (int i = 0; i < formerParents.Length; i++)
        {
            parents[i] = formerParents[ancestors[i]];
        }
    }

    public sealed class Step(Cloud cloud, int heldValues)
    {
        public Columns Particles { get; } = new(cloud.Current.Count, cloud.Count);

        /// <summary>The particles' log weights, normalised.</summary>
        public double[] LogWeights { get; } = new double[cloud.Current.Length];

        /// <summary>For each particle of the following step, which of these is its parent.</summary>
        public int[] ParentOf { get; } = new int[cloud.Count];

        /// <summary>The inputs and parameters of the transition to the following step.</summary>
        public double[] Held { get; } = new double[heldValues];
    }
}
