namespace ModelGen;

/// <summary>One standard draw that a method made.</summary>
/// <param name="Value">What it was meant to be. A count is given the whole number below that.</param>
/// <param name="StdDev">Its standard deviation.</param>
/// <param name="LogDensity">Its log density; null for a normal draw.</param>
/// <param name="IsCount">Whether it is a whole number.</param>
internal sealed record MadeDraw(double Value, double StdDev, Func<double, double>? LogDensity, bool IsCount);

/// <summary>One random choice that a method made, with the probability of each alternative.</summary>
internal sealed record MadeChoice(int Picked, double[] Probabilities);

/// <summary>Puts each draw at its mean, or one of them some way from it, and notes what was drawn.</summary>
internal sealed class MeanDraws : DrawScript
{
    /// <summary>The number of no draw.</summary>
    public const int None = -1;

    /// <summary>The draw that is moved from its mean, numbered in the order in which they are made.</summary>
    public int Moved { get; init; } = None;

    /// <summary>By how many standard deviations.</summary>
    public double Distance { get; init; }

    /// <summary>What to add to a count, given the number of its draw.</summary>
    public Func<int, int> Raise { get; init; } = _ => 0;

    /// <summary>What the first choices pick. Any others pick the first alternative that is possible.</summary>
    public int[] Picks { get; init; } = [];

    public List<MadeDraw> Made { get; } = [];

    public List<MadeChoice> Choices { get; } = [];

    /// <summary>A script for the same run with some counts raised.</summary>
    public MeanDraws Raising(Func<int, int> raise) =>
        new()
        {
            Moved = Moved,
            Distance = Distance,
            Picks = Picks,
            Raise = raise,
        };

    public override double Normal() => Draw(mean: 0, variance: 1, logDensity: null);

    public override double Uniform() => Draw(mean: 0.5, variance: 1.0 / 12, x => LogDensity.Uniform(x, 0, 1));

    public override double Laplace() => Draw(mean: 0, variance: 2, x => LogDensity.Laplace(x, 0, 1));

    public override double StudentT(double degreesOfFreedom)
    {
        // Where there is no variance there is no Gaussian filter, and any step will do to find the draw's scale.
        double variance = degreesOfFreedom > 2 ? degreesOfFreedom / (degreesOfFreedom - 2) : 1;
        return Draw(mean: 0, variance, x => LogDensity.StudentT(x, 0, 1, degreesOfFreedom));
    }

    public override double Exponential() => Draw(mean: 1, variance: 1, x => LogDensity.Exponential(x, 1));

    public override double Gamma(double shape) => Draw(shape, variance: shape, x => LogDensity.Gamma(x, shape, 1));

    public override double LogNormal(double sigma)
    {
        double mean = Math.Exp(sigma * sigma / 2);
        double variance = mean * mean * (Math.Exp(sigma * sigma) - 1);
        return Draw(mean, variance, x => LogDensity.LogNormal(x, 0, sigma));
    }

    public override int Poisson(double mean) => Count(mean, variance: mean, x => LogDensity.Poisson(x, mean));

    public override int Binomial(int trials, double probability)
    {
        double mean = trials * probability;
        return Count(mean, variance: mean * (1 - probability), x => LogDensity.Binomial(x, trials, probability));
    }

    public override int NegativeBinomial(double mean, double size) =>
        Count(mean, variance: mean + mean * mean / size, x => LogDensity.NegativeBinomial(x, mean, size));

    public override double Beta(double a, double b)
    {
        double mean = a / (a + b);
        double variance = mean * (b / (a + b)) / (a + b + 1);
        return Draw(mean, variance, x => LogDensity.Beta(x, a, b));
    }

    public override bool Bernoulli(double probability) => Categorical([1 - probability, probability]) == 1;

    public override int Categorical(ReadOnlySpan<double> weights)
    {
        double[] all = [.. weights];
        double total = all.Sum();
        bool isDictated = Choices.Count < Picks.Length;
        int picked = isDictated ? Picks[Choices.Count] : Array.FindIndex(all, weight => weight > 0);
        Choices.Add(new MadeChoice(picked, Array.ConvertAll(all, weight => weight / total)));
        return picked;
    }

    private int Count(double mean, double variance, Func<double, double> logDensity)
    {
        int raise = Raise(Made.Count);
        double value = Draw(mean, variance, logDensity, isCount: true);

        // A count that an int cannot hold throws, so that nothing is concluded from it.
        return checked((int)Math.Floor(value) + raise);
    }

    private double Draw(double mean, double variance, Func<double, double>? logDensity, bool isCount = false)
    {
        double stdDev = Math.Sqrt(variance);
        double value = Made.Count == Moved ? mean + Distance * stdDev : mean;
        Made.Add(new MadeDraw(value, stdDev, logDensity, isCount));
        return value;
    }
}
