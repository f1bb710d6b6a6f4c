using ModelGen.Geometry;

namespace ModelGen.Tests;

public enum Pace
{
    Coast,
    Push,
    Brake,
}

/// <summary>A nonlinear sledge whose motion depends on the pace that has just been drawn from a table.</summary>
[StateSpaceModel(Filters.Imm | Filters.Particle)]
public partial class Sledge
{
    public record struct State(double X, Pace Pace, double V);

    public double[][] Switch { get; set; } =
    [
        [8, 1, 1],
        [3, 6, 1],
        [2, 0, 5],
    ];

    public double Jolt { get; set; } = 0.9;

    [Initial]
    public State Start(double x, Noise noise)
    {
        var pace = (Pace)noise.Categorical(5, 3, 2);
        return new(noise.Normal(x, 1), pace, noise.Normal(pace == Pace.Push ? 2 : 1, 0.5));
    }

    [Transition]
    public State Move(State s, [TimeStep] double dt, Noise noise)
    {
        var pace = (Pace)noise.Categorical(Switch[(int)s.Pace]);
        double v = pace switch
        {
            Pace.Push => noise.Normal(s.V + dt, Jolt),
            Pace.Brake => noise.Normal(s.V - dt * Math.Sin(s.V), 0.3),
            _ => noise.Normal(s.V, 0.1),
        };
        return new(s.X + dt * s.V, pace, v);
    }

    [Measurement]
    public (double X, double V) See(State s, Noise noise) =>
        (noise.Normal(s.X, 0.5), noise.Normal(s.V, s.Pace == Pace.Brake ? 0.8 : 0.4));

    [Measurement]
    public double Poke(State s, double stdDev, Noise noise) => noise.Normal(s.X, stdDev);
}

/// <summary>Two switches. The motion depends on the old value of one and on the new value of the other.</summary>
[StateSpaceModel(Filters.Imm)]
public partial class Furnace
{
    public record struct State(bool IsLit, bool IsOpen, double Heat);

    [Initial]
    public State Start(Noise noise) => new(noise.Bernoulli(0.3), noise.Bernoulli(0.4), noise.Normal(0, 1));

    [Transition]
    public State Move(State s, double flip, bool vent, Noise noise)
    {
        bool isLit = noise.Bernoulli(flip) ? !s.IsLit : s.IsLit;
        bool isOpen = noise.Bernoulli(s.IsOpen ? 0.7 : 0.2) || vent;
        double heat = (s.IsLit ? 0.9 * s.Heat + 1 : 0.5 * s.Heat) - (isOpen ? 0.25 : 0);
        return new(isLit, isOpen, noise.Normal(heat, s.IsLit ? 0.6 : 0.2));
    }

    [Measurement]
    public double Gauge(State s, Noise noise) => noise.Normal(s.Heat, 0.5);
}

/// <summary>Two modes that never switch.</summary>
[StateSpaceModel(Filters.Imm)]
public partial class Offset
{
    public record struct State(double X, bool IsHigh);

    [Initial]
    public State Start(Noise noise) => new(0, noise.Bernoulli(0.5));

    [Transition]
    public State Move(State s, Noise noise) => s;

    [Measurement]
    public double See(State s, Noise noise) => noise.Normal(s.X + (s.IsHigh ? 10 : -10), 1);
}

/// <summary>Modes that turn either way from just short of half a turn, where plain numbers jump.</summary>
[StateSpaceModel(Filters.Imm)]
public partial class Vane
{
    public record struct State([Angle] double Heading, Rotation Q, [Bounds(0, 1)] double Level, bool IsLeft);

    [Initial]
    public State Start(Noise noise) =>
        new(
            noise.Normal(3.1, 0.01),
            noise.Normal(Rotation.Exp(new Vector3d(0, 0, 3.1)), 0.01),
            noise.Normal(0.9, 0.01),
            noise.Bernoulli(0.5)
        );

    [Transition]
    public State Move(State s, Noise noise)
    {
        double turn = s.IsLeft ? 0.2 : -0.2;
        Rotation q = s.Q * Rotation.Exp(new Vector3d(0, 0, turn));
        return new(s.Heading + turn, q, s.Level + turn, noise.Bernoulli(0.5));
    }

    [Measurement]
    public Rotation Attitude(State s, Noise noise) => noise.Normal(s.Q, 0.1);

    [Measurement]
    public double Gauge(State s, Noise noise) => noise.Normal(s.Level + s.Heading, 0.1);
}

/// <summary>Five coupled fields, in a mode that is left at once and two that last.</summary>
[StateSpaceModel(Filters.Imm)]
public partial class Chain
{
    public record struct State(double A, double B, double C, double D, double E, Pace Pace);

    public double Unit { get; init; } = 1;

    [Initial]
    public State Start(Noise n) => new(n.Normal(0, Unit), 0, 0, 0, n.Normal(Unit, Unit), Pace.Coast);

    [Transition]
    public State Move(State s, Noise n)
    {
        Pace pace = n.Bernoulli(s.Pace == Pace.Push ? 0.8 : 0.3) ? Pace.Push : Pace.Brake;
        double pull = pace == Pace.Push ? 0.4 : -0.3;
        double Next(double own, double neighbour) => n.Normal(0.5 * own + pull * neighbour, Unit);
        return new(Next(s.A, s.B), Next(s.B, s.C), Next(s.C, s.D), Next(s.D, s.E), Next(s.E, s.A), pace);
    }

    [Measurement]
    public (double A, double D) See(State s, Noise n) => (n.Normal(s.A, Unit), n.Normal(s.D, Unit));
}
