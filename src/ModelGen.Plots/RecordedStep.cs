using ModelGen.Geometry;

namespace ModelGen.Plots;

/// <summary>What is kept of a filter at one step. Arrays are indexed by field.</summary>
internal sealed class RecordedStep
{
    public required double Time { get; init; }

    public required double[] Mean { get; init; }

    /// <summary>Row-major.</summary>
    public required double[] Covariance { get; init; }

    public required UpdateResult? Result { get; init; }

    /// <summary>The effective sample size; NaN unless the filter is a particle filter.</summary>
    public required double SampleSize { get; init; }

    /// <summary>Null for a discrete field.</summary>
    public required Marginal?[] Marginals { get; init; }

    /// <summary>The probability of each value of a discrete field; empty for a continuous one.</summary>
    public required double[][] Probabilities { get; init; }

    public double[]? Truth { get; private set; }

    public Dictionary<int, double> Readings { get; } = [];

    public static RecordedStep Of<TState>(IFilter<TState> filter, double time, UpdateResult? result)
    {
        int size = filter.Fields.Length;
        double[] mean = NumbersOf(filter, filter.Mean);
        var covariance = new double[size * size];
        filter.CopyCovarianceTo(covariance);
        double sampleSize = filter is ParticleFilter<TState> particles ? particles.EffectiveSampleSize : double.NaN;

        var marginals = new Marginal?[size];
        var probabilities = new double[size][];
        for (int field = 0; field < size; field++)
        {
            marginals[field] = filter.Fields[field].IsDiscrete ? null : Marginal.Of(filter, field, mean[field]);
            probabilities[field] = ProbabilitiesOf(filter, field);
        }

        return new RecordedStep
        {
            Time = time,
            Mean = mean,
            Covariance = covariance,
            Result = result,
            SampleSize = sampleSize,
            Marginals = marginals,
            Probabilities = probabilities,
        };
    }

    public void SetTruth<TState>(IFilter<TState> filter, TState state)
    {
        Truth = NumbersOf(filter, state);
        foreach (int first in Enumerable.Range(0, Truth.Length).Where(field => filter.Fields[field].RotationAxis == 0))
        {
            Vector3d mean = VectorAt(Mean, first);
            Vector3d error = (Rotation.Exp(mean).Inverse * Rotation.Exp(VectorAt(Truth, first))).Log();
            (Truth[first], Truth[first + 1], Truth[first + 2]) = mean + error;
        }
    }

    private static Vector3d VectorAt(double[] fields, int first) =>
        new(fields[first], fields[first + 1], fields[first + 2]);

    private static double[] NumbersOf<TState>(IFilter<TState> filter, TState state)
    {
        var numbers = new double[filter.Fields.Length];
        filter.CopyFieldsTo(state, numbers);
        return numbers;
    }

    private static double[] ProbabilitiesOf<TState>(IFilter<TState> filter, int field) =>
        [.. filter.Fields[field].Values.Select(value => ProbabilityOf(filter, field, value))];

    // No other filter can have discrete fields.
    private static double ProbabilityOf<TState>(IFilter<TState> filter, int field, int value) =>
        filter is ImmFilter<TState> modes
            ? modes.Probability(field, value)
            : ((CloudFilter<TState>)filter).Probability(field, value);
}
