namespace ModelGen.Plots;

/// <summary>The recorded steps of a filter, read a field at a time. What a step lacks is NaN.</summary>
internal sealed class TimeSeries<TState>(IFilter<TState> filter)
{
    public IFilter<TState> Filter { get; } = filter;

    public List<RecordedStep> Steps { get; } = [];

    public RecordedStep Last =>
        Steps.Count > 0
            ? Steps[^1]
            : throw new InvalidOperationException("Nothing has been recorded yet. Call Add after each step.");

    public IEnumerable<double> Times => Steps.Select(step => step.Time);

    /// <summary>The first field if none is named.</summary>
    public int IndexOf(string? field) => field is null ? 0 : Filter.IndexOf(field);

    public int IndexOfContinuous(string? field)
    {
        Marginal?[] marginals = Last.Marginals;
        int index = IndexOf(field);
        if (marginals[index] is null)
        {
            string message = $"'{Filter.Fields[index]}' is discrete. Draw it with PlotEstimate.";
            throw new ArgumentException(message, nameof(field));
        }

        return index;
    }

    public string NameOf(int field) => Filter.Fields[field].Name;

    public IEnumerable<double> Means(int field) => Steps.Select(step => step.Mean[field]);

    public IEnumerable<double> Modes(int field) => Steps.Select(step => step.Marginals[field]!.Mode);

    public IEnumerable<double> Quantiles(int field, double probability) =>
        Steps
            .Select(step => step.Marginals[field]!.Quantile(probability))
            .Select(value => Math.Clamp(value, Filter.Fields[field].Min, Filter.Fields[field].Max));

    public IEnumerable<double> Truths(int field) => Steps.Select(step => step.Truth?[field] ?? double.NaN);

    public IEnumerable<double> Readings(int field) =>
        Steps.Select(step => step.Readings.GetValueOrDefault(field, double.NaN));

    /// <summary>The mean less the truth, for only those steps whose truth is known.</summary>
    public IEnumerable<double> Errors(int field)
    {
        foreach (RecordedStep step in Steps)
        {
            if (step.Truth is { } truth)
            {
                double error = step.Mean[field] - truth[field];
                yield return Filter.Fields[field].IsAngle ? ModelMath.WrapAngle(error) : error;
            }
        }
    }
}
