namespace ModelGen;

/// <summary>
/// The log-likelihood as a function of the parameters' values. It counts its runs, and reports each improvement.
/// </summary>
internal sealed class Objective(
    Func<double> logLikelihood,
    IReadOnlyList<FitParameter> parameters,
    int maxEvaluations,
    IProgress<FitProgress>? progress,
    CancellationToken cancellationToken
)
{
    public IReadOnlyList<FitParameter> Parameters => parameters;

    public Trial Best { get; private set; } = new([], double.NegativeInfinity);

    public int Evaluations { get; private set; }

    public bool HasEvaluationsLeft => Evaluations < maxEvaluations;

    /// <summary>Makes the first run, at which a failure is the caller's to see.</summary>
    public Trial Begin(double[] start)
    {
        if (!IsInside(start))
        {
            // Many a model fails on a bound, such as a variance of 0, and works just inside it.
            Trial onBound = Run(start, mayFail: true);
            if (!onBound.HasFailed)
            {
                return onBound;
            }

            start = [.. parameters.Select(StartInside)];
        }

        return Run(start, mayFail: false);
    }

    /// <summary>Runs the model. Outside the bounds, or with no evaluations left, it fails without a run.</summary>
    public Trial Try(double[] point)
    {
        bool isAllowed = HasEvaluationsLeft && parameters.Zip(point, IsAllowed).All(each => each);
        return isAllowed ? Run(point, mayFail: true) : new Trial(point, double.NegativeInfinity);
    }

    /// <summary>Puts the parameters' values in the model.</summary>
    public void Assign(double[] point)
    {
        for (int i = 0; i < point.Length; i++)
        {
            parameters[i].Assign(point[i]);
        }
    }

    private static bool IsAllowed(FitParameter parameter, double value) =>
        parameter.IsInside(value) || value == parameter.Start;

    private static double StartInside(FitParameter parameter)
    {
        double start = parameter.Start;
        double inwards = start == parameter.Min ? 1 : -1;
        return parameter.IsInside(start) ? start : start + inwards * parameter.SizeAt(start) / 2;
    }

    // Besides a filter's own failures, a wild trial can be refused as an argument, or overflow.
    private static bool IsFailure(Exception exception) =>
        exception is FilterException or ArgumentException or ArithmeticException;

    private bool IsInside(double[] point) => parameters.Zip(point).All(pair => pair.First.IsInside(pair.Second));

    private Trial Run(double[] point, bool mayFail)
    {
        cancellationToken.ThrowIfCancellationRequested();
        Evaluations++;
        var trial = new Trial(point, Evaluate(point, mayFail));
        if (trial.LogLikelihood > Best.LogLikelihood)
        {
            Best = trial;
            progress?.Report(new FitProgress(Evaluations, trial.LogLikelihood));
        }

        return trial;
    }

    private double Evaluate(double[] point, bool mayFail)
    {
        double value;
        try
        {
            Assign(point);
            value = logLikelihood();
        }
        catch (Exception exception) when (mayFail && IsFailure(exception))
        {
            return double.NegativeInfinity;
        }

        if (double.IsFinite(value))
        {
            return value;
        }

        return mayFail
            ? double.NegativeInfinity
            : throw new FilterException($"The log-likelihood at the starting values is {value}.");
    }
}
