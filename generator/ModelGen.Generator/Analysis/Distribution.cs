using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Analysis;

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

    // Bailey's polar form (1994) needs no rejection.
    public static readonly Distribution StudentT = new(nameof(StudentT))
    {
        Moments = (g, p) => (g.Zero, Op.Sqrt.Of(p[0] / (p[0] - 2))),
        Sample = (r, p) =>
            Op.Sqrt.Of(p[0] * (Op.Exp.Of(-2 / p[0] * Op.Log.Of(r.Uniform())) - 1))
            * Op.Cos.Of(2 * Math.PI * r.Uniform()),
        LogDensity = (x, p) =>
            Op.LogGamma.Of(0.5 * (p[0] + 1))
            - Op.LogGamma.Of(0.5 * p[0])
            - 0.5 * Op.Log.Of(Math.PI * p[0])
            - 0.5 * (p[0] + 1) * Op.Log.Of(x * x / p[0] + 1),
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
        Moments = (_, p) =>
            (Op.Exp.Of(0.5 * (p[0] * p[0])), Op.Exp.Of(0.5 * (p[0] * p[0])) * Op.Sqrt.Of(Op.Exp.Of(p[0] * p[0]) - 1)),
        Sample = (r, p) => Op.Exp.Of(p[0] * r.Normal()),
        LogDensity = (x, p) =>
            Outside(x <= 0, Normal.LogDensity!(Op.Log.Of(x) / p[0], []) - Op.Log.Of(x) - Op.Log.Of(p[0])),
    };

    public static readonly Distribution Poisson = new(nameof(Poisson))
    {
        IsCount = true,
        Moments = (_, p) => (p[0], Op.Sqrt.Of(p[0])),
        Sample = (r, p) => Op.PoissonDraw.Of(p[0], r.Uniform()),
        LogDensity = (x, p) =>
            Outside(
                x < 0 | Op.Floor.Of(x) < x,
                (p[0] < 0).Choose(double.NaN, TimesLog(x, p[0]) - p[0] - Op.LogGamma.Of(x + 1))
            ),
    };

    public static readonly Distribution Bernoulli = new(nameof(Bernoulli))
    {
        Sample = (r, p) => r.Uniform() < p[0],
        Likeliest = p => p[0] > 0.5,
        Outcomes = (g, p) => [(g.True, p[0]), (g.False, 1 - p[0])],
    };

    public static readonly Distribution Categorical = new(nameof(Categorical))
    {
        Sample = (r, p) => PickByWeight(r.Uniform(), p),
        Likeliest = IndexOfLargest,
        Outcomes = (g, p) => [.. p.Select((weight, i) => (g.Constant(i), weight / Total(p)))],
    };

    /// <summary>A categorical draw whose weights are in a table, so that their number is not known.</summary>
    public static readonly Distribution TableCategorical = new(nameof(TableCategorical))
    {
        Sample = (r, p) =>
            p[0]
                .Graph.External(
                    new Detail(Sort.Real, Text: "§Tables.Pick({1}, {2})"),
                    p[0].Graph.True,
                    p[0],
                    r.Uniform()
                ),
        Likeliest = p =>
            Op.Floor.Of(
                p[0].Graph.External(new Detail(Sort.Real, Text: "§Tables.Likeliest({1})"), p[0].Graph.True, p[0])
            ),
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
        Poisson,
        Bernoulli,
        Categorical,
        TableCategorical,
    ];

    public string Name { get; } = name;

    /// <summary>Whether its values are whole numbers, so that its density is a probability.</summary>
    public bool IsCount { get; private init; }

    /// <summary>Whether it picks one of a few alternatives, which a mean and variance cannot stand for.</summary>
    public bool IsChoice => Likeliest is not null;

    public Func<Graph, Node[], (Node Mean, Node StdDev)>? Moments { get; private init; }

    public Func<Randomness, Node[], Node> Sample { get; private init; } = null!;

    public Func<Node, Node[], Node>? LogDensity { get; private init; }

    public Func<Node[], Node>? Likeliest { get; private init; }

    public Func<Graph, Node[], (Node Value, Node Probability)[]>? Outcomes { get; private init; }

    public static Distribution Named(string name) => Array.Find(All, distribution => distribution.Name == name);

    public static Distribution Of(Node draw) => Named(draw.Detail.Text);

    /// <summary>The parameters among a draw's arguments.</summary>
    public static Node[] Parameters(Node[] drawArguments) => [.. drawArguments.Skip(1)];

    /// <summary>The mean, or for a choice its likeliest value.</summary>
    public Node Centre(Graph graph, Node[] parameters) =>
        IsChoice ? Likeliest!(parameters) : Moments!(graph, parameters).Mean;

    private static Node Outside(Node isOutside, Node logDensity) =>
        isOutside.Choose(double.NegativeInfinity, logDensity);

    private static Node TimesLog(Node factor, Node x) => factor.EqualTo(0).Choose(0, factor * Op.Log.Of(x));

    private static Node Total(Node[] weights) => weights.Aggregate((a, b) => a + b);

    private static Node PickByWeight(Node uniform, Node[] weights)
    {
        Node target = uniform * Total(weights),
            index = uniform.Graph.Zero;
        for (int i = 1; i < weights.Length; i++)
        {
            index = (target >= Total([.. weights.Take(i)])).Choose(i, index);
        }

        return index;
    }

    private static Node IndexOfLargest(Node[] weights)
    {
        Node largest = weights[0],
            index = largest.Graph.Zero;
        for (int i = 1; i < weights.Length; i++)
        {
            index = (weights[i] > largest).Choose(i, index);
            largest = Op.Max.Of(largest, weights[i]);
        }

        return index;
    }
}
