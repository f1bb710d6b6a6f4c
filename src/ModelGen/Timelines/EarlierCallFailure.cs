using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>Says which earlier call a failure comes from, since the caller sees it thrown by another.</summary>
internal static class EarlierCallFailure
{
    /// <summary>Whether it is of a kind with which a step refuses its arguments.</summary>
    public static bool IsRefusal(Exception failure) =>
        failure is FilterException or ArgumentException or InvalidOperationException;

    /// <param name="failure">What the step threw.</param>
    /// <param name="layout">The names of the methods.</param>
    /// <param name="replayed">The call that was being made again, if any.</param>
    /// <param name="predict">The earlier prediction whose inputs the step had, if any.</param>
    public static FilterException Blame(
        Exception failure,
        CallLayout layout,
        StampedCall? replayed,
        StampedCall? predict
    )
    {
        string Name(StampedCall call) =>
            FormattableString.Invariant($"{layout.Names[call.Method]} at time {call.Time}");

        string replay = replayed is null ? "" : $"The replay of an earlier call, {Name(replayed)}, failed. ";
        bool namesInputs = predict is not null && predict != replayed;
        string inputs = namesInputs ? $"A move with the inputs of an earlier call, {Name(predict!)}, failed. " : "";
        return new FilterException(replay + inputs + failure.Message, failure);
    }
}
