using ModelGen.Auditing;
using ModelGen.CompilerServices;
using static ModelGen.AuditLog;

namespace ModelGen;

/// <summary>
/// Finds particles that have collapsed: the weight is on a few of them, or resampling has left a field that gets no
/// noise with a few values.
/// </summary>
internal sealed class CollapseCheck(ParticleEngine engine, ParticleOptions options, AuditLog log)
{
    // Below this, one particle has over four fifths of the weight, and the filter reports nearly no uncertainty.
    private const double One = 1.5;

    // With fewer, the error of the mean is over a third of a standard deviation.
    private const double Few = 10;

    // A filter that was given only a few particles has not collapsed until it is down to this share of them.
    private const double LeastShare = 0.1;

    // After this many collapses in one run, they are no accident.
    private const int Recurrent = 3;

    // Enough particles to count a few values, and to tell them from many.
    private const int SampleSize = 256;

    private readonly Cloud cloud = engine.Cloud;

    // Whether each field has had many values, and nothing but resampling has taken any away since.
    private readonly bool[] wasDiverse = new bool[engine.Fields.Length];
    private AuditFinding? weightsFinding;
    private long collapses;

    private double FewHere => Math.Min(Few, LeastShare * cloud.Count);

    private IEnumerable<int> SampledFields =>
        Enumerable.Range(0, engine.Fields.Length).Where(each => !engine.IsMarginalized(each));

    public void OnRestart()
    {
        Array.Clear(wasDiverse);

        // A finding that stands at the end of a run is not undone by the next.
        collapses = weightsFinding is null ? 0 : Recurrent;
    }

    /// <summary>
    /// Checks the effective sample size after an update. A wide prior or an outlier can leave one particle with all the
    /// weight, whose offspring then spread again. So one such update is a finding only until the filter has recovered.
    /// </summary>
    public void CheckWeights(PlainMethod sensor)
    {
        double sampleSize = cloud.Weights.EffectiveSampleSize;
        bool isLow = sampleSize < FewHere;

        // Where noise reaches the sensor a step late, the copies of one particle look healthy at every other update.
        bool persists = log.Recurs(nameof(Few), sensor.Name, field: "", isLow) && isLow;
        bool hasRecovered = log.Persists("Recovery", sensor.Name, field: "", !isLow);
        if (persists || (isLow && sampleSize < One))
        {
            // There is one finding for all sensors, since each meets the same few particles.
            weightsFinding ??= ReportWeights(sensor, sampleSize);
            collapses += persists ? Recurrent : 1;
        }
        else if (hasRecovered && weightsFinding?.Method == sensor.Name && collapses < Recurrent)
        {
            log.Withdraw(weightsFinding);
            weightsFinding = null;
        }
    }

    /// <summary>
    /// Checks the values of each field after a prediction, which has left the old particles as the next.
    /// </summary>
    public void CheckValues(PlainMethod transition)
    {
        int[] particles = PointSample.ByWeight(cloud, SampleSize);
        int[] parents = Array.ConvertAll(particles, engine.LatestParentOf);
        int[] everywhere = PointSample.Evenly(cloud, SampleSize);
        foreach (int field in SampledFields.Where(field => !engine.Fields[field].IsDiscrete))
        {
            double[] values = Array.ConvertAll(particles, particle => cloud.Current[field][particle]);
            double[] inherited = Array.ConvertAll(parents, parent => cloud.Next[field][parent]);
            int valuesBefore = everywhere.Select(particle => cloud.Next[field][particle]).Distinct().Count();

            // Noise gives one value several, and a clamp or a reset gives several one. Either is the model's own doing.
            int pairs = inherited.Zip(values).Distinct().Count();
            bool isOnlyCarried = pairs == values.Distinct().Count() && pairs == inherited.Distinct().Count();
            bool isDiverse = 2 * valuesBefore >= Math.Min(SampleSize, cloud.Count);
            wasDiverse[field] = isOnlyCarried && (wasDiverse[field] || isDiverse);
            CheckCount(transition, field, values);
        }
    }

    private AuditFinding ReportWeights(PlainMethod sensor, double sampleSize)
    {
        bool resamplesTooLate = options.ResampleBelow * cloud.Count < FewHere;
        string remedy = resamplesTooLate
            ? "Raise ParticleOptions.ResampleBelow, whose default is 0.5."
            : "Use more particles, or Proposal.LocallyOptimal if the sensor is sharper than the process noise. If the "
                + "readings have outliers, gate them or give the sensor heavier tails.";
        AuditFinding finding = log.Draft(
            AuditFindingKind.Collapse,
            sensor.Name,
            string.Join(", ", SampledFields.Select(field => engine.Fields[field])),
            $"the particles have collapsed: their effective sample size is {Show(sampleSize, digits: 2)} of "
                + $"{cloud.Count}.",
            remedy
        );
        log.Report(finding);
        return finding;
    }

    private void CheckCount(PlainMethod transition, int field, double[] values)
    {
        IEnumerable<double> shares = values.CountBy(value => value).Select(each => (double)each.Value / SampleSize);
        double effectiveCount = 1 / shares.Sum(share => share * share);
        string name = engine.Fields[field].Name;
        bool isLow = wasDiverse[field] && effectiveCount < FewHere;

        // Without resampling no value is lost, and it is the weights that have collapsed.
        if (log.Persists(nameof(Few), transition.Name, name, isLow) && options.ResampleBelow > 0)
        {
            log.Report(
                AuditFindingKind.Collapse,
                transition.Name,
                name,
                $"the particles have collapsed onto about {Show(effectiveCount, digits: 1)} of this field's "
                    + "values: it gets no noise, so resampling only ever loses them.",
                engine.Fields[field].IsCount
                    ? "Use more particles, or give it a little noise, since regularisation leaves a count as it is."
                    : "Give it a little noise, set ParticleOptions.Regularization = 1, or marginalise it with "
                        + "Filters.RaoBlackwellized."
            );
        }
    }
}
