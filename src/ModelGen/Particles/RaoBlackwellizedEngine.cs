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
    private readonly int[] order;
    private readonly double[] ordered;
    private readonly double[] factor;
    private double[] shared;
    private double[] nextShared;

    /// <summary>Creates an engine for a model's kernels, the initial one first.</summary>
    /// <param name="options">The user's options.</param>
    /// <param name="linear">The marginalised fields, in order.</param>
    /// <param name="plans">The kernels.</param>
    public RaoBlackwellizedEngine(ParticleOptions? options, int[] linear, params KernelPlan[] plans)
        : base(options, new SamplingSupport { IsRaoBlackwellized = true }, plans)
    {
        this.linear = linear;
        order = [.. Enumerable.Range(0, Fields.Length).Except(linear), .. linear];
        (ordered, factor) = (new double[Fields.Length * Fields.Length], new double[Fields.Length * Fields.Length]);
        (shared, nextShared) = (
            new double[Dense.PackedLength(linear.Length)],
            new double[Dense.PackedLength(linear.Length)]
        );
    }

    /// <summary>The conditional covariance, where all particles share it.</summary>
    public ReadOnlySpan<double> Shared => shared;

    internal override string Kind => $"{base.Kind},linear={string.Join('+', linear)},shared={(IsShared ? 1 : 0)}";

    private bool IsShared => Cloud.Current.Count == Fields.Length;

    /// <summary>Takes the shared covariance that goes with the next particles.</summary>
    public void Stage(Signature method, params ReadOnlySpan<double> covariance)
    {
        if (Dense.FirstNonFinite(covariance) >= 0)
        {
            throw new FilterException(
                $"'{method.Name}' gives NaN or infinity for the covariance of '{string.Join("', '", linear.Select(field => Fields[field]))}'."
            );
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
        double between = base.Covariance(row, column),
            within = 0;
        if (!IsMarginalized(row) || !IsMarginalized(column))
        {
            return between;
        }

        int at = Dense.PackedIndex(Array.IndexOf(linear, row), Array.IndexOf(linear, column), linear.Length);
        Weights.Refresh();
        for (int block = 0; block < Cloud.Blocks && !IsShared; block++)
        {
            within +=
                Weights.Scale(block)
                * BlockLoops.Best.WeightedSum(
                    Weights.Linear(block),
                    Cloud.Lanes(Cloud.Current[Fields.Length + at], block),
                    0
                );
        }

        return between + (IsShared ? shared[at] : within);
    }

    // With the sampled fields first, the factor's first columns draw them, and the rest are what is left to marginalise.
    internal override void Reset(GaussianPrior prior)
    {
        int size = Fields.Length,
            sampled = size - linear.Length;
        for (int at = 0; at < ordered.Length; at++)
        {
            ordered[at] = prior.Covariance[order[at / size] * size + order[at % size]];
        }

        Dense.Cholesky(factor, ordered, size);
        Array.Clear(prior.Factor);
        for (int row = 0, at = 0; row < size; row++)
        {
            factor.AsSpan(row * size, sampled).CopyTo(prior.Factor.AsSpan(order[row] * size));
            for (int column = row; row >= sampled && column < size; column++)
            {
                nextShared[at++] = Dense.Dot(
                    factor.AsSpan().Row(row, size)[sampled..],
                    factor.AsSpan().Row(column, size)[sampled..]
                );
            }
        }

        SpreadCovariance();
        base.Reset(prior);
    }

    internal override void RestartFromGiven(ReadOnlySpan<double> weights)
    {
        Array.Clear(nextShared);
        SpreadCovariance();
        base.RestartFromGiven(weights);
    }

    private protected override void Advance()
    {
        (shared, nextShared) = (nextShared, shared);
        base.Advance();
    }

    private void SpreadCovariance()
    {
        for (int column = Fields.Length; column < Cloud.Next.Count; column++)
        {
            Cloud.Next[column].Fill(nextShared[column - Fields.Length]);
        }
    }
}
