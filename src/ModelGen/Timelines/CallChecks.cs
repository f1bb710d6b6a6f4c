using ModelGen.CompilerServices;
using ModelGen.Geometry;

namespace ModelGen;

/// <summary>The reasons for which a timeline refuses its next call, before anything is run.</summary>
internal static class CallChecks
{
    public static void RequireWithinLead(double time, double latest, double mostLead)
    {
        if (time - latest > mostLead)
        {
            throw new ArgumentOutOfRangeException(
                nameof(time),
                time,
                FormattableString.Invariant($"The call lies more than MostLead, {mostLead}, beyond Time, {latest}. ")
                    + "If its stamp is right, raise MostLead."
            );
        }
    }

    /// <summary>No step need see these inputs now, so a later reading would be the one to fail.</summary>
    public static void RequireRotations(CallHistory history, StampedCall call)
    {
        if (call.ZeroRotation is { } path && history.CoversNoTime(call))
        {
            string parameter = path.Split('.', '[')[0];
            throw new ArgumentException($"'{path}' {Rotation.ZeroMessage}", parameter);
        }
    }

    /// <summary>A reading that came before any inputs is in the wrong place until a prediction arrives.</summary>
    public static void RequireInputsBeforeForgetting(CallHistory history, StampedCall call)
    {
        bool lacksInputs = history.LatestPredict is null && !call.IsPredict;
        if (lacksInputs && history.Count == history.Capacity && Math.Min(call.Time, history[0].Time) > history.Start)
        {
            throw new InvalidOperationException(
                "The history is full of readings, and no Predict has given the inputs with which to move between "
                    + "them. Call Predict, or raise the capacity."
            );
        }
    }

    public static ArgumentOutOfRangeException TooLate(double time, double start) =>
        new(
            nameof(time),
            time,
            FormattableString.Invariant($"The prediction is older than the history, which starts at {start}. ")
                + "Compare its time with EarliestTime first, or raise the capacity."
        );
}
