namespace ModelGen;

/// <summary>
/// The coordinate in which a chain moves a parameter. It has no bounds and is 0 at a centre. It is the log of the
/// distance from one bound, the log of the odds between two, or the parameter itself if there are none.
/// </summary>
internal readonly struct ChainCoordinate(FitParameter parameter, double centre)
{
    private readonly double below = IsBound(parameter.Min) ? centre - parameter.Min : double.PositiveInfinity;
    private readonly double above = IsBound(parameter.Max) ? parameter.Max - centre : double.PositiveInfinity;

    public bool IsUnbounded => double.IsInfinity(below) && double.IsInfinity(above);

    /// <summary>How fast the value changes with the coordinate, at the centre.</summary>
    public double Slope => IsUnbounded ? 1 : 1 / (1 / below + 1 / above);

    /// <summary>The log of that slope at any value, up to a constant that is the same for every centre.</summary>
    public static double LogJacobian(FitParameter parameter, double value)
    {
        double fromMin = IsBound(parameter.Min) ? Math.Log(value - parameter.Min) : 0;
        double fromMax = IsBound(parameter.Max) ? Math.Log(parameter.Max - value) : 0;
        return fromMin + fromMax;
    }

    public double ValueAt(double coordinate)
    {
        if (IsUnbounded)
        {
            return centre + coordinate;
        }

        // The value is measured from the centre or a bound, whichever is near, to keep its digits.
        double growth = Math.Exp(coordinate);
        double divisor = 1 / below + growth / above;
        double fromMin = growth * (1 + below / above) / divisor;
        if (fromMin < below / 2)
        {
            return parameter.Min + fromMin;
        }

        double fromMax = (1 + above / below) / divisor;
        if (fromMax < above / 2)
        {
            return parameter.Max - fromMax;
        }

        double growthLessOne = 2 * Math.Sinh(coordinate / 2) * Math.Exp(coordinate / 2);
        return centre + growthLessOne / divisor;
    }

    private static bool IsBound(double bound) => Math.Abs(bound) < FitParameter.NoBound;
}
