using System.Runtime.CompilerServices;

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

    /// <summary>The least mean for which Hörmann's method holds.</summary>
    public const double PoissonRejectionFrom = 10;

    private ulong counter = stream;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Mix(ulong x)
    {
        x = StartMix(x, FirstMultiplier, SecondMultiplier);
        return x ^ (x >> 31);
    }

    /// <summary>The mixer up to its last multiplication. A loop can hold the multipliers in registers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong StartMix(ulong x, ulong firstMultiplier, ulong secondMultiplier)
    {
        x = (x ^ (x >> 30)) * firstMultiplier;
        return (x ^ (x >> 27)) * secondMultiplier;
    }

    /// <summary>The start of a numbered stream, at an unrelated place in the counter's cycle of 2⁶⁴.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Substream(ulong stream, long number) =>
        Mix(stream + Mix((ulong)number * Increment + FirstMultiplier));

    /// <summary>Never 0 or 1.</summary>
    public double NextUniform()
    {
        counter += Increment;
        ulong top52Bits = Mix(counter) >> 12;
        return top52Bits * (2 * HalfStep) + HalfStep;
    }

    /// <summary>The Box–Muller transform.</summary>
    public double NextNormal()
    {
        double radius = Math.Sqrt(-2 * Math.Log(NextUniform()));
        double angle = Math.Tau * NextUniform();
        return radius * Math.Cos(angle);
    }

    /// <summary>Marsaglia and Tsang's method (2000), with unit scale. The letters are the paper's.</summary>
    public double NextGamma(double shape)
    {
        if (!(shape > 0 && double.IsFinite(shape)))
        {
            return double.NaN;
        }

        if (shape < 1)
        {
            double boosted = NextGamma(shape + 1);
            return boosted * Math.Pow(NextUniform(), 1 / shape);
        }

        double d = shape - 1.0 / 3;
        double c = 1 / Math.Sqrt(9 * d);
        while (true)
        {
            double x = NextNormal();
            double u = NextUniform();
            double root = 1 + c * x;
            double v = root * root * root;
            if (!(v > 0))
            {
                continue;
            }

            // The squeeze accepts most draws without a logarithm.
            bool isInSqueeze = u < 1 - 0.0331 * x * x * x * x;
            if (isInSqueeze || Math.Log(u) < 0.5 * x * x + d * (1 - v + Math.Log(v)))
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

        return mean < PoissonRejectionFrom ? PoissonByInversion(mean) : PoissonByRejection(mean);
    }

    private double PoissonByInversion(double mean)
    {
        double count = 0;
        double mass = Math.Exp(-mean);
        double remaining = NextUniform() - mass;

        // Rounding can leave the masses short of the draw. Once they are finer than the draws, none can make it up.
        while (remaining > 0 && mass > HalfStep)
        {
            count++;
            mass *= mean / count;
            remaining -= mass;
        }

        return count;
    }

    // The letters and constants are Hörmann's.
    private double PoissonByRejection(double mean)
    {
        double b = 0.931 + 2.53 * Math.Sqrt(mean);
        double a = -0.059 + 0.02483 * b;
        double inverseAlpha = 1.1239 + 1.1328 / (b - 3.4);
        double squeeze = 0.9277 - 3.6224 / (b - 2);
        while (true)
        {
            double u = NextUniform() - 0.5;
            double v = NextUniform();
            double edge = 0.5 - Math.Abs(u);
            double count = Math.Floor((2 * a / edge + b) * u + mean + 0.43);
            if (edge >= 0.07 && v <= squeeze)
            {
                return count;
            }

            bool isCandidate = count >= 0 && (edge >= 0.013 || v <= edge);
            if (!isCandidate)
            {
                continue;
            }

            double logHeight = Math.Log(v * inverseAlpha / (a / (edge * edge) + b));
            double logMass = count * Math.Log(mean) - mean - SpecialFunctions.LogGamma(count + 1);
            if (logHeight <= logMass)
            {
                return count;
            }
        }
    }
}
