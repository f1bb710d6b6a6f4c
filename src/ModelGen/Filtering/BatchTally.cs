namespace ModelGen;

/// <summary>What has become of the readings of a batch so far.</summary>
internal struct BatchTally
{
    // A bit for each status that some reading has.
    private int statuses;

    public readonly bool HasAccepted => Has(UpdateStatus.Applied) || Has(UpdateStatus.Partial);

    /// <summary>That of the whole batch.</summary>
    public readonly UpdateStatus Status
    {
        get
        {
            if (HasAccepted)
            {
                return statuses == Bit(UpdateStatus.Applied) ? UpdateStatus.Applied : UpdateStatus.Partial;
            }

            if (Has(UpdateStatus.Impossible))
            {
                return UpdateStatus.Impossible;
            }

            return Has(UpdateStatus.Gated) ? UpdateStatus.Gated : UpdateStatus.Missing;
        }
    }

    /// <summary>The result of a batch that has changed nothing.</summary>
    public readonly UpdateResult Unapplied =>
        new(Status, double.NaN, Status == UpdateStatus.Impossible ? double.NegativeInfinity : 0);

    /// <summary>The same failure, with the reading that caused it.</summary>
    public static FilterException Blame(FilterException failure, int index) =>
        new(FormattableString.Invariant($"At index {index} of the batch, {failure.Message}"), failure);

    public void Add(UpdateStatus status) => statuses |= Bit(status);

    private static int Bit(UpdateStatus status) => 1 << (int)status;

    private readonly bool Has(UpdateStatus status) => (statuses & Bit(status)) != 0;
}
