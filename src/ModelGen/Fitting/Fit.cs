namespace ModelGen;

/// <summary>Estimates a model's parameters from recorded data.</summary>
public static class Fit
{
    // Half the width of the central difference that gives a parameter's slope in its free coordinate.
    private const double SlopeStep = 1e-4;

    /// <summary>
    /// Finds a local maximum of the log-likelihood, and leaves the model there. If it throws, the model is at its
    /// start.
    /// </summary>
    /// <param name="logLikelihood">
    /// Resets a filter, runs it over the data, and returns its log-likelihood. Where it throws
    /// <see cref="FilterException"/>, the search turns back.
    /// </param>
    /// <param name="parameters">What to estimate.</param>
    /// <param name="maxEvaluations">About how many runs to allow; 2,000 for each parameter if left out.</param>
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
        var start = new double[parameters.Count];
        double[] finalPoint = start;
        try
        {
            Trial peak = Search(objective, start);
            FitResult result = Summarize(objective, peak, parameters);
            finalPoint = peak.Point;
            return result;
        }
        finally
        {
            objective.Assign(finalPoint);
        }
    }

    // A simplex can collapse early, so the search starts again until that gains nothing.
    private static Trial Search(Objective objective, double[] start)
    {
        var best = new Trial(start, objective.Evaluate(start));
        double improvement = double.PositiveInfinity;
        while (improvement > 1e-9 && objective.HasEvaluationsLeft)
        {
            Trial next = NelderMead.Maximize(objective, best.Point);
            improvement = next.LogLikelihood - best.LogLikelihood;
            best = next;
        }

        return best;
    }

    private static FitResult Summarize(Objective objective, Trial peak, IReadOnlyList<FitParameter> parameters)
    {
        var information = new ObservedInformation(objective, peak, parameters);
        string? problem = objective.HasEvaluationsLeft
            ? information.Measure()
            : $"The search was still going after {objective.Evaluations} runs.";

        var estimates = new FitEstimate[parameters.Count];
        for (int i = 0; i < estimates.Length; i++)
        {
            FitParameter parameter = parameters[i];
            double coordinate = peak.Point[i];
            double error = problem is null ? StandardError(parameter, coordinate, information.StdDev(i)) : double.NaN;
            estimates[i] = new FitEstimate(parameter.Name, parameter.ValueAt(coordinate), error);
        }

        return new FitResult([.. estimates], peak.LogLikelihood, objective.Evaluations, problem);
    }

    // The delta method: the standard deviation of the free coordinate, times the parameter's slope in it.
    private static double StandardError(FitParameter parameter, double coordinate, double coordinateStdDev)
    {
        double rise = parameter.ValueAt(coordinate + SlopeStep) - parameter.ValueAt(coordinate - SlopeStep);
        return coordinateStdDev * rise / (2 * SlopeStep);
    }
}
