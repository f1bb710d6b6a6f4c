using System.Runtime.CompilerServices;
using ModelGen;

namespace Pinned;

/// <summary>Linear and Gaussian, so that it admits every filter.</summary>
[StateSpaceModel(
    Filters.Ekf
        | Filters.EkfBank
        | Filters.Ukf
        | Filters.SquareRootEkf
        | Filters.Information
        | Filters.Particle
        | Filters.RaoBlackwellized
        | Filters.Grid,
    KeepSampled = ["Position"],
    AdvancedSampling = true
)]
public partial class Cart(double jolts)
{
    public record struct State(double Position, double Speed);

    public record struct Fix(double Position, double Speed);

    public double SensorError { get; set; } = 0.8;

    [Initial]
    public State Start(Noise noise) => new(noise.Normal(0, 1), noise.Normal(1, 0.5));

    [Transition]
    public State Roll(State s, double push, Noise noise, double dt = 1) =>
        new(noise.Normal(s.Position + s.Speed * dt, 0.5), noise.Normal(0.8 * s.Speed + push * dt, jolts));

    [Measurement]
    public double Marker(State s, Noise noise) => noise.Normal(s.Position, SensorError);

    [Measurement]
    public Fix Radar(State s, double offset, Noise noise) =>
        new(noise.Normal(s.Position - offset, 1), noise.Normal(s.Speed, 0.7));

    [Proposal(nameof(Marker))]
    public State Towards(State s, double reading, double push, double dt, Noise noise) =>
        new(
            noise.Normal(0.7 * (s.Position + s.Speed * dt) + 0.3 * reading, 0.6),
            noise.Normal(0.8 * s.Speed + push * dt, jolts)
        );
}

/// <summary>Nonlinear, with angles, the default filters, and a Jacobian of the user's own.</summary>
[StateSpaceModel]
public partial class Rover
{
    public record struct Pose(double X, double Y, [Angle] double Heading);

    public record struct Sighting(double Range, [Angle] double Bearing);

    public record struct Point(double X, double Y);

    [Initial]
    public Pose Start(Noise noise) => new(noise.Normal(0, 0.3), noise.Normal(0, 0.3), noise.Normal(3, 0.2));

    [Transition]
    public Pose Drive(Pose p, double speed, double turn, Noise noise)
    {
        double chord = noise.Normal(speed, 0.1) * ModelMath.Sinc(turn / 2);
        (double sin, double cos) = Math.SinCos(p.Heading + turn / 2);
        return new(p.X + chord * cos, p.Y + chord * sin, noise.Normal(p.Heading + turn, 0.05));
    }

    [Measurement]
    public Sighting Landmark(Pose p, Point at, Noise noise)
    {
        double dx = at.X - p.X;
        double dy = at.Y - p.Y;
        double range = Math.Sqrt(dx * dx + dy * dy);
        return new(noise.Normal(range, 0.1 + 0.05 * range), noise.Normal(Math.Atan2(dy, dx) - p.Heading, 0.1));
    }

    [Measurement]
    public double Wall(Pose p, Noise noise) => noise.Normal(p.X * p.X / 10, 0.5);

    public partial void WallJacobian(Pose p, Span<double> jacobian) => jacobian[0] = p.X / 5;
}

public enum Weather
{
    Dry,
    Wet,
    Stormy,
}

/// <summary>Discrete fields, every kind of draw, tables, a loop, and a sensor that is only a density.</summary>
[StateSpaceModel(Filters.Particle)]
public partial class River(double[] rainfall)
{
    [InlineArray(2)]
    public struct Pair
    {
        private double first;
    }

    public record struct State(Weather Sky, bool IsOpen, double Level, Pair Flow);

    [Initial]
    public State Start(Noise noise)
    {
        var flow = default(Pair);
        (flow[0], flow[1]) = noise.Normal((1.0, 2.0), [1, 0.3, 0.3, 0.5]);
        return new((Weather)noise.Categorical(3, 2, 1), noise.Bernoulli(0.5), noise.Uniform(2, 4), flow);
    }

    [Transition]
    public State Day(State s, Noise noise)
    {
        Weather sky = noise.Bernoulli(0.7) ? s.Sky : (Weather)noise.Categorical(rainfall);
        double inflow = noise.Gamma(2, 0.1 * rainfall[(int)sky]) + noise.Exponential(10) + 0.05 * noise.Poisson(2);
        double level = 0.8 * s.Level + inflow + noise.LogNormal(-3, 0.5) + noise.Laplace(0, 0.05);
        Pair flow = s.Flow;
        (double shift, double change) = noise.IntegratedWhiteNoise(0.1, 1);
        flow[0] += 0.1 * flow[1] + shift;
        flow[1] += change;
        return new(sky, level > 3, level, flow);
    }

    [Measurement]
    public double Gauge(State s, Noise noise) =>
        noise.Bernoulli(0.1) ? noise.Uniform(-10, 10) : noise.StudentT(s.Level, 0.5, 4);

    [Measurement]
    public int Boats(State s, Noise noise) => noise.Poisson(s.IsOpen ? 3 : 1);

    [LogLikelihood]
    public double Floats(State s, ReadOnlySpan<double> speeds)
    {
        double sum = 0;
        foreach (double speed in speeds)
        {
            sum += LogDensity.Normal(speed, s.Flow[0], 2);
        }

        return sum;
    }
}

/// <summary>Only discrete, so that its grid takes no axes.</summary>
[StateSpaceModel(Filters.Grid)]
internal sealed partial class Door
{
    [Initial]
    public bool Start(Noise noise) => noise.Bernoulli(0.5);

    [Transition]
    public bool Wait(bool isOpen, Noise noise) => noise.Bernoulli(isOpen ? 0.9 : 0.2);

    [Measurement]
    public bool Look(bool isOpen, Noise noise) => noise.Bernoulli(isOpen ? 0.8 : 0.3);
}

/// <summary>A state that is one angle.</summary>
[StateSpaceModel(Filters.Grid | Filters.Ukf)]
public partial class Vane
{
    [Initial]
    [return: Angle]
    public double Start(Noise noise) => noise.Normal(3, 0.4);

    [Transition]
    public double Swing(double angle, Noise noise) => noise.Normal(angle + 0.2, 0.3);

    [Measurement]
    [return: Angle]
    public double Read(double angle, Noise noise) => noise.Normal(angle, 0.3);
}
