using ModelGen.Auditing;
using static ModelGen.AuditLog;

namespace ModelGen;

/// <summary>Finds readings that say something about the state which a Gaussian filter cannot hear.</summary>
internal sealed class BlindnessCheck(AuditLog log)
{
    // A signal of this share of the noise takes a million readings to teach as much as one good one.
    private const double Faint = 1e-3;

    // A reading that moves by this share of its noise, over the estimate, teaches much within a hundred readings.
    private const double Telling = 0.1;

    // In standard deviations. A sound normal reading is this far out once in 16,000.
    private const double Surprising = 4;

    // A variance that has fallen by less than this share has only been rounded.
    private const double LeastShrinkage = 1e-9;

    private const string NoiseRemedy =
        "A Gaussian filter learns only through a reading's mean. Use Filters.Particle or Filters.Grid, or measure "
        + "something whose mean moves, such as the logarithm of the reading's square.";

    private const string SlopeRemedy =
        "Model the smooth quantity, and count any rounding as noise. Start away from where the method is flat, or use "
        + "Filters.Particle or Filters.Grid.";

    private readonly HashSet<int> learntFields = [];
    private readonly Dictionary<string, int> readings = [];
    private readonly Dictionary<int, AuditFinding> unlearntFields = [];

    /// <summary>
    /// A flat spot of the latest transition that ends more than a standard deviation out. The field may rightly be
    /// stuck there, so this is reported only if the readings say otherwise.
    /// </summary>
    public AuditFinding? Suspect { get; set; }

    /// <summary>Whether an output's slope is too slight for it to move the estimate.</summary>
    public static bool IsSilent(LinearView view, int output) => view.Signals[output] <= Faint * view.Noises[output];

    /// <summary>Checks the outputs of a reading that has been applied.</summary>
    public void CheckOutputs(PlainMethod sensor, LinearView view, double[] reading, int[] present)
    {
        bool allAreSilent = present.All(output => IsSilent(view, output));
        var dependences = new Lazy<Dependence[]>(() =>
            Dependence.Of(sensor, view, Dependence.StatesAround(view.Belief))
        );
        foreach (int output in present)
        {
            Dependence dependence = IsSilent(view, output) ? dependences.Value[output] : default;
            CheckDependence(sensor, view, output, dependence, allAreSilent);
            CheckSurprise(sensor, view, output, reading);
        }
    }

    /// <summary>Looks for a field that sets a sensor's noise, and that no reading of any sensor has narrowed.</summary>
    public void CheckFields(PlainMethod sensor, LinearView view, Belief prior, Belief posterior)
    {
        int count = readings.GetValueOrDefault(sensor.Name) + 1;
        readings[sensor.Name] = count;
        bool isDue = count % IdleSensors.Patience == 0 && !log.Has(AuditFindingKind.BlindSensor, sensor.Name);
        for (int field = 0; field < prior.Size; field++)
        {
            if (posterior.StdDevs[field] < (1 - LeastShrinkage) * prior.StdDevs[field])
            {
                NoteLearnt(field);
            }
            else if (isDue && !learntFields.Contains(field) && !unlearntFields.ContainsKey(field))
            {
                CheckUnlearntField(sensor, view, field);
            }
        }
    }

    private void CheckDependence(PlainMethod sensor, LinearView view, int output, Dependence dependence, bool isAlone)
    {
        string field = sensor.Outputs[output].Name;
        double noise = view.Noises[output];
        bool meanTells = dependence.Mean > Telling * noise && view.Signals[output] <= Faint * dependence.Mean;
        bool persists = log.Persists(nameof(Telling), sensor.Name, field, meanTells);

        // One output of several may be flat for a moment, as a cosine is at 0, while the others teach.
        bool isGlaring = meanTells && isAlone && dependence.Mean > noise;
        if (persists || isGlaring)
        {
            log.Report(
                AuditFindingKind.BlindSensor,
                sensor.Name,
                field,
                "the sensor teaches nothing: it has no slope at the mean, though one standard deviation out "
                    + $"its reading moves by {Show(dependence.Mean)}, against noise of {Show(noise)}.",
                SlopeRemedy
            );
        }
        else if (dependence.Noise > Telling * noise && dependence.Mean <= Faint * dependence.Noise)
        {
            log.Report(
                AuditFindingKind.BlindSensor,
                sensor.Name,
                field,
                $"the sensor teaches nothing: the state sets only its noise, which is {Show(noise)} at the mean "
                    + $"and moves by {Show(dependence.Noise)} one standard deviation out.",
                NoiseRemedy
            );
        }
    }

    // Deep in a flat spot nothing changes within a standard deviation, and only the readings show that it is wrong.
    private void CheckSurprise(PlainMethod sensor, LinearView view, int output, double[] reading)
    {
        FieldDescription field = sensor.Outputs[output];
        double residual = Math.Abs(sensor.Change(output, view.Values, reading));
        double expected = Surprising * view.StdDevs[output] + Agreement.Precision * Math.Abs(reading[output]);
        bool isIgnored = IsSilent(view, output) && residual > expected;
        if (!log.Persists(nameof(Surprising), sensor.Name, field.Name, isIgnored))
        {
            return;
        }

        if (Suspect is not null)
        {
            log.Report(Suspect);
        }
        else if (!log.Findings.Any(finding => finding.Kind == AuditFindingKind.FlatSpot))
        {
            log.Report(
                AuditFindingKind.BlindSensor,
                sensor.Name,
                field.Name,
                $"the sensor teaches nothing: {Persistent} readings in a row were far from the prediction, the "
                    + $"last {Show(reading[output], digits: 4)} against {Show(view.Values[output], digits: 4)}, and "
                    + "did not move the estimate.",
                "Either the sensor is flat there, or the filter is certain of what it reads. Start where the reading "
                    + "varies with the state, give the transition some noise, or use Filters.Particle."
            );
        }
    }

    private void NoteLearnt(int field)
    {
        learntFields.Add(field);
        if (unlearntFields.Remove(field, out AuditFinding? finding))
        {
            log.Withdraw(finding);
        }
    }

    private void CheckUnlearntField(PlainMethod sensor, LinearView view, int field)
    {
        double stdDev = view.Belief.StdDevs[field];
        double[][] states = [view.Belief.Moving(field, stdDev), view.Belief.Moving(field, -stdDev)];
        Dependence[] dependences = Dependence.Of(sensor, view, states);
        if (!dependences.Where((dependence, output) => dependence.Noise > Telling * view.Noises[output]).Any())
        {
            return;
        }

        unlearntFields[field] = log.Draft(
            AuditFindingKind.BlindSensor,
            sensor.Name,
            sensor.Fields[field].Name,
            "the sensor teaches nothing about this field of the state, which sets only its noise. No reading "
                + $"has narrowed it from {Show(stdDev)}.",
            NoiseRemedy
        );
        log.Report(unlearntFields[field]);
    }
}
