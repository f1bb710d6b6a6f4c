using ModelGen.Auditing;

namespace ModelGen;

/// <summary>
/// Finds the sensors that have had many readings, none of which has changed the estimate. A sensor may rightly be idle
/// for a while, as when its target is out of range, so the finding is withdrawn once it teaches anything.
/// </summary>
internal sealed class IdleSensors(AuditLog log)
{
    /// <summary>How many readings a sensor is given to teach something.</summary>
    public const int Patience = 10;

    private readonly HashSet<string> useful = [];
    private readonly Dictionary<string, int> idleReadings = [];
    private readonly Dictionary<string, AuditFinding> reported = [];

    /// <summary>Notes that a reading has changed the estimate.</summary>
    public void NoteUseful(PlainMethod sensor)
    {
        useful.Add(sensor.Name);
        if (reported.Remove(sensor.Name, out AuditFinding? finding))
        {
            log.Withdraw(finding);
        }
    }

    /// <summary>Notes that a reading has changed nothing.</summary>
    /// <param name="sensor">Its sensor.</param>
    /// <param name="state">A likely state.</param>
    /// <param name="isKnown">Whether the filter is certain of each field, which leaves nothing to teach.</param>
    public void NoteIdle(PlainMethod sensor, double[] state, bool[] isKnown)
    {
        bool isSettled = useful.Contains(sensor.Name) || log.Has(AuditFindingKind.BlindSensor, sensor.Name);
        if (isSettled || isKnown.All(known => known) || ReadsKnownField(sensor, state, isKnown))
        {
            return;
        }

        int readings = idleReadings.GetValueOrDefault(sensor.Name) + 1;
        idleReadings[sensor.Name] = readings;
        if (readings < Patience)
        {
            return;
        }

        AuditFinding finding = log.Draft(
            AuditFindingKind.BlindSensor,
            sensor.Name,
            sensor.OutputNames,
            $"the sensor teaches nothing: none of its first {readings} readings has changed the estimate.",
            "Check that the method uses the state, and that the filter starts where the reading varies with it."
        );
        reported[sensor.Name] = finding;
        log.Report(finding);
    }

    private static bool ReadsKnownField(PlainMethod sensor, double[] state, bool[] isKnown)
    {
        // Any other value will do, since only whether the result changes at all is used.
        double Other(double value, int field)
        {
            FieldDescription description = sensor.Fields[field];
            return description.IsDiscrete ? description.Values.FirstOrDefault(each => each != value) : 2 * value + 1;
        }

        double[] moved = [.. state.Select((value, field) => isKnown[field] ? Other(value, field) : value)];
        double[]? before = sensor.Run(state, FixedDraws.Typical());
        double[]? after = sensor.Run(moved, FixedDraws.Typical());
        return before is null || after is null || !before.SequenceEqual(after);
    }
}
