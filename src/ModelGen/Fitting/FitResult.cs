namespace ModelGen;

/// <summary>A fitted parameter.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Value">The best value found.</param>
/// <param name="StandardError">
/// From the curvature of the log-likelihood. It is NaN for a parameter that is at a bound or that the data do not
/// determine, and for all if the search did not end at a smooth maximum.
/// </param>
public readonly record struct FitEstimate(string Name, double Value, double StandardError)
{
    /// <summary>
    /// The lower end of the 95% Wald interval, 1.96 standard errors below the value. It takes no account of bounds.
    /// </summary>
    public double Lower => Value - StandardNormal.Quantile975 * StandardError;

    /// <summary>The upper end of that interval.</summary>
    public double Upper => Value + StandardNormal.Quantile975 * StandardError;
}

/// <summary>How far a fit has come.</summary>
/// <param name="Evaluations">The number of runs so far.</param>
/// <param name="LogLikelihood">The best so far.</param>
public readonly record struct FitProgress(int Evaluations, double LogLikelihood);

/// <summary>The outcome of a fit.</summary>
/// <param name="Estimates">In the order of the parameters.</param>
/// <param name="LogLikelihood">At the estimates.</param>
/// <param name="Evaluations">The number of runs.</param>
/// <param name="Problem">Why the estimates are not a proper maximum; <see langword="null"/> if they are.</param>
public sealed record FitResult(
    IReadOnlyList<FitEstimate> Estimates,
    double LogLikelihood,
    int Evaluations,
    string? Problem
)
{
    /// <summary>
    /// Whether the estimates are a maximum at which the log-likelihood curves down in every direction. One at a bound
    /// is not, though the other parameters keep their standard errors.
    /// </summary>
    public bool Converged => Problem is null;

    /// <summary>Akaike's information criterion: 2 × (the number of parameters − the log-likelihood).</summary>
    public double Aic => 2 * Estimates.Count - 2 * LogLikelihood;

    /// <summary>A table of the estimates, and then the log-likelihood, the AIC and any problem.</summary>
    public override string ToString()
    {
        var table = new EstimateTable("Estimate", "Std. error", "2.5%", "97.5%");
        foreach (FitEstimate estimate in Estimates)
        {
            double[] numbers = [estimate.Value, estimate.StandardError, estimate.Lower, estimate.Upper];
            table.Add(estimate.Name, EstimateTable.Rounded(numbers, estimate.StandardError));
        }

        return table.Print($"Log-likelihood {LogLikelihood:F4}, AIC {Aic:F4}, after {Evaluations} runs", Problem);
    }
}
