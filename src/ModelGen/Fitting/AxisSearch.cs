namespace ModelGen;

/// <summary>
/// Moves one parameter to near its best value, over any number of orders of magnitude, and finds its scale. It widens
/// a bracket until the log-likelihood falls on both sides, and then narrows it until the falls are modest.
/// </summary>
internal sealed class AxisSearch
{
    // The ends of a finished bracket lie 0.14 to 4 standard errors from the best value.
    private const double LeastFall = 0.01;
    private const double MostFall = 8;

    // Beside a bound or a plateau, the fall must be followed this far in, or a low peak could hide before it.
    private const double MostFallBesideOpenEnd = 1e-3;

    // A parameter that has no effect within this many first steps has none.
    private const double Reach = 1e30;

    // Each run narrows a bracket up to tenfold, so this is enough to undo that reach on both sides.
    private const int MostRuns = 100;

    private readonly Objective objective;
    private readonly FitParameter parameter;
    private readonly int index;
    private readonly double origin;
    private readonly double firstStep;

    // In order of the parameter's value.
    private readonly List<Trial> trials;
    private Trial best;
    private bool hasVertexFailed;

    private AxisSearch(Objective objective, Trial start, int index, double firstStep)
    {
        this.objective = objective;
        this.index = index;
        parameter = objective.Parameters[index];
        origin = start.Point[index];
        this.firstStep = Math.Max(firstStep, Trial.Rounding(origin));
        trials = [start];
        best = start;
    }

    /// <summary>Searches along one parameter, with a first step of any size.</summary>
    public static (Trial Best, Axis Axis) Run(Objective objective, Trial start, int index, double firstStep)
    {
        var search = new AxisSearch(objective, start, index, firstStep);
        for (int run = 0; run < MostRuns && objective.HasEvaluationsLeft; run++)
        {
            if ((search.Widen(1) ?? search.Widen(-1) ?? search.Narrow()) is not double value)
            {
                break;
            }

            search.Try(value);
        }

        search.Polish();
        return search.Conclude();
    }

    private double ValueOf(Trial trial) => trial.Point[index];

    private double Fall(Trial trial) => best.LogLikelihood - trial.LogLikelihood;

    private double Distance(Trial trial) => Math.Abs(ValueOf(trial) - ValueOf(best));

    private double? IfNew(double value) =>
        parameter.IsInside(value) && !trials.Exists(trial => ValueOf(trial) == value) ? value : null;

    private void Try(double value)
    {
        double[] point = [.. best.Point];
        point[index] = value;
        Trial trial = objective.Try(point);
        trials.Insert(trials.Count(other => ValueOf(other) < value), trial);
        if (-Fall(trial) > best.Negligible)
        {
            best = trial;
            hasVertexFailed = false;
        }
    }

    /// <summary>The first place on one side where the log-likelihood has fallen by more than a given amount.</summary>
    private Flank? FlankOn(int side, double fall)
    {
        for (int i = trials.IndexOf(best) + side; i >= 0 && i < trials.Count; i += side)
        {
            if (Fall(trials[i]) > fall + best.Negligible)
            {
                return new Flank(trials[i - side], trials[i]);
            }
        }

        return null;
    }

    /// <summary>The next value outwards, unless this side has fallen or has nowhere left to go.</summary>
    private double? Widen(int side)
    {
        Trial last = side > 0 ? trials[^1] : trials[0];
        double travelled = Math.Abs(ValueOf(last) - origin);
        if (FlankOn(side, LeastFall) is not null || travelled > Reach * firstStep || HasReachedBound(side))
        {
            return null;
        }

        // Stride over a plateau, but walk up a slope, so as not to leap past the nearest peak.
        bool isLevel = trials.TrueForAll(trial => Math.Abs(Fall(trial)) <= best.Negligible);
        double growth = isLevel ? 1000 : Math.Min(2 * trials.Count, 20);
        double step = travelled == 0 ? firstStep : growth * travelled;

        double bound = parameter.BoundTowards(side);
        double room = Math.Abs(bound - ValueOf(last));
        if (step < 0.75 * room)
        {
            return IfNew(ValueOf(last) + side * step);
        }

        // Each approach to a bound gains more digits than the last.
        double shareLeft = room / Math.Max(Math.Abs(bound - origin), firstStep);
        double share = Math.Clamp(shareLeft * shareLeft, 1e-12, 0.2);
        return IfNew(parameter.Clamp(bound - side * share * room));
    }

    // If going most of the way to a bound changed nothing, going the rest will not.
    private bool HasReachedBound(int side)
    {
        double bound = parameter.BoundTowards(side);
        Trial last = side > 0 ? trials[^1] : trials[0];
        if (!double.IsFinite(bound) || trials.Count == 1)
        {
            return ValueOf(last) == bound;
        }

        Trial previous = side > 0 ? trials[^2] : trials[1];
        bool isMuchNearer = Math.Abs(bound - ValueOf(last)) <= 0.25 * Math.Abs(bound - ValueOf(previous));
        bool isLevel = Math.Abs(last.LogLikelihood - previous.LogLikelihood) <= best.Negligible;
        return ValueOf(last) == bound || (isMuchNearer && isLevel);
    }

    /// <summary>The next value inside the bracket, unless it is narrow enough.</summary>
    private double? Narrow()
    {
        if (FlankOn(-1, LeastFall) is not Flank below || FlankOn(1, LeastFall) is not Flank above)
        {
            return Split(FlankOn(-1, 0), MostFallBesideOpenEnd) ?? Split(FlankOn(1, 0), MostFallBesideOpenEnd);
        }

        if (!hasVertexFailed && Vertex(below.Outer, above.Outer, MostFall / 4) is double vertex)
        {
            hasVertexFailed = true;
            return vertex;
        }

        bool isBelowSteeper = Fall(below.Outer) > Fall(above.Outer);
        (Flank steeper, Flank gentler) = isBelowSteeper ? (below, above) : (above, below);
        return Split(steeper, MostFall) ?? Split(gentler, MostFall);
    }

    private void Polish()
    {
        if (FlankOn(-1, LeastFall) is not Flank below || FlankOn(1, LeastFall) is not Flank above)
        {
            return;
        }

        if (Vertex(below.Outer, above.Outer, best.Negligible) is double vertex)
        {
            Try(vertex);
        }
    }

    /// <summary>The top of the parabola through the bracket, if that promises enough.</summary>
    private double? Vertex(Trial below, Trial above, double leastGain)
    {
        double curvature = Curvature(below, above);
        double slope = Fall(below) / Distance(below) - curvature * Distance(below) / 2;
        double move = slope / curvature;
        return move * slope / 2 > leastGain ? IfNew(ValueOf(best) + move) : null;
    }

    private double Curvature(Trial below, Trial above)
    {
        double changeOfSlope = Fall(below) / Distance(below) + Fall(above) / Distance(above);
        return 2 * changeOfSlope / (Distance(below) + Distance(above));
    }

    /// <summary>A value within a flank that falls too far.</summary>
    private double? Split(Flank? flank, double mostFall)
    {
        if (flank is not (Trial inner, Trial outer) || Fall(outer) <= mostFall + 10 * best.Negligible)
        {
            return null;
        }

        // A cliff falls as far however narrow the flank, and six digits place it well enough.
        if (Distance(outer) - Distance(inner) < 1e-6 * Distance(inner))
        {
            return null;
        }

        if (Fall(outer) > MostFall && GeometricMiddle(ValueOf(inner), ValueOf(outer)) is double middle)
        {
            return IfNew(middle);
        }

        // Aim where a parabola would fall by a quarter of the most.
        double share = outer.HasFailed ? 0.3 : Math.Clamp(Math.Sqrt(mostFall / 4 / Fall(outer)), 0.1, 0.5);
        bool isWellPastInner = share * Distance(outer) > 2 * Distance(inner);
        double from = ValueOf(isWellPastInner ? best : inner);
        return IfNew(from + (isWellPastInner ? share : 0.5) * (ValueOf(outer) - from));
    }

    /// <summary>Halfway in orders of magnitude from a bound, if two values are orders apart in that sense.</summary>
    private double? GeometricMiddle(double a, double b)
    {
        foreach (double bound in (double[])[parameter.Min, parameter.Max])
        {
            double ratio = (a - bound) / (b - bound);
            if (ratio is (> 0 and < 0.01) or (> 100 and < double.PositiveInfinity))
            {
                return bound + (b - bound) * Math.Sqrt(ratio);
            }
        }

        return null;
    }

    private (Trial Best, Axis Axis) Conclude()
    {
        Trial? below = (FlankOn(-1, LeastFall) ?? FlankOn(-1, 0))?.Outer;
        Trial? above = (FlankOn(1, LeastFall) ?? FlankOn(1, 0))?.Outer;
        if (below is not null && above is not null)
        {
            return (best, new Axis(AxisShape.Peaked, Width(below.Value, above.Value)));
        }

        int openSide = below is null ? -1 : 1;
        if (FlankOn(-openSide, 0) is not Flank flank)
        {
            return (best, new Axis(AxisShape.Flat, firstStep));
        }

        // A bound beyond the reach is as good as none.
        double width = Distance(flank.Outer);
        double room = Math.Abs(parameter.BoundTowards(openSide) - origin);
        bool isBounded = room < Reach * firstStep;
        return (best, new Axis(isBounded ? AxisShape.AtBound : AxisShape.Flat, width));
    }

    private double Width(Trial below, Trial above)
    {
        double width = 1 / Math.Sqrt(Curvature(below, above));
        return width > 0 && double.IsFinite(width) ? width : Distance(below) + Distance(above);
    }

    /// <summary>Two neighbours, of which only the one further from the best value has fallen.</summary>
    private readonly record struct Flank(Trial Inner, Trial Outer);
}
