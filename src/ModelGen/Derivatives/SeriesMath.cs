namespace ModelGen;

/// <summary>The functions of <see cref="Math"/>, on a <see cref="Series"/>.</summary>
internal static class SeriesMath
{
    // A series uses a Taylor coefficient for each term after the constant, and one more bounds the last one's error.
    private const int MostCoefficients = Series.MostTerms + 2;

    // Beyond this, tanh is ±1 to the last bit, and its slope is below 2e-17.
    private const double TanhSaturates = 20;

    private static Series One => Series.Of(1);

    /// <summary>The sign that a series has just beside 0.</summary>
    public static int Sign(in Series x)
    {
        double limit = x.Limit.Value;
        double decisive = limit == 0 ? x.Change.Leading.Coefficient.Value : limit;
        return double.IsNaN(decisive) ? 0 : Math.Sign(decisive);
    }

    public static Series Abs(in Series x) => Sign(x) < 0 ? -x : x;

    public static Series Divide(in Series a, in Series b)
    {
        Series quotient = a * Pow(b, -1);
        bool isRegular = a.Limit.Exists && b.Limit.Exists && b.Limit.IsSignificant;

        // A comparison must see the very quotient that C# gives, and not a product with a reciprocal.
        return isRegular ? quotient.From(quotient.Limit with { Value = a.Limit.Value / b.Limit.Value }) : quotient;
    }

    public static Series Sqrt(in Series x) => Pow(x, 0.5);

    /// <summary>With x = c tᵖ (1 + u), this is cⁿ tᵖⁿ times the binomial series of u.</summary>
    public static Series Pow(in Series x, double exponent)
    {
        if (exponent == 0)
        {
            return One;
        }

        (double power, Estimate size) = x.Leading;
        if (x.IsUndefined || size.Value == 0)
        {
            return x.IsUndefined || !(exponent > 0) ? Series.Undefined : new Series(x.Room, x.Order * exponent);
        }

        Span<double> taylor = stackalloc double[MostCoefficients];
        taylor[0] = 1;
        for (int k = 1; k < taylor.Length; k++)
        {
            taylor[k] = taylor[k - 1] * (exponent - k + 1) / k;
        }

        Series rest = x.Above(power) * Series.Of(Raised(size, -1), -power);
        return Compose(taylor, rest, pointError: 0) * Series.Of(Raised(size, exponent), power * exponent);
    }

    public static Series Pow(in Series x, in Series exponent)
    {
        if (exponent.IsConstant || !(x.Limit.Value > 0))
        {
            return Pow(x, exponent.Limit.Value);
        }

        return Exp(exponent * Log(x));
    }

    public static Series Exp(in Series x)
    {
        // This falls faster than any power.
        if (double.IsNegativeInfinity(x.Limit.Value))
        {
            return Series.Of(0);
        }

        double value = Math.Exp(x.Limit.Value);
        return Cyclic(x, value, value, secondSign: 1);
    }

    public static Series Sin(in Series x) => Cyclic(x, Math.Sin(x.Limit.Value), Math.Cos(x.Limit.Value), -1);

    public static Series Cos(in Series x) => Cyclic(x, Math.Cos(x.Limit.Value), -Math.Sin(x.Limit.Value), -1);

    public static Series Sinh(in Series x) => Cyclic(x, Math.Sinh(x.Limit.Value), Math.Cosh(x.Limit.Value), 1);

    public static Series Cosh(in Series x) => Cyclic(x, Math.Cosh(x.Limit.Value), Math.Sinh(x.Limit.Value), 1);

    public static Series Tanh(in Series x) =>
        Math.Abs(x.Limit.Value) > TanhSaturates ? Series.Of(Sign(x)) : Divide(Sinh(x), Cosh(x));

    public static Series Log(in Series x)
    {
        Estimate point = x.Limit;
        if (!point.Exists || point.Value <= 0)
        {
            return x.IsConstant ? Series.Of(Math.Log(point.Value)) : Series.Undefined;
        }

        Span<double> taylor = stackalloc double[MostCoefficients];
        taylor[0] = Math.Log(point.Value);
        for (int k = 1; k < taylor.Length; k++)
        {
            taylor[k] = (k % 2 == 1 ? 1.0 : -1.0) / k;
        }

        return Compose(taylor, x.Change * Series.Of(Raised(point, -1)), point.Error / point.Value);
    }

    /// <summary>The angle at which the ray sets out, plus the arctangent of how far it then turns.</summary>
    public static Series Atan2(in Series y, in Series x)
    {
        double power = Math.Min(y.Leading.Power, x.Leading.Power);
        if (y.IsUndefined || x.IsUndefined || double.IsPositiveInfinity(power))
        {
            return y * x;
        }

        Estimate rise = y.CoefficientOf(power);
        Estimate run = x.CoefficientOf(power);
        Series across = y.Above(power) * Series.Of(run) - x.Above(power) * Series.Of(rise);
        Series along = x * Series.Of(run) + y * Series.Of(rise);

        Span<double> taylor = stackalloc double[MostCoefficients];
        taylor[0] = Math.Atan2(rise.Value, run.Value);
        for (int k = 1; k < taylor.Length; k += 2)
        {
            taylor[k] = (k % 4 == 1 ? 1.0 : -1.0) / k;
        }

        double angleError = (rise.Error + run.Error) / double.Hypot(rise.Value, run.Value);
        return Compose(taylor, Divide(across, along).Change, angleError);
    }

    public static Series Asin(in Series x) => Atan2(x, OtherLeg(x));

    public static Series Acos(in Series x) => Atan2(OtherLeg(x), x);

    public static Series Cbrt(in Series x) => Series.Of(Sign(x)) * Pow(Abs(x), 1.0 / 3);

    /// <summary>The remainder, with the quotient held at its value.</summary>
    public static Series Remainder(in Series a, in Series b)
    {
        double remainder = a.Limit.Value % b.Limit.Value;
        double quotient = Math.Round((a.Limit.Value - remainder) / b.Limit.Value);
        return (a - Series.Of(quotient) * b).From(new Estimate(remainder, a.Limit.Error));
    }

    private static Series OtherLeg(in Series x) => Sqrt((One - x) * (One + x));

    private static Estimate Raised(Estimate x, double exponent)
    {
        double value = exponent == 0.5 ? Math.Sqrt(x.Value) : Math.Pow(x.Value, exponent);
        return Estimate.Rounded(value, Math.Abs(value * exponent * (x.Error / x.Value)));
    }

    // A function whose second derivative is itself, or its opposite.
    private static Series Cyclic(in Series x, double value, double slope, int secondSign)
    {
        Span<double> taylor = stackalloc double[MostCoefficients];
        taylor[0] = value;
        taylor[1] = slope;
        for (int k = 2; k < taylor.Length; k++)
        {
            taylor[k] = secondSign * taylor[k - 2] / (k * (k - 1));
        }

        return x.Limit.Exists ? Compose(taylor, x.Change, x.Limit.Error) : Series.Undefined;
    }

    // Σ taylor[k] changeᵏ by Horner's rule. An error in the point moves each coefficient by a multiple of the next.
    private static Series Compose(ReadOnlySpan<double> taylor, in Series change, double pointError)
    {
        int degree = change.IsConstant ? 0 : change.Room - 1;
        var sum = new Series(change.Room, order: 0);
        for (int k = degree; k >= 0; k--)
        {
            Estimate coefficient = Estimate.Rounded(taylor[k], (k + 1) * Math.Abs(taylor[k + 1]) * pointError);
            sum = sum * change + Series.Of(coefficient);
        }

        return sum;
    }
}
