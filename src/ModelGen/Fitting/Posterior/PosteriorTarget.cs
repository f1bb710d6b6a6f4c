using ModelGen.Fitting;

namespace ModelGen;

/// <summary>
/// The density that the chains sample: the user's function times the Jacobian of their coordinates. It gives each run
/// its seed, counts the runs, and reports progress.
/// </summary>
internal sealed class PosteriorTarget
{
    private const int RunsPerReport = 100;

    private readonly Func<long, double> logPosterior;
    private readonly ulong seeds;
    private readonly IProgress<PosteriorProgress>? progress;
    private readonly CancellationToken cancellationToken;
    private readonly Objective withFreshSeeds;

    // The values that were last put in the model.
    private readonly double[] assigned;
    private long seedsDrawn;

    public PosteriorTarget(
        Func<long, double> logPosterior,
        IReadOnlyList<FitParameter> parameters,
        SamplingPlan plan,
        IProgress<PosteriorProgress>? progress,
        CancellationToken cancellationToken
    )
    {
        this.logPosterior = logPosterior;
        this.progress = progress;
        this.cancellationToken = cancellationToken;
        seeds = RandomBits.Mix((ulong)plan.Seed);
        PlannedSteps = plan.Steps;
        Parameters = [.. parameters];
        assigned = new double[Parameters.Length];
        double[] start = [.. Parameters.Select(parameter => parameter.Start)];
        withFreshSeeds = ObjectiveFrom(start, int.MaxValue, NextSeed);
    }

    public FitParameter[] Parameters { get; }

    public int Evaluations { get; private set; }

    /// <summary>How many steps the chains have taken.</summary>
    public int Steps { get; set; }

    /// <summary>How many they are to take.</summary>
    public int PlannedSteps { get; set; }

    public long NextSeed()
    {
        seedsDrawn++;
        return (long)RandomBits.Substream(seeds, seedsDrawn);
    }

    /// <summary>The log density at some values, with a new seed; −∞ where the model fails.</summary>
    public double LogDensity(double[] values) => withFreshSeeds.Try(values).LogLikelihood;

    /// <summary>The log density with one seed throughout, for a search from a start.</summary>
    public Objective WithOneSeed(double[] start, int maxEvaluations)
    {
        long seed = NextSeed();
        return ObjectiveFrom(start, maxEvaluations, () => seed);
    }

    /// <summary>The mean and the variance of the log density between seeds, from at most so many runs.</summary>
    public (double Mean, double Variance) Repeat(double[] values, int runs)
    {
        List<double> results = [LogDensity(values), LogDensity(values)];
        if (results[0] == results[1] && double.IsFinite(results[0]))
        {
            return (results[0], 0);
        }

        while (results.Count < runs)
        {
            results.Add(LogDensity(values));
        }

        // An estimate of 0 has no logarithm. A share f of them adds about −log(1 − f) to the variance.
        double[] finite = [.. results.Where(double.IsFinite)];
        double ofFailures = Math.Log((double)runs / Math.Max(1, finite.Length));
        double ofOthers = finite.Length > 1 ? ChainDiagnostics.Variance(finite) : 0;
        return (finite.DefaultIfEmpty(double.NegativeInfinity).Average(), ofOthers + ofFailures);
    }

    public void Assign(double[] values) => withFreshSeeds.Assign(values);

    public void Report() => progress?.Report(new PosteriorProgress(Evaluations, (double)Steps / PlannedSteps));

    private Objective ObjectiveFrom(double[] start, int maxEvaluations, Func<long> seed)
    {
        FitParameter Watched(FitParameter parameter, int i)
        {
            void Assign(double value)
            {
                assigned[i] = value;
                parameter.Assign(value);
            }

            return new FitParameter(parameter.Name, start[i], Assign, parameter.Min, parameter.Max);
        }

        FitParameter[] watched = [.. Parameters.Select(Watched)];
        return new Objective(() => Run(seed()), watched, maxEvaluations, progress: null, cancellationToken);
    }

    private double Run(long seed)
    {
        double logJacobian = 0;
        for (int i = 0; i < assigned.Length; i++)
        {
            logJacobian += ChainCoordinate.LogJacobian(Parameters[i], assigned[i]);
        }

        // On a bound there is no density, whatever the model says.
        if (double.IsNegativeInfinity(logJacobian))
        {
            return logJacobian;
        }

        if (Evaluations % RunsPerReport == 0)
        {
            Report();
        }

        Evaluations++;
        return logPosterior(seed) + logJacobian;
    }
}
