using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// SplitMix64 (Steele, Lea and Flood, 2014): a counter put through a bijective mixer. Any draw can be computed from its
/// number alone, so threads and vector widths cannot change it, and a stream's whole state is one integer.
/// </summary>
internal struct RandomBits(ulong stream)
{
    public const ulong Increment = 0x9E3779B97F4A7C15;
    public const ulong FirstMultiplier = 0xBF58476D1CE4E5B9;
    public const ulong SecondMultiplier = 0x94D049BB133111EB;

    /// <summary>2⁻⁵³: half the distance between uniform draws.</summary>
    public const double HalfStep = 1.0 / (1UL << 53);

    private ulong counter = stream;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Mix(ulong x)
    {
        x = (x ^ (x >> 30)) * FirstMultiplier;
        x = (x ^ (x >> 27)) * SecondMultiplier;
        return x ^ (x >> 31);
    }

    /// <summary>The start of a numbered stream, at an unrelated place in the counter's cycle of 2⁶⁴.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Substream(ulong stream, long number) =>
        Mix(stream + Mix((ulong)number * Increment + FirstMultiplier));

    /// <summary>Never 0 or 1.</summary>
    public double NextUniform() => (Mix(counter += Increment) >> 12) * (2 * HalfStep) + HalfStep;

    public double NextNormal() => Math.Sqrt(-2 * Math.Log(NextUniform())) * Math.Cos(Math.Tau * NextUniform());

    /// <summary>Marsaglia and Tsang's method (2000), with unit scale.</summary>
    public double NextGamma(double shape)
    {
        if (!(shape > 0 && double.IsFinite(shape)))
        {
            return double.NaN;
        }

        if (shape < 1)
        {
            return NextGamma(shape + 1) * Math.Pow(NextUniform(), 1 / shape);
        }

        double d = shape - 1.0 / 3,
            c = 1 / Math.Sqrt(9 * d);
        while (true)
        {
            double x = NextNormal(),
                root = 1 + c * x,
                v = root * root * root,
                u = NextUniform();
            if (v > 0 && (u < 1 - 0.0331 * x * x * x * x || Math.Log(u) < 0.5 * x * x + d * (1 - v + Math.Log(v))))
            {
                return d * v;
            }
        }
    }

    /// <summary>Inversion for a small mean; otherwise Hörmann's transformed rejection (1993).</summary>
    public double NextPoisson(double mean)
    {
        if (!(mean >= 0 && double.IsFinite(mean)))
        {
            return double.NaN;
        }

        if (mean < 10)
        {
            double count = 0,
                mass = Math.Exp(-mean);
            for (double left = NextUniform() - mass; left > 0 && mass > HalfStep; left -= mass)
            {
                mass *= mean / ++count;
            }

            return count;
        }

        double b = 0.931 + 2.53 * Math.Sqrt(mean),
            a = -0.059 + 0.02483 * b;
        double inverseAlpha = 1.1239 + 1.1328 / (b - 3.4),
            squeeze = 0.9277 - 3.6224 / (b - 2);
        while (true)
        {
            double u = NextUniform() - 0.5,
                v = NextUniform(),
                edge = 0.5 - Math.Abs(u);
            double count = Math.Floor((2 * a / edge + b) * u + mean + 0.43);
            if (
                (edge >= 0.07 && v <= squeeze)
                || (
                    count >= 0
                    && (edge >= 0.013 || v <= edge)
                    && Math.Log(v * inverseAlpha / (a / (edge * edge) + b))
                        <= count * Math.Log(mean) - mean - ScalarMath.LogGamma(count + 1)
                )
            )
            {
                return count;
            }
        }
    }
}
