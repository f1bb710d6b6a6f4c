using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>
/// Particles whose marginalised fields hold conditional means. The upper triangle of their conditional covariance is in
/// further columns, or is kept once if it is the same for all.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class RaoBlackwellizedEngine : ParticleEngine
{
    private readonly int[] linear;

    // The fields with the sampled ones first, and a prior's covariance and its Cholesky factor in that order.
    private readonly int[] order;
    private readonly double[] orderedCovariance;
    private readonly double[] orderedFactor;

    private double[] shared;
    private double[] nextShared;

    // The same after the readings of a batch so far; or the prior's, while that stands in for it.
    private double[] batchShared;

    /// <summary>Creates an engine for a model's kernels, the initial one first.</summary>
    /// <param name="options">The user's options.</param>
    /// <param name="linear">The marginalised fields, in order.</param>
    /// <param name="plans">The kernels.</param>
    public RaoBlackwellizedEngine(ParticleOptions? options, int[] linear, params KernelPlan[] plans)
        : base(options, new SamplingSupport { IsRaoBlackwellized = true }, plans)
    {
        this.linear = linear;

        IEnumerable<int> sampled = Enumerable.Range(0, Fields.Length).Except(linear);
        order = [.. sampled, .. linear];
        orderedCovariance = new double[Fields.Length * Fields.Length];
        orderedFactor = new double[Fields.Length * Fields.Length];

        shared = new double[Dense.PackedLength(linear.Length)];
        nextShared = new double[shared.Length];
        batchShared = new double[shared.Length];
    }

    /// <summary>The conditional covariance, where all particles share it.</summary>
    public ReadOnlySpan<double> Shared => shared;

    internal override string Kind => $"{base.Kind},linear={string.Join('+', linear)},shared={(IsShared ? 1 : 0)}";

    private int SampledCount => Fields.Length - linear.Length;

    private bool IsShared => Cloud.Current.Count == Fields.Length;

    /// <summary>Takes the shared covariance that goes with the next particles.</summary>
    public void Stage(Signature method, params ReadOnlySpan<double> covariance)
    {
        if (Dense.FirstNonFinite(covariance) >= 0)
        {
            string names = string.Join("', '", linear.Select(field => Fields[field]));
            throw new FilterException($"'{method.Name}' gives NaN or infinity for the covariance of '{names}'.");
        }

        covariance.CopyTo(nextShared);
    }

    internal override void Transfer(ref Archive archive)
    {
        base.Transfer(ref archive);
        archive.Numbers(IsShared ? shared : default);
    }

    internal override bool IsMarginalized(int field) => Array.IndexOf(linear, field) >= 0;

    // The law of total covariance: that of the conditional means, plus the average conditional one.
    internal override double Covariance(int row, int column)
    {
        double between = base.Covariance(row, column);
        if (!IsMarginalized(row) || !IsMarginalized(column))
        {
            return between;
        }

        int entry = Dense.PackedIndex(Array.IndexOf(linear, row), Array.IndexOf(linear, column), linear.Length);
        Weights.Refresh();
        double within = IsShared ? shared[entry] : AverageOfColumn(Fields.Length + entry);
        return between + within;
    }

    // With the sampled fields first, the factor's first columns draw them, and the rest are what is left to
    // marginalise.
    internal override void Reset(GaussianPrior prior)
    {
        FactorWithSampledFirst(prior.Covariance);
        CopySampledColumnsTo(prior.Factor);
        StageConditionalCovariance();
        CopyStagedCovarianceToParticles();
        base.Reset(prior);
    }

    internal override void RestartFromGiven(ReadOnlySpan<double> weights)
    {
        Array.Clear(nextShared);
        CopyStagedCovarianceToParticles();
        base.RestartFromGiven(weights);
    }

    private protected override void BeginMove(bool isFirst)
    {
        if (isFirst)
        {
            shared.CopyTo(batchShared, 0);
        }

        (shared, batchShared) = (batchShared, shared);
    }

    private protected override void EndMove()
    {
        (shared, batchShared) = (batchShared, shared);
        nextShared.CopyTo(batchShared, 0);
    }

    private protected override void CommitBatch(UpdateResult result, bool movedPoints)
    {
        // The gate of a later reading may have staged another.
        batchShared.CopyTo(nextShared, 0);
        base.CommitBatch(result, movedPoints);
    }

    private protected override void Advance()
    {
        (shared, nextShared) = (nextShared, shared);
        base.Advance();
    }

    private double AverageOfColumn(int column)
    {
        double average = 0;
        for (int block = 0; block < Cloud.Blocks; block++)
        {
            Span<double> values = Cloud.Lanes(Cloud.Current[column], block);
            average += Weights.Scale(block) * BlockLoops.Best.WeightedSum(Weights.Linear(block), values, 0);
        }

        return average;
    }

    private void FactorWithSampledFirst(ReadOnlySpan<double> covariance)
    {
        int size = Fields.Length;
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column < size; column++)
            {
                orderedCovariance[row * size + column] = covariance[order[row] * size + order[column]];
            }
        }

        Cholesky.Factor(orderedFactor, orderedCovariance, size);
    }

    // The rows go back to the fields' own order, and the other columns become zeros.
    private void CopySampledColumnsTo(Span<double> factor)
    {
        int size = Fields.Length;
        factor.Clear();
        for (int row = 0; row < size; row++)
        {
            Span<double> sampledPart = orderedFactor.AsSpan(row * size, SampledCount);
            sampledPart.CopyTo(factor.Row(order[row], size));
        }
    }

    private void StageConditionalCovariance()
    {
        int size = Fields.Length;
        int entry = 0;
        for (int row = SampledCount; row < size; row++)
        {
            for (int column = row; column < size; column++)
            {
                nextShared[entry] = Dense.Dot(MarginalizedPart(row), MarginalizedPart(column));
                entry++;
            }
        }
    }

    private Span<double> MarginalizedPart(int row) => orderedFactor.AsSpan().Row(row, Fields.Length)[SampledCount..];

    private void CopyStagedCovarianceToParticles()
    {
        for (int column = Fields.Length; column < Cloud.Next.Count; column++)
        {
            Cloud.Next[column].Fill(nextShared[column - Fields.Length]);
        }
    }
}
