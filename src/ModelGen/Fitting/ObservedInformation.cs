namespace ModelGen;

/// <summary>
/// The curvature of the log-likelihood, along directions that are independent under it. They are turned and stretched
/// until each loses about the same, so the differences keep their digits however correlated the parameters are.
/// </summary>
internal sealed class ObservedInformation
{
    // A step is of the right size if it bends within this factor of the target: a factor of 5.5 in its length.
    private const double BendRange = 30;

    // A direction is flat if a step of this many widths loses nothing. Rounding spoils such a step by 1e-6 widths.
    private const double LongestStep = 1e9;

    // One round stretches a step by no more than this, which magnifies its error of direction as much.
    private const double MostStretch = 1000;

    // Three rounds of stretching reach the longest step, and the others allow for turning.
    private const int MostRounds = 8;

    // A model may magnify the rounding of its parameters, or may not. That doubt is worth no longer a step than this,
    // which costs a curvature 0.1² / 12 of the fourth derivative.
    private const double LongestGrainyStep = 0.1;

    // Steps keep to this share of the way to a bound, where a likelihood is often singular.
    private const double ShareOfRoom = 0.1;

    // Two lengths of step must agree on a curvature to this share, so a standard error is right to half of it.
    private const double Agreement = 0.05;

    private readonly Objective objective;
    private readonly Trial centre;
    private readonly Axis[] axes;
    private readonly double leastBend;
    private readonly List<Direction> curved = [];
    private readonly List<Direction> flat = [];
    private bool hasCurvedRidge;

    /// <param name="objective">The log-likelihood.</param>
    /// <param name="centre">Where to measure.</param>
    /// <param name="axes">The parameters' scales.</param>
    /// <param name="basis">A guess at independent directions, each one standard error long.</param>
    /// <param name="step">The length of the differences, in standard errors.</param>
    public ObservedInformation(Objective objective, Trial centre, Axis[] axes, List<double[]> basis, double step)
    {
        this.objective = objective;
        this.centre = centre;
        this.axes = axes;
        leastBend = 4 * centre.Negligible;

        // Longer where rounding would otherwise leave a curvature fewer than three digits.
        double forLikelihood = Math.Sqrt(1000 * centre.Noise);
        double graininess = Axis.Graininess(axes, centre.Point);
        double forParameters = Math.Max(10 * graininess, Math.Min(Math.Sqrt(1000 * graininess), LongestGrainyStep));
        Step = Math.Max(step, Math.Min(1, Math.Max(forLikelihood, forParameters)));
        Measure([.. basis.Select(column => Stretched(new Direction(column, 0, 0), Step))]);
    }

    /// <summary>The length of the differences, in standard errors.</summary>
    public double Step { get; }

    /// <summary>The parameter in which the log-likelihood is least smooth, if it is no parabola at this step.</summary>
    public int? RoughParameter { get; private set; }

    /// <summary>The largest share by which two lengths of step disagree on a curvature.</summary>
    public double Disagreement { get; private set; }

    public bool IsFullRank => flat.Count == 0;

    /// <summary>The directions that curve down, each one standard error long.</summary>
    public List<double[]> Basis => [.. curved.Select(direction => direction.Times(1 / Math.Sqrt(direction.Bend)))];

    /// <summary>The square of the distance to the top of the parabola, in standard errors.</summary>
    public double SquaredDistance => curved.Sum(direction => direction.Rise * direction.Rise / direction.Bend);

    private double Target => Step * Step;

    /// <summary>The step to the top of the parabola.</summary>
    public double[] NewtonStep()
    {
        var sum = new double[axes.Length];
        foreach (Direction direction in curved)
        {
            Dense.AddScaled(sum, direction.Rise / direction.Bend, direction.Step);
        }

        return sum;
    }

    /// <summary>Whether no flat direction moves a parameter by more than the error of that direction.</summary>
    public bool Determines(int parameter)
    {
        // A straight ridge has been followed closely, but a curved one is known only as well as the step.
        double error = hasCurvedRidge ? 2 * Step : 1 / MostStretch;
        return flat.TrueForAll(each => Widths(each.Step, parameter) <= error * Widths(each.Step, Longest(each.Step)));
    }

    public double StandardError(int parameter) =>
        Basis.Aggregate(0.0, (length, column) => double.Hypot(length, column[parameter]));

    private double Widths(double[] step, int parameter) => Math.Abs(step[parameter]) / axes[parameter].Width;

    private int Longest(double[] step) => Enumerable.Range(0, step.Length).MaxBy(i => Widths(step, i));

    private void Measure(double[][] steps)
    {
        for (int round = 1; ; round++)
        {
            var stencil = new Stencil(objective, centre, steps);
            int failed = Enumerable.Range(0, steps.Length).FirstOrDefault(i => double.IsInfinity(stencil.Bend(i)), -1);
            bool hasRun = failed < 0 && stencil.MeasurePairs();
            Direction[] directions = hasRun ? stencil.Conjugate(leastBend) : [];
            int unsettled = hasRun ? Array.FindIndex(directions, each => !IsSettled(each)) : Math.Max(failed, 0);
            if (unsettled < 0 || (hasRun && round == MostRounds))
            {
                Classify(stencil, directions);
                return;
            }

            if (round == MostRounds)
            {
                RoughParameter = Longest(steps[unsettled]);
                Disagreement = double.PositiveInfinity;
                return;
            }

            steps = hasRun
                ? [.. directions.Select(each => Stretched(each, WantedStretch(each)))]
                : [.. steps.Select((step, i) => failed < 0 || double.IsInfinity(stencil.Bend(i)) ? Tenth(step) : step)];
        }
    }

    private static double[] Tenth(double[] step) => [.. step.Select(entry => entry / 10)];

    private double WantedStretch(Direction direction) =>
        Math.Min(MostStretch, Math.Sqrt(Target / Math.Abs(direction.Bend)));

    // A step that is too short is settled too, if it cannot grow.
    private bool IsSettled(Direction direction)
    {
        double bend = Math.Abs(direction.Bend);
        return bend <= BendRange * Target && (bend >= Target / BendRange || AllowedStretch(direction) < 3);
    }

    private double[] Stretched(Direction direction, double stretch) =>
        direction.Times(Math.Min(stretch, AllowedStretch(direction)));

    private double AllowedStretch(Direction direction)
    {
        double allowed = double.PositiveInfinity;
        for (int i = 0; i < axes.Length; i++)
        {
            double room = objective.Parameters[i].Room(centre.Point[i]);
            double longest = Math.Min(ShareOfRoom * room, LongestStep * axes[i].Width);
            allowed = direction.Step[i] == 0 ? allowed : Math.Min(allowed, longest / Math.Abs(direction.Step[i]));
        }

        return allowed;
    }

    private void Classify(Stencil stencil, Direction[] directions)
    {
        // A value that fits a float has most likely been one, and differences of those can agree by chance.
        double value = centre.LogLikelihood;
        double grain = (float)value == value ? Estimate.SinglePrecision * Math.Abs(value) : 0;

        double[] excesses = [.. directions.Select((_, i) => stencil.Refine(i))];
        directions = stencil.Conjugate(leastBend);
        for (int i = 0; i < directions.Length; i++)
        {
            // The shorter step magnifies rounding ninefold.
            Direction direction = directions[i];
            double unexplained = Math.Abs(excesses[i]) - 9 * leastBend;
            double disagreement = unexplained > 0 ? unexplained / Math.Abs(direction.Bend) : 0;
            Disagreement = Math.Max(Disagreement, Math.Max(disagreement, grain / Target));

            // A straight step leaves a curved ridge, and so a shorter one sees less curvature.
            bool isParabola = disagreement <= Agreement;
            bool isRidge = !isParabola && excesses[i] < 0 && excesses[i] > -stencil.Bend(i);
            hasCurvedRidge |= isRidge;
            if (!isParabola && !isRidge)
            {
                RoughParameter ??= Longest(direction.Step);
            }

            (isParabola && direction.Bend > leastBend ? curved : flat).Add(direction);
        }

        for (int i = 0; i < axes.Length && !IsFullRank; i++)
        {
            RoughParameter ??= IsRough(i) ? i : null;
        }
    }

    // The level ground between two jumps can pass for a ridge. But on a ridge, each axis alone has a smooth peak.
    private bool IsRough(int parameter)
    {
        if (axes[parameter].Shape != AxisShape.Peaked)
        {
            return false;
        }

        var axis = new double[axes.Length];
        axis[parameter] = axes[parameter].Width;
        var stencil = new Stencil(objective, centre, [Stretched(new Direction(axis, 0, 0), Step)]);
        bool isParabola = Math.Abs(stencil.Refine(0)) <= Agreement * stencil.Bend(0) + 9 * leastBend;
        Direction along = stencil.Conjugate(leastBend)[0];
        return !(isParabola && along.Bend > leastBend && Math.Abs(along.Rise) < along.Bend);
    }
}
