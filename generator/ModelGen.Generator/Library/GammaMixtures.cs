using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Library;

/// <summary>The draws that are built from gamma draws, by the formulas of the runtime's class of this name.</summary>
internal static class GammaMixtures
{
    // From this size up, a negative binomial count is a Poisson one to the last digit.
    private const double LargestSize = 1e30;

    /// <summary>A Poisson count whose mean is a gamma draw.</summary>
    public static Node NegativeBinomial(Randomness random, Node mean, Node size)
    {
        Node shape = Op.Min.Of(size, size.Graph.Constant(LargestSize));
        Node rate = mean * (Op.GammaDraw.Of(shape, random.Uniform()) / shape);
        return Op.PoissonDraw.Of(rate, random.Uniform());
    }

    /// <summary>
    /// X / (X + Y) for two gamma draws. Each is a draw of the next shape up times u^(1 / shape), and the two powers are
    /// divided as logarithms, since for small shapes both underflow.
    /// </summary>
    public static Node Beta(Randomness random, Node a, Node b)
    {
        Node ratio = Op.GammaDraw.Of(b + 1, random.Uniform()) / Op.GammaDraw.Of(a + 1, random.Uniform());
        Node logPowers = Op.Log.Of(random.Uniform()) / b - Op.Log.Of(random.Uniform()) / a;
        return 1 / (ratio * Op.Exp.Of(logPowers) + 1);
    }

    public static (Node Mean, Node StdDev) BetaMoments(Node a, Node b)
    {
        Node total = a + b;
        Node mean = a / total;
        return (mean, Op.Sqrt.Of(mean * (b / total) / (total + 1)));
    }

    public static (Node Mean, Node StdDev) BetaBinomialMoments(Node trials, Node a, Node b)
    {
        (Node share, Node spread) = BetaMoments(a, b);
        return (trials * share, spread * Op.Sqrt.Of(trials * (a + b + trials)));
    }

    /// <summary>
    /// By Bayes' rule, likelihood × prior / posterior at any probability. At the posterior's mean, none of them cancels.
    /// </summary>
    public static Node BetaBinomialLogDensity(Node count, Node trials, Node a, Node b)
    {
        Node probability = (a + count) / (a + b + trials);
        Node joint = Op.BinomialLogDensity.Of(count, trials, probability) + Op.BetaLogDensity.Of(probability, a, b);
        Node posterior = Op.BetaLogDensity.Of(probability, a + count, b + (trials - count));
        return (count < 0 | count > trials).Choose(double.NegativeInfinity, joint - posterior);
    }
}
