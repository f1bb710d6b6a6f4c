namespace ModelGen;

/// <summary>
/// Takes difference quotients of one kind from small steps to large, and keeps the best of the first range in which
/// they agree. Going upwards, it meets the true slope before a function's saturation can look like one.
/// </summary>
/// <param name="errorPower">The quotients' error is a series in this power of the step.</param>
internal struct Plateau(int errorPower)
{
    /// <summary>From one step to the next. With a power of 2, rounding would repeat and pass for agreement.</summary>
    public const double StepRatio = Math.E;

    // Noise is most unlikely to agree to three digits twice running, and float code can do so.
    private const double Agreement = 1e-3;

    // An error judged from a few noisy quotients can be too small by about this much.
    private const double Doubt = 30;

    // With an error this many times the best, truncation has taken over for good.
    private const double PastTheBest = 1e3;

    // About the best that doubles allow: the precision to the power ⅔.
    private const double GoodEnough = 4e-11;

    private readonly double errorRatio = Math.Pow(StepRatio, errorPower);
    private Quotient smallest;
    private Quotient small;
    private Quotient large;
    private int count;
    private double previousSpread;
    private Estimate best = Estimate.None;
    private bool improvesDownwards;

    /// <summary>Whether the quotients have agreed.</summary>
    public bool IsFirm { get; private set; }

    public bool IsDone { get; private set; }

    /// <summary>The slope. Quotients that never agree give one only if they settle as the step shrinks.</summary>
    public readonly Estimate Slope => IsFirm || improvesDownwards ? best : Estimate.None;

    /// <param name="largest">The quotient at the next step.</param>
    /// <param name="isWide">Whether a function that is flat so far out is truly flat, and not merely rounded.</param>
    public void Add(Quotient largest, bool isWide)
    {
        IsDone |= !double.IsFinite(largest.Slope);
        if (IsDone)
        {
            return;
        }

        count++;
        if (count > 3)
        {
            Judge(largest, isWide);
        }

        smallest = small;
        small = large;
        large = largest;
    }

    private void Judge(Quotient largest, bool isWide)
    {
        double slope = Extrapolate(smallest.Slope, small.Slope, large.Slope);
        double spread = Math.Abs(slope - Extrapolate(small.Slope, large.Slope, largest.Slope));
        double error = Math.Max(spread, previousSpread / StepRatio) + 2 * smallest.Rounding;
        previousSpread = spread;

        bool isFlat = smallest.Swing == 0 && largest.Swing == 0;
        bool agrees = isFlat ? isWide : error < Agreement * smallest.Swing;
        bool refines = error <= best.Error && Math.Abs(slope - best.Value) <= Doubt * best.Error + error;
        if (!best.Exists || refines || (agrees && !IsFirm))
        {
            improvesDownwards = !best.Exists || isFlat;
            best = new Estimate(slope, error);
            IsFirm |= agrees;
        }

        IsDone = IsFirm && (error > PastTheBest * best.Error || best.Error <= GoodEnough * Math.Abs(best.Value));
    }

    // Richardson's extrapolation to a step of 0, which removes the first two terms of the error.
    private readonly double Extrapolate(double first, double second, double third)
    {
        double lower = first + (first - second) / (errorRatio - 1);
        double upper = second + (second - third) / (errorRatio - 1);
        return lower + (lower - upper) / (errorRatio * errorRatio - 1);
    }
}

/// <summary>A difference quotient at one step.</summary>
/// <param name="Slope">The rise over the run.</param>
/// <param name="Rounding">What the precision of the values can have done to it.</param>
/// <param name="Swing">How far the function has moved from its value at the point, over the step.</param>
internal readonly record struct Quotient(double Slope, double Rounding, double Swing);
