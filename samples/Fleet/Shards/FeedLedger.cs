namespace ModelGen.Fleet;

/// <summary>How far each feed has come in one shard.</summary>
internal sealed class FeedLedger(IEnumerable<KeyValuePair<string, FeedMark>> stored)
{
    private readonly Dictionary<string, FeedMark> marks = new(stored);

    public long Next(string feed) => marks.TryGetValue(feed, out FeedMark? mark) ? mark.Sequence + 1 : 0;

    /// <summary>The answer to a batch that must not be applied, or null if it is the next one.</summary>
    public Receipt? AnswerOutOfTurn(Batch batch)
    {
        long next = Next(batch.Feed);
        if (batch.Sequence == next)
        {
            return null;
        }

        if (batch.Sequence > next)
        {
            return new Receipt(BatchStatus.Gap, next, []);
        }

        FeedMark latest = marks[batch.Feed];
        if (batch.Sequence < latest.Sequence)
        {
            return new Receipt(BatchStatus.Duplicate, next, []);
        }

        return batch.Fingerprint() == latest.Fingerprint
            ? new Receipt(BatchStatus.Duplicate, next, latest.Rejections)
            : new Receipt(BatchStatus.Conflict, next, []);
    }

    public Receipt Record(Batch batch, Rejection[] rejections)
    {
        marks[batch.Feed] = new FeedMark(batch.Sequence, batch.Fingerprint(), rejections);
        return new Receipt(BatchStatus.Applied, batch.Sequence + 1, rejections);
    }

    public Dictionary<string, FeedMark> Copy() => new(marks);
}
