using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// The draws that a particle kernel makes when all its normal numbers are one value and all its uniform numbers
/// another. The order of the draws then does not matter, which differs since a kernel takes both sides of a branch.
/// </summary>
/// <remarks>The formulas are the compiler's, in its table of distributions.</remarks>
internal sealed class FixedDraws(double normal, double uniform) : DrawScript
{
    /// <summary>Draws that are nowhere special, so that a method's scales show in its result.</summary>
    public static FixedDraws Typical() => new(normal: 0.618, uniform: 0.382);

    public override double Normal() => normal;

    public override double Uniform() => uniform;

    // The log of the ratio of two uniform numbers.
    public override double Laplace() => 0;

    public override double StudentT(double degreesOfFreedom)
    {
        double power = Math.Pow(uniform, -2 / degreesOfFreedom);
        double radius = Math.Sqrt(degreesOfFreedom * (power - 1));
        return radius * Math.Cos(Math.Tau * uniform);
    }

    public override double Exponential() => -Math.Log(uniform);

    public override double Gamma(double shape) => ScalarMath.GammaDraw(shape, uniform);

    public override double LogNormal(double sigma) => Math.Exp(sigma * normal);

    public override int Poisson(double mean) => (int)ScalarMath.PoissonDraw(mean, uniform);

    public override int Binomial(int trials, double probability) =>
        (int)ScalarMath.BinomialDraw(trials, probability, uniform);

    public override int NegativeBinomial(double mean, double size) =>
        checked((int)GammaMixtures.NegativeBinomial(mean, size, uniform, uniform));

    public override double Beta(double a, double b) => GammaMixtures.Beta(a, b, [uniform, uniform, uniform, uniform]);

    public override bool Bernoulli(double probability) => uniform < probability;

    public override int Categorical(ReadOnlySpan<double> weights) => Tables.Pick(weights, uniform);
}
