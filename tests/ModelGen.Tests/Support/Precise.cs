using System.Numerics;

namespace ModelGen.Tests;

/// <summary>A fixed-point number with 1,400 bits after the point, in which a textbook filter loses nothing.</summary>
internal readonly record struct Precise(BigInteger Units)
{
    private const int FractionBits = 1400;
    private const int MantissaBits = 52;

    public static implicit operator Precise(double value)
    {
        int exponent = value == 0 ? 0 : Math.ILogB(value) - MantissaBits;
        var mantissa = new BigInteger(Math.ScaleB(value, -exponent));
        return new Precise(mantissa << (FractionBits + exponent));
    }

    public static Precise operator +(Precise a, Precise b) => new(a.Units + b.Units);

    public static Precise operator -(Precise a, Precise b) => new(a.Units - b.Units);

    public static Precise operator *(Precise a, Precise b) => new((a.Units * b.Units) >> FractionBits);

    public static Precise operator /(Precise a, Precise b) => new((a.Units << FractionBits) / b.Units);

    /// <summary>The nearest double; 0 below 2⁻⁵⁰⁰, where only this type's own rounding can be.</summary>
    public double ToDouble()
    {
        int shift = Math.Max(0, (int)Units.GetBitLength() - 64);
        double value = Math.ScaleB((double)(Units >> shift), shift - FractionBits);
        return Math.Abs(value) < Math.ScaleB(1, -500) ? 0 : value;
    }
}
