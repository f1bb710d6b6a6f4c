using static ModelGen.SeriesMath;

namespace ModelGen;

/// <summary>
/// The functions between a rotation vector and its quaternion, on a <see cref="Series"/>. Near the identity their
/// closed forms are 0 / 0, and their Taylor series take over.
/// </summary>
internal static class RotationSeries
{
    // Within this of the identity, so many terms reach rounding, in the value and in its first slopes.
    private const double Reach = 0.01;
    private const int Terms = 10;

    public static Series HalfCos(in Series s) =>
        s.Limit.Value > Reach ? Cos(Series.Of(0.5) * Sqrt(s)) : Sum(s, first: 1, k => -0.25 / (2 * k * (2 * k - 1)));

    public static Series HalfSinc(in Series s) =>
        s.Limit.Value > Reach
            ? Divide(Sin(Series.Of(0.5) * Sqrt(s)), Sqrt(s))
            : Sum(s, first: 0.5, k => -0.25 / (2 * k * (2 * k + 1)));

    public static Series ArcRatio(in Series w)
    {
        Series sign = Series.Of(double.IsNegative(w.Limit.Value) ? -1 : 1);
        Series size = sign * w;
        Series t = Series.Of(1) - size;
        Series ratio =
            t.Limit.Value > Reach
                ? Divide(Series.Of(2) * Acos(size), Sqrt(t * (Series.Of(1) + size)))
                : Sum(t, first: 2, k => k / (2.0 * k + 1));
        return sign * ratio;
    }

    // Horner's rule, given the ratio of each coefficient to the one before it.
    private static Series Sum(in Series x, double first, Func<int, double> ratio)
    {
        Series sum = Series.Of(1);
        for (int k = Terms; k > 0; k--)
        {
            sum = Series.Of(1) + Series.Of(ratio(k)) * x * sum;
        }

        return Series.Of(first) * sum;
    }
}
