using System.Runtime.CompilerServices;

namespace ModelGen.Benchmarks;

/// <summary>
/// Eight species that all affect each other's growth, by Ricker's form of the Lotka–Volterra equations. A survey
/// weighs three groups of them, with errors in proportion.
/// </summary>
/// <param name="interaction">What a unit of each column's species does to the growth rate of each row's.</param>
[StateSpaceModel(Filters.Ekf)]
public partial class FoodWeb(double[,] interaction)
{
    public const int Species = 8;

    [InlineArray(Species)]
    public struct Biomass
    {
        private double first;
    }

    /// <summary>The logarithm of each group's biomass.</summary>
    public record struct Census(double Plants, double Grazers, double Predators);

    [Initial]
    public Biomass Start(Noise n)
    {
        Biomass x = default;
        for (int i = 0; i < Species; i++)
        {
            x[i] = n.Normal(1, 0.1);
        }

        return x;
    }

    [Transition]
    public Biomass Grow(Biomass x, double dt, Noise n)
    {
        Biomass next = default;
        for (int i = 0; i < Species; i++)
        {
            double rate = 1;
            for (int j = 0; j < Species; j++)
            {
                rate += interaction[i, j] * x[j];
            }

            next[i] = n.Normal(x[i] * Math.Exp(rate * dt), 0.01);
        }

        return next;
    }

    [Measurement]
    public Census Survey(Biomass x, Noise n) =>
        new(
            n.Normal(Math.Log(x[0] + x[1] + x[2]), 0.1),
            n.Normal(Math.Log(x[3] + x[4] + x[5]), 0.1),
            n.Normal(Math.Log(x[6] + x[7]), 0.1)
        );
}
