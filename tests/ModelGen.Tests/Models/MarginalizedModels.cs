using System.Runtime.CompilerServices;

namespace ModelGen.Tests;

/// <summary>Constant velocity in the plane, seen by its bearing from an observer that moves.</summary>
[StateSpaceModel(Filters.Particle | Filters.RaoBlackwellized)]
public partial class Bearings
{
    public record struct State(double X, double Y, double Vx, double Vy);

    [Initial] public State Start(Noise n) => new(n.Normal(-10, 1), n.Normal(2, 1), n.Normal(0, 0.2), n.Normal(-0.3, 0.2));

    [Transition]
    public State Move(State s, Noise n)
    {
        var (x, vx) = n.IntegratedWhiteNoise(0.01, 1);
        var (y, vy) = n.IntegratedWhiteNoise(0.01, 1);
        return new(s.X + s.Vx + x, s.Y + s.Vy + y, s.Vx + vx, s.Vy + vy);
    }

    [Measurement][return: Angle] public double Bearing(State s, double observerY, Noise n) => n.Normal(Math.Atan2(s.Y - observerY, s.X), 0.05);
}

/// <summary>A target that goes straight or turns, by a mode that it sometimes changes.</summary>
[StateSpaceModel(Filters.Particle | Filters.RaoBlackwellized)]
public partial class Manoeuvre
{
    public enum Turn { Straight, Left, Right }
    public record struct State(double X, double Y, double Vx, double Vy, Turn Turn);

    [Initial] public State Start(Noise n) => new(n.Normal(0, 1), n.Normal(0, 1), n.Normal(3, 0.5), n.Normal(0, 0.5), Turn.Straight);

    [Transition]
    public State Move(State s, Noise n)
    {
        Turn turn = n.Bernoulli(0.2) ? (Turn)n.Categorical(1, 1, 1) : s.Turn;
        var (sin, cos) = Math.SinCos(turn switch { Turn.Left => 0.3, Turn.Right => -0.3, _ => 0 });
        double ax = n.Normal(0, 0.2), ay = n.Normal(0, 0.2), vx = cos * s.Vx - sin * s.Vy, vy = sin * s.Vx + cos * s.Vy;
        return new(s.X + vx + ax / 2, s.Y + vy + ay / 2, vx + ax, vy + ay, turn);
    }

    [Measurement] public Pair Position(State s, Noise n) => new(n.Normal(s.X, 0.5), n.Normal(s.Y, 0.5));
}

/// <summary>A radial-basis network whose weights drift, and whose units switch on and off.</summary>
[StateSpaceModel(Filters.Particle | Filters.RaoBlackwellized)]
public partial class Network
{
    public record struct Unit(double Weight, bool IsOn);

    [InlineArray(3)]
    public struct Units
    {
        private Unit first;
    }

    [Initial]
    public Units Start(Noise n)
    {
        Units units = default;
        foreach (ref Unit unit in units)
        {
            unit = new(n.Normal(0, 1), n.Bernoulli(0.7));
        }

        return units;
    }

    [Transition]
    public Units Drift(Units units, Noise n)
    {
        foreach (ref Unit unit in units)
        {
            unit = new(n.Normal(unit.Weight, 0.1), unit.IsOn ^ n.Bernoulli(0.03));
        }

        return units;
    }

    [Measurement]
    public double Output(Units units, double input, Noise n)
    {
        double sum = 0;
        for (int i = 0; i < 3; i++)
        {
            sum += units[i].IsOn ? units[i].Weight * Math.Exp(-Math.Pow(input - (i - 1), 2)) : 0;
        }

        return n.Normal(sum, 0.2);
    }
}
