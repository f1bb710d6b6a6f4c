namespace ModelGen;

/// <summary>
/// A Gaussian filter puts a count at its mean, such as 2.7, which plain C# cannot be given. So the method is run at the
/// whole numbers on each side, which is exact wherever it is affine in its counts.
/// </summary>
internal static class FractionalCounts
{
    // Each count costs a run of the method.
    private const int MostCounts = 64;

    /// <param name="method">The method.</param>
    /// <param name="state">Where it was run.</param>
    /// <param name="draws">What it drew there.</param>
    /// <param name="floor">What it gave, with each count rounded down.</param>
    public static PlainResult? Interpolate(PlainMethod method, double[] state, MeanDraws draws, double[] floor)
    {
        int[] counts = [.. Enumerable.Range(0, draws.Made.Count).Where(draw => draws.Made[draw].IsCount)];
        if (counts.Length > MostCounts || method.Run(state, draws.Raising(_ => 2)) is not { } twoUp)
        {
            return null;
        }

        double[] values = [.. floor];
        var sumOfSteps = new double[floor.Length];
        var sizeOfSteps = new double[floor.Length];
        bool feedsOtherDraws = false;
        foreach (int count in counts)
        {
            MeanDraws raised = draws.Raising(draw => draw == count ? 1 : 0);
            if (method.Run(state, raised) is not { } oneUp)
            {
                return null;
            }

            feedsOtherDraws |= !ValuesOf(raised).SequenceEqual(ValuesOf(draws));
            double fraction = draws.Made[count].Value - Math.Floor(draws.Made[count].Value);
            for (int output = 0; output < floor.Length; output++)
            {
                double step = method.Change(output, floor, oneUp);
                values[output] += fraction * step;
                sumOfSteps[output] += step;
                sizeOfSteps[output] += Math.Abs(step);
            }
        }

        double SlackOf(int output)
        {
            double jump = method.Change(output, floor, twoUp);
            double reach = sizeOfSteps[output] + Math.Abs(jump);
            if (!double.IsFinite(reach))
            {
                return double.PositiveInfinity;
            }

            double rounding = method.Rounding * counts.Length * (Math.Abs(floor[output]) + reach);
            bool isAffine = !feedsOtherDraws && Math.Abs(jump - 2 * sumOfSteps[output]) <= rounding;
            return isAffine ? 0 : reach;
        }

        return new PlainResult(values, [.. Enumerable.Range(0, floor.Length).Select(SlackOf)]);
    }

    private static IEnumerable<double> ValuesOf(MeanDraws draws) => draws.Made.Select(draw => draw.Value);
}
