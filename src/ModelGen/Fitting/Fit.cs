namespace ModelGen;

/// <summary>Estimates a model's parameters from recorded data.</summary>
public static class Fit
{
    // A curvature below this, a unit of the free coordinate squared, is a standard error of over 30 such units.
    private const double LeastCurvature = 1e-3;

    /// <summary>Finds a local maximum of the log-likelihood, and leaves the model there. If it throws, the model is at its start.</summary>
    /// <param name="logLikelihood">Resets a filter, runs it over the data, and returns its log-likelihood. Where it throws <see cref="FilterException"/>, the search turns back.</param>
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
        (int evaluations, int limit, double record) = (
            0,
            maxEvaluations ?? 2000 * parameters.Count,
            double.NegativeInfinity
        );
        double Height(double[] point)
        {
            cancellationToken.ThrowIfCancellationRequested();
            Assign(parameters, point);
            double height = Run(logLikelihood, isFirst: evaluations++ == 0);
            if (height > record)
            {
                progress?.Report(new FitProgress(evaluations, record = height));
            }

            return height;
        }

        double[] result = new double[parameters.Count];
        try
        {
            // A simplex can collapse early, so the search starts again until that gains nothing.
            (double[] Point, double Height) best = (result, Height(result));
            for (double gain = 1; gain > 1e-9 && evaluations < limit; )
            {
                var next = NelderMead.Maximize(Height, best.Point, () => evaluations < limit);
                (gain, best) = (next.Height - best.Height, next);
            }

            (double[] deviations, string? problem) =
                evaluations < limit
                    ? Examine(Height, best.Point, best.Height, parameters)
                    : ([], $"The search was still going after {evaluations} runs.");
            result = best.Point;
            return new FitResult(
                [
                    .. parameters.Select(
                        (each, i) =>
                            new FitEstimate(
                                each.Name,
                                each.ValueAt(result[i]),
                                problem is null
                                    ? deviations[i]
                                        * (each.ValueAt(result[i] + 1e-4) - each.ValueAt(result[i] - 1e-4))
                                        / 2e-4
                                    : double.NaN
                            )
                    ),
                ],
                best.Height,
                evaluations,
                problem
            );
        }
        finally
        {
            Assign(parameters, result);
        }
    }

    private static void Assign(IReadOnlyList<FitParameter> parameters, double[] point)
    {
        for (int i = 0; i < point.Length; i++)
        {
            parameters[i].Assign(point[i] == 0 ? parameters[i].Start : parameters[i].ValueAt(point[i]));
        }
    }

    // At the start a failure is the caller's to see.
    private static double Run(Func<double> logLikelihood, bool isFirst)
    {
        try
        {
            double value = logLikelihood();
            return double.IsFinite(value)
                ? value
                : throw new FilterException($"The log-likelihood at the starting values is {value}.");
        }
        catch (FilterException) when (!isFirst)
        {
            return double.NegativeInfinity;
        }
    }

    /// <summary>The standard deviation of each coordinate, from the inverse of the observed information.</summary>
    private static (double[] Deviations, string? Problem) Examine(
        Func<double[], double> height,
        double[] peak,
        double top,
        IReadOnlyList<FitParameter> parameters
    )
    {
        int size = peak.Length;
        double Drop(int i, double a, int j, double b) =>
            top - height([.. peak.Select((x, k) => x + (k == i ? a : 0) + (k == j ? b : 0))]);
        double[] steps = new double[size],
            information = new double[size * size],
            factor = new double[size * size];
        for (int i = 0; i < size; i++)
        {
            // A step that loses a little height is well above rounding, and still sees a parabola.
            for (steps[i] = 0.1; steps[i] > 1e-9 && !(Drop(i, steps[i], i, 0) + Drop(i, -steps[i], i, 0) < 0.02); )
            {
                steps[i] /= 3;
            }

            double Bend(int j, double step) => Drop(i, steps[i], j, step) + Drop(i, -steps[i], j, -step);
            information[i * size + i] = Bend(i, 0) / (steps[i] * steps[i]);
            for (int j = 0; j < i; j++)
            {
                information[i * size + j] = information[j * size + i] =
                    (Bend(j, steps[j]) - Bend(j, -steps[j])) / (4 * steps[i] * steps[j]);
            }

            if (steps[i] <= 1e-9)
            {
                return (
                    [],
                    $"The log-likelihood is not smooth in '{parameters[i].Name}'. A particle filter's never is: fit with a Gaussian or grid filter."
                );
            }
        }

        Dense.Cholesky(factor, information, size);
        if (
            Enumerable
                .Range(0, size)
                .FirstOrDefault(
                    i =>
                        !(
                            Math.Pow(factor[i * size + i], 2)
                            > Math.Max(LeastCurvature, 1e-4 * information[i * size + i])
                        ),
                    -1
                )
            is >= 0
                and int flat
        )
        {
            return (
                [],
                $"The data do not determine '{parameters[flat].Name}': its best value is at a bound, or it has no effect, or it trades off against another."
            );
        }

        return (
            [
                .. Enumerable
                    .Range(0, size)
                    .Select(i =>
                    {
                        double[] unit = new double[size];
                        unit[i] = 1;
                        Dense.SolveLower(factor, unit);
                        return Math.Sqrt(Dense.Dot(unit, unit));
                    }),
            ],
            null
        );
    }
}
