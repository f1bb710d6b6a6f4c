using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>An expectation found by importance sampling.</summary>
/// <param name="Value">The estimate.</param>
/// <param name="StandardError">
/// Its standard error, which is reliable only when the effective sample size is large.
/// </param>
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
    /// <summary>
    /// Estimates the expectation of a function under a target, from draws of a proposal. It keeps no draws.
    /// </summary>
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
        Require.NotNull(function, nameof(function));
        Require.NotNull(logTarget, nameof(logTarget));
        Require.NotNull(draw, nameof(draw));
        Require.NotNull(logProposal, nameof(logProposal));
        ArgumentOutOfRangeException.ThrowIfLessThan(count, 1);

        var sums = new WeightedSums();
        for (int i = 0; i < count; i++)
        {
            T sample = draw(noise);
            double logWeight = logTarget(sample) - logProposal(sample);
            if (double.IsNegativeInfinity(logWeight))
            {
                continue;
            }

            double value = function(sample);
            if (!double.IsFinite(logWeight) || !double.IsFinite(value))
            {
                throw new FilterException($"The weight or the function is NaN or infinite at {sample}.");
            }

            sums.Add(logWeight, value);
        }

        return sums.ToEstimate(count);
    }

    /// <summary>Sums of deviations d from the first value, with weights w relative to the largest so far.</summary>
    private struct WeightedSums()
    {
        private double largestLogWeight = double.NegativeInfinity;
        private double pivot = double.NaN;

        // Σ w and Σ w d.
        private double weights;
        private double terms;

        // Σ w², Σ w² d and Σ w² d².
        private double squaredWeights;
        private double weightedTerms;
        private double squaredTerms;

        public void Add(double logWeight, double value)
        {
            if (double.IsNaN(pivot))
            {
                pivot = value;
            }

            // A new largest weight shrinks all that came before it.
            double rescale = Math.Exp(Math.Min(0, largestLogWeight - logWeight));
            largestLogWeight = Math.Max(largestLogWeight, logWeight);

            double weight = Math.Exp(logWeight - largestLogWeight);
            double term = weight * (value - pivot);
            weights = rescale * weights + weight;
            terms = rescale * terms + term;

            double squaredRescale = rescale * rescale;
            squaredWeights = squaredRescale * squaredWeights + weight * weight;
            weightedTerms = squaredRescale * weightedTerms + weight * term;
            squaredTerms = squaredRescale * squaredTerms + term * term;
        }

        public readonly ImportanceEstimate ToEstimate(int draws)
        {
            if (!(weights > 0))
            {
                throw new FilterException("The target rules out every draw of the proposal.");
            }

            // The spread is Σ w² (d − mean)².
            double mean = terms / weights;
            double spread = squaredTerms - 2 * mean * weightedTerms + mean * mean * squaredWeights;

            return new ImportanceEstimate(
                Value: pivot + mean,
                StandardError: Math.Sqrt(Math.Max(0, spread)) / weights,
                EffectiveSampleSize: weights * weights / squaredWeights,
                LogNormalizer: largestLogWeight + Math.Log(weights / draws)
            );
        }
    }
}
