using System.Numerics;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Spreads out resampled particles, for regularisation and roughening:
/// x′ = mean + shrinkage × (x − mean) + factor × normal draws. Discrete fields and counts stay, so a total
/// of counts is conserved.
/// </summary>
internal sealed class Jitter(Cloud cloud, CloudMoments moments, FieldDescription[] fields, ParticleOptions options)
{
    private readonly int dimensions = Math.Max(1, fields.Count(field => field.IsContinuous));
    private readonly double[] mean = new double[fields.Length];
    private readonly double[] covariance = new double[fields.Length * fields.Length];
    private readonly double[] factor = new double[fields.Length * fields.Length];
    private double shrinkage;

    /// <summary>
    /// values = wrap(values + offset + Σ factor × draws), where a discrete field gets only the offset.
    /// </summary>
    public static void AddNoise(
        Span<double> values,
        FieldDescription field,
        double offset,
        ReadOnlySpan<double> factors,
        Columns draws
    )
    {
        if (!field.IsDiscrete)
        {
            for (int draw = 0; draw < factors.Length; draw++)
            {
                if (factors[draw] != 0)
                {
                    Dense.AddScaled(values, factors[draw], draws[draw]);
                }
            }
        }

        BlockLoops.Best.Deviations(values, values, -offset, field.IsAngle);
    }

    /// <summary>
    /// Finishes a block of the next particles, whose rotations are local errors about a mean, and keeps it in bounds.
    /// </summary>
    public static void Settle(Cloud cloud, FieldDescription[] fields, ReadOnlySpan<double> mean, int block)
    {
        for (int field = 0; field < fields.Length; field++)
        {
            if (fields[field].RotationAxis == 0)
            {
                cloud.Rotations(cloud.Next, field, block).FromErrors(RotationFields.Read(mean, field));
            }

            if (fields[field].IsBounded)
            {
                var min = new Vector<double>(fields[field].Min);
                var max = new Vector<double>(fields[field].Max);
                foreach (ref Vector<double> values in cloud.Lanes(cloud.Next[field], block).Vectors())
                {
                    values = Vector.Clamp(values, min, max);
                }
            }
        }
    }

    /// <summary>
    /// Finds the shrinkage and the noise from the current particles and the parents chosen among them.
    /// </summary>
    public void Prepare(int[] parents)
    {
        // Shrinking by √(1 − h²), as Liu and West do, keeps the covariance.
        double bandwidth = Bandwidth();
        shrinkage = Math.Sqrt(1 - bandwidth * bandwidth);
        moments.Mean.CopyTo(mean);

        int size = fields.Length;
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column < size; column++)
            {
                covariance[row * size + column] = KernelCovariance(row, column, bandwidth);
            }

            double roughening = RougheningStdDev(row, parents);
            covariance[row * size + row] += roughening * roughening;
        }

        Cholesky.Factor(factor, covariance, size);
    }

    /// <summary>
    /// Spreads one block of the next particles, given a column of normal draws for each field and one more to work in.
    /// </summary>
    public void Apply(int block, Columns draws)
    {
        for (int field = 0; field < fields.Length; field++)
        {
            if (!fields[field].IsContinuous)
            {
                continue;
            }

            if (fields[field].RotationAxis == 0)
            {
                cloud.Rotations(cloud.Next, field, block).ToErrors(RotationFields.Read(mean, field));
            }

            double centre = fields[field].RotationAxis is null ? mean[field] : 0;
            Span<double> values = cloud.Lanes(cloud.Next[field], block);
            Span<double> deviations = draws[fields.Length][..values.Length];
            BlockLoops.Best.Deviations(deviations, values, centre, fields[field].IsAngle);
            Dense.AddScaled(values, shrinkage - 1, deviations);

            Span<double> factors = factor.AsSpan().Row(field, fields.Length);
            AddNoise(values, fields[field], offset: 0, factors, draws);
        }

        Settle(cloud, fields, mean, block);
    }

    private double Bandwidth()
    {
        double bestForNormalDensity = Math.Pow(4.0 / ((dimensions + 2.0) * cloud.Count), 1.0 / (dimensions + 4));
        return Math.Min(1, options.Regularization * bestForNormalDensity);
    }

    private double KernelCovariance(int row, int column, double bandwidth)
    {
        if (bandwidth == 0 || !fields[row].IsContinuous || !fields[column].IsContinuous)
        {
            return 0;
        }

        return bandwidth * bandwidth * moments.Covariance(row, column);
    }

    // Gordon, Salmond and Smith's rule: K × the range × N^(−1/d).
    private double RougheningStdDev(int field, int[] parents)
    {
        if (options.Roughening == 0 || !fields[field].IsContinuous)
        {
            return 0;
        }

        return options.Roughening * RangeOfParents(field, parents) * Math.Pow(cloud.Count, -1.0 / dimensions);
    }

    private double RangeOfParents(int field, int[] parents)
    {
        var low = new Vector<double>(double.PositiveInfinity);
        var high = new Vector<double>(double.NegativeInfinity);
        for (int block = 0; block < cloud.Blocks; block++)
        {
            Span<double> deviations = DeviationsOf(field, cloud.Lanes(parents.AsSpan(), block));
            foreach (Vector<double> deviation in deviations.Vectors())
            {
                low = Vector.MinNative(low, deviation);
                high = Vector.MaxNative(high, deviation);
            }
        }

        double reachAbove = high.Largest();
        double reachBelow = (-low).Largest();
        return reachAbove + reachBelow;
    }

    private Span<double> DeviationsOf(int field, ReadOnlySpan<int> parents)
    {
        Columns scratch = cloud.Scratch(0);
        Span<double> deviations = scratch[0][..parents.Length];
        if (fields[field].RotationAxis is not int axis)
        {
            Scans.Gather(deviations, cloud.Current[field], parents);
            BlockLoops.Best.Deviations(deviations, deviations, mean[field], fields[field].IsAngle);
            return deviations;
        }

        int first = field - axis;
        RotationColumns rotations = RotationColumns.Gather(cloud.Current, first, parents, scratch);
        rotations.WriteErrors(RotationFields.Read(mean, first), axis, deviations);
        return deviations;
    }
}
