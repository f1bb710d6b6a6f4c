namespace ModelGen;

/// <summary>
/// A coordinate for the simplex, which has no bounds and is 0 at a centre. Towards a bound it is logarithmic, so that
/// the simplex can cross orders of magnitude.
/// </summary>
/// <param name="Parameter">What it is a coordinate of.</param>
/// <param name="Centre">The value at 0.</param>
/// <param name="Width">The parameter's scale, as far as that is known.</param>
internal readonly record struct FreeCoordinate(FitParameter Parameter, double Centre, double Width)
{
    private double Below => Parameter.Clamp(Centre) - Parameter.Min;

    private double Above => Parameter.Max - Parameter.Clamp(Centre);

    /// <summary>About how much of the coordinate one width takes, up to 1.</summary>
    public double WidthShare => Math.Min(1, Width / (IsUnbounded ? Unit : Math.Min(Below, Above)));

    public bool IsUnbounded => Math.Min(Below, Above) >= FitParameter.NoBound;

    private double Unit => Math.Max(Math.Abs(Centre), Width);

    public double ValueAt(double coordinate)
    {
        if (coordinate == 0 || IsUnbounded)
        {
            return Centre + Unit * coordinate;
        }

        // The odds of the distances from the two bounds change by e to the coordinate. The nearer bound is the origin,
        // which keeps the digits, and the further may be infinite.
        bool isMinNearer = Below <= Above;
        double near = Math.Min(Below, Above);
        double ratio = near / Math.Max(Below, Above);
        double distance = near * (1 + ratio) / (ratio + Math.Exp(isMinNearer ? -coordinate : coordinate));
        return Parameter.Clamp(isMinNearer ? Parameter.Min + distance : Parameter.Max - distance);
    }
}
