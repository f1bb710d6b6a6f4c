namespace ModelGen.Benchmarks;

[StateSpaceModel(Filters.Particle | Filters.Grid)]
public partial class Growth
{
    [Initial]
    public double Start(Noise n) => 0;

    [Transition]
    public double Grow(double x, int k, Noise n) =>
        n.Normal(x / 2 + 25 * x / (1 + x * x) + 8 * Math.Cos(1.2 * k), Math.Sqrt(10));

    [Measurement]
    public double Square(double x, Noise n) => n.Normal(x * x / 20, 1);
}
