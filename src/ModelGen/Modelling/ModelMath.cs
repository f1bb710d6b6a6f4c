using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>Small functions that models keep needing. The compiler vectorises and differentiates them.</summary>
public static class ModelMath
{
    /// <summary>
    /// sin(x) / x, and 1 at 0. Unlike an <c>if</c> for that case, it has the right derivative at and near 0.
    /// </summary>
    public static double Sinc(double x) => x == 0 ? 1 : Math.Sin(x) / x;

    /// <summary>Brings an angle into [−π, π] by whole turns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double WrapAngle(double radians)
    {
        if (Math.Abs(radians) <= Math.PI)
        {
            return radians;
        }

        double turns = Math.Round(radians * (1 / Math.Tau));
        double wrapped = double.MultiplyAddEstimate(turns, -Math.Tau, radians);

        // Rounding can leave an odd multiple of π just outside.
        return Math.Clamp(wrapped, -Math.PI, Math.PI);
    }

    /// <summary>log(eᵃ + eᵇ), without overflow: the log density of a mixture from those of its parts.</summary>
    public static double LogSumExp(double a, double b)
    {
        // Equal infinities have no gap, though their difference is NaN.
        double gap = a == b ? 0 : -Math.Abs(a - b);
        return Math.Max(a, b) + Math.Log(1 + Math.Exp(gap));
    }

    /// <summary>log Γ(x) for a finite x &gt; 0, and NaN otherwise. log n! is <c>LogGamma(n + 1)</c>.</summary>
    public static double LogGamma(double x) => SpecialFunctions.LogGamma(x);

    /// <summary>
    /// The piecewise linear function through a table, extended past its ends. The slope at a knot is that of the
    /// segment to its right, and at the last knot that of the last segment.
    /// </summary>
    /// <param name="xs">Two or more finite values, each above the one before.</param>
    /// <param name="ys">The function's value at each.</param>
    /// <param name="x">Where to evaluate it.</param>
    public static double Interpolate(ReadOnlySpan<double> xs, ReadOnlySpan<double> ys, double x)
    {
        if (xs.Length < 2)
        {
            throw new ArgumentException($"A table needs at least 2 rows, but this has {xs.Length}.", nameof(xs));
        }

        Require.Length(ys.Length, xs.Length, nameof(ys));
        if (!Knots.AreIncreasing(xs))
        {
            throw new ArgumentException("The table's xs must be finite and sorted, with no value twice.", nameof(xs));
        }

        // Starting from the knot, and not from its segment, is exact at the last one too.
        int knot = Knots.Find(xs, x);
        int left = Math.Min(knot, xs.Length - 2);
        double slope = (ys[left + 1] - ys[left]) / (xs[left + 1] - xs[left]);
        return ys[knot] + slope * (x - xs[knot]);
    }

    /// <summary>Advances a differential equation by the classical fourth-order Runge–Kutta method.</summary>
    /// <typeparam name="T">A <see langword="double"/>, or a struct or tuple made only of them.</typeparam>
    /// <param name="rate">Gives the time derivative of each field at a state.</param>
    /// <param name="state">Where to start.</param>
    /// <param name="dt">How far to go in all.</param>
    /// <param name="steps">How many equal steps to take: at least 1, unless <paramref name="dt"/> is 0.</param>
    public static T RungeKutta4<T>(Func<T, T> rate, T state, double dt, int steps = 1)
        where T : unmanaged
    {
        ArgumentNullException.ThrowIfNull(rate);
        DoubleFields<T>.Require(nameof(state));
        ArgumentOutOfRangeException.ThrowIfLessThan(steps, dt == 0 ? 0 : 1);

        double step = dt / steps;
        for (int i = 0; i < steps; i++)
        {
            T k1 = rate(state);
            T k2 = rate(AddScaled(state, step / 2, k1));
            T k3 = rate(AddScaled(state, step / 2, k2));
            T k4 = rate(AddScaled(state, step, k3));
            T sum = AddScaled(AddScaled(AddScaled(k1, 2, k2), 2, k3), 1, k4);
            state = AddScaled(state, step / 6, sum);
        }

        return state;
    }

    /// <summary>A square matrix times a vector, whose fields are numbered in declaration order.</summary>
    /// <typeparam name="T">A <see langword="double"/>, or a struct or tuple made only of them.</typeparam>
    public static T Multiply<T>(double[,] matrix, T vector)
        where T : unmanaged => Multiply<T, T>(matrix, vector);

    /// <summary>
    /// A matrix times a vector. It has a row for each field of the result, and a column for each of the vector.
    /// </summary>
    /// <typeparam name="T">The vector: a <see langword="double"/>, or a struct or tuple made only of them.</typeparam>
    /// <typeparam name="TResult">The product, which is such a type too.</typeparam>
    public static TResult Multiply<T, TResult>(double[,] matrix, T vector)
        where T : unmanaged
        where TResult : unmanaged
    {
        DoubleFields<T>.Require(nameof(vector));
        DoubleFields<TResult>.Require(nameof(TResult));
        Require.Shape(matrix, DoubleFields<TResult>.Count, DoubleFields<T>.Count, nameof(matrix));

        TResult product = default;
        for (int row = 0; row < DoubleFields<TResult>.Count; row++)
        {
            double sum = matrix[row, 0] * DoubleFields<T>.At(ref vector, 0);
            for (int column = 1; column < DoubleFields<T>.Count; column++)
            {
                sum += matrix[row, column] * DoubleFields<T>.At(ref vector, column);
            }

            DoubleFields<TResult>.At(ref product, row) = sum;
        }

        return product;
    }

    private static T AddScaled<T>(T start, double scale, T direction)
        where T : unmanaged
    {
        Span<double> sums = DoubleFields<T>.InMemory(ref start);
        Span<double> terms = DoubleFields<T>.InMemory(ref direction);
        for (int i = 0; i < sums.Length; i++)
        {
            sums[i] += scale * terms[i];
        }

        return start;
    }
}
