namespace ModelGen;

/// <summary>How a particle filter samples. The filter reads these once, when it is created.</summary>
public sealed record ParticleOptions
{
    /// <summary>The number of particles; 1,000 by default. The error falls as one over its square root.</summary>
    public int Count { get; set; } = 1000;

    /// <summary>The seed of all draws; random when unset. One seed gives bit-identical results at any thread count.</summary>
    public long? Seed { get; set; }

    /// <summary>How particles are resampled; <see cref="Resampling.Systematic"/> by default.</summary>
    public Resampling Resampling { get; set; }

    /// <summary>
    /// <c>Predict</c> first resamples when the effective sample size is below this fraction of <see cref="Count"/>:
    /// 0.5 by default, 0 never, and 1 at every step.
    /// </summary>
    public double ResampleBelow { get; set; } = 0.5;

    /// <summary>The most threads that a step may use; all cores by default. They are used only where they pay.</summary>
    public int MaxThreads { get; set; } = Environment.ProcessorCount;

    internal void Validate(int columns)
    {
        int most = Columns.MaxRows(columns);
        Check(Count >= 1 && Count <= most, nameof(Count), Count, $"from 1 to {most}");
        Check(Enum.IsDefined(Resampling), nameof(Resampling), Resampling, "one of the named schemes");
        Check(ResampleBelow is >= 0 and <= 1, nameof(ResampleBelow), ResampleBelow, "a fraction from 0 to 1");
        Check(MaxThreads >= 1, nameof(MaxThreads), MaxThreads, "at least 1");
    }

    private static void Check<T>(bool holds, string option, T value, string rule)
    {
        if (!holds)
        {
            throw new ArgumentOutOfRangeException(option, value, $"{nameof(ParticleOptions)}.{option} must be {rule}.");
        }
    }
}
