using System.Runtime.InteropServices;
using ModelGen.CompilerServices;
using ModelGen.Geometry;

namespace ModelGen;

/// <summary>The weighted mean and covariance of a cloud, each computed when first asked for.</summary>
internal sealed class CloudMoments
{
    // Each block keeps two sums for a field: Σ w sin x and Σ w cos x for an angle, and otherwise a pivot and
    // Σ w (x − pivot). The weight of each discrete value follows them. A rotation has sums of its own, which its first
    // field keeps.
    private const int SumsPerField = 2;

    // After this many updates whose mean was read, the next one's is expected to be.
    private const int ReadsToExpectAnother = 2;

    private readonly Cloud cloud;
    private readonly FieldDescription[] fields;
    private readonly int[] firstSum;
    private readonly BlockTotals totals;

    // What covariances are taken about. It differs from the mean only in discrete fields, where it is their average.
    private readonly double[] centre;
    private readonly double[] mean;
    private readonly double[] covariance;
    private readonly bool[] covarianceIsKnown;
    private bool meanIsKnown;
    private bool sumsAreCurrent;
    private bool wasReadSinceUpdate;
    private int updatesReadInARow;

    public CloudMoments(Cloud cloud, FieldDescription[] fields)
    {
        this.cloud = cloud;
        this.fields = fields;

        firstSum = new int[fields.Length + 1];
        for (int field = 0; field < fields.Length; field++)
        {
            int sums = fields[field].RotationAxis == 0 ? RotationMean.Sums : SumsPerField;
            firstSum[field + 1] = firstSum[field] + sums + fields[field].Values.Length;
        }

        totals = new BlockTotals(cloud, firstSum[^1]);
        centre = new double[fields.Length];
        mean = new double[fields.Length];
        covariance = new double[Dense.PackedLength(fields.Length)];
        covarianceIsKnown = new bool[covariance.Length];
    }

    /// <summary>The mean, with each discrete field at its likeliest value.</summary>
    public ReadOnlySpan<double> Mean
    {
        get
        {
            EnsureMean();
            return mean;
        }
    }

    /// <summary>
    /// Whether the mean has been read after each recent update, so that the next should sum for it while its blocks
    /// are in the cache.
    /// </summary>
    public bool IsMeanExpected => updatesReadInARow >= ReadsToExpectAnother;

    /// <summary>Notes that the points or their weights have changed.</summary>
    public void Invalidate()
    {
        meanIsKnown = false;
        sumsAreCurrent = false;
    }

    /// <summary>Notes that an update is about to overwrite the sums, whether or not it is then applied.</summary>
    public void BeginUpdate() => sumsAreCurrent = false;

    /// <summary>
    /// Notes that an update has been applied, with <see cref="SumForMean"/> called on each block if that was expected.
    /// </summary>
    public void FinishUpdate()
    {
        meanIsKnown = false;
        sumsAreCurrent = IsMeanExpected;

        updatesReadInARow = wasReadSinceUpdate ? Math.Min(updatesReadInARow + 1, ReadsToExpectAnother) : 0;
        wasReadSinceUpdate = false;
    }

    /// <summary>
    /// Sums are of deviations from one of the block's heaviest particles, so that large coordinates lose no digits.
    /// </summary>
    public void SumForMean(int block, ReadOnlySpan<double> weights)
    {
        Span<double> sums = totals.Of(block);

        // The largest weight is 1, and one that is nearly as large is found much sooner. Weights sort as their bits do.
        ReadOnlySpan<long> bits = MemoryMarshal.Cast<double, long>(weights);
        int heavy = Math.Max(0, bits.IndexOfAnyInRange(BitConverter.DoubleToInt64Bits(0.5), long.MaxValue));

        for (int field = 0; field < fields.Length; field++)
        {
            ReadOnlySpan<double> values = cloud.Lanes(cloud.Current[field], block);
            int first = firstSum[field];
            if (fields[field].RotationAxis == 0)
            {
                cloud.Rotations(cloud.Current, field, block).SumProducts(weights, sums[first..]);
            }
            else if (fields[field].IsAngle)
            {
                (sums[first], sums[first + 1]) = BlockLoops.Best.WeightedDirection(weights, values);
            }
            else if (fields[field].RotationAxis is null)
            {
                double pivot = values[heavy];
                sums[first] = pivot;
                sums[first + 1] = BlockLoops.Best.WeightedSum(weights, values, pivot);
            }

            int index = first + SumsPerField;
            foreach (int value in fields[field].Values)
            {
                sums[index] = BlockLoops.Best.WeightOf(weights, values, value);
                index++;
            }
        }
    }

    public double Covariance(int row, int column)
    {
        EnsureMean();

        int index = Dense.PackedIndex(row, column, fields.Length);
        if (!covarianceIsKnown[index])
        {
            cloud.Weights.Refresh();
            var pass = new CovariancePass(this, Math.Min(row, column), Math.Max(row, column));
            cloud.ForEachBlock(ref pass);

            covariance[index] = totals.Total(0);
            covarianceIsKnown[index] = true;
        }

        return covariance[index];
    }

    private void EnsureMean()
    {
        if (meanIsKnown)
        {
            return;
        }

        if (!sumsAreCurrent)
        {
            cloud.Weights.Refresh();
            var pass = new MeanPass(this);
            cloud.ForEachBlock(ref pass);
        }

        for (int field = 0; field < fields.Length; field++)
        {
            if (fields[field].RotationAxis == 0)
            {
                RotationFields.Write(AverageRotation(field), centre, field);
            }
            else if (fields[field].RotationAxis is null)
            {
                // Rounding can take the average of points on a bound beyond it.
                centre[field] = Math.Clamp(Average(field), fields[field].Min, fields[field].Max);
            }

            mean[field] = fields[field].IsDiscrete ? LikeliestValue(field) : centre[field];
        }

        Array.Clear(covarianceIsKnown);
        meanIsKnown = true;
        wasReadSinceUpdate = true;
    }

    private double Average(int field)
    {
        int first = firstSum[field];
        if (fields[field].IsAngle)
        {
            double sin = totals.Total(first);
            double cos = totals.Total(first + 1);
            return Math.Atan2(sin, cos);
        }

        return AveragePivot(first) + totals.Total(first + 1);
    }

    private Vector3d AverageRotation(int field)
    {
        Span<double> sums = stackalloc double[RotationMean.Sums];
        for (int i = 0; i < sums.Length; i++)
        {
            sums[i] = totals.Total(firstSum[field] + i);
        }

        return RotationMean.Of(sums);
    }

    // The average of the blocks' own pivots, weighted by their masses.
    private double AveragePivot(int index)
    {
        double heaviestPivot = totals.Of(cloud.Weights.HeaviestBlock)[index];
        double offset = 0;
        for (int block = 0; block < cloud.Blocks; block++)
        {
            double mass = cloud.Weights.Mass(block);
            if (mass > 0)
            {
                offset += mass * (totals.Of(block)[index] - heaviestPivot);
            }
        }

        return heaviestPivot + offset;
    }

    private double LikeliestValue(int field)
    {
        double likeliest = centre[field];
        double highestProbability = 0;
        int index = firstSum[field] + SumsPerField;
        foreach (int value in fields[field].Values)
        {
            double probability = totals.Total(index);
            if (probability > highestProbability)
            {
                highestProbability = probability;
                likeliest = value;
            }

            index++;
        }

        return likeliest;
    }

    private void SumForCovariance(int row, int column, int block, Columns scratch)
    {
        Span<double> rowDeviations = Deviations(row, block, scratch[0]);
        Span<double> columnDeviations = row == column ? rowDeviations : Deviations(column, block, scratch[1]);

        ReadOnlySpan<double> weights = cloud.Weights.Linear(block);
        totals.Of(block)[0] = BlockLoops.Best.WeightedProduct(weights, rowDeviations, columnDeviations);
    }

    private Span<double> Deviations(int field, int block, Span<double> room) =>
        cloud.Deviations(fields, field, block, centre, room);

    private struct MeanPass(CloudMoments moments) : IBlockWork
    {
        public void Share(ref Handoff handoff) => handoff.Share(ref moments);

        public void Run(int block, int thread) => moments.SumForMean(block, moments.cloud.Weights.Linear(block));
    }

    private struct CovariancePass(CloudMoments moments, int row, int column) : IBlockWork
    {
        public void Share(ref Handoff handoff)
        {
            handoff.Share(ref moments);
            handoff.Share(ref row);
            handoff.Share(ref column);
        }

        public void Run(int block, int thread) =>
            moments.SumForCovariance(row, column, block, moments.cloud.Scratch(thread));
    }
}
