using ModelGen.CompilerServices;
using ModelGen.Geometry;

namespace ModelGen;

/// <summary>A normal distribution given by the user, checked, in buffers that are reused.</summary>
internal sealed class GaussianPrior(FieldDescription[] fields, FieldSpace space)
{
    // In standard deviations: a little further than any normal draw.
    private const double Reach = 9;

    public double[] Mean { get; } = new double[fields.Length];

    public double[] Covariance { get; } = new double[fields.Length * fields.Length];

    /// <summary>The lower Cholesky factor of <see cref="Covariance"/>.</summary>
    public double[] Factor { get; } = new double[fields.Length * fields.Length];

    public GaussianPrior Set<TState>(Shape<TState> shape, TState mean, TState stdDev)
    {
        // The mean's buffer is free until the last step.
        double[] stdDevs = Mean;
        shape.Split(stdDev, stdDevs);
        Unwind(stdDevs);

        Array.Clear(Covariance);
        Array.Clear(Factor);
        for (int i = 0; i < fields.Length; i++)
        {
            double value = fields[i].IsDiscrete ? 0 : stdDevs[i];
            if (!(value >= 0 && double.IsFinite(value * value)))
            {
                Require.Reject(
                    $"{nameof(stdDev)}.{fields[i].Name}",
                    value,
                    "it must be at least 0 and have a finite square"
                );
            }

            Factor[i * fields.Length + i] = value;
            Covariance[i * fields.Length + i] = value * value;
        }

        return WithMean(shape, mean);
    }

    public GaussianPrior Set<TState>(Shape<TState> shape, TState mean, ReadOnlySpan<double> covariance)
    {
        Require.Covariance(covariance, fields.Length, Factor);
        covariance.CopyTo(Covariance);
        return WithMean(shape, mean);
    }

    public GaussianPrior WithMean<TState>(Shape<TState> shape, TState mean)
    {
        shape.Split(mean, Mean);
        for (int i = 0; i < fields.Length; i++)
        {
            if (!double.IsFinite(Mean[i]))
            {
                Require.Reject($"{nameof(mean)}.{fields[i].Name}", Mean[i], "it must be finite");
            }

            if (fields[i].IsCount && CanOverflow(i))
            {
                const string Rule = "a count must be 9 standard deviations within the range of an int";
                Require.Reject($"{nameof(mean)}.{fields[i].Name}", Mean[i], Rule);
            }
        }

        space.Wrap(Mean);
        space.Clamp(Mean);
        return this;
    }

    private bool CanOverflow(int field)
    {
        double reach = Reach * Math.Sqrt(Covariance[field * fields.Length + field]);
        double least = Math.Max(Mean[field] - reach, fields[field].Min);
        double most = Math.Min(Mean[field] + reach, fields[field].Max);
        return least < int.MinValue || most > int.MaxValue;
    }

    // Standard deviations that come to a little more than half a turn are read back the other way round.
    private void Unwind(double[] stdDevs)
    {
        foreach (int first in space.Rotations)
        {
            Vector3d turn = RotationFields.Read(stdDevs, first);
            if (turn is { X: <= 0, Y: <= 0, Z: <= 0, Length: > Math.PI / 2 })
            {
                RotationFields.Write(turn * (1 - Math.Tau / turn.Length), stdDevs, first);
            }
        }
    }
}
