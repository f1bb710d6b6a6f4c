namespace ModelGen.Benchmarks;

/// <summary>
/// A lithium-ion cell: its charge, two RC pairs, hysteresis, a core and a surface temperature, and a resistance that
/// drifts. The resistances follow Arrhenius's law. Units are SI, and a positive current discharges it.
/// </summary>
[StateSpaceModel(Filters.Ekf)]
public partial class Battery
{
    private const double Ambient = 298;

    public record struct State(
        double Charge,
        double Fast,
        double Slow,
        double Hysteresis,
        double Core,
        double Surface,
        double Resistance
    );

    public record struct Sample(double Voltage, double Temperature);

    [Initial]
    public State Start(Noise n) =>
        new(
            n.Normal(0.6, 0.05),
            n.Normal(0, 0.01),
            n.Normal(0, 0.01),
            n.Normal(0, 0.01),
            n.Normal(Ambient, 1),
            n.Normal(Ambient, 1),
            n.Normal(0.02, 0.005)
        );

    [Transition]
    public State Move(State s, double current, double dt, Noise n)
    {
        double factor = Arrhenius(s.Core);
        double heat = current * (s.Fast + s.Slow + current * s.Resistance * factor);
        double outward = 0.5 * (s.Core - s.Surface);
        return new(
            n.Normal(s.Charge - 1e-4 * current * dt, 1e-5),
            n.Normal(s.Fast + dt * (1e-3 * current - 0.1 * s.Fast / factor), 1e-4),
            n.Normal(s.Slow + dt * (1e-4 * current - 0.005 * s.Slow / factor), 1e-4),
            n.Normal(s.Hysteresis - 0.01 * dt * (Math.Abs(current) * s.Hysteresis + 0.02 * current), 1e-4),
            n.Normal(s.Core + 0.016 * dt * (heat - outward), 0.01),
            n.Normal(s.Surface + 0.2 * dt * (outward - 0.3 * (s.Surface - Ambient)), 0.01),
            n.Normal(s.Resistance, 1e-6)
        );
    }

    [Measurement]
    public Sample Terminals(State s, double current, Noise n)
    {
        double openCircuit = 3.4 + 0.7 * s.Charge + 0.03 * Math.Log(s.Charge) - 0.5 * Math.Exp(-12 * s.Charge);
        double drop = s.Fast + s.Slow + current * s.Resistance * Arrhenius(s.Core);
        return new(n.Normal(openCircuit + s.Hysteresis - drop, 0.005), n.Normal(s.Surface, 0.1));
    }

    private static double Arrhenius(double kelvin) => Math.Exp(3000 / kelvin - 3000 / Ambient);
}
