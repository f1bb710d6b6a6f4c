namespace ModelGen;

/// <summary>
/// The log-likelihood as a function of a point, which has a free coordinate for each parameter. It counts its runs,
/// and reports each improvement.
/// </summary>
internal sealed class Objective(
    Func<double> logLikelihood,
    IReadOnlyList<FitParameter> parameters,
    int maxEvaluations,
    IProgress<FitProgress>? progress,
    CancellationToken cancellationToken
)
{
    private double best = double.NegativeInfinity;

    public int Evaluations { get; private set; }

    public bool HasEvaluationsLeft => Evaluations < maxEvaluations;

    /// <summary>The log-likelihood at a point; −∞ where the model fails.</summary>
    public double Evaluate(double[] point)
    {
        cancellationToken.ThrowIfCancellationRequested();
        Assign(point);

        bool isFirst = Evaluations == 0;
        Evaluations++;
        double value = Run(isFirst);
        if (value > best)
        {
            best = value;
            progress?.Report(new FitProgress(Evaluations, value));
        }

        return value;
    }

    /// <summary>Puts the parameters' values at a point in the model.</summary>
    public void Assign(double[] point)
    {
        for (int i = 0; i < point.Length; i++)
        {
            // At 0 the transform would give the start only to within rounding.
            FitParameter parameter = parameters[i];
            double value = point[i] == 0 ? parameter.Start : parameter.ValueAt(point[i]);
            parameter.Assign(value);
        }
    }

    // At the start a failure is the caller's to see.
    private double Run(bool isFirst)
    {
        try
        {
            double value = logLikelihood();
            if (!double.IsFinite(value))
            {
                throw new FilterException($"The log-likelihood at the starting values is {value}.");
            }

            return value;
        }
        catch (FilterException) when (!isFirst)
        {
            return double.NegativeInfinity;
        }
    }
}

/// <summary>A point at which an <see cref="Objective"/> has been evaluated.</summary>
internal readonly record struct Trial(double[] Point, double LogLikelihood);
