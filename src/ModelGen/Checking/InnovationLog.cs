using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>The latest innovation with its covariance, and a tally for each sensor.</summary>
internal sealed class InnovationLog(GaussianEngine engine, Signature[] sensors)
{
    private readonly int most = sensors.Select(sensor => sensor.Outputs.Length).DefaultIfEmpty().Max();
    private readonly double[] prior = new double[engine.Size * engine.Size];
    private readonly double[] cross = new double[engine.Size];
    private double[]? storage;
    private int size;

    public ErrorTally[] Tallies { get; } =
    [.. sensors.Select(sensor => new ErrorTally(sensor.Name, sensor.Outputs.Length, isInnovation: true))];

    public Span<double> Innovation => Storage.AsSpan(0, size);

    public Span<double> Covariance => Storage.AsSpan(most, size * size);

    /// <summary>Where the engine writes each component of the innovation, whitened, or NaN.</summary>
    public Span<double> Whitened => Storage.AsSpan(most * (most + 1), most);

    private double[] Storage => storage ??= new double[most * (most + 2)];

    /// <summary>y = z − h − H (mean − point) and S = H P Hᵀ + M Mᵀ, from the engine's current moments.</summary>
    public void Describe(Linearization sensor, ReadOnlySpan<double> reading, ReadOnlySpan<double> offset)
    {
        int states = engine.Size;
        size = sensor.Outputs;
        Dense.Unpack(prior, engine.Current(engine.MomentCount)[states..], states);
        for (int row = 0; row < size; row++)
        {
            Innovation[row] =
                sensor.Method.Outputs[row].Wrap(reading[row] - sensor.Value[row])
                + Dense.Dot(offset, sensor.Jacobian.Row(row, states));
            Dense.Multiply(cross, sensor.Jacobian.Row(row, states), prior, states, states);
            for (int column = 0; column < size; column++)
            {
                Covariance[row * size + column] =
                    Dense.Dot(cross, sensor.Jacobian.Row(column, states))
                    + Dense.Dot(
                        sensor.NoiseJacobian.Row(row, sensor.Draws),
                        sensor.NoiseJacobian.Row(column, sensor.Draws)
                    );
            }
        }
    }

    public void Count(Signature sensor, bool wasGated)
    {
        ErrorTally tally = Tallies[Array.IndexOf(sensors, sensor)];
        if (wasGated)
        {
            tally.Gated++;
        }
        else if (Whitened[..size].ContainsAnyExcept(double.NaN))
        {
            tally.Add(Whitened);
        }
    }
}
