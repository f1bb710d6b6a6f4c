namespace ModelGen.Benchmarks;

/// <summary>Each draw, as the transition of a model of its own. Its parameter differs between particles.</summary>
public static partial class EveryDraw
{
    public record struct State(double Parameter, double Drawn);

    [StateSpaceModel(Filters.Particle)]
    public partial class Normal
    {
        [Initial]
        public State Start(Noise n) => Spread(n);

        [Transition]
        public State Draw(State s, Noise n) => s with { Drawn = n.Normal(s.Parameter, 1) };
    }

    [StateSpaceModel(Filters.Particle)]
    public partial class Uniform
    {
        [Initial]
        public State Start(Noise n) => Spread(n);

        [Transition]
        public State Draw(State s, Noise n) => s with { Drawn = n.Uniform(0, s.Parameter) };
    }

    [StateSpaceModel(Filters.Particle)]
    public partial class Laplace
    {
        [Initial]
        public State Start(Noise n) => Spread(n);

        [Transition]
        public State Draw(State s, Noise n) => s with { Drawn = n.Laplace(s.Parameter, 1) };
    }

    [StateSpaceModel(Filters.Particle)]
    public partial class StudentT
    {
        [Initial]
        public State Start(Noise n) => Spread(n);

        [Transition]
        public State Draw(State s, Noise n) => s with { Drawn = n.StudentT(s.Parameter, 1, 4) };
    }

    [StateSpaceModel(Filters.Particle)]
    public partial class Exponential
    {
        [Initial]
        public State Start(Noise n) => Spread(n);

        [Transition]
        public State Draw(State s, Noise n) => s with { Drawn = n.Exponential(s.Parameter) };
    }

    [StateSpaceModel(Filters.Particle)]
    public partial class Gamma
    {
        [Initial]
        public State Start(Noise n) => Spread(n);

        [Transition]
        public State Draw(State s, Noise n) => s with { Drawn = n.Gamma(s.Parameter, 1) };
    }

    [StateSpaceModel(Filters.Particle)]
    public partial class SmallGamma
    {
        [Initial]
        public State Start(Noise n) => Spread(n);

        [Transition]
        public State Draw(State s, Noise n) => s with { Drawn = n.Gamma(0.1 * s.Parameter, 1) };
    }

    [StateSpaceModel(Filters.Particle)]
    public partial class LogNormal
    {
        [Initial]
        public State Start(Noise n) => Spread(n);

        [Transition]
        public State Draw(State s, Noise n) => s with { Drawn = n.LogNormal(s.Parameter, 1) };
    }

    [StateSpaceModel(Filters.Particle)]
    public partial class Poisson
    {
        [Initial]
        public State Start(Noise n) => Spread(n);

        [Transition]
        public State Draw(State s, Noise n) => s with { Drawn = n.Poisson(s.Parameter) };
    }

    [StateSpaceModel(Filters.Particle)]
    public partial class LargePoisson
    {
        [Initial]
        public State Start(Noise n) => Spread(n);

        [Transition]
        public State Draw(State s, Noise n) => s with { Drawn = n.Poisson(20 * s.Parameter) };
    }

    [StateSpaceModel(Filters.Particle)]
    public partial class Bernoulli
    {
        [Initial]
        public State Start(Noise n) => Spread(n);

        [Transition]
        public State Draw(State s, Noise n) => s with { Drawn = n.Bernoulli(0.1 * s.Parameter) ? 1 : 0 };
    }

    [StateSpaceModel(Filters.Particle)]
    public partial class Categorical
    {
        [Initial]
        public State Start(Noise n) => Spread(n);

        [Transition]
        public State Draw(State s, Noise n) => s with { Drawn = n.Categorical(s.Parameter, 1, 2, 3) };
    }

    [StateSpaceModel(Filters.Particle)]
    public partial class TableCategorical
    {
        private readonly double[] weights = [1, 2, 3, 4];

        [Initial]
        public State Start(Noise n) => Spread(n);

        [Transition]
        public State Draw(State s, Noise n) => s with { Drawn = n.Categorical(weights) };
    }

    private static State Spread(Noise n) => new(n.Uniform(1, 8), 0);
}
