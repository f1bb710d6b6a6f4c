namespace ModelGen;

/// <summary>
/// The log density of a method's outputs, found only by running it. Most methods with a density are a mixture, over
/// their choices, of outputs that are affine in their draws, so moving each draw gives its scale.
/// </summary>
internal static class PlainDensity
{
    // Each alternative costs a run for each draw, at every state that is checked.
    private const int MostAlternatives = 64;

    /// <summary>
    /// The log density as the one value of a result, or null where it cannot be found with certainty.
    /// </summary>
    /// <param name="method">The method.</param>
    /// <param name="state">Where to run it.</param>
    /// <param name="observed">Its outputs, with NaN for a missing one.</param>
    public static PlainResult? Of(PlainMethod method, double[] state, double[] observed)
    {
        List<DensityTerm> terms = [];
        var pending = new Stack<int[]>();
        pending.Push([]);
        while (pending.TryPop(out int[]? picks))
        {
            var draws = new MeanDraws { Picks = picks };
            DensityTerm? term = AffineDensity.Find(method, state, draws)?.LogDensityAt(observed);
            if (term is not { } found || terms.Count == MostAlternatives)
            {
                return null;
            }

            double logProbability = draws.Choices.Sum(choice => Math.Log(choice.Probabilities[choice.Picked]));
            terms.Add(found with { Value = found.Value + logProbability });
            foreach (int[] other in OtherAlternatives(draws))
            {
                pending.Push(other);
            }
        }

        double total = terms.Select(term => term.Value).Aggregate(ModelMath.LogSumExp);
        IEnumerable<DensityTerm> possible = terms.Where(term => double.IsFinite(term.Value));
        double slack = possible.Sum(term => Math.Exp(term.Value - total) * term.Slack);
        return new PlainResult([total], [slack]);
    }

    // Those that part from this run at a choice which was not dictated.
    private static IEnumerable<int[]> OtherAlternatives(MeanDraws draws)
    {
        for (int place = draws.Picks.Length; place < draws.Choices.Count; place++)
        {
            MadeChoice choice = draws.Choices[place];
            for (int pick = choice.Picked + 1; pick < choice.Probabilities.Length; pick++)
            {
                if (choice.Probabilities[pick] > 0)
                {
                    yield return [.. draws.Choices.Take(place).Select(earlier => earlier.Picked), pick];
                }
            }
        }
    }
}
