namespace ModelGen.Plots;

/// <summary>
/// A filter's run, recorded a step at a time so that it can be drawn. A field is named as in
/// <see cref="IFilter{TState}.Fields"/>. A rotation is drawn as its mean's rotation vector, with its band and its truth
/// at their local errors from that.
/// </summary>
/// <typeparam name="TState">The model's state.</typeparam>
/// <param name="filter">The filter to record.</param>
public sealed class Recording<TState>(IFilter<TState> filter)
{
    private readonly TimeSeries<TState> series = new(filter);

    /// <summary>The time of each recorded step.</summary>
    public IEnumerable<double> Times => series.Times;

    /// <summary>Records the filter as it is now.</summary>
    /// <param name="result">The result of the step's update, for its NIS.</param>
    /// <param name="time">The time; the number of the step, from 1, if left out.</param>
    public Recording<TState> Add(UpdateResult? result = null, double? time = null)
    {
        int stepNumber = series.Steps.Count + 1;
        series.Steps.Add(RecordedStep.Of(series.Filter, time ?? stepNumber, result));
        return this;
    }

    /// <summary>Notes the true state at the latest recorded step.</summary>
    public Recording<TState> WithTruth(TState truth)
    {
        series.Last.SetTruth(series.Filter, truth);
        return this;
    }

    /// <summary>Notes a direct reading of a field at the latest recorded step.</summary>
    public Recording<TState> WithReading(double value, string? field = null)
    {
        series.Last.Readings[series.IndexOf(field)] = value;
        return this;
    }

    /// <summary>The mean of a field at each step; of the first field if none is named.</summary>
    public IEnumerable<double> Means(string? field = null) => series.Means(series.IndexOf(field));

    /// <summary>The root mean square error of a field's mean, over the steps whose truth is known.</summary>
    public double RootMeanSquareError(string? field = null)
    {
        IEnumerable<double> errors = series.Errors(series.IndexOf(field));
        double meanSquare = errors.DefaultIfEmpty(double.NaN).Average(error => Math.Pow(error, 2));
        return Math.Sqrt(meanSquare);
    }

    /// <summary>
    /// A field's mean with its 95% band, truth and readings. For a discrete field, the probability of each value.
    /// </summary>
    public Figure PlotEstimate(string? field = null) => FieldFigures.Estimate(series, series.IndexOf(field));

    /// <summary>
    /// A continuous field's posterior over time as a heat map, with its mean, median, mode and 95% band.
    /// </summary>
    public Figure PlotPosterior(string? field = null) =>
        FieldFigures.Posterior(series, series.IndexOfContinuous(field));

    /// <summary>A continuous field's density at the latest recorded step.</summary>
    public Figure PlotDensity(string? field = null) => FieldFigures.Density(series, series.IndexOfContinuous(field));

    /// <summary>The path of two fields with some 95% ellipses, and the filter's particles as they are now.</summary>
    public Figure PlotPath(string horizontal, string vertical, MapImage? map = null) =>
        PathFigure.Draw(series, horizontal, vertical, map);

    /// <summary>A particle filter's effective sample size over time.</summary>
    public Figure PlotSampleSize(string label = "effective sample size") => HealthFigures.SampleSize(series, label);

    /// <summary>The weight of each of the filter's points as they are now, against a field.</summary>
    public Figure PlotWeights(string? field = null) => HealthFigures.Weights(series, field);

    /// <summary>
    /// The NIS of the results that were recorded. Its mean should be the number of components in a reading.
    /// </summary>
    public Figure PlotNis() => HealthFigures.Nis(series);
}
