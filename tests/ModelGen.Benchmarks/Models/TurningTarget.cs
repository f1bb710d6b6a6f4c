namespace ModelGen.Benchmarks;

[StateSpaceModel(Filters.Ekf | Filters.EkfBank | Filters.Ukf | Filters.SquareRootEkf | Filters.Information)]
public partial class TurningTarget
{
    public record struct State(double X, double Y, double Speed, [Angle] double Heading, double TurnRate);

    public record struct Echo(double Range, [Angle] double Bearing, double RangeRate);

    [Initial]
    public State Start(Noise n) =>
        new(n.Normal(150, 1), n.Normal(20, 1), n.Normal(10, 1), n.Normal(Math.PI / 2, 1), n.Normal(0.2, 1));

    [Transition]
    public State Move(State s, double dt, Noise n)
    {
        double push = n.Normal(0, 1),
            twist = n.Normal(0, 0.5),
            half = dt * dt / 2,
            travel = s.Speed * dt + push * half;
        return new(
            s.X + travel * Math.Cos(s.Heading),
            s.Y + travel * Math.Sin(s.Heading),
            s.Speed + push * dt,
            s.Heading + s.TurnRate * dt + twist * half,
            s.TurnRate + twist * dt
        );
    }

    [Measurement]
    public Echo Radar(State s, Noise n)
    {
        double range = Math.Sqrt(s.X * s.X + s.Y * s.Y);
        double along = (s.X * Math.Cos(s.Heading) + s.Y * Math.Sin(s.Heading)) / range;
        return new(n.Normal(range, 0.3), n.Normal(Math.Atan2(s.Y, s.X), 0.03), n.Normal(s.Speed * along, 0.3));
    }
}
