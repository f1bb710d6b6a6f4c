namespace ModelGen;

/// <summary>
/// The simplex search of Nelder and Mead, which needs no derivatives and passes over points where a model fails.
/// </summary>
internal sealed class NelderMead
{
    private const double InitialStep = 0.5;

    // How far a trial lies beyond the centroid of the other vertices, in units of its distance from the worst.
    private const double Reflection = 1;
    private const double Expansion = 2;
    private const double OutsideContraction = 0.5;
    private const double InsideContraction = -0.5;

    private readonly Objective objective;

    // Best first, between steps.
    private Trial[] simplex;

    private NelderMead(Objective objective, double[] start)
    {
        this.objective = objective;

        simplex = new Trial[start.Length + 1];
        simplex[0] = Try(start);
        for (int axis = 0; axis < start.Length; axis++)
        {
            double[] point = [.. start];
            point[axis] += InitialStep;
            simplex[axis + 1] = Try(point);
        }

        Sort();
    }

    private Trial Best => simplex[0];

    private Trial SecondWorst => simplex[^2];

    private Trial Worst => simplex[^1];

    /// <summary>Climbs from a point until the simplex has shrunk or levelled out, or the evaluations run out.</summary>
    public static Trial Maximize(Objective objective, double[] start)
    {
        var search = new NelderMead(objective, start);
        while (!search.HasConverged() && objective.HasEvaluationsLeft)
        {
            search.Step();
            search.Sort();
        }

        return search.Best;
    }

    private static double LargestDifference(double[] a, double[] b) => a.Zip(b, (x, y) => Math.Abs(x - y)).Max();

    private Trial Try(double[] point) => new(point, objective.Evaluate(point));

    // Unlike Array.Sort, this keeps ties in their order.
    private void Sort() => simplex = [.. simplex.OrderByDescending(vertex => vertex.LogLikelihood)];

    private bool HasConverged()
    {
        double extent = simplex.Max(vertex => LargestDifference(vertex.Point, Best.Point));
        double range = Best.LogLikelihood - Worst.LogLikelihood;
        return extent < 1e-8 || range <= 1e-14 * (1 + Math.Abs(Best.LogLikelihood));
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
