namespace ModelGen;

/// <summary>The weighted mean and covariance of a cloud, each computed when first asked for.</summary>
internal sealed class CloudMoments
{
    private readonly Cloud cloud;
    private readonly FieldDescription[] fields;
    private readonly int[] firstSum;
    private readonly BlockTotals totals;
    private readonly double[] pivot;
    private readonly double[] centre;
    private readonly double[] mean;
    private readonly double[] covariance;
    private readonly bool[] covarianceIsKnown;
    private bool meanIsKnown;

    public CloudMoments(Cloud cloud, FieldDescription[] fields)
    {
        this.cloud = cloud;
        this.fields = fields;
        firstSum = new int[fields.Length + 1];
        for (int i = 0; i < fields.Length; i++)
        {
            firstSum[i + 1] = firstSum[i] + (fields[i].IsAngle ? 2 : 1 + fields[i].Values.Length);
        }

        totals = new BlockTotals(cloud, firstSum[^1]);
        pivot = new double[fields.Length];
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

    public void Forget() => meanIsKnown = false;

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

        // Sums are of deviations from a typical particle, so large coordinates lose no digits.
        cloud.Current.Read(cloud.Weights.Heaviest, pivot);
        var pass = new MeanPass(this);
        cloud.Team.Run(ref pass, cloud.Blocks);
        for (int i = 0; i < fields.Length; i++)
        {
            int at = firstSum[i];
            mean[i] = centre[i] = fields[i].Wrap(pivot[i] + (fields[i].IsAngle ? Math.Atan2(totals.Total(at), totals.Total(at + 1)) : totals.Total(at)));
            double best = 0;
            foreach (int value in fields[i].Values)
            {
                double probability = totals.Total(++at);
                (best, mean[i]) = probability > best ? (probability, value) : (best, mean[i]);
            }
        }

        Array.Clear(covarianceIsKnown);
        meanIsKnown = true;
    }

    private void SumForMean(int block)
    {
        ReadOnlySpan<double> weights = cloud.Weights.Linear(block);
        Span<double> sums = totals.Of(block);
        for (int i = 0; i < fields.Length; i++)
        {
            ReadOnlySpan<double> values = cloud.Lanes(cloud.Current[i], block);
            int at = firstSum[i];
            if (fields[i].IsAngle)
            {
                (sums[at], sums[at + 1]) = BlockLoops.Best.WeightedDirection(weights, values, pivot[i]);
                continue;
            }

            sums[at] = BlockLoops.Best.WeightedSum(weights, values, pivot[i]);
            foreach (int value in fields[i].Values)
            {
                sums[++at] = BlockLoops.Best.WeightOf(weights, values, value);
            }
        }
    }

    private Span<double> Deviations(int field, int block, Span<double> scratch)
    {
        scratch = scratch[..cloud.LanesIn(block)];
        BlockLoops.Best.Deviations(scratch, cloud.Lanes(cloud.Current[field], block), centre[field], fields[field].IsAngle);
        return scratch;
    }

    private readonly struct MeanPass(CloudMoments moments) : IBlockWork
    {
        public void Run(int block, int member) => moments.SumForMean(block);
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
