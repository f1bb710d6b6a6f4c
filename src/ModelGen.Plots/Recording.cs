namespace ModelGen.Plots;

/// <summary>A filter's run, recorded a step at a time so that it can be drawn. A field is named as in <see cref="IFilter{TState}.Fields"/>.</summary>
/// <typeparam name="TState">The model's state.</typeparam>
/// <param name="filter">The filter to record.</param>
public sealed partial class Recording<TState>(IFilter<TState> filter)
{
    private readonly List<Step> steps = [];

    /// <summary>The time of each recorded step.</summary>
    public IEnumerable<double> Times => steps.Select(step => step.Time);

    private Step Last =>
        steps.Count > 0
            ? steps[^1]
            : throw new InvalidOperationException("Nothing has been recorded yet. Call Add after each step.");

    /// <summary>Records the filter as it is now.</summary>
    /// <param name="result">The result of the step's update, for its NIS.</param>
    /// <param name="time">The time; the number of the step, from 1, if left out.</param>
    public Recording<TState> Add(UpdateResult? result = null, double? time = null)
    {
        int size = filter.Fields.Length;
        (double[] mean, double[] covariance) = (Numbers(filter.Mean), new double[size * size]);
        filter.CopyCovarianceTo(covariance);
        steps.Add(
            new Step(
                time ?? steps.Count + 1,
                mean,
                covariance,
                result,
                (filter as ParticleFilter<TState>)?.EffectiveSampleSize ?? double.NaN
            )
            {
                Marginals =
                [
                    .. filter.Fields.Select((field, i) => field.IsDiscrete ? null : Marginal.Of(filter, i, mean[i])),
                ],
                Probabilities =
                [
                    .. filter.Fields.Select(
                        (field, i) => field.Values.Select(value => ProbabilityOf(i, value)).ToArray()
                    ),
                ],
            }
        );
        return this;
    }

    /// <summary>Notes the true state at the latest recorded step.</summary>
    public Recording<TState> WithTruth(TState truth)
    {
        Last.Truth = Numbers(truth);
        return this;
    }

    /// <summary>Notes a direct reading of a field at the latest recorded step.</summary>
    public Recording<TState> WithReading(double value, string? field = null)
    {
        Last.Readings[FieldOf(field)] = value;
        return this;
    }

    /// <summary>The mean of a field at each step; of the first field if none is named.</summary>
    public IEnumerable<double> Means(string? field = null)
    {
        int index = FieldOf(field);
        return steps.Select(step => step.Mean[index]);
    }

    /// <summary>The root mean square error of a field's mean, over the steps whose truth is known.</summary>
    public double RootMeanSquareError(string? field = null)
    {
        int index = FieldOf(field);
        return Math.Sqrt(
            steps
                .Where(step => step.Truth is not null)
                .Select(step => step.Mean[index] - step.Truth![index])
                .DefaultIfEmpty(double.NaN)
                .Average(error => Math.Pow(filter.Fields[index].IsAngle ? ModelMath.WrapAngle(error) : error, 2))
        );
    }

    private int FieldOf(string? field) => field is null ? 0 : filter.IndexOf(field);

    private double[] Numbers(TState state)
    {
        var numbers = new double[filter.Fields.Length];
        filter.CopyFieldsTo(state, numbers);
        return numbers;
    }

    // Only filters on weighted points can have discrete fields.
    private double ProbabilityOf(int field, int value) => ((CloudFilter<TState>)filter).Probability(field, value);

    private sealed record Step(double Time, double[] Mean, double[] Covariance, UpdateResult? Result, double SampleSize)
    {
        public required Marginal?[] Marginals { get; init; }

        public required double[][] Probabilities { get; init; }

        public double[]? Truth { get; set; }

        public Dictionary<int, double> Readings { get; } = [];
    }
}
