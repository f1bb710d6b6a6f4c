namespace ModelGen;

/// <summary>Where a search along a line ended.</summary>
/// <param name="End">The best point found.</param>
/// <param name="Length">How far along that is, as a multiple of the direction; 0 if nothing was gained.</param>
/// <param name="Blocked">The parameter whose bound stopped it, if one did.</param>
internal readonly record struct LineStep(Trial End, double Length, int? Blocked);

/// <summary>Looks for the top along a rising direction, by fitting parabolas, and stops at the first bound.</summary>
internal static class LineSearch
{
    // A step ends this share of its distance short of a bound, which loses as small a share of its gain.
    private const double Shortfall = 1e-12;

    // Enough to shorten a step by ten orders of magnitude, or to lengthen it by as many.
    private const int MostRuns = 12;

    /// <param name="objective">The log-likelihood.</param>
    /// <param name="start">Where the line starts.</param>
    /// <param name="direction">The step that should reach the top.</param>
    /// <param name="slope">The rise for each such step, at the start.</param>
    public static LineStep Run(Objective objective, Trial start, double[] direction, double slope)
    {
        (double longest, int nearest) = FirstBound(objective.Parameters, start.Point, direction);
        var best = new LineStep(start, 0, null);
        double length = Math.Min(1, longest);
        for (int run = 0; run < MostRuns; run++)
        {
            Trial trial = objective.Try(Inside(objective.Parameters, start, length, direction));
            double gain = trial.LogLikelihood - start.LogLikelihood;
            bool isAtBound = length == longest;
            bool wasAtBound = isAtBound && slope * length <= start.Negligible && gain >= -start.Negligible;
            bool isBetter = trial.LogLikelihood > best.End.LogLikelihood || wasAtBound;
            if (!isBetter && best.Length > 0)
            {
                break;
            }

            // The top of the parabola with this slope and gain, as a multiple of the length.
            double shortOfLinear = 1 - gain / (slope * length);
            double top = shortOfLinear > 0 ? 0.5 / shortOfLinear : double.PositiveInfinity;
            if (!isBetter)
            {
                // Many a likelihood plunges at a bound, which says little about the way there.
                length *= isAtBound ? 0.5 : Math.Clamp(top, 0.1, 0.5);
                continue;
            }

            // Within a third of the top, a step has eight ninths of the gain.
            best = new LineStep(trial, length, isAtBound ? nearest : null);
            if (wasAtBound || top is > 0.75 and < 1.5 || (isAtBound && top > 1))
            {
                break;
            }

            length = Math.Min(length * Math.Min(top, 8), longest);
        }

        return best;
    }

    private static (double Length, int Parameter) FirstBound(
        IReadOnlyList<FitParameter> parameters,
        double[] point,
        double[] direction
    )
    {
        (double Length, int Parameter) first = (double.PositiveInfinity, 0);
        for (int i = 0; i < point.Length; i++)
        {
            double room = parameters[i].BoundTowards(direction[i]) - point[i];
            double length = (1 - Shortfall) * Math.Abs(room / direction[i]);
            if (length < first.Length)
            {
                first = (length, i);
            }
        }

        return first;
    }

    // Rounding can take the last step onto the bound.
    private static double[] Inside(IReadOnlyList<FitParameter> parameters, Trial start, double length, double[] way)
    {
        double[] point = start.Moved(length, way);
        for (int i = 0; i < point.Length; i++)
        {
            point[i] = way[i] == 0 ? point[i] : parameters[i].Clamp(point[i]);
        }

        return point;
    }
}
