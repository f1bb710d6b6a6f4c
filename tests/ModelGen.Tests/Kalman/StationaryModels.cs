using System.Runtime.CompilerServices;

namespace ModelGen.Tests;

[InlineArray(6)]
public struct SixFields
{
    private double first;
}

/// <summary>Any linear model of six fields, with a constant push.</summary>
[StateSpaceModel(Filters.Ekf | Filters.Ukf | Filters.SquareRootEkf | Filters.Information)]
public partial class AnyLinear
{
    public double[,] F { get; set; } = new double[6, 6];

    public double[,] L { get; set; } = new double[6, 6];

    public double[] Push { get; set; } = new double[6];

    [Initial]
    public SixFields Start(Noise n) => default;

    [Transition]
    public SixFields Move(SixFields s, Noise n, double gain = 1)
    {
        SixFields draws = default;
        for (int i = 0; i < 6; i++)
        {
            draws[i] = n.Normal(0, 1);
        }

        SixFields next = ModelMath.Multiply(F, s);
        SixFields shocks = ModelMath.Multiply(L, draws);
        for (int i = 0; i < 6; i++)
        {
            next[i] += gain * Push[i] + shocks[i];
        }

        return next;
    }

    [Measurement]
    public double See(SixFields s, double[] weights, Noise n)
    {
        double sum = 0;
        for (int i = 0; i < 6; i++)
        {
            sum += weights[i] * s[i];
        }

        return n.Normal(sum, 1);
    }
}

/// <summary>A population that grows towards a limit, with noise in proportion to its size, and a weather vane.</summary>
[StateSpaceModel(Filters.Ekf | Filters.Ukf)]
public partial class Colony
{
    public record struct State(double Size, [Angle] double Wind);

    public double Rate { get; set; } = 0.3;

    [Initial]
    public State Start(double size, Noise n) => new(size, -3);

    [Transition]
    public State Grow(State s, double limit, Noise n) =>
        new(
            s.Size * Math.Exp(n.Normal(Rate * (1 - s.Size / limit), 0.1)),
            n.Normal(s.Wind + 0.5 * ModelMath.WrapAngle(3 - s.Wind), 0.1)
        );
}
