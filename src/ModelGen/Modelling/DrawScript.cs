namespace ModelGen;

/// <summary>
/// Dictates the draws of a <see cref="Noise"/>, so that an audit can run a method at draws of its own choosing. Each
/// number is that of the standard distribution, before its location and scale.
/// </summary>
internal abstract class DrawScript
{
    // Far more than a method makes, and still spent within milliseconds.
    private const int MostDraws = 100_000;

    private int count;

    public abstract double Normal();

    public abstract double Uniform();

    public abstract double Laplace();

    public abstract double StudentT(double degreesOfFreedom);

    public abstract double Exponential();

    public abstract double Gamma(double shape);

    public abstract double LogNormal(double sigma);

    public abstract int Poisson(double mean);

    public abstract int Binomial(int trials, double probability);

    public abstract int NegativeBinomial(double mean, double size);

    public abstract double Beta(double a, double b);

    public abstract bool Bernoulli(double probability);

    public abstract int Categorical(ReadOnlySpan<double> weights);

    /// <summary>Counts a draw. A loop that draws until it likes the result might never like a dictated one.</summary>
    public DrawScript Next()
    {
        count++;
        return count <= MostDraws ? this : throw new InvalidOperationException("The method does not stop drawing.");
    }
}
