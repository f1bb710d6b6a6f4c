using System.Numerics;
using System.Runtime.CompilerServices;
using Bits = System.Numerics.Vector<ulong>;
using Doubles = System.Numerics.Vector<double>;
using Simd = System.Numerics.Vector;

namespace ModelGen.CompilerServices;

// No product that rounds is fused here, so every machine and vector width rounds alike and makes the same draws.
public static partial class LaneMath
{
    /// <summary>
    /// A uniform draw in (0, 1) for each particle, inside a loop whose count is known only at run time.
    /// </summary>
    /// <param name="stream">The step's random stream.</param>
    /// <param name="particle">Each lane's particle number.</param>
    /// <param name="site">Which draw of the method this is.</param>
    /// <param name="pass">A number that differs on each pass through the loop.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles Uniform(ulong stream, Doubles particle, int site, Doubles pass) =>
        ToUniform(Mix(Counter(stream, particle, site, pass)));

    /// <summary>
    /// A standard normal draw for each particle, numbered as in <see cref="Uniform(ulong, Doubles, int, Doubles)"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles Normal(ulong stream, Doubles particle, int site, Doubles pass)
    {
        Bits counter = Counter(stream, particle, site, pass);
        return ToNormals(ToRadius(SplitUniform(Mix(counter))), Mix(~counter)).First;
    }

    /// <summary>The vector form of <see cref="ScalarMath.Scramble"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles Scramble(Doubles pass) =>
        (OneToTwo(Mix(pass.As<double, ulong>() + Simd.Create(RandomBits.Increment))) - Doubles.One) * TwoTo52;

    /// <summary>The vector form of <see cref="RandomBits.Mix(ulong)"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Bits Mix(Bits x) => FinishMix(StartMix(x));

    /// <summary>The vector form of <see cref="RandomBits.StartMix"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Bits StartMix(Bits x)
    {
        x = NativeLanes.Multiply(x ^ (x >> 30), RandomBits.FirstMultiplier);
        return NativeLanes.Multiply(x ^ (x >> 27), RandomBits.SecondMultiplier);
    }

    /// <summary>The rest of the mixer, which has no multiplication.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Bits FinishMix(Bits x) => x ^ (x >> 31);

    /// <summary>The middle of one of 2⁵² equal parts of (0, 1).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Doubles ToUniform(Bits bits) => OneToTwo(bits) - Simd.Create(1 - RandomBits.HalfStep);

    /// <summary>A uniform draw u in parts, such that log u = 2 atanh(ratio) + exponent × log 2.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static (Doubles Ratio, Doubles Exponent) SplitUniform(Bits bits) => SplitUniform(ToUniform(bits));

    /// <inheritdoc cref="SplitUniform(Bits)"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static (Doubles Ratio, Doubles Exponent) SplitUniform(Doubles uniform)
    {
        Doubles mantissa = SplitNormalExponent(uniform, out Doubles exponent);
        return ((mantissa - Doubles.One) / (mantissa + Doubles.One), exponent);
    }

    /// <summary>The radius of the Box–Muller transform, √(−2 log u). It reaches 8.57.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Doubles ToRadius((Doubles Ratio, Doubles Exponent) u) => Simd.SquareRoot(ToSquaredRadius(u));

    /// <summary>−2 log u.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Doubles ToSquaredRadius((Doubles Ratio, Doubles Exponent) u)
    {
        // The series of Log, times −2.
        (Doubles s, Doubles exponent) = u;
        Doubles z = s * s;
        Doubles zz = z * z;
        Doubles even =
            (zz * Simd.Create(-2 * 0.15331611722055008) + Simd.Create(-2 * 0.22222211089379496)) * zz
            + Simd.Create(-2 * 0.3999999999989889);
        Doubles odd =
            (zz * Simd.Create(-2 * 0.14617807153417325) + Simd.Create(-2 * 0.1818289243253687)) * zz
            + Simd.Create(-2 * 0.28571428626253836);
        Doubles series = (odd * z + even) * zz + (z * Simd.Create(-2 * 0.666666666666667) + Simd.Create(-4.0));
        return series * s + exponent * Simd.Create(-2 * Ln2);
    }

    /// <summary>Two independent standard normal draws: the coordinates of a random point at the given radius.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static (Doubles First, Doubles Second) ToNormals(Doubles radius, Bits angleBits)
    {
        // An angle within ±π/4 needs no range reduction; two spare bits then pick the quarter of the circle.
        Doubles angle = (OneToTwo(angleBits) - Simd.Create(1.5)) * Simd.Create(Math.PI / 2);
        Doubles z = angle * angle;
        Doubles zz = z * z;

        Doubles even =
            (zz * Simd.Create(-2.5051127944014188e-08) + Simd.Create(-0.00019841269836722418)) * zz
            + Simd.Create(-0.16666666666666666);
        Doubles odd =
            (zz * Simd.Create(1.5917848524808262e-10) + Simd.Create(2.755731608381636e-06)) * zz
            + Simd.Create(0.008333333333330925);
        Doubles sin = (odd * z + even) * (z * angle) + angle;

        even =
            (zz * Simd.Create(2.0876143827993133e-09) + Simd.Create(2.480158729874307e-05)) * zz
            + Simd.Create(0.041666666666666664);
        odd =
            (zz * Simd.Create(-1.1382456778061306e-11) + Simd.Create(-2.7557317260008837e-07)) * zz
            + Simd.Create(-0.0013888888888887382);

        // Halving is exact, so this rounds alike whether or not it is fused.
        Doubles cos = (odd * z + even) * zz + Simd.MultiplyAddEstimate(z, Simd.Create(-0.5), Doubles.One);

        // The lowest bit negates the cosine, and the next swaps the two.
        cos ^= (angleBits << 63).As<ulong, double>();
        Doubles swaps = (angleBits << 62).As<ulong, double>();
        return (radius * NativeLanes.SelectBySign(swaps, cos, sin), radius * NativeLanes.SelectBySign(swaps, sin, cos));
    }

    // The top 52 bits as the mantissa of a number in [1, 2).
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles OneToTwo(Bits bits) => ((bits >> 12) | Doubles.One.As<double, ulong>()).As<ulong, double>();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Bits Counter(ulong stream, Doubles particle, int site, Doubles pass) =>
        Mix(pass.As<double, ulong>() + Simd.Create(RandomBits.Substream(stream, ~site)))
        + (particle + Simd.Create(RoundingShift)).As<double, ulong>() * Simd.Create(RandomBits.Increment);
}
