namespace ModelGen.Fleet;

/// <summary>A reading that changed nothing, by its index in the batch.</summary>
[GenerateSerializer, Immutable]
public readonly record struct Rejection(int Index, RejectionReason Reason);

public enum RejectionReason
{
    /// <summary>A number is NaN, infinite or out of range.</summary>
    Invalid,

    /// <summary>The vehicle is not enrolled in this shard.</summary>
    UnknownVehicle,

    /// <summary>The vehicle already has a reading from this time or later.</summary>
    NotLater,
}
