using System.Numerics;
using System.Runtime.InteropServices;

namespace ModelGen;

/// <summary>Spreads out resampled particles: x′ = mean + shrinkage × (x − mean) + factor × normal draws. Discrete fields stay.</summary>
internal sealed class Jitter(Cloud cloud, CloudMoments moments, FieldDescription[] fields, ParticleOptions options)
{
    private readonly int dimensions = Math.Max(1, fields.Count(field => !field.IsDiscrete));
    private readonly double[] mean = new double[fields.Length];
    private readonly double[] covariance = new double[fields.Length * fields.Length];
    private readonly double[] factor = new double[fields.Length * fields.Length];
    private double shrinkage;

    /// <summary>values = wrap(values + offset + Σ factor × draws), where a discrete field gets only the offset.</summary>
    public static void AddNoise(
        Span<double> values,
        FieldDescription field,
        double offset,
        ReadOnlySpan<double> factors,
        Columns draws
    )
    {
        for (int draw = 0; draw < factors.Length && !field.IsDiscrete; draw++)
        {
            if (factors[draw] != 0)
            {
                Dense.AddScaled(values, factors[draw], draws[draw]);
            }
        }

        BlockLoops.Best.Deviations(values, values, -offset, field.IsAngle);
    }

    public void Prepare(int[] parents)
    {
        // The bandwidth that is best for a normal density. Shrinking by √(1 − h²), as Liu and West do, keeps the covariance.
        double bandwidth = Math.Min(
            1,
            options.Regularization * Math.Pow(4.0 / ((dimensions + 2.0) * cloud.Count), 1.0 / (dimensions + 4))
        );
        shrinkage = Math.Sqrt(1 - bandwidth * bandwidth);
        moments.Mean.CopyTo(mean);
        for (int row = 0; row < fields.Length; row++)
        {
            for (int column = 0; column < fields.Length; column++)
            {
                covariance[row * fields.Length + column] =
                    bandwidth == 0 || fields[row].IsDiscrete || fields[column].IsDiscrete
                        ? 0
                        : bandwidth * bandwidth * moments.Covariance(row, column);
            }

            // Gordon, Salmond and Smith's rule: K × the range × N^(−1/d).
            double roughness =
                options.Roughening > 0 && !fields[row].IsDiscrete
                    ? options.Roughening * Range(row, parents) * Math.Pow(cloud.Count, -1.0 / dimensions)
                    : 0;
            covariance[row * fields.Length + row] += roughness * roughness;
        }

        Dense.Cholesky(factor, covariance, fields.Length);
    }

    /// <summary>Spreads one block of the next particles, given a column of normal draws for each field and one more to work in.</summary>
    public void Apply(int block, Columns draws)
    {
        for (int field = 0; field < fields.Length; field++)
        {
            Span<double> values = cloud.Lanes(cloud.Next[field], block),
                deviations = draws[fields.Length][..values.Length];
            if (!fields[field].IsDiscrete)
            {
                BlockLoops.Best.Deviations(deviations, values, mean[field], fields[field].IsAngle);
                Dense.AddScaled(values, shrinkage - 1, deviations);
                AddNoise(values, fields[field], 0, factor.AsSpan().Row(field, fields.Length), draws);
            }
        }
    }

    private double Range(int field, int[] parents)
    {
        Vector<double> low = new(double.PositiveInfinity),
            high = -low;
        for (int block = 0; block < cloud.Blocks; block++)
        {
            Span<double> survivors = cloud.Scratch(0)[0][..cloud.LanesIn(block)];
            Scans.Gather(survivors, cloud.Current[field], cloud.Lanes(parents.AsSpan(), block));
            BlockLoops.Best.Deviations(survivors, survivors, mean[field], fields[field].IsAngle);
            foreach (Vector<double> values in MemoryMarshal.Cast<double, Vector<double>>(survivors))
            {
                (low, high) = (Vector.MinNative(low, values), Vector.MaxNative(high, values));
            }
        }

        return high.Largest() + (-low).Largest();
    }
}
