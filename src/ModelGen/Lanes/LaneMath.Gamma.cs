using System.Numerics;
using System.Runtime.CompilerServices;
using Doubles = System.Numerics.Vector<double>;
using Simd = System.Numerics.Vector;

namespace ModelGen.CompilerServices;

public static partial class LaneMath
{
    /// <summary>log Γ(x) for x &gt; 0, and NaN otherwise. Near its zeros the error is under 10⁻¹⁴.</summary>
    [MethodImpl(OutOfLine)]
    public static Doubles LogGamma(Doubles x)
    {
        // Γ(x + 8) = Γ(x) × x (x + 1) … (x + 7), whose factors pair off from the two ends.
        Doubles isSmall = Simd.LessThan<double>(x, Simd.Create(StirlingFrom));
        Doubles log = StirlingLogGamma(x + (isSmall & Simd.Create(StirlingFrom)));
        if (Simd.AnyWhereAllBitsSet(isSmall))
        {
            Doubles ends = x * (x + Simd.Create(7.0));
            Doubles product =
                ends * (ends + Simd.Create(6.0)) * ((ends + Simd.Create(10.0)) * (ends + Simd.Create(12.0)));
            log -= Log(product) & isSmall;
        }

        return log | Simd.LessThanOrEqual<double>(x, Doubles.Zero);
    }

    /// <summary>The derivative of <see cref="LogGamma(Doubles)"/>.</summary>
    [MethodImpl(OutOfLine)]
    public static Doubles Digamma(Doubles x)
    {
        // The derivative of the logarithm of the product above.
        Doubles isSmall = Simd.LessThan<double>(x, Simd.Create(StirlingFrom));
        Doubles ends = x * (x + Simd.Create(7.0));
        Doubles reciprocals = Doubles.One / ends + Doubles.One / (ends + Simd.Create(6.0));
        reciprocals += Doubles.One / (ends + Simd.Create(10.0)) + Doubles.One / (ends + Simd.Create(12.0));
        reciprocals *= x + x + Simd.Create(7.0);

        // The terms are B₂ₖ / 2k, for the Bernoulli numbers B.
        Doubles large = x + (isSmall & Simd.Create(StirlingFrom));
        Doubles inverse = Doubles.One / large;
        Doubles z = inverse * inverse;
        Doubles series = Simd.MultiplyAddEstimate(z, Simd.Create(-3617.0 / 8160), Simd.Create(1.0 / 12));
        series = Simd.MultiplyAddEstimate(series, z, Simd.Create(-691.0 / 32760));
        series = Simd.MultiplyAddEstimate(series, z, Simd.Create(1.0 / 132));
        series = Simd.MultiplyAddEstimate(series, z, Simd.Create(-1.0 / 240));
        series = Simd.MultiplyAddEstimate(series, z, Simd.Create(1.0 / 252));
        series = Simd.MultiplyAddEstimate(series, z, Simd.Create(-1.0 / 120));
        series = Simd.MultiplyAddEstimate(series, z, Simd.Create(1.0 / 12));
        Doubles stirling = Log(large) - Simd.MultiplyAddEstimate(series, z, inverse * Simd.Create(0.5));
        return (stirling - (reciprocals & isSmall)) | Simd.LessThanOrEqual<double>(x, Doubles.Zero);
    }

    // Stirling's series. The terms are B₂ₖ / (2k (2k − 1)).
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles StirlingLogGamma(Doubles x)
    {
        Doubles inverse = Doubles.One / x;
        Doubles z = inverse * inverse;
        Doubles series = Simd.MultiplyAddEstimate(z, Simd.Create(-3617.0 / 122400), Simd.Create(1.0 / 156));
        series = Simd.MultiplyAddEstimate(series, z, Simd.Create(-691.0 / 360360));
        series = Simd.MultiplyAddEstimate(series, z, Simd.Create(1.0 / 1188));
        series = Simd.MultiplyAddEstimate(series, z, Simd.Create(-1.0 / 1680));
        series = Simd.MultiplyAddEstimate(series, z, Simd.Create(1.0 / 1260));
        series = Simd.MultiplyAddEstimate(series, z, Simd.Create(-1.0 / 360));
        series = Simd.MultiplyAddEstimate(series, z, Simd.Create(1.0 / 12));
        series = Simd.MultiplyAddEstimate(series, inverse, Simd.Create(SpecialFunctions.LogRootTau));
        return Simd.MultiplyAddEstimate(x - Simd.Create(0.5), OrdinaryLog(x), -x) + series;
    }
}
