using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>The particles and weights from before the latest transition, and room to move them again.</summary>
internal sealed class Replay(Cloud cloud)
{
    private readonly Columns weights = new(3, cloud.Count);
    private int current;

    /// <summary>Whether no update has been applied since that transition.</summary>
    public bool IsOpen { get; set; }

    public Columns Particles { get; private set; } = new(cloud.Current.Count, cloud.Count);

    /// <summary>Where a transition under way writes its origins. Between transitions it is free.</summary>
    public Columns Spare { get; private set; } = new(cloud.Current.Count, cloud.Count);

    /// <summary>The log weights of <see cref="Particles"/>, normalised.</summary>
    public Span<double> Logs => weights[current];

    /// <summary>The log of the factor by which the first stage favours each of <see cref="Particles"/>.</summary>
    public Span<double> LookAheads => weights[2];

    /// <summary>Which of <see cref="Particles"/> each next particle comes from.</summary>
    public int[] Origins { get; } = new int[cloud.Current.Length];

    /// <summary>Weights to resample by, within an update.</summary>
    public Weights Trial { get; } = new(cloud);

    /// <summary>One for each thread.</summary>
    public Workspace[] Workspaces { get; } =
    [
        .. Enumerable
            .Range(0, cloud.Team.Size)
            .Select(_ => new Workspace(cloud.Current.Count, Math.Min(cloud.Count, BlockLayout.Size))),
    ];

    public void StageWeights(bool resampled) =>
        cloud.Weights.CopyNormalizedLogs(weights[1 - current], asEqual: resampled);

    public void Commit() => (Particles, Spare, current, IsOpen) = (Spare, Particles, 1 - current, true);

    public sealed class Workspace(int columns, int lanes)
    {
        private readonly Columns rest = new(2, lanes);

        public Columns Origins { get; } = new(columns, lanes);

        public Columns Candidates { get; } = new(columns, lanes);

        public Span<double> Standing => rest[0];

        public Span<double> Uniforms => rest[1];
    }
}
