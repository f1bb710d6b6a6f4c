using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;
using ModelGen.Geometry;

namespace ModelGen;

/// <summary>
/// The source of a model's randomness. Every call is one independent draw, and scales are standard deviations, never
/// variances. Filters do not run these methods: the compiler reads the calls and uses their distributions.
/// </summary>
public sealed class Noise
{
    // Thousands of standard deviations below the largest int.
    private const double LargestPoissonMean = 2e9;

    private readonly bool drawsMeans;
    private readonly DrawScript? script;
    private RandomBits random;

    /// <summary>Creates a source with a random seed.</summary>
    public Noise()
        : this(Random.Shared.NextInt64()) { }

    /// <summary>Creates a source whose draws follow from <paramref name="seed"/>.</summary>
    public Noise(long seed) => random = new RandomBits(RandomBits.Mix((ulong)seed));

    internal Noise(DrawScript script) => this.script = script;

    private Noise(bool drawsMeans) => this.drawsMeans = drawsMeans;

    /// <summary>A source whose every draw is its mean, or for a discrete draw its likeliest value.</summary>
    public static Noise None { get; } = new(drawsMeans: true);

    /// <summary>Draws from a normal distribution.</summary>
    [OverloadResolutionPriority(2)]
    public double Normal(double mean, double stdDev)
    {
        NotNegative(stdDev);
        return drawsMeans ? mean : mean + stdDev * NextNormal();
    }

    /// <summary>Makes three independent normal draws, one for each component.</summary>
    public Vector3d Normal(Vector3d mean, double stdDev) => Normal(mean, new Vector3d(stdDev, stdDev, stdDev));

    /// <summary>Makes three independent normal draws, each with its own standard deviation.</summary>
    [OverloadResolutionPriority(1)]
    public Vector3d Normal(Vector3d mean, Vector3d stdDev) =>
        new(Normal(mean.X, stdDev.X), Normal(mean.Y, stdDev.Y), Normal(mean.Z, stdDev.Z));

    /// <summary>Draws mean × Exp(error), with three independent normal draws as the local error, in radians.</summary>
    public Rotation Normal(Rotation mean, double stdDev) => mean * Rotation.Exp(Normal(Vector3d.Zero, stdDev));

    /// <summary>Draws mean × Exp(error), with a standard deviation about each of the mean's own axes.</summary>
    [OverloadResolutionPriority(1)]
    public Rotation Normal(Rotation mean, Vector3d stdDev) => mean * Rotation.Exp(Normal(Vector3d.Zero, stdDev));

    /// <summary>Draws mean × Exp(error), with a row-major 3 × 3 covariance of the local error.</summary>
    public Rotation Normal(Rotation mean, ReadOnlySpan<double> covariance) =>
        mean * Rotation.Exp(Normal(Vector3d.Zero, covariance));

    /// <summary>Draws from a normal distribution with a full covariance, which may be singular.</summary>
    /// <typeparam name="T">A struct or tuple made only of <see langword="double"/>s.</typeparam>
    /// <param name="mean">The mean.</param>
    /// <param name="covariance">Row-major, in the order of <typeparamref name="T"/>'s fields.</param>
    public T Normal<T>(T mean, ReadOnlySpan<double> covariance)
        where T : unmanaged
    {
        DoubleFields<T>.Require(nameof(mean));
        int size = DoubleFields<T>.Count;
        Span<double> factor = size <= 16 ? stackalloc double[size * size] : new double[size * size];
        Require.Covariance(covariance, size, factor);
        if (drawsMeans)
        {
            return mean;
        }

        // This adds the factor times standard draws to the mean.
        for (int column = 0; column < size; column++)
        {
            double draw = NextNormal();
            for (int row = column; row < size; row++)
            {
                DoubleFields<T>.At(ref mean, row) += factor[row * size + column] * draw;
            }
        }

        return mean;
    }

    /// <summary>Draws from a normal distribution with a covariance matrix, which may be singular.</summary>
    /// <typeparam name="T">A <see langword="double"/>, or a struct or tuple made only of them.</typeparam>
    /// <param name="mean">The mean.</param>
    /// <param name="covariance">A row and a column for each of <typeparamref name="T"/>'s fields, in order.</param>
    [OverloadResolutionPriority(-1)] // A span that is written as new(…) would otherwise be ambiguous.
    public T Normal<T>(T mean, double[,] covariance)
        where T : unmanaged
    {
        DoubleFields<T>.Require(nameof(mean));
        Require.Shape(covariance, DoubleFields<T>.Count, DoubleFields<T>.Count, nameof(covariance));
        return Normal(mean, Tables.Flatten<double>(covariance));
    }

    /// <summary>
    /// Draws what white-noise acceleration adds to a position and its velocity over <paramref name="dt"/>.
    /// Two short steps add the same noise as one long one.
    /// </summary>
    /// <param name="spectralDensity">The variance that the velocity gains in unit time.</param>
    /// <param name="dt">The length of the step.</param>
    public (double Position, double Velocity) IntegratedWhiteNoise(double spectralDensity, double dt)
    {
        NotNegative(spectralDensity);
        NotNegative(dt);

        double scale = Math.Sqrt(spectralDensity * dt);
        double velocity = Normal(0, scale);
        double position = Normal(0.5 * dt * velocity, scale * dt / Math.Sqrt(12));
        return (position, velocity);
    }

    /// <summary>Draws evenly between <paramref name="min"/> and <paramref name="max"/>.</summary>
    public double Uniform(double min, double max)
    {
        if (max < min)
        {
            throw new ArgumentOutOfRangeException(nameof(max), max, "The maximum must not be below the minimum.");
        }

        double fraction = script?.Next().Uniform() ?? (drawsMeans ? 0.5 : random.NextUniform());
        return min + (max - min) * fraction;
    }

    /// <summary>Draws from a Laplace distribution, whose standard deviation is √2 × <paramref name="scale"/>.</summary>
    public double Laplace(double location, double scale)
    {
        NotNegative(scale);
        if (drawsMeans)
        {
            return location;
        }

        if (script is not null)
        {
            return location + scale * script.Next().Laplace();
        }

        // The log of this ratio is the difference of two exponential draws.
        double numerator = random.NextUniform();
        double denominator = random.NextUniform();
        return location + scale * Math.Log(numerator / denominator);
    }

    /// <summary>Draws from Student's t distribution. Gaussian filters need more than 2 degrees of freedom.</summary>
    public double StudentT(double location, double scale, double degreesOfFreedom)
    {
        NotNegative(scale);
        Positive(degreesOfFreedom);
        if (drawsMeans)
        {
            return location;
        }

        if (script is not null)
        {
            return location + scale * script.Next().StudentT(degreesOfFreedom);
        }

        double normal = random.NextNormal();
        double chiSquare = 2 * random.NextGamma(degreesOfFreedom / 2);
        return location + scale * normal / Math.Sqrt(chiSquare / degreesOfFreedom);
    }

    /// <summary>Draws from an exponential distribution with mean 1 / <paramref name="rate"/>.</summary>
    public double Exponential(double rate)
    {
        Positive(rate);
        double standard = script?.Next().Exponential() ?? (drawsMeans ? 1 : -Math.Log(random.NextUniform()));
        return standard / rate;
    }

    /// <summary>
    /// Draws from a gamma distribution with mean <paramref name="shape"/> × <paramref name="scale"/>.
    /// </summary>
    public double Gamma(double shape, double scale)
    {
        Positive(shape);
        NotNegative(scale);
        double standard = script?.Next().Gamma(shape) ?? (drawsMeans ? shape : random.NextGamma(shape));
        return scale * standard;
    }

    /// <summary>
    /// Draws a number whose logarithm is normal with mean <paramref name="mu"/> and standard deviation
    /// <paramref name="sigma"/>.
    /// </summary>
    public double LogNormal(double mu, double sigma)
    {
        NotNegative(sigma);
        if (script is not null)
        {
            return Math.Exp(mu) * script.Next().LogNormal(sigma);
        }

        // The mean is exp(μ + σ² / 2).
        double standard = drawsMeans ? sigma / 2 : random.NextNormal();
        return Math.Exp(mu + sigma * standard);
    }

    /// <summary>Draws a count from a Poisson distribution, whose mean may be at most 2 × 10⁹.</summary>
    public int Poisson(double mean)
    {
        NotNegative(mean);
        if (mean > LargestPoissonMean)
        {
            throw new ArgumentOutOfRangeException(
                nameof(mean),
                mean,
                "The mean is too large for the count to fit an int."
            );
        }
        return script?.Next().Poisson(mean) ?? (int)(drawsMeans ? mean : random.NextPoisson(mean));
    }

    /// <summary>Draws the number of successes in independent trials, exactly for any number of them.</summary>
    /// <param name="trials">How many there are, from 0.</param>
    /// <param name="probability">That of a success in each.</param>
    public int Binomial(int trials, double probability)
    {
        NotNegative(trials);
        Require.Probability(probability);
        if (script is not null)
        {
            return script.Next().Binomial(trials, probability);
        }

        return drawsMeans
            ? (int)Math.Min(trials, (trials + 1.0) * probability)
            : (int)ScalarMath.BinomialDraw(trials, probability, random.NextUniform());
    }

    /// <summary>Draws a count that varies more than a Poisson one: its variance is mean + mean² / size.</summary>
    /// <param name="mean">From 0 to 2 × 10⁹.</param>
    /// <param name="size">Positive, or 0 with a mean of 0. The larger it is, the nearer to a Poisson count.</param>
    /// <exception cref="OverflowException">The count that was drawn is too large for an int.</exception>
    public int NegativeBinomial(double mean, double size)
    {
        if (!(mean >= 0 && mean <= LargestPoissonMean))
        {
            throw new ArgumentOutOfRangeException(nameof(mean), mean, "The mean must be from 0 to 2e9.");
        }

        // These are the offspring of no parents, for which any size gives a count of 0.
        size = mean == 0 && size == 0 ? 1 : size;
        if (!(size > 0))
        {
            throw new ArgumentOutOfRangeException(nameof(size), size, "The value must be positive.");
        }

        if (script is not null)
        {
            return script.Next().NegativeBinomial(mean, size);
        }

        double count = drawsMeans
            ? Math.Max(0, mean - mean / size)
            : GammaMixtures.NegativeBinomial(mean, size, random.NextUniform(), random.NextUniform());
        return count <= int.MaxValue
            ? (int)count
            : throw new OverflowException("The negative binomial count that was drawn is too large for an int.");
    }

    /// <summary>Draws a number in [0, 1] from a beta distribution, whose mean is a / (a + b).</summary>
    public double Beta(double a, double b)
    {
        Positive(a);
        Positive(b);
        if (script is not null)
        {
            return script.Next().Beta(a, b);
        }

        if (drawsMeans)
        {
            return a / (a + b);
        }

        return GammaMixtures.Beta(
            a,
            b,
            [random.NextUniform(), random.NextUniform(), random.NextUniform(), random.NextUniform()]
        );
    }

    /// <summary>Draws <see langword="true"/> with the given probability.</summary>
    public bool Bernoulli(double probability)
    {
        Require.Probability(probability);
        if (script is not null)
        {
            return script.Next().Bernoulli(probability);
        }

        double uniform = drawsMeans ? 0.5 : random.NextUniform();
        return probability > uniform;
    }

    /// <summary>Draws an index, from 0, with a probability in proportion to its weight.</summary>
    public int Categorical(params ReadOnlySpan<double> weights)
    {
        Require.Weights(weights);
        if (script is not null)
        {
            return script.Next().Categorical(weights);
        }

        return drawsMeans ? Tables.Likeliest(weights) : Tables.Pick(weights, random.NextUniform());
    }

    // Unlike the framework's guards, these accept −0 and let NaN flow on into the result.
    private static void NotNegative(double value, [CallerArgumentExpression(nameof(value))] string name = "")
    {
        if (value < 0)
        {
            throw new ArgumentOutOfRangeException(name, value, "The value must not be negative.");
        }
    }

    private static void Positive(double value, [CallerArgumentExpression(nameof(value))] string name = "")
    {
        if (value <= 0)
        {
            throw new ArgumentOutOfRangeException(name, value, "The value must be positive.");
        }
    }

    private double NextNormal() => script?.Next().Normal() ?? random.NextNormal();
}
