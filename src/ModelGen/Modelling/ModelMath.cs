using System.Runtime.CompilerServices;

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
}
