using ModelGen.Generator.Graphs;
using static ModelGen.Generator.Library.DensityAlgebra;

namespace ModelGen.Generator.Library;

/// <summary>Hands out the independent numbers from which one draw is sampled.</summary>
internal sealed record Randomness(Func<Node> Normal, Func<Node> Uniform);

/// <summary>
/// The distribution of a draw, with its location and scale taken out: the reader writes those as arithmetic around the
/// draw. Each function is given the remaining parameters.
/// </summary>
internal sealed class Distribution(string name)
{
    public const double LogRootTau = 0.9189385332046728;

    public static readonly Distribution Normal = new(nameof(Normal))
    {
        Moments = (g, _) => (g.Zero, g.One),
        Sample = (r, _) => r.Normal(),
        LogDensity = (x, _) => -0.5 * (x * x) - LogRootTau,
    };

    public static readonly Distribution Uniform = new(nameof(Uniform))
    {
        Moments = (g, _) => (g.Constant(0.5), g.Constant(Math.Sqrt(1.0 / 12))),
        Sample = (r, _) => r.Uniform(),
        LogDensity = (x, _) => Outside(x < 0 | x > 1, Op.Subtract.Of(x, x)),
    };

    public static readonly Distribution Laplace = new(nameof(Laplace))
    {
        Moments = (g, _) => (g.Zero, g.Constant(Math.Sqrt(2))),
        Sample = (r, _) => Op.Log.Of(r.Uniform() / r.Uniform()),
        LogDensity = (x, _) => -Op.Abs.Of(x) - Math.Log(2),
    };

    public static readonly Distribution StudentT = new(nameof(StudentT))
    {
        Moments = (g, p) => (g.Zero, Op.Sqrt.Of(p[0] / (p[0] - 2))),
        Sample = (r, p) => SampleStudentT(r, degrees: p[0]),
        LogDensity = (x, p) => StudentTLogDensity(x, degrees: p[0]),
    };

    public static readonly Distribution Exponential = new(nameof(Exponential))
    {
        Moments = (g, _) => (g.One, g.One),
        Sample = (r, _) => -Op.Log.Of(r.Uniform()),
        LogDensity = (x, _) => Outside(x < 0, -x),
    };

    public static readonly Distribution Gamma = new(nameof(Gamma))
    {
        Moments = (_, p) => (p[0], Op.Sqrt.Of(p[0])),
        Sample = (r, p) => Op.GammaDraw.Of(p[0], r.Uniform()),
        LogDensity = (x, p) => Outside(x < 0, TimesLog(p[0] - 1, x) - x - Op.LogGamma.Of(p[0])),
    };

    public static readonly Distribution LogNormal = new(nameof(LogNormal))
    {
        Moments = (_, p) => LogNormalMoments(sigma: p[0]),
        Sample = (r, p) => Op.Exp.Of(p[0] * r.Normal()),
        LogDensity = (x, p) => LogNormalLogDensity(x, sigma: p[0]),
    };

    public static readonly Distribution Beta = new(nameof(Beta))
    {
        Moments = (_, p) => GammaMixtures.BetaMoments(a: p[0], b: p[1]),
        Sample = (r, p) => GammaMixtures.Beta(r, a: p[0], b: p[1]),
        LogDensity = (x, p) => Op.BetaLogDensity.Of(x, p[0], p[1]),
    };

    public static readonly Distribution Binomial = new(nameof(Binomial))
    {
        LikeliestCount = p => Op.Min.Of(p[0], Op.Floor.Of((p[0] + 1) * p[1])),
        Moments = (_, p) => (p[0] * p[1], Op.Sqrt.Of(p[0] * p[1] * (1 - p[1]))),
        Sample = (r, p) => Op.BinomialDraw.Of(p[0], p[1], r.Uniform()),
        LogDensity = (x, p) => Op.BinomialLogDensity.Of(x, p[0], p[1]),
    };

    /// <summary>A binomial count whose probability is a beta draw. It stands in densities and moments alone.</summary>
    public static readonly Distribution BetaBinomial = new(nameof(BetaBinomial))
    {
        LikeliestCount = p => Op.Floor.Of(p[0] * p[1] / (p[1] + p[2])),
        Moments = (_, p) => GammaMixtures.BetaBinomialMoments(trials: p[0], a: p[1], b: p[2]),
        LogDensity = (x, p) => GammaMixtures.BetaBinomialLogDensity(x, trials: p[0], a: p[1], b: p[2]),
    };

    public static readonly Distribution NegativeBinomial = new(nameof(NegativeBinomial))
    {
        LikeliestCount = p => Op.Floor.Of(Op.Max.Of(p[0].Graph.Zero, p[0] - p[0] / p[1])),
        Moments = (_, p) => (p[0], Op.Sqrt.Of(p[0] + p[0] * p[0] / p[1])),
        Sample = (r, p) => GammaMixtures.NegativeBinomial(r, mean: p[0], size: p[1]),
        LogDensity = (x, p) => Op.NegativeBinomialLogDensity.Of(x, p[0], p[1]),
    };

    public static readonly Distribution Poisson = new(nameof(Poisson))
    {
        LikeliestCount = p => Op.Floor.Of(p[0]),
        Moments = (_, p) => (p[0], Op.Sqrt.Of(p[0])),
        Sample = (r, p) => Op.PoissonDraw.Of(p[0], r.Uniform()),
        LogDensity = (x, p) => PoissonLogProbability(x, rate: p[0]),
    };

    public static readonly Distribution Bernoulli = new(nameof(Bernoulli))
    {
        Sample = (r, p) => r.Uniform() < p[0],
        Likeliest = p => p[0] > 0.5,
        Outcomes = (_, p) => BernoulliOutcomes(p[0]),
    };

    public static readonly Distribution Categorical = new(nameof(Categorical))
    {
        Sample = (r, p) => PickByWeight(r.Uniform(), p),
        Likeliest = IndexOfLargest,
        Outcomes = (_, p) => CategoricalOutcomes(p),
    };

    /// <summary>A categorical draw whose weights are in a table, so that their number is not known.</summary>
    public static readonly Distribution TableCategorical = new(nameof(TableCategorical))
    {
        Sample = (r, p) => Op.Pick.Of(p[0], r.Uniform()),
        Likeliest = p => Op.Floor.Of(OfTable("§Tables.Likeliest({1})", p[0])),
    };

    private static readonly Distribution[] All =
    [
        Normal,
        Uniform,
        Laplace,
        StudentT,
        Exponential,
        Gamma,
        LogNormal,
        Beta,
        Binomial,
        BetaBinomial,
        NegativeBinomial,
        Poisson,
        Bernoulli,
        Categorical,
        TableCategorical,
    ];

    public string Name { get; } = name;

    /// <summary>Whether its values are whole numbers, so that its density is a probability.</summary>
    public bool IsCount => LikeliestCount is not null;

    /// <summary>For a count, what <c>Noise.None</c> gives.</summary>
    public Func<Node[], Node>? LikeliestCount { get; private init; }

    /// <summary>Whether it picks one of a few alternatives, which a mean and variance cannot stand for.</summary>
    public bool IsChoice => Likeliest is not null;

    public Func<Graph, Node[], (Node Mean, Node StdDev)>? Moments { get; private init; }

    public Func<Randomness, Node[], Node> Sample { get; private init; } = null!;

    public Func<Node, Node[], Node>? LogDensity { get; private init; }

    public Func<Node[], Node>? Likeliest { get; private init; }

    /// <summary>
    /// The probabilities add up to 1 even if the parameters are out of range. A check then says so if the draw is made,
    /// and on a path that is not taken it sums away to nothing.
    /// </summary>
    public Func<Graph, Node[], (Node Value, Node Probability)[]>? Outcomes { get; private init; }

    public static Distribution Named(string name) => Array.Find(All, distribution => distribution.Name == name);

    public static Distribution Of(Node draw) => Named(draw.Detail.Text);

    public static bool IsNormal(Node draw) => Of(draw) == Normal;

    /// <summary>Whether a draw is made on every pass of a loop whose count is not constant.</summary>
    public static bool IsInLoop(Node draw) => !draw.Args[0].IsConstant;

    /// <summary>A draw's <see cref="Centre"/>, given its rebuilt arguments.</summary>
    public static Node CentreOf(Node draw, Node[] args) => Of(draw).Centre(draw.Graph, Parameters(args));

    /// <summary>The parameters among a draw's arguments.</summary>
    public static Node[] Parameters(Node[] drawArguments) => [.. drawArguments.Skip(1)];

    /// <summary>The mean, or for a choice its likeliest value.</summary>
    public Node Centre(Graph graph, Node[] parameters) =>
        IsChoice ? Likeliest!(parameters) : Moments!(graph, parameters).Mean;

    /// <summary>Whether the weights of a categorical draw are not negative, and have a positive, finite sum.</summary>
    public static Node AreWeights(Node[] weights)
    {
        Node total = Total(weights);
        return total.Graph.All(weights.Select(weight => weight >= 0)) & total > 0 & total <= double.MaxValue;
    }

    /// <summary>A number that the runtime computes from a table, which is the first argument.</summary>
    public static Node OfTable(string code, params Node[] args)
    {
        Graph graph = args[0].Graph;
        return graph.External(new Detail(Sort.Real, Text: code), graph.True, args);
    }

    private static (Node Value, Node Probability)[] BernoulliOutcomes(Node given)
    {
        Node probability = (given >= 0 & given <= 1).Choose(given, 0);
        return [(given.Graph.True, probability), (given.Graph.False, 1 - probability)];
    }

    private static (Node Value, Node Probability)[] CategoricalOutcomes(Node[] weights)
    {
        Graph graph = weights[0].Graph;
        Node total = Total(weights);
        Node areSound = AreWeights(weights);
        return [.. weights.Select((weight, i) => (graph.Constant(i), areSound.Choose(weight / total, i == 0 ? 1 : 0)))];
    }

    // Bailey's polar form (1994) needs no rejection.
    private static Node SampleStudentT(Randomness random, Node degrees)
    {
        Node power = Op.Exp.Of(-2 / degrees * Op.Log.Of(random.Uniform()));
        Node radius = Op.Sqrt.Of(degrees * (power - 1));
        Node angle = 2 * Math.PI * random.Uniform();
        return radius * Op.Cos.Of(angle);
    }

    private static Node StudentTLogDensity(Node x, Node degrees)
    {
        Node exponent = 0.5 * (degrees + 1);
        Node logGammaRatio = Op.LogGamma.Of(exponent) - Op.LogGamma.Of(0.5 * degrees);
        Node logPeak = logGammaRatio - 0.5 * Op.Log.Of(Math.PI * degrees);
        return logPeak - exponent * Op.Log.Of(Quotient(x * x, degrees) + 1);
    }

    private static (Node Mean, Node StdDev) LogNormalMoments(Node sigma)
    {
        Node variance = sigma * sigma;
        Node mean = Op.Exp.Of(0.5 * variance);
        return (mean, mean * Op.Sqrt.Of(Op.Exp.Of(variance) - 1));
    }

    private static Node LogNormalLogDensity(Node x, Node sigma)
    {
        Node isOutside = IsNotPositive(x);
        Node logX = Log(x);
        Node density = Normal.LogDensity!(Quotient(logX, sigma), []) - logX - Log(sigma);
        return Outside(isOutside, Regrouped(density));
    }

    private static Node PoissonLogProbability(Node count, Node rate)
    {
        Node isNoCount = count < 0 | Op.Floor.Of(count) < count;
        Node isNoRate = rate < 0;
        Node logProbability = TimesLog(count, rate) - rate - Op.LogGamma.Of(count + 1);
        return Outside(isNoCount, isNoRate.Choose(double.NaN, logProbability));
    }

    private static Node Outside(Node isOutside, Node logDensity) =>
        isOutside.Choose(double.NegativeInfinity, logDensity);

    private static Node TimesLog(Node factor, Node x) => factor.EqualTo(0).Choose(0, factor * Log(x));

    private static Node Total(Node[] weights) => weights.Aggregate((a, b) => a + b);

    private static Node PickByWeight(Node uniform, Node[] weights)
    {
        Node target = uniform * Total(weights);
        Node index = uniform.Graph.Zero;
        for (int i = 1; i < weights.Length; i++)
        {
            Node weightBefore = Total([.. weights.Take(i)]);
            index = (target >= weightBefore).Choose(i, index);
        }

        return index;
    }

    private static Node IndexOfLargest(Node[] weights)
    {
        Node largest = weights[0];
        Node index = largest.Graph.Zero;
        for (int i = 1; i < weights.Length; i++)
        {
            index = (weights[i] > largest).Choose(i, index);
            largest = Op.Max.Of(largest, weights[i]);
        }

        return index;
    }
}
