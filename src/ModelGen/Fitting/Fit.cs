namespace ModelGen;

/// <summary>Estimates a model's parameters from recorded data.</summary>
public static class Fit
{
    /// <summary>
    /// Finds a local maximum of the log-likelihood, and leaves the model there. If it throws, the model is at its
    /// start.
    /// </summary>
    /// <param name="logLikelihood">
    /// Resets a filter, runs it over the data, and returns its log-likelihood. Where it throws
    /// <see cref="FilterException"/>, <see cref="ArgumentException"/> or <see cref="ArithmeticException"/>, or is not
    /// finite, the search turns back.
    /// </param>
    /// <param name="parameters">What to estimate.</param>
    /// <param name="maxEvaluations">How many runs to allow; 2,000 for each parameter if left out.</param>
    /// <param name="progress">Told of each improvement.</param>
    /// <param name="cancellationToken">Checked before each run.</param>
    public static FitResult MaximumLikelihood(
        Func<double> logLikelihood,
        IReadOnlyList<FitParameter> parameters,
        int? maxEvaluations = null,
        IProgress<FitProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(logLikelihood);
        ArgumentNullException.ThrowIfNull(parameters);
        ArgumentOutOfRangeException.ThrowIfZero(parameters.Count, nameof(parameters));

        int limit = maxEvaluations ?? 2000 * parameters.Count;
        var objective = new Objective(logLikelihood, parameters, limit, progress, cancellationToken);
        double[] start = [.. parameters.Select(parameter => parameter.Start)];
        double[] finalPoint = start;
        try
        {
            var search = new PeakSearch(objective, objective.Begin(start));
            ObservedInformation? information = search.Run();
            Trial peak = information is { RoughParameter: null } ? search.Current : objective.Best;
            FitResult result = FitSummary.Of(objective, peak, search.Axes, information);
            finalPoint = peak.Point;
            return result;
        }
        finally
        {
            objective.Assign(finalPoint);
        }
    }
}
