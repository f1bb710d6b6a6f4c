namespace ModelGen;

/// <summary>The weighted mean and covariance of a cloud, each computed when first asked for.</summary>
internal sealed class CloudMoments
{
    private readonly Cloud cloud;
    private readonly FieldDescription[] fields;
    private readonly int[] firstSum;
    private readonly BlockTotals totals;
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
        for (int i = 0; i < fields.Length; i++)
        {
            firstSum[i + 1] = firstSum[i] + 2 + fields[i].Values.Length;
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

    /// <summary>Whether the mean has been read after each recent update, so that the next should sum for it while its blocks are in the cache.</summary>
    public bool IsMeanExpected => updatesReadInARow >= 2;

    public void Forget() => meanIsKnown = sumsAreCurrent = false;

    /// <summary>Notes that an update is about to overwrite the sums, whether or not it is then applied.</summary>
    public void BeginUpdate() => sumsAreCurrent = false;

    /// <summary>Notes that an update has been applied, with <see cref="SumForMean"/> called on each block if that was expected.</summary>
    public void FinishUpdate()
    {
        (meanIsKnown, sumsAreCurrent) = (false, IsMeanExpected);
        updatesReadInARow = wasReadSinceUpdate ? Math.Min(updatesReadInARow + 1, 2) : 0;
        wasReadSinceUpdate = false;
    }

    /// <summary>Sums are of deviations from the block's heaviest particle, so that large coordinates lose no digits.</summary>
    public void SumForMean(int block, ReadOnlySpan<double> weights)
    {
        Span<double> sums = totals.Of(block);
        int heaviest = Math.Max(0, weights.IndexOfBits(1));
        for (int i = 0; i < fields.Length; i++)
        {
            ReadOnlySpan<double> values = cloud.Lanes(cloud.Current[i], block);
            int at = firstSum[i];
            (sums[at], sums[++at]) = fields[i].IsAngle
                ? BlockLoops.Best.WeightedDirection(weights, values)
                : (values[heaviest], BlockLoops.Best.WeightedSum(weights, values, values[heaviest]));
            foreach (int value in fields[i].Values)
            {
                sums[++at] = BlockLoops.Best.WeightOf(weights, values, value);
            }
        }
    }

    public double Covariance(int row, int column)
    {
        EnsureMean();
        int at = Dense.PackedIndex(row, column, fields.Length);
        if (!covarianceIsKnown[at])
        {
            cloud.Weights.Refresh();
            var pass = new CovariancePass(this, Math.Min(row, column), Math.Max(row, column));
            cloud.Team.Run(ref pass, cloud.Blocks);
            covariance[at] = totals.Total(0);
            covarianceIsKnown[at] = true;
        }

        return covariance[at];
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
            cloud.Team.Run(ref pass, cloud.Blocks);
        }

        for (int i = 0; i < fields.Length; i++)
        {
            int at = firstSum[i] + 1;
            mean[i] = centre[i] = fields[i].IsAngle
                ? Math.Atan2(totals.Total(at - 1), totals.Total(at))
                : Average(at - 1) + totals.Total(at);
            double best = 0;
            foreach (int value in fields[i].Values)
            {
                double probability = totals.Total(++at);
                (best, mean[i]) = probability > best ? (probability, value) : (best, mean[i]);
            }
        }

        Array.Clear(covarianceIsKnown);
        meanIsKnown = wasReadSinceUpdate = true;
    }

    // The average of the blocks' own centres, weighted by their masses.
    private double Average(int index)
    {
        double pivot = totals.Of(cloud.Weights.HeaviestBlock)[index],
            offset = 0;
        for (int block = 0; block < cloud.Blocks; block++)
        {
            double mass = cloud.Weights.Mass(block);
            offset += mass > 0 ? mass * (totals.Of(block)[index] - pivot) : 0;
        }

        return pivot + offset;
    }

    private Span<double> Deviations(int field, int block, Span<double> scratch)
    {
        scratch = scratch[..cloud.LanesIn(block)];
        BlockLoops.Best.Deviations(
            scratch,
            cloud.Lanes(cloud.Current[field], block),
            centre[field],
            fields[field].IsAngle
        );
        return scratch;
    }

    private readonly struct MeanPass(CloudMoments moments) : IBlockWork
    {
        public void Run(int block, int member) => moments.SumForMean(block, moments.cloud.Weights.Linear(block));
    }

    private readonly struct CovariancePass(CloudMoments moments, int row, int column) : IBlockWork
    {
        public void Run(int block, int member)
        {
            Columns scratch = moments.cloud.Scratch(member);
            Span<double> a = moments.Deviations(row, block, scratch[0]);
            Span<double> b = row == column ? a : moments.Deviations(column, block, scratch[1]);
            moments.totals.Of(block)[0] = BlockLoops.Best.WeightedProduct(moments.cloud.Weights.Linear(block), a, b);
        }
    }
}
