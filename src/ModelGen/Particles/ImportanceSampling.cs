using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>An expectation found by importance sampling.</summary>
/// <param name="Value">The estimate.</param>
/// <param name="StandardError">Its standard error, which is reliable only when the effective sample size is large.</param>
/// <param name="EffectiveSampleSize">How many draws from the target itself the weighted ones are worth.</param>
/// <param name="LogNormalizer">The log of the target's integral, if the proposal's density is normalised.</param>
public readonly record struct ImportanceEstimate(
    double Value,
    double StandardError,
    double EffectiveSampleSize,
    double LogNormalizer
);

/// <summary>Self-normalised importance sampling of a target that does not change.</summary>
public static class ImportanceSampling
{
    /// <summary>Estimates the expectation of a function under a target, from draws of a proposal. It keeps no draws.</summary>
    /// <typeparam name="T">What is drawn.</typeparam>
    /// <param name="function">The function.</param>
    /// <param name="logTarget">The target's log density, up to a constant.</param>
    /// <param name="draw">Draws from the proposal, whose tails should be at least as heavy as the target's.</param>
    /// <param name="logProposal">The proposal's log density, up to a constant.</param>
    /// <param name="count">The number of draws.</param>
    /// <param name="noise">Their source.</param>
    public static ImportanceEstimate Estimate<T>(
        Func<T, double> function,
        Func<T, double> logTarget,
        Func<Noise, T> draw,
        Func<T, double> logProposal,
        int count,
        Noise noise
    )
    {
        _ = (
            Require.NotNull(function, nameof(function)),
            Require.NotNull(logTarget, nameof(logTarget)),
            Require.NotNull(draw, nameof(draw)),
            Require.NotNull(logProposal, nameof(logProposal))
        );
        ArgumentOutOfRangeException.ThrowIfLessThan(count, 1);

        // Sums are of deviations from the first value, with weights relative to the largest so far.
        double largest = double.NegativeInfinity,
            pivot = double.NaN,
            sum = 0,
            moment = 0,
            squares = 0,
            squareMoment = 0,
            squareSpread = 0;
        for (int i = 0; i < count; i++)
        {
            T sample = draw(noise);
            double log = logTarget(sample) - logProposal(sample),
                value = double.IsNegativeInfinity(log) ? 0 : function(sample);
            if (!(log < double.PositiveInfinity && double.IsFinite(value)))
            {
                throw new FilterException($"The weight or the function is NaN or infinite at {sample}.");
            }

            if (double.IsFinite(log))
            {
                pivot = double.IsNaN(pivot) ? value : pivot;
                double old = Math.Exp(Math.Min(0, largest - log)),
                    weight = Math.Exp(log - (largest = Math.Max(largest, log))),
                    term = weight * (value - pivot);
                (sum, moment) = (old * sum + weight, old * moment + term);
                (squares, squareMoment, squareSpread) = (
                    old * old * squares + weight * weight,
                    old * old * squareMoment + weight * term,
                    old * old * squareSpread + term * term
                );
            }
        }

        double mean =
            sum > 0 ? moment / sum : throw new FilterException("The target rules out every draw of the proposal.");
        return new ImportanceEstimate(
            pivot + mean,
            Math.Sqrt(Math.Max(0, squareSpread - 2 * mean * squareMoment + mean * mean * squares)) / sum,
            sum * sum / squares,
            largest + Math.Log(sum / count)
        );
    }
}
