namespace ModelGen;

/// <summary>
/// The simplex search of Nelder and Mead, for likelihoods that are too rough to have derivatives.
/// </summary>
internal sealed class NelderMead
{
    // The simplex has shrunk to a point at this share of a standard error, where even a kink has little left to give.
    private const double LeastExtent = 1e-6;

    // A particle filter's log-likelihood is of use only while its noise is a unit or two, so this loss is real.
    private const double PlainLoss = 10;

    // Doubling this often covers twelve orders of magnitude.
    private const int MostStrides = 40;

    // How far a trial lies beyond the centroid of the other vertices, in units of its distance from the worst.
    private const double Reflection = 1;
    private const double Expansion = 2;
    private const double OutsideContraction = 0.5;
    private const double InsideContraction = -0.5;

    private readonly Objective objective;
    private readonly FreeCoordinate[] coordinates;

    // In those coordinates, and best first between steps.
    private Trial[] simplex;

    private NelderMead(Objective objective, Trial start, Axis[] axes, double? size)
    {
        this.objective = objective;
        coordinates =
        [
            .. axes.Select((axis, i) => new FreeCoordinate(objective.Parameters[i], start.Point[i], axis.Width)),
        ];

        simplex = new Trial[axes.Length + 1];
        simplex[0] = start with { Point = new double[axes.Length] };
        for (int axis = 0; axis < axes.Length; axis++)
        {
            var point = new double[axes.Length];
            point[axis] = size ?? coordinates[axis].WidthShare;
            simplex[axis + 1] = Try(point);
        }

        Sort();
    }

    private Trial Best => simplex[0];

    private Trial SecondWorst => simplex[^2];

    private Trial Worst => simplex[^1];

    /// <summary>Climbs, and starts again until that gains nothing, since a simplex can collapse early.</summary>
    public static Trial Maximize(Objective objective, Trial start, Axis[] axes)
    {
        // Sizes that change a parameter by about half and by several times step over roughness. The parameters' widths
        // suit a value that is far from 0.
        double?[] sizes = [0.5, 2, null];
        Trial best = start;
        int idleRuns = 0;
        for (int run = 0; idleRuns < sizes.Length && objective.HasEvaluationsLeft; run++)
        {
            Trial from = LookFarther(objective, best, axes);
            Trial next = new NelderMead(objective, from, axes, sizes[run % sizes.Length]).Climb();
            idleRuns = next.HasGainedOn(best) ? 0 : idleRuns + 1;
            best = next;
        }

        return best;
    }

    // Roughness makes every width look tiny, and a value near 0 then has no size either. So each parameter is also
    // tried at distances that grow until the loss is plain.
    private static Trial LookFarther(Objective objective, Trial start, Axis[] axes)
    {
        Trial best = start;
        for (int axis = 0; axis < axes.Length; axis++)
        {
            var coordinate = new FreeCoordinate(objective.Parameters[axis], best.Point[axis], axes[axis].Width);
            if (coordinate.IsUnbounded)
            {
                best = StrideOut(objective, best, axis, coordinate, direction: 1);
                best = StrideOut(objective, best, axis, coordinate, direction: -1);
            }
        }

        return best;
    }

    private static Trial StrideOut(Objective objective, Trial best, int axis, FreeCoordinate coordinate, int direction)
    {
        for (int stride = 0; stride < MostStrides && objective.HasEvaluationsLeft; stride++)
        {
            double[] point = [.. best.Point];
            point[axis] = coordinate.ValueAt(Math.ScaleB(direction, stride));
            Trial trial = objective.Try(point);
            if (trial.LogLikelihood < best.LogLikelihood - PlainLoss)
            {
                break;
            }

            best = trial.HasGainedOn(best) ? trial : best;
        }

        return best;
    }

    private Trial Climb()
    {
        while (!HasConverged() && objective.HasEvaluationsLeft)
        {
            Step();
            Sort();
        }

        return Best with
        {
            Point = Values(Best.Point),
        };
    }

    private double[] Values(double[] point) => [.. coordinates.Zip(point, (each, at) => each.ValueAt(at))];

    private Trial Try(double[] point) => objective.Try(Values(point)) with { Point = point };

    // Unlike Array.Sort, this keeps ties in their order.
    private void Sort() => simplex = [.. simplex.OrderByDescending(vertex => vertex.LogLikelihood)];

    private bool HasConverged()
    {
        double range = Best.LogLikelihood - Worst.LogLikelihood;
        return range <= Best.Negligible || Enumerable.Range(0, coordinates.Length).All(HasShrunk);
    }

    private bool HasShrunk(int axis)
    {
        FreeCoordinate coordinate = coordinates[axis];
        double best = coordinate.ValueAt(Best.Point[axis]);
        double extent = simplex.Max(vertex => Math.Abs(coordinate.ValueAt(vertex.Point[axis]) - best));
        double scale = Math.Min(coordinate.Width, coordinate.Parameter.Room(best));
        return extent <= LeastExtent * scale + Trial.Rounding(best);
    }

    /// <summary>Replaces the worst vertex with a better one, or else shrinks the simplex.</summary>
    private void Step()
    {
        double[] centroid = Centroid();
        Trial reflected = TryBeyond(centroid, Reflection);
        if (reflected.LogLikelihood > Best.LogLikelihood)
        {
            Trial expanded = TryBeyond(centroid, Expansion);
            simplex[^1] = expanded.LogLikelihood > reflected.LogLikelihood ? expanded : reflected;
            return;
        }

        if (reflected.LogLikelihood > SecondWorst.LogLikelihood)
        {
            simplex[^1] = reflected;
            return;
        }

        double contraction = reflected.LogLikelihood > Worst.LogLikelihood ? OutsideContraction : InsideContraction;
        Trial contracted = TryBeyond(centroid, contraction);
        if (contracted.LogLikelihood > Math.Max(reflected.LogLikelihood, Worst.LogLikelihood))
        {
            simplex[^1] = contracted;
            return;
        }

        ShrinkTowardsBest();
    }

    /// <summary>The mean of all vertices but the worst.</summary>
    private double[] Centroid()
    {
        Trial[] others = simplex[..^1];
        var centroid = new double[Best.Point.Length];
        for (int axis = 0; axis < centroid.Length; axis++)
        {
            centroid[axis] = others.Average(vertex => vertex.Point[axis]);
        }

        return centroid;
    }

    private Trial TryBeyond(double[] centroid, double distance)
    {
        double[] point = [.. centroid.Zip(Worst.Point, (centre, worst) => centre + distance * (centre - worst))];
        return Try(point);
    }

    private void ShrinkTowardsBest()
    {
        for (int i = 1; i < simplex.Length; i++)
        {
            double[] midpoint = [.. simplex[i].Point.Zip(Best.Point, (own, best) => (own + best) / 2)];
            simplex[i] = Try(midpoint);
        }
    }
}
