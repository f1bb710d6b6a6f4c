using System.Runtime.CompilerServices;

namespace ModelGen.Benchmarks;

/// <summary>Thirty states that all drive each other, through matrices that are known only at run time.</summary>
[StateSpaceModel(Filters.Ekf)]
public partial class Dense30(double[,] coupling, double[,] view)
{
    public const int States = 30,
        Readings = 6;

    [InlineArray(States)]
    public struct State
    {
        private double first;
    }

    [InlineArray(Readings)]
    public struct Reading
    {
        private double first;
    }

    [Initial]
    public State Start(Noise n)
    {
        State x = default;
        for (int i = 0; i < States; i++)
        {
            x[i] = n.Normal(0, 1);
        }

        return x;
    }

    [Transition]
    public State Move(State x, double dt, Noise n)
    {
        State next = default;
        for (int i = 0; i < States; i++)
        {
            next[i] = n.Normal(x[i] + dt * Math.Tanh(Mix(coupling, i, x)), 0.1);
        }

        return next;
    }

    [Measurement]
    public Reading Sense(State x, Noise n)
    {
        Reading z = default;
        for (int i = 0; i < Readings; i++)
        {
            z[i] = n.Normal(Mix(view, i, x), 1);
        }

        return z;
    }

    private static double Mix(double[,] matrix, int row, in State x)
    {
        double sum = 0;
        for (int j = 0; j < States; j++)
        {
            sum += matrix[row, j] * x[j];
        }

        return sum;
    }
}
