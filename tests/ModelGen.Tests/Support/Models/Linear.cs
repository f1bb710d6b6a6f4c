namespace ModelGen.Tests;

/// <summary>Any linear model of three fields.</summary>
[StateSpaceModel(Filters.Ekf | Filters.EkfBank | Filters.Ukf | Filters.SquareRootEkf | Filters.Information)]
public partial class Linear
{
    public record struct Triple(double A, double B, double C)
    {
        public static Triple Of(IReadOnlyList<double> values) => new(values[0], values[1], values[2]);

        public readonly double[] ToArray() => [A, B, C];

        public readonly double Dot(Triple other) => A * other.A + B * other.B + C * other.C;
    }

    public record struct Rows(Triple A, Triple B, Triple C)
    {
        public static Rows Of(double[][] rows) => new(Triple.Of(rows[0]), Triple.Of(rows[1]), Triple.Of(rows[2]));
    }

    public Triple Prior { get; init; } = new(1, 1, 1);

    public Rows F { get; init; }

    public Rows L { get; init; }

    [Initial]
    public Triple Start(Noise n) => new(n.Normal(0, Prior.A), n.Normal(0, Prior.B), n.Normal(0, Prior.C));

    [Transition]
    public Triple Move(Triple x, Noise n)
    {
        var w = new Triple(n.Normal(0, 1), n.Normal(0, 1), n.Normal(0, 1));
        return new(F.A.Dot(x) + L.A.Dot(w), F.B.Dot(x) + L.B.Dot(w), F.C.Dot(x) + L.C.Dot(w));
    }

    [Measurement]
    public double Sum(Triple x, Triple h, double stdDev, Noise n) => n.Normal(h.Dot(x), stdDev);
}
