namespace ModelGen.Benchmarks;

[StateSpaceModel(Filters.Ekf | Filters.EkfBank)]
public partial class ConstantVelocity
{
    public record struct State(double X, double Y, double Vx, double Vy);

    public record struct Fix(double X, double Y);

    [Initial]
    public State Start(Noise n) => new(n.Normal(150, 1), n.Normal(20, 1), n.Normal(0, 1), n.Normal(10, 1));

    [Transition]
    public State Move(State s, double dt, Noise n)
    {
        double ax = n.Normal(0, 2),
            ay = n.Normal(0, 2),
            half = dt * dt / 2;
        return new(s.X + s.Vx * dt + ax * half, s.Y + s.Vy * dt + ay * half, s.Vx + ax * dt, s.Vy + ay * dt);
    }

    [Measurement]
    public Fix Position(State s, Noise n) => new(n.Normal(s.X, 0.5), n.Normal(s.Y, 0.5));
}
