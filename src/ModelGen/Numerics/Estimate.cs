namespace ModelGen;

/// <summary>A number, and a bound on what rounding and truncation have done to it.</summary>
internal readonly record struct Estimate(double Value, double Error)
{
    /// <summary>The gap between 1 and the next <see langword="double"/>.</summary>
    public const double DoublePrecision = 2.3e-16;

    /// <summary>The gap between 1 and the next <see langword="float"/>.</summary>
    public const double SinglePrecision = 1.2e-7;

    // The bounds are of first order, and library functions may be a few units out in the last place.
    private const double Margin = 4;

    public static Estimate None => new(double.NaN, double.PositiveInfinity);

    public bool Exists => double.IsFinite(Value);

    /// <summary>Whether it can be told from 0.</summary>
    public bool IsSignificant => !Exists || Math.Abs(Value) > Margin * Error;

    public static Estimate operator +(Estimate a, Estimate b) => Rounded(a.Value + b.Value, a.Error + b.Error);

    public static Estimate operator -(Estimate a) => new(-a.Value, a.Error);

    public static Estimate operator *(Estimate a, Estimate b) =>
        Rounded(a.Value * b.Value, Math.Abs(a.Value) * b.Error + Math.Abs(b.Value) * a.Error);

    public static Estimate Exact(double value) => new(value, 0);

    /// <summary>The result of one operation, whose operands have brought an error of their own.</summary>
    public static Estimate Rounded(double value, double inherited = 0) =>
        new(value, double.IsFinite(value) ? inherited + DoublePrecision * Math.Abs(value) : 0);

    /// <summary>Whether both exist, and differ by no more than their errors and a share of this one.</summary>
    public bool Agrees(Estimate other, double share = 0)
    {
        double tolerance = Margin * (Error + other.Error) + share * Math.Abs(Value);
        return Exists && other.Exists && Math.Abs(Value - other.Value) <= tolerance;
    }
}

/// <summary>The slopes on either side of a point. They differ at a kink, and either may not exist.</summary>
internal readonly record struct Sides(Estimate Right, Estimate Left)
{
    public static Sides None => new(Estimate.None, Estimate.None);

    public bool Exists => Right.Exists || Left.Exists;

    /// <summary>Whether there is one slope, the same on both sides.</summary>
    public bool IsSmooth => Right.Agrees(Left);

    /// <summary>The right slope, unless only the left one exists or gives a filter something to learn from.</summary>
    public Estimate Preferred
    {
        get
        {
            bool onlyLeftTeaches = !Right.IsSignificant && Left.Exists && Left.IsSignificant;
            return !Right.Exists || onlyLeftTeaches ? Left : Right;
        }
    }
}
