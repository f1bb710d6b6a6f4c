namespace ModelGen.Tests;

public enum Gear
{
    Low = 1,
    Middle = 2,
    High = 5,
}

/// <summary>Every draw, both as state and as a sensor.</summary>
[StateSpaceModel(Filters.Particle)]
public partial class Draws
{
    public record struct State(
        double Normal,
        double Uniform,
        double Laplace,
        double StudentT,
        double Exponential,
        double Gamma,
        double SmallGamma,
        double LogNormal,
        double Poisson,
        double LargePoisson,
        double FromTable,
        double Summed,
        bool Flag,
        Gear Gear
    );

    public double[] Table { get; set; } = [1, 0, 3];
    public int Passes { get; set; } = 3;

    [Initial]
    public State Start(Noise n)
    {
        double summed = 0;
        for (int i = 0; i < Passes; i++)
        {
            for (int j = 0; j < Passes; j++)
            {
                summed += n.Normal(0, 1);
            }
        }

        return new(
            n.Normal(1, 2),
            n.Uniform(-1, 3),
            n.Laplace(1, 2),
            n.StudentT(1, 2, 3.5),
            n.Exponential(4),
            n.Gamma(3, 2),
            n.Gamma(0.4, 2),
            n.LogNormal(0.5, 0.3),
            n.Poisson(3),
            n.Poisson(40),
            n.Categorical(Table),
            summed,
            n.Bernoulli(0.3),
            n.Categorical(2, 5, 3) switch
            {
                0 => Gear.Low,
                1 => Gear.Middle,
                _ => Gear.High,
            }
        );
    }

    [Transition]
    public State Stay(State s, Noise n) => s;
}

[StateSpaceModel(Filters.Particle)]
public partial class Densities
{
    public record struct Detection(bool Seen, int Count);

    [Initial]
    public double Start(Noise n) => 2;

    [Transition]
    public double Stay(double x, Noise n) => x;

    [Measurement]
    public double Normal(double x, Noise n) => 1 - 3 * n.Normal(x, x / 4) + n.Normal(0, 2);

    [Measurement]
    public double Uniform(double x, Noise n) => n.Uniform(x - 1, x + 3);

    [Measurement]
    public double Laplace(double x, Noise n) => n.Laplace(x, 0.5);

    [Measurement]
    public double StudentT(double x, Noise n) => n.StudentT(x, 0.5, x + 1);

    [Measurement]
    public double Exponential(double x, Noise n) => 5 - n.Exponential(x);

    [Measurement]
    public double Gamma(double x, Noise n) => n.Gamma(x + 1, 0.5);

    [Measurement]
    public double LogNormal(double x, Noise n) => n.LogNormal(x / 4, 0.3);

    [Measurement]
    public int Poisson(double x, Noise n) => n.Poisson(2 * x);

    [Measurement]
    public double Clutter(double x, Noise n) => n.Bernoulli(0.1) ? n.Uniform(-50, 50) : n.Normal(x, 1);

    [Measurement]
    public double ThreeWays(double x, Noise n) =>
        n.Categorical(1, 2, x) switch
        {
            0 => n.Normal(-x, 1),
            1 => n.Laplace(0, 1),
            _ => n.Normal(x, 1),
        };

    [Measurement]
    public double ByState(double x, Noise n) => x > 0 ? n.Laplace(x, 1) : n.Normal(x, 1);

    [Measurement]
    public Detection Counter(double x, Noise n) => new(n.Bernoulli(x / 10), n.Poisson(x));

    [Measurement]
    [return: Angle]
    public double Sector(double x, Noise n) => ModelMath.WrapAngle(n.Uniform(x, x + 2));

    [Measurement]
    public double Tabled(double x, double[] weights, double[] offsets, Noise n)
    {
        int part = n.Categorical(weights);
        return part == 0 ? n.Laplace(x, 1) : n.Normal(x + offsets[part], part);
    }

    [Measurement]
    public Pair SharedOutlier(double x, Noise n)
    {
        double scale = n.Bernoulli(0.2) ? 5 : 1;
        return new(n.Normal(x, scale), n.Normal(-x, scale));
    }

    [LogLikelihood]
    public double Library(double x, double z) =>
        LogDensity.Normal(z, x, 2)
        + LogDensity.Uniform(z, 0, 2 * x)
        + LogDensity.Laplace(z, x, 2)
        + LogDensity.StudentT(z, x, 2, 4)
        + LogDensity.Exponential(z, x)
        + LogDensity.Gamma(z, x, 3)
        + LogDensity.LogNormal(z, x, 2)
        + LogDensity.Poisson(z, x)
        + ModelMath.LogSumExp(x, z);
}

/// <summary>Particles whose weights and failures a test can dictate.</summary>
[StateSpaceModel(Filters.Particle)]
public partial class Puppet
{
    public double[] Table { get; set; } = [10, 20, 30];
    public Func<double, double> Outside { get; set; } = x => x;

    [Initial]
    public double Start(Noise n) => n.Normal(0, 1);

    [Transition]
    public double Root(double x, double spread, Noise n) => n.Normal(Math.Sqrt(x), spread * (x - 1));

    [LogLikelihood]
    public double Itself(double x) => x;

    [LogLikelihood]
    public double Logarithm(double x) => Math.Log(x);

    [LogLikelihood]
    public double Unguarded(double x) => Table[(int)x];

    [LogLikelihood]
    public double Guarded(double x) => x >= 0 && x < Table.Length ? Table[(int)x] : 0;

    [Measurement]
    public double Window(double x, Noise n) => n.Uniform(x - 1, x + 1);
#pragma warning disable MG0016
    [LogLikelihood]
    public double Opaque(double x) => x > -100 ? Outside(x) : 0;
#pragma warning restore MG0016
}
