namespace ModelGen.Gallery;

/// <summary>What the command line gives an example.</summary>
internal sealed record Settings(TextWriter Out)
{
    public int? Particles { get; init; }

    public long Seed { get; init; } = 1;

    public string? DataFolder { get; init; }

    public ParticleOptions Options(int defaultCount) => new() { Count = Particles ?? defaultCount, Seed = Seed };

    public void Print(FormattableString line) => Out.WriteLine(FormattableString.Invariant(line));
}
