namespace ModelGen;

/// <summary>All the state of one filter at one moment.</summary>
internal abstract class FilterSnapshot
{
    /// <summary>Copies the filter's state to this.</summary>
    public abstract void Capture();

    /// <summary>Copies this to the filter.</summary>
    public abstract void Restore();

    /// <summary>Writes the checkpoint that the filter would have written.</summary>
    public abstract void Save(Stream stream);

    /// <summary>Whether another snapshot of the same filter has the same bits.</summary>
    public abstract bool Matches(FilterSnapshot other);
}

/// <summary>A generated filter's state, which takes no allocation to capture or restore.</summary>
internal sealed class EngineSnapshot(IArchivable engine, int length) : FilterSnapshot
{
    // Most spare snapshots are never used, and memory that is never touched costs nothing.
    private readonly long[] words = GC.AllocateUninitializedArray<long>(length);

    public override void Capture() => Archive.Run(engine, ArchiveMode.Write, words);

    public override void Restore() => Archive.Run(engine, ArchiveMode.Read, words);

    public override void Save(Stream stream) => Checkpoint.Save(engine.Identity, engine.FormatVersion, words, stream);

    public override bool Matches(FilterSnapshot other) => words.AsSpan().SequenceEqual(((EngineSnapshot)other).words);
}

/// <summary>The state of a filter of the user's own, as its checkpoint.</summary>
internal sealed class CheckpointSnapshot<TState>(IFilter<TState> filter) : FilterSnapshot
{
    private byte[] bytes = [];

    public override void Capture()
    {
        using var stream = new MemoryStream(bytes.Length);
        filter.Save(stream);
        bytes = stream.ToArray();
    }

    public override void Restore()
    {
        using var stream = new MemoryStream(bytes, writable: false);
        filter.Load(stream);
    }

    public override void Save(Stream stream) => stream.Write(bytes);

    public override bool Matches(FilterSnapshot other) =>
        bytes.AsSpan().SequenceEqual(((CheckpointSnapshot<TState>)other).bytes);
}
