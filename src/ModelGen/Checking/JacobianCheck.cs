using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>Compares a Jacobian with central differences. Generated code evaluates the method at each state that it asks for.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class JacobianCheck
{
    // Several steps, since no one step suits both map coordinates and small angles.
    private static readonly double[] RelativeSteps = [1e-2, 1e-4, 1e-6, 1e-8];

    private readonly Signature method;
    private readonly FieldDescription[] fields;
    private readonly double[] centre;
    private readonly double[] jacobian;
    private readonly double[] probe;
    private readonly double[] values;
    private readonly double precision;
    private int current = -1;

    /// <summary>Starts a check at a state.</summary>
    /// <param name="method">The method to check.</param>
    /// <param name="initial">The initial method, whose outputs are the state's fields.</param>
    /// <param name="singlePrecision">Whether the state or the output has a <see langword="float"/>.</param>
    /// <param name="state">The state, as numbers.</param>
    public JacobianCheck(Signature method, Signature initial, bool singlePrecision, params double[] state)
    {
        this.method = method;
        fields = initial.Outputs;
        centre = state;
        precision = singlePrecision ? 1.2e-7 : 2.3e-16;
        probe = new double[fields.Length];
        values = new double[2 * RelativeSteps.Length * fields.Length * method.Outputs.Length];
        jacobian = new double[method.Outputs.Length * fields.Length];
    }

    /// <summary>Where the Jacobian to check is written. It starts as zeros, as it does in a filter.</summary>
    public Span<double> Jacobian => jacobian;

    /// <summary>The state at which to evaluate the method.</summary>
    public ReadOnlySpan<double> State => probe;

    /// <summary>Takes the method's result at <see cref="State"/>.</summary>
    public void Record(params ReadOnlySpan<double> result) =>
        result.CopyTo(values.AsSpan().Row(current, method.Outputs.Length));

    /// <summary>Moves to the next state, if there is one.</summary>
    public bool MoveNext()
    {
        if (++current == 2 * RelativeSteps.Length * fields.Length)
        {
            return false;
        }

        (int field, int step) = Math.DivRem(current / 2, RelativeSteps.Length);
        centre.CopyTo(probe, 0);
        probe[field] += fields[field].IsDiscrete ? 0 : (current % 2 == 0 ? 1 : -1) * Step(field, step);
        return true;
    }

    /// <summary>Compares the entries.</summary>
    public JacobianReport Report()
    {
        var mismatches = new List<JacobianMismatch>();
        for (int row = 0; row < method.Outputs.Length; row++)
        {
            for (int column = 0; column < fields.Length; column++)
            {
                double given = jacobian[row * fields.Length + column];
                (double slope, double error) = BestDifference(row, column);
                if (!(Math.Abs(given - slope) <= 1e-5 * Math.Abs(slope) + 4 * error))
                {
                    mismatches.Add(
                        new JacobianMismatch(row, column, method.Outputs[row].Name, fields[column].Name, given, slope)
                    );
                }
            }
        }

        return new JacobianReport(method.Name, mismatches);
    }

    private double Step(int field, int step) => RelativeSteps[step] * Math.Max(1, Math.Sqrt(Math.Abs(centre[field])));

    // The answer of the step with the least estimated error.
    private (double Slope, double Error) BestDifference(int row, int column)
    {
        (double Slope, double Rounding)[] differences =
        [
            .. RelativeSteps.Select((_, step) => Difference(row, column, step)),
        ];
        (double Slope, double Error) best = (differences[^1].Slope, 0);
        double leastError = double.PositiveInfinity;
        for (int step = 1; step < differences.Length; step++)
        {
            // Truncation error falls with the square of the step, so the smaller step has under a thousandth of the gap.
            double error =
                differences[step].Rounding + 1e-3 * Math.Abs(differences[step].Slope - differences[step - 1].Slope);
            if (error < leastError)
            {
                (best, leastError) = ((differences[step].Slope, error), error);
            }
        }

        return best;
    }

    private (double Slope, double Rounding) Difference(int row, int column, int step)
    {
        int at = 2 * (column * RelativeSteps.Length + step) * method.Outputs.Length + row;
        double above = values[at],
            below = values[at + method.Outputs.Length],
            width = 2 * Step(column, step);
        double slope = method.Outputs[row].IsDiscrete ? 0 : method.Outputs[row].Wrap(above - below) / width;
        return (slope, 4 * precision * (1 + Math.Abs(above) + Math.Abs(slope * centre[column])) / width);
    }
}
