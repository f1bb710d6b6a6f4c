using ModelGen.CompilerServices;

namespace ModelGen.Fitting;

/// <summary>The posterior of one parameter.</summary>
public sealed class PosteriorEstimate
{
    private readonly double[] sorted;

    internal PosteriorEstimate(string name, double[] draws, int chains)
    {
        Name = name;
        Draws = draws.AsReadOnly();
        sorted = [.. draws];
        Array.Sort(sorted);

        // Deviations from the median lose no digits to a large value.
        double median = Quantile(0.5);
        Mean = median + draws.Average(draw => draw - median);
        StdDev = Math.Sqrt(ChainDiagnostics.Variance(draws));
        (RHat, EffectiveSampleSize) = ChainDiagnostics.Of(draws, sorted, chains);
    }

    /// <summary>Its name.</summary>
    public string Name { get; }

    /// <summary>
    /// Its draws, one chain after another. Those at one index of all the parameters are one draw of them together.
    /// </summary>
    public IReadOnlyList<double> Draws { get; }

    /// <summary>The mean. Its own error is about <see cref="StdDev"/> / √<see cref="EffectiveSampleSize"/>.</summary>
    public double Mean { get; }

    /// <summary>The standard deviation.</summary>
    public double StdDev { get; }

    /// <summary>The lower end of the central 95% credible interval.</summary>
    public double Lower => Quantile(0.025);

    /// <summary>The upper end of that interval.</summary>
    public double Upper => Quantile(0.975);

    /// <summary>How many independent draws these are worth: the lesser of the bulk and tail sizes.</summary>
    public double EffectiveSampleSize { get; }

    /// <summary>
    /// The rank-normalised split R̂, which is 1 if the halves of all the chains agree in location and in spread, and
    /// larger if not.
    /// </summary>
    public double RHat { get; }

    /// <summary>The value below which the parameter lies with the given probability.</summary>
    public double Quantile(double probability)
    {
        Require.Probability(probability);
        return ChainDiagnostics.Quantile(sorted, probability);
    }

    /// <inheritdoc/>
    public override string ToString() =>
        $"{Name} = {string.Join(" ± ", EstimateTable.Rounded([Mean, StdDev], StdDev))}";
}
