namespace ModelGen.Fitting;

/// <summary>How far <see cref="Fit.Posterior"/> has come.</summary>
/// <param name="Evaluations">The number of runs so far.</param>
/// <param name="Fraction">
/// The share of the chains' steps that have been taken, from 0 to 1. It falls back if the chains are lengthened, which
/// they never are if <see cref="PosteriorOptions.Draws"/> is given.
/// </param>
public readonly record struct PosteriorProgress(int Evaluations, double Fraction);

/// <summary>The outcome of <see cref="Fit.Posterior"/>.</summary>
public sealed class PosteriorResult
{
    internal PosteriorResult(
        PosteriorEstimate[] estimates,
        SamplingPlan plan,
        int evaluations,
        double acceptanceRate,
        double logLikelihoodNoise
    )
    {
        Estimates = estimates.AsReadOnly();
        Chains = plan.Chains;
        Seed = plan.Seed;
        Evaluations = evaluations;
        AcceptanceRate = acceptanceRate;
        LogLikelihoodNoise = logLikelihoodNoise;
        Problem = PosteriorProblems.Describe(estimates, logLikelihoodNoise);
    }

    /// <summary>Each parameter's draws and their summary, in the order of the parameters.</summary>
    public IReadOnlyList<PosteriorEstimate> Estimates { get; }

    /// <summary>
    /// Whether the chains agree and are long enough, and the likelihood is precise enough, for the estimates to be
    /// trusted.
    /// </summary>
    public bool Converged => Problem is null;

    /// <summary>Why the estimates cannot be trusted, and what to do; <see langword="null"/> if they can.</summary>
    public string? Problem { get; }

    /// <summary>The number of chains.</summary>
    public int Chains { get; }

    /// <summary>Give this in <see cref="PosteriorOptions.Seed"/> to repeat the draws.</summary>
    public long Seed { get; }

    /// <summary>The number of runs.</summary>
    public int Evaluations { get; }

    /// <summary>The share of the proposals after the warm-up that were accepted.</summary>
    public double AcceptanceRate { get; }

    /// <summary>
    /// The standard deviation of the log-likelihood between seeds, measured at several draws. It is 0 for an exact
    /// likelihood, and about 1 is best for a particle filter's.
    /// </summary>
    public double LogLikelihoodNoise { get; }

    /// <summary>A table of the estimates, and then a line on the chains and any problem.</summary>
    public override string ToString()
    {
        var table = new EstimateTable("Mean", "Std. dev.", "2.5%", "97.5%", "Eff. size", "R-hat");
        foreach (PosteriorEstimate estimate in Estimates)
        {
            double[] numbers = [estimate.Mean, estimate.StdDev, estimate.Lower, estimate.Upper];
            string size = EstimateTable.Cell(estimate.EffectiveSampleSize, "F0");
            string rHat = EstimateTable.Cell(estimate.RHat, "F3");
            table.Add(estimate.Name, [.. EstimateTable.Rounded(numbers, estimate.StdDev), size, rHat]);
        }

        string chains = Chains == 1 ? "1 chain" : $"{Chains} chains";
        int draws = Estimates[0].Draws.Count / Chains;
        string noise =
            LogLikelihoodNoise == 0 ? "" : $", log-likelihood noise {EstimateTable.Cell(LogLikelihoodNoise, "F2")}";
        return table.Print(
            $"{chains} of {draws} draws, {100 * AcceptanceRate:F0}% accepted{noise}, after {Evaluations} runs",
            Problem
        );
    }
}
