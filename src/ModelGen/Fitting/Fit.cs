using ModelGen.Fitting;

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

    /// <summary>
    /// Draws the parameters from their posterior by adaptive Metropolis, and leaves the model at the posterior means.
    /// If it throws, the model is at its start. It is exact even if the likelihood is a particle filter's estimate.
    /// </summary>
    /// <param name="logPosterior">
    /// Resets a filter, runs it over the data, and returns its log-likelihood plus any log prior; the prior is
    /// otherwise flat within the bounds. Each run has a new seed, which a particle filter must be given with
    /// <see cref="ParticleFilter{TState}.Reseed"/>. A point is rejected where this throws
    /// <see cref="FilterException"/>, <see cref="ArgumentException"/> or <see cref="ArithmeticException"/>, or is not
    /// finite. It is called on the caller's thread alone.
    /// </param>
    /// <param name="parameters">What to estimate.</param>
    /// <param name="options">How many draws to make, and from what seed.</param>
    /// <param name="progress">Told every hundred runs, and at the end.</param>
    /// <param name="cancellationToken">Checked before each run.</param>
    public static PosteriorResult Posterior(
        Func<long, double> logPosterior,
        IReadOnlyList<FitParameter> parameters,
        PosteriorOptions? options = null,
        IProgress<PosteriorProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(logPosterior);
        ArgumentNullException.ThrowIfNull(parameters);
        ArgumentOutOfRangeException.ThrowIfZero(parameters.Count, nameof(parameters));

        var plan = SamplingPlan.Of(options ?? new PosteriorOptions(), parameters.Count);
        var target = new PosteriorTarget(logPosterior, parameters, plan, progress, cancellationToken);
        double[] finalPoint = [.. parameters.Select(parameter => parameter.Start)];
        try
        {
            PosteriorResult result = new PosteriorSampler(target, plan).Run();
            finalPoint = [.. result.Estimates.Select((estimate, i) => parameters[i].Clamp(estimate.Mean))];
            return result;
        }
        finally
        {
            target.Assign(finalPoint);
        }
    }
}
