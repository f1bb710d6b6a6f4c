namespace ModelGen.Tests;

/// <summary>A chain of three values, with an input, a table, and a sensor that can rule values out.</summary>
[StateSpaceModel(Filters.Grid)]
public partial class ThreeSkies
{
    public enum Sky
    {
        Clear,
        Cloudy,
        Wet,
    }

    public double[] Means { get; } = [-1, 0.5, 2];

    public double Stickiness { get; set; } = 3;

    [Initial]
    public Sky Start(Noise n) => (Sky)n.Categorical(0.5, 0.3, 0.2);

    [Transition]
    public Sky Change(Sky sky, double wetness, Noise n) =>
        (Sky)n.Categorical(sky == Sky.Clear ? Stickiness : 1, sky == Sky.Cloudy ? Stickiness : 1, wetness);

    [Measurement]
    public double Damp(Sky sky, Noise n) => n.Normal(Means[(int)sky], 1);

    [Measurement]
    public double Gauge(Sky sky, Noise n) => n.Uniform(Means[(int)sky] - 1, Means[(int)sky] + 1);
}

/// <summary>A switch that seldom or never flips.</summary>
[StateSpaceModel(Filters.Grid)]
public partial class StiffSwitch
{
    public double ChanceAtStart { get; set; } = 0.5;

    public double TurnsOn { get; set; }

    public double StaysOn { get; set; } = 1;

    [Initial]
    public bool Start(Noise n) => n.Bernoulli(ChanceAtStart);

    [Transition]
    public bool Flip(bool on, Noise n) => n.Bernoulli(on ? StaysOn : TurnsOn);

    [Measurement]
    public double Volts(bool on, Noise n) => n.Normal(on ? 10 : 0, 1);
}

/// <summary>The same beside a level, which has nothing to do with it.</summary>
[StateSpaceModel(Filters.Grid)]
public partial class StiffSwitchAndLevel
{
    public record struct State(double Level, bool On);

    public double ChanceAtStart { get; set; } = 0.5;

    public double TurnsOn { get; set; }

    [Initial]
    public State Start(Noise n) => new(n.Normal(0, 1), n.Bernoulli(ChanceAtStart));

    [Transition]
    public State Flip(State s, Noise n) => new(n.Normal(0.6 * s.Level, 0.8), n.Bernoulli(s.On ? 1 : TurnsOn));

    [Measurement]
    public double Volts(State s, Noise n) => n.Normal(s.On ? 10 : 0, 1);
}
