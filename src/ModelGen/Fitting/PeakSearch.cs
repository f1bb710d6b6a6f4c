namespace ModelGen;

/// <summary>
/// The plan of a fit. A search along each axis finds the scales, BFGS climbs, and the measured curvature confirms the
/// top. Where that shows anything but a smooth peak, the simplex takes over.
/// </summary>
internal sealed class PeakSearch
{
    // Steps for the curvature, in standard errors. The usual one has an error of order 0.02² / 12 of the fourth
    // derivative. The fine one follows a narrow bend, and the coarse one rides over the noise of single precision.
    private const double UsualStep = 0.02;
    private const double FineStep = 0.001;
    private const double CoarseStep = 0.15;

    // Curvatures that agree to this share give standard errors to three digits, so no other step need be tried.
    private const double GoodAgreement = 0.002;

    // Newton's method needs two or three rounds, and each change of the parameters at their bounds takes one.
    private const int MostRounds = 20;

    // Each sweep brings at least one more parameter to the right order of magnitude, and most bring all.
    private const int MostSweeps = 5;

    // A move by this factor leaves the scales that were found before it too far out for BFGS to mend cheaply.
    private const double Far = 30;

    private readonly Objective objective;
    private readonly QuasiNewton quasiNewton;

    public PeakSearch(Objective objective, Trial start)
    {
        this.objective = objective;
        Current = start;
        Axes = [.. objective.Parameters.Select(each => new Axis(AxisShape.Flat, FirstStep(each)))];
        quasiNewton = new QuasiNewton(objective, Axes);
    }

    public Trial Current { get; private set; }

    public Axis[] Axes { get; }

    /// <summary>Searches, and returns the curvature at the end; <see langword="null"/> if it was cut short.</summary>
    public ObservedInformation? Run()
    {
        Trial start = Current;
        ObservedInformation? information = Ascend(isPolished: false);
        if (Polish(ref information))
        {
            return information;
        }

        // The search so far may have followed noise, or have strayed into a corner.
        Trial fresh = NelderMead.Maximize(objective, start, Axes);
        if (fresh.HasGainedOn(Current))
        {
            Current = fresh;
            information = AscendAgain(information);
            Polish(ref information);
        }

        return information;
    }

    private static double FirstStep(FitParameter parameter) => parameter.SizeAt(parameter.Start) / 10;

    private double Size(int i) => objective.Parameters[i].SizeAt(Current.Point[i]);

    private bool HasOneBound(int i) =>
        double.IsFinite(objective.Parameters[i].Min) != double.IsFinite(objective.Parameters[i].Max);

    /// <summary>Takes turns with the simplex while that gains, and returns whether the end is a smooth peak.</summary>
    private bool Polish(ref ObservedInformation? information)
    {
        for (int round = 0; round < MostRounds && objective.HasEvaluationsLeft; round++)
        {
            if (IsTrusted(information))
            {
                return true;
            }

            Trial polished = NelderMead.Maximize(objective, objective.Best, Axes);
            bool isDiagnosed = round > 0 || information?.Disagreement <= GoodAgreement;
            if (isDiagnosed && !polished.HasGainedOn(Current))
            {
                break;
            }

            Current = polished;
            information = AscendAgain(information);
            if (information?.RoughParameter is not null && !Current.HasGainedOn(polished))
            {
                break;
            }
        }

        return false;
    }

    // Roughness stays the better explanation if the evaluations run out.
    private ObservedInformation? AscendAgain(ObservedInformation? earlier) =>
        Ascend(isPolished: true) ?? (earlier?.RoughParameter is null ? null : earlier);

    /// <summary>The search for a smooth likelihood.</summary>
    /// <param name="isPolished">Whether the simplex has been here, so that a failure is no longer its to mend.</param>
    private ObservedInformation? Ascend(bool isPolished)
    {
        FindScales();
        for (int round = 0; round < MostRounds && objective.HasEvaluationsLeft; round++)
        {
            Current = quasiNewton.Climb(Current);
            if (ReviewBounds())
            {
                continue;
            }

            ObservedInformation information = Measure(isPolished);
            if (!objective.HasEvaluationsLeft)
            {
                break;
            }

            if (information.RoughParameter is not null || !(StepOn(information) || LeaveBound(information)))
            {
                return information;
            }
        }

        return null;
    }

    // A parameter's scale can depend on the others, so a sweep is repeated if it moved one by orders of magnitude.
    private void FindScales()
    {
        // Variances go first. While one is far too small, the others would contort themselves to make up for it.
        int[] order = [.. Enumerable.Range(0, Axes.Length).OrderByDescending(HasOneBound)];
        bool hasMovedFar = true;
        for (int sweep = 0; sweep < MostSweeps && hasMovedFar; sweep++)
        {
            hasMovedFar = false;
            foreach (int i in order)
            {
                double sizeBefore = Size(i);
                bool hadSize = Current.Point[i] != 0;
                SearchAxis(i);
                hasMovedFar |= hadSize && Size(i) / sizeBefore is > Far or < 1 / Far;
            }
        }

        quasiNewton.Restart();
    }

    private void SearchAxis(int i) => (Current, Axes[i]) = AxisSearch.Run(objective, Current, i, Axes[i].Width);

    /// <summary>Looks again at the parameters that are held or near a bound, and returns whether any moved.</summary>
    private bool ReviewBounds()
    {
        Trial before = Current;
        bool hasChanged = false;
        for (int i = 0; i < Axes.Length; i++)
        {
            bool wasFree = Axes[i].Shape == AxisShape.Peaked;
            if (wasFree && objective.Parameters[i].Room(Current.Point[i]) > UsualStep * Axes[i].Width)
            {
                continue;
            }

            SearchAxis(i);
            bool isFree = Axes[i].Shape == AxisShape.Peaked;
            hasChanged |= isFree != wasFree;
            if (isFree && !wasFree)
            {
                quasiNewton.Release(i);
            }
            else if (wasFree && !isFree)
            {
                quasiNewton.Hold(i);
            }
        }

        return hasChanged || Current.HasGainedOn(before);
    }

    private ObservedInformation Measure(bool isPolished)
    {
        ObservedInformation At(double step) => new(objective, Current, Axes, quasiNewton.Basis, step);

        ObservedInformation best = At(UsualStep);
        bool mayBeSmooth = isPolished || best is { RoughParameter: null, IsFullRank: true };
        foreach (double step in (double[])[FineStep, CoarseStep])
        {
            if (mayBeSmooth && best.Disagreement > GoodAgreement)
            {
                ObservedInformation other = At(step);
                bool isPeak = other is { RoughParameter: null, IsFullRank: true };
                best = isPeak && other.Disagreement < best.Disagreement ? other : best;
            }
        }

        return best;
    }

    /// <summary>Takes Newton's step, and returns whether it was so long that the curvature is out of date.</summary>
    private bool StepOn(ObservedInformation information)
    {
        // A tenth of a step changes the curvature by less than its own error.
        if (Math.Sqrt(information.SquaredDistance) <= information.Step / 10)
        {
            Trial top = objective.Try(Current.Moved(1, information.NewtonStep()));
            Current = top.LogLikelihood >= Current.LogLikelihood - Current.Noise ? top : Current;
            return false;
        }

        LineStep step = LineSearch.Run(objective, Current, information.NewtonStep(), information.SquaredDistance);
        Current = step.End;
        if (information.IsFullRank)
        {
            quasiNewton.Basis = information.Basis;
        }

        return step.Length > 0;
    }

    /// <summary>
    /// Nudges each held parameter inwards and lets the others follow, and returns whether that gained. A parameter
    /// that is strongly correlated with others cannot leave its bound alone.
    /// </summary>
    private bool LeaveBound(ObservedInformation information)
    {
        foreach (int i in Enumerable.Range(0, Axes.Length).Where(i => Axes[i].Shape == AxisShape.AtBound))
        {
            double[] point = [.. Current.Point];
            point[i] += objective.Parameters[i].IsInside(point[i] + Axes[i].Width) ? Axes[i].Width : -Axes[i].Width;
            Trial nudged = objective.Try(point);
            if (nudged.HasFailed)
            {
                continue;
            }

            Trial followed = new QuasiNewton(objective, [.. Axes]) { Basis = information.Basis }.Climb(nudged);
            double gain = followed.LogLikelihood - Current.LogLikelihood;
            if (gain > 4 * Current.Negligible)
            {
                Trial before = Current;
                double[] direction = [.. followed.Point.Zip(Current.Point, (to, from) => to - from)];
                Current = LineSearch.Run(objective, Current, direction, gain).End;
                if (Current.HasGainedOn(before))
                {
                    return true;
                }

                Current = before;
            }
        }

        return false;
    }

    private bool IsTrusted(ObservedInformation? information) =>
        information is { RoughParameter: null, IsFullRank: true }
        && Array.TrueForAll(Axes, axis => axis.Shape != AxisShape.Flat)
        && information.Basis.TrueForAll(KeepsFalling)
        && !objective.Best.HasGainedOn(Current);

    // A ripple on a larger hill is a parabola only close up. A true peak loses about 4.5 at three standard errors,
    // and half of that at least on one side.
    private bool KeepsFalling(double[] column)
    {
        bool FallsAt(double distance) =>
            objective.Try(Current.Moved(distance, column)).LogLikelihood < Current.LogLikelihood - 2.25;

        return FallsAt(3) || FallsAt(-3);
    }
}
