// These models misbehave on purpose.
#pragma warning disable MG0016

namespace ModelGen.Tests;

/// <summary>A log variance, which sets only the noise of its sensor.</summary>
[StateSpaceModel(Every.Filter | Filters.Grid)]
public partial class Market
{
    [Initial]
    public double Start(Noise n) => n.Normal(-1.02, 0.73);

    [Transition]
    public double Step(double x, Noise n) => n.Normal(-1.02 + 0.9702 * (x + 1.02), 0.178);

    [Measurement]
    public double Return(double x, Noise n) => n.Normal(0, Math.Exp(x / 2));
}

/// <summary>A level that cannot fall below a floor, in any units.</summary>
[StateSpaceModel(Every.Filter)]
public partial class Tank(double unit = 1, double floor = 0, double drain = 0)
{
    [Initial]
    public double Start(Noise n) => n.Normal(floor + unit, unit);

    [Transition]
    public double Move(double x, Noise n) => Math.Max(floor, n.Normal(x - drain, unit));

    [Measurement]
    public double At(double x, Noise n) => n.Normal(x, unit);
}

/// <summary>Two fields, and methods that a test can bend through calls that the compiler cannot see into.</summary>
[StateSpaceModel(Every.Filter | Filters.Grid | Filters.RaoBlackwellized, KeepSampled = ["A"])]
public partial class Rigged
{
    public Func<double, double> Push { get; set; } = a => 0;
    public Func<double, double> Lens { get; set; } = a => a;
    public double Blur { get; set; } = 1;

    [Initial]
    public Pair Start(Noise n) => new(n.Normal(0, 1), n.Normal(0, 1));

    [Transition]
    public Pair Move(Pair x, Noise n) => new(n.Normal(0.5 * x.A + Push(x.A), 1), n.Normal(0.5 * x.B, 1));

    [Measurement]
    public double Look(Pair x, Noise n) => n.Normal(Lens(x.A), Blur);

    [Measurement]
    public double Sum(Pair x, Noise n) => n.Normal(Lens(x.A) + x.B, 1);
}

/// <summary>What only particles can run: a density, a mixture, a constant, and draws in a loop.</summary>
[StateSpaceModel(Filters.Particle)]
public partial class Sampler
{
    public Func<double, double> Lens { get; set; } = a => a;
    public int Passes { get; set; } = 2;

    [Initial]
    public Pair Start(Noise n) => new(n.Normal(0, 1), n.Normal(0, 1));

    [Transition]
    public Pair Move(Pair x, bool clears, Noise n)
    {
        double a = 0.5 * Lens(x.A);
        for (int pass = 0; pass < Passes; pass++)
        {
            a = n.Normal(a, 0.5);
        }

        return new(a, clears ? 0 : x.B);
    }

    [Measurement]
    public double Sum(Pair x, Noise n) => n.Normal(x.A + x.B, 0.3);

    [Measurement]
    public double Cluttered(Pair x, Noise n) => n.Bernoulli(0.1) ? n.Uniform(-9, 9) : n.Laplace(Lens(x.A), 1);

    [Measurement]
    public double Exponent(Pair x, Noise n) => Math.Exp(n.Normal(x.A, 0.5));

    [LogLikelihood]
    public double Near(Pair x, ReadOnlySpan<double> places) => -Math.Abs(Lens(x.A) - places[0]);
}

/// <summary>Jacobians written by hand: one with an entry that a test sets, and one that smooths a staircase.</summary>
[StateSpaceModel(Filters.Ekf | Filters.SquareRootEkf | Filters.Information | Filters.Ukf)]
public partial class Handmade
{
    public double Coupling { get; set; } = 0.1;
    public double Persistence { get; set; } = 1;

    [Initial]
    public Pair Start(Noise n) => new(n.Normal(5e6, 1), n.Normal(0, 1));

    [Transition]
    public Pair Move(Pair x, Noise n) => new(n.Normal(x.A + 0.1 * x.B, 0.3), n.Normal(x.B, 0.1));

    [Measurement]
    public double Ticks(Pair x, Noise n) => n.Normal(Math.Round(4 * x.A) / 4, 0.5);

    public partial void MoveJacobian(Pair x, Span<double> jacobian)
    {
        jacobian[0] = 1;
        jacobian[1] = Coupling;
        jacobian[3] = Persistence;
    }

    public partial void TicksJacobian(Pair x, Span<double> jacobian) => jacobian[0] = 1;
}

/// <summary>A sound model with all that could be taken for a fault.</summary>
[StateSpaceModel(Every.Filter)]
public partial class Awkward
{
    public record struct State(float Place, [Angle] double Heading, double Stock, double Clock, double Latch);

    public record struct Fix(float Place, [Angle] double Heading);

    [Initial]
    public State Start(Noise n) =>
        new((float)n.Normal(1000, 1), n.Normal(3.1, 0.2), n.Normal(4, 0.7), 0, n.Normal(0, 1));

    [Transition]
    public State Move(State s, float dt, Noise n) =>
        new(
            (float)n.Normal(s.Place + MathF.Cos((float)s.Heading) * dt, 0.2),
            ModelMath.WrapAngle(n.Normal(s.Heading, 0.05)),
            0.5 * s.Stock + 1 + 0.3 * (n.Poisson(4.7) - n.Poisson(0.4)),
            s.Clock + dt * 0.1f,
            Latch: 0
        );

    [Measurement]
    public Fix See(State s, Noise n) => new((float)n.Normal(s.Place, 0.5), n.Normal(s.Heading, 0.1));

    [Measurement]
    public int Count(State s, Noise n) => n.Poisson(2.3 * Math.Abs(s.Stock));
}

/// <summary>A sensor that throws below 0, and an initial method that may be flat in its draw.</summary>
[StateSpaceModel(Filters.Ekf)]
public partial class Fragile(double centre = 0.5)
{
    [Initial]
    public double Start(Noise n) => Math.Max(0, n.Normal(centre, 1));

    [Transition]
    public double Stay(double x, Noise n) => x;

    [Measurement]
    public double At(double x, Noise n) => x >= 0 ? n.Normal(x, 3) : throw new InvalidOperationException("Negative.");
}

/// <summary>A level with a log variance, which sets only the noise of a sensor that does see the level.</summary>
[StateSpaceModel(Filters.Ekf | Filters.Ukf)]
public partial class Jittery
{
    [Initial]
    public Pair Start(Noise n) => new(n.Normal(0, 1), n.Normal(0, 1));

    [Transition]
    public Pair Move(Pair x, Noise n) => new(n.Normal(x.A, 0.3), n.Normal(0.9 * x.B, 0.4));

    [Measurement]
    public double Level(Pair x, Noise n) => n.Normal(x.A, Math.Exp(x.B / 2));
}

/// <summary>A transition with every kind of draw, some of them on one side of a branch.</summary>
[StateSpaceModel(Filters.Particle)]
public partial class Lottery
{
    public record struct State(double Sum, double Count, Pair Pair, Gear Gear);

    public double[] Table { get; } = [1, 0, 3];

    [Initial]
    public State Start(Noise n) => new(n.Normal(0, 1), 0, default, Gear.Low);

    [Transition]
    public State Move(State s, Noise n)
    {
        double jump = n.Bernoulli(0.4) ? n.StudentT(0, 2, 3.5) : n.Uniform(-1, 3) + n.Laplace(1, 2);
        double growth = n.Exponential(4) + n.Gamma(0.4, 2) + n.LogNormal(0.5, 0.3);
        (double position, double velocity) = n.IntegratedWhiteNoise(2, 0.5);
        return new(
            0.5 * s.Sum + jump + growth + n.Categorical(Table),
            n.Poisson(3) + n.Poisson(40),
            n.Normal(new Pair(position, velocity), [1, 0.3, 0.3, 0.5]),
            n.Categorical(2, 5, 3) == 1 ? Gear.High : s.Gear
        );
    }
}
