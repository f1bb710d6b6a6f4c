namespace ModelGen;

/// <summary>A fitted parameter.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Value">The best value found.</param>
/// <param name="StandardError">
/// From the curvature of the log-likelihood. It is NaN for a parameter that is at a bound or that the data do not
/// determine, and for all if the search did not end at a smooth maximum.
/// </param>
public readonly record struct FitEstimate(string Name, double Value, double StandardError);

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

    /// <inheritdoc/>
    public override string ToString()
    {
        string warning = Converged ? "" : $"Not converged: {Problem} ";
        string estimates = string.Concat(Estimates.Select(Describe));
        return FormattableString.Invariant($"{warning}{estimates}log-likelihood {LogLikelihood:F4}");
    }

    private static string Describe(FitEstimate estimate)
    {
        bool hasError = !double.IsNaN(estimate.StandardError);
        string error = hasError ? FormattableString.Invariant($" ± {estimate.StandardError:G4}") : "";
        return FormattableString.Invariant($"{estimate.Name} = {estimate.Value:G6}{error}; ");
    }
}
