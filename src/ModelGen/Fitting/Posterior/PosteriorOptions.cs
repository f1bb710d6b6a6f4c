namespace ModelGen;

/// <summary>Settings for <see cref="Fit.Posterior"/>. Each step of a chain is one run of the model.</summary>
public sealed record PosteriorOptions
{
    /// <summary>
    /// How many draws each chain keeps; at least 10. If left out, it is 2,000 and 500 more for each parameter.
    /// If those prove too few, they count as warm-up and twice as many are drawn, which can happen twice.
    /// </summary>
    public int? Draws { get; set; }

    /// <summary>
    /// How many steps each chain takes first, to learn the posterior's shape. They are not kept. If left out, it is 500
    /// for each parameter, and more from six parameters on.
    /// </summary>
    public int? Warmup { get; set; }

    /// <summary>How many chains there are. They start far apart and run in turn.</summary>
    public int Chains { get; set; } = 4;

    /// <summary>The seed of the chains and of every run's own seed; a random one if left out.</summary>
    public long? Seed { get; set; }
}
