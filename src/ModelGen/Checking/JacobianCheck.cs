using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>
/// Compares a Jacobian with central differences. Generated code evaluates the method at each state that it asks for.
/// </summary>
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
    private readonly double precision;

    // The method's result at each probe: by field, then by step, then above and below the centre.
    private readonly double[] values;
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
        values = new double[ProbeCount * method.Outputs.Length];
        jacobian = new double[method.Outputs.Length * fields.Length];
    }

    /// <summary>Where the Jacobian to check is written. It starts as zeros, as it does in a filter.</summary>
    public Span<double> Jacobian => jacobian;

    /// <summary>The state at which to evaluate the method.</summary>
    public ReadOnlySpan<double> State => probe;

    private int ProbeCount => 2 * RelativeSteps.Length * fields.Length;

    /// <summary>Takes the method's result at <see cref="State"/>.</summary>
    public void Record(params ReadOnlySpan<double> result) =>
        result.CopyTo(values.AsSpan().Row(current, method.Outputs.Length));

    /// <summary>Moves to the next state, if there is one.</summary>
    public bool MoveNext()
    {
        current++;
        if (current == ProbeCount)
        {
            return false;
        }

        (int field, int step) = Math.DivRem(current / 2, RelativeSteps.Length);
        int direction = current % 2 == 0 ? 1 : -1;
        double offset = fields[field].IsDiscrete ? 0 : direction * Step(field, step);

        centre.CopyTo(probe, 0);
        probe[field] += offset;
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
                double tolerance = 1e-5 * Math.Abs(slope) + 4 * error;
                if (!(Math.Abs(given - slope) <= tolerance))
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
        double bestSlope = 0;
        double leastError = double.PositiveInfinity;
        double previousSlope = CentralDifference(row, column, step: 0).Slope;
        for (int step = 1; step < RelativeSteps.Length; step++)
        {
            (double slope, double rounding) = CentralDifference(row, column, step);

            // Truncation error falls with the square of the step, so the smaller step has under a thousandth of the
            // gap.
            double truncation = 1e-3 * Math.Abs(slope - previousSlope);
            double error = rounding + truncation;
            if (error < leastError)
            {
                bestSlope = slope;
                leastError = error;
            }

            previousSlope = slope;
        }

        // If no step has a finite error, the smallest one answers.
        return double.IsFinite(leastError) ? (bestSlope, leastError) : (previousSlope, 0);
    }

    private (double Slope, double Rounding) CentralDifference(int row, int column, int step)
    {
        int outputs = method.Outputs.Length;
        int probeAbove = 2 * (column * RelativeSteps.Length + step);
        double above = values[probeAbove * outputs + row];
        double below = values[(probeAbove + 1) * outputs + row];

        FieldDescription output = method.Outputs[row];
        double width = 2 * Step(column, step);
        double slope = output.IsDiscrete ? 0 : output.Wrap(above - below) / width;

        // Both the result and the probe itself are rounded.
        double magnitude = 1 + Math.Abs(above) + Math.Abs(slope * centre[column]);
        double rounding = 4 * precision * magnitude / width;
        return (slope, rounding);
    }
}
