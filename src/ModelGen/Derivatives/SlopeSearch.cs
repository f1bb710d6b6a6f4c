namespace ModelGen;

/// <summary>
/// Finds the slopes of a function that can only be called. It asks for values at ever larger steps until they show
/// the function's own scale and precision, so neither need be known.
/// </summary>
internal struct SlopeSearch
{
    // A point at 0 shows no scale, so the steps start below any that a model is likely to have.
    private const double FirstStepAtZero = 1e-30;
    private const double LeastStep = 1e-290;

    // Far from the point, a model's iteration may never converge. So the steps end at a hundredth of the point, or of
    // 1. Only a slope that is still short of seven digits, or may hide in a float's rounding, is followed further.
    private const double NearShare = 0.01;
    private const double EnoughDigits = 1e-7;
    private const double LastStep = 1024;

    // A flat stretch is real if it spans this share of the point. About 0 only its width can tell it from rounding.
    private const double WideShare = 1e-3;
    private const double AboutZero = 1e-12;

    // Sides that differ by less are one slope.
    private const double LeastKink = 1e-6;

    private readonly double point;
    private readonly double value;
    private readonly double precision;
    private Plateau right = new(errorPower: 1);
    private Plateau left = new(errorPower: 1);
    private Plateau central = new(errorPower: 2);

    /// <param name="point">Where the slope is wanted.</param>
    /// <param name="value">The function there.</param>
    /// <param name="isSingle">Whether the function is known to use <see langword="float"/>.</param>
    public SlopeSearch(double point, double value, bool isSingle)
    {
        this.point = point;
        this.value = value;
        precision = isSingle ? Estimate.SinglePrecision : Estimate.DoublePrecision;

        // At this share of the point, a step still has a third of its digits.
        double share = Math.Pow(precision, 2.0 / 3);
        Step = point == 0 ? FirstStepAtZero : Math.Max(share * Math.Abs(point), LeastStep);
    }

    /// <summary>How far from the point the next values are wanted.</summary>
    public double Step { get; private set; }

    public readonly bool WantsAbove => !right.IsDone && IsInReach;

    public readonly bool WantsBelow => !left.IsDone && IsInReach;

    public readonly bool IsDone => !WantsAbove && !WantsBelow;

    public readonly Sides Result
    {
        get
        {
            var sides = new Sides(right.Slope, left.Slope);
            if (!sides.Right.Agrees(sides.Left, LeastKink))
            {
                return sides;
            }

            Estimate best = sides.Right.Error <= sides.Left.Error ? sides.Right : sides.Left;
            if (central.Slope.Agrees(best, LeastKink) && central.Slope.Error <= best.Error)
            {
                best = central.Slope;
            }

            return new Sides(best, best);
        }
    }

    private readonly bool IsInReach
    {
        get
        {
            double size = Math.Abs(point);
            double reach = NeedsDigits ? Math.Max(LastStep, size) : NearShare * Math.Max(1, size);
            return double.IsFinite(Step) && Step <= reach;
        }
    }

    private readonly bool NeedsDigits
    {
        get
        {
            Estimate slope = Result.Preferred;
            bool isRough = slope.Exists && slope.IsSignificant && slope.Error > EnoughDigits * Math.Abs(slope.Value);
            bool isUnsettled = !right.IsFirm && !left.IsFirm;
            return isRough || isUnsettled || precision == Estimate.SinglePrecision;
        }
    }

    /// <summary>Takes the values a <see cref="Step"/> above and below the point: NaN where there is none.</summary>
    public void Add(double above, double below)
    {
        double up = (point + Step) - point;
        double down = point - (point - Step);
        double scale = Math.Abs(point) < AboutZero ? 1 : Math.Min(1, Math.Abs(point));
        bool isWide = Step >= WideShare * scale;

        right.Add(Between(value, above, up), isWide);
        left.Add(Between(below, value, down), isWide);
        central.Add(Between(below, above, up + down), isWide);
        Step *= Plateau.StepRatio;
    }

    private readonly Quotient Between(double from, double to, double run)
    {
        double slope = (to - from) / run;
        double swing = Math.Max(Math.Abs(to - value), Math.Abs(from - value)) / run;

        // Results that fit a float have most likely been one. Both they and the argument are rounded.
        bool fitFloats = (float)from == from && (float)to == to;
        double magnitude = Math.Max(Math.Abs(from), Math.Abs(to)) + Math.Abs(slope * point);
        double rounding = (fitFloats ? Estimate.SinglePrecision : precision) * magnitude / run;
        return new Quotient(slope, rounding, swing);
    }
}
