namespace ModelGen;

/// <summary>The result of a search: which estimates have standard errors, and why others lack them.</summary>
internal static class FitSummary
{
    public static FitResult Of(Objective objective, Trial peak, Axis[] axes, ObservedInformation? information)
    {
        IReadOnlyList<FitParameter> parameters = objective.Parameters;
        FitResult Result(Func<int, double> standardError, string? problem)
        {
            FitEstimate[] estimates =
            [
                .. parameters.Select(
                    (parameter, i) => new FitEstimate(parameter.Name, peak.Point[i], standardError(i))
                ),
            ];
            return new FitResult(estimates, peak.LogLikelihood, objective.Evaluations, problem);
        }

        string stillGoing = $"The search was still going after {objective.Evaluations} runs.";
        if (information is null)
        {
            return Result(_ => double.NaN, stillGoing);
        }

        if (information.RoughParameter is int rough)
        {
            string roughness =
                $"The log-likelihood is not smooth in '{parameters[rough].Name}', so there are no standard errors. "
                + "If it is a particle filter's estimate, use Fit.Posterior.";
            string cutShort = objective.HasEvaluationsLeft ? "" : $" {stillGoing}";
            return Result(_ => double.NaN, roughness + cutShort);
        }

        bool IsAtBound(int i) => axes[i].Shape == AxisShape.AtBound;
        bool IsUndetermined(int i) => axes[i].Shape == AxisShape.Flat || !information.Determines(i);
        string Names(Func<int, bool> test) =>
            string.Join(", ", parameters.Where((_, i) => test(i)).Select(parameter => $"'{parameter.Name}'"));

        var problems = new List<string>();
        if (Names(IsAtBound) is { Length: > 0 } atBound)
        {
            problems.Add($"The maximum is at a bound of {atBound}; any standard errors take that as fixed.");
        }

        if (Names(IsUndetermined) is { Length: > 0 } undetermined)
        {
            problems.Add(
                $"The data do not determine {undetermined}: each has no effect, or trades off against another."
            );
        }

        return Result(
            i => IsAtBound(i) || IsUndetermined(i) ? double.NaN : information.StandardError(i),
            problems.Count == 0 ? null : string.Join(' ', problems)
        );
    }
}
