using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>
/// A cloud whose points are the cells of a grid and never move. A transition moves their weights instead.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class GridEngine : CloudEngine
{
    // A trace of variance, in squared steps, which puts an exact value in its nearest cell. It is a millionth of a
    // step in standard deviation, far below what the cells can resolve.
    private const double LeastVariance = 1e-12;

    // Far more than rounding takes from a sum of probabilities.
    private const double MostLostByChain = 1e-10;

    private readonly TransitionRows rows;
    private readonly double[] masses;
    private readonly MassOffGrid massOffGrid;
    private readonly RareStates? rareStates;
    private readonly double[] deviation;

    /// <summary>Creates an engine for a model's kernels, the initial one first.</summary>
    /// <param name="axes">One for each continuous field.</param>
    /// <param name="keyLength">How many inputs and parameters the transition has.</param>
    /// <param name="plans">The kernels.</param>
    public GridEngine(GridAxis[] axes, int keyLength, params KernelPlan[] plans)
        : this(new Lattice(plans[0].Method.Outputs, axes, cells => BytesFor(cells, plans)), keyLength, plans) { }

    private GridEngine(Lattice lattice, int keyLength, KernelPlan[] plans)
        : base(plans, lattice.Count, plans[0].Method.Outputs.Length, Environment.ProcessorCount)
    {
        Lattice = lattice;
        for (int field = 0; field < Fields.Length; field++)
        {
            Span<double> values = Cloud.Current[field];
            for (int lane = 0; lane < values.Length; lane++)
            {
                int cell = Math.Min(lane, lattice.Count - 1);
                values[lane] = lattice.ValueOf(field, cell);
            }
        }

        rows = new TransitionRows(Cloud, lattice, Fields, keyLength);
        masses = rows.Masses;
        massOffGrid = new MassOffGrid(lattice, Fields);
        rareStates = lattice.CellsPerGroup < lattice.Count ? new RareStates(lattice, rows) : null;
        deviation = new double[Fields.Length];
        LostInPass.AreFatal = IsChain;
    }

    /// <summary>The auditor, while there is an audit.</summary>
    public GridAuditor Auditor => (GridAuditor)ActiveAuditor!;

    internal Lattice Lattice { get; }

    /// <summary>The log of the probability that has stayed on the grid since the last reset.</summary>
    internal double LogKept { get; private set; }

    /// <summary>What a smoother is recording, while there is one.</summary>
    internal GridRecord? Record { get; set; }

    internal override string Kind => "Grid" + string.Concat(Lattice.Continuous.Select(DescribeAxis));

    // With no axis to leave, probability is lost only by a fault. To drop a whole regime would mislead a fit.
    private bool IsChain => Lattice.Continuous.Length == 0;

    /// <summary>Starts from the density of the initial method.</summary>
    public void Initialize<TRow>(KernelPlan plan, scoped TRow row)
        where TRow : IDensityRow, allows ref struct
    {
        rows.SetInitial(plan, ref row);
        LogKept = LogOfTotalMass(plan);
        SetWeightsToMasses();
        Restart();
    }

    /// <summary>Moves the probabilities through the transition.</summary>
    /// <param name="plan">The transition's plan.</param>
    /// <param name="row">The transition.</param>
    /// <param name="key">Its inputs and parameters.</param>
    /// <param name="keyIsWhole">Whether it depends on nothing else, so that its rows hold while the key does.</param>
    public void Predict<TRow>(KernelPlan plan, scoped TRow row, scoped ReadOnlySpan<double> key, bool keyIsWhole)
        where TRow : IDensityRow, allows ref struct
    {
        rows.ThrowIfInterrupted();
        bool isWorthKeeping = rows.UseKey(key);
        rows.Spread(plan, row, Weights, keepsRows: keyIsWhole && isWorthKeeping);
        double logKept = LogOfTotalMass(plan);
        rareStates?.Spread(plan, ref row, Weights);
        GridRecord.Step? ended = Record?.Stage(rows, plan, ref row);

        // Nothing can fail from here on.
        SetWeightsToMasses();
        rareStates?.Restore(Weights);
        LogKept += logKept;
        if (ended is { } step)
        {
            Record!.Commit(step);
        }
    }

    internal void LimitThreads(int threads)
    {
        Cloud.LimitThreads(threads);
        rows.LimitThreads(threads);
    }

    internal override void Transfer(ref Archive archive)
    {
        base.Transfer(ref archive);
        LogKept = archive.Log(LogKept);
        if (archive.IsReading)
        {
            Record?.Restart();
        }
    }

    internal override void Reset(GaussianPrior prior)
    {
        if (Lattice.CellOf(prior.Mean) < 0)
        {
            int firstContinuous = Lattice.Continuous.FirstOrDefault();
            Require.Reject("mean", prior.Mean[firstContinuous], "all its fields must lie on the grid");
        }

        double lost = massOffGrid.Of(prior);
        AddLeastVariance(prior.Covariance);
        Cholesky.Factor(prior.Factor, prior.Covariance, Fields.Length);

        Weights.BeginStaging();
        Span<double> logWeights = Weights.NextLogs;
        logWeights.Fill(double.NegativeInfinity);
        for (int cell = 0; cell < Lattice.Count; cell++)
        {
            logWeights[cell] = LogPriorMass(prior, cell);
        }

        Weights.StageAll();
        Weights.Commit();

        // Through linear weights, since such log weights can be too large for a likelihood to register beside them.
        Weights.Normalized().CopyTo(masses);
        SetWeightsToMasses();

        LogKept = Math.Log(1 - lost);
        Restart();
    }

    private protected override StepAuditor NewAuditor() => new GridAuditor(this);

    // Beside the cloud, a cell has a new mass in each part, its volume, a marginal, and its place in a row and in the
    // cache.
    private static double BytesFor(double cells, KernelPlan[] plans)
    {
        double perCell =
            sizeof(double) * (TransitionRows.PartsFor(cells) + 2 + SparseRow.WordsPerCell) + RowCache.BytesPerCell;
        perCell += plans[0].Method.Outputs.Any(field => field.IsDiscrete) ? RareStates.BytesPerCell : 0;
        return CloudMemory.Bytes(plans, cells, plans[0].Method.Outputs.Length) + cells * perCell;
    }

    private string DescribeAxis(int field)
    {
        GridAxis axis = Lattice.AxisOf(field)!;
        return FormattableString.Invariant($",{axis.Min:R}:{axis.Max:R}:{axis.Count}:{axis.Rule}");
    }

    // A discrete field gets only that variance, and no covariance with the others.
    private void AddLeastVariance(Span<double> covariance)
    {
        int size = Fields.Length;
        for (int row = 0; row < size; row++)
        {
            GridAxis? axis = Lattice.AxisOf(row);
            for (int column = 0; column < size; column++)
            {
                ref double entry = ref covariance[row * size + column];
                if (axis is null || Fields[column].IsDiscrete)
                {
                    entry = row == column ? LeastVariance : 0;
                }
                else
                {
                    entry += row == column ? LeastVariance * axis.Step * axis.Step : 0;
                }
            }
        }
    }

    /// <summary>
    /// The log of a cell's probability, up to a constant. Discrete fields must equal the prior's mean.
    /// </summary>
    private double LogPriorMass(GaussianPrior prior, int cell)
    {
        for (int field = 0; field < Fields.Length; field++)
        {
            deviation[field] = Fields[field].Wrap(Cloud.Current[field][cell] - prior.Mean[field]);
            if (Fields[field].IsDiscrete && deviation[field] != 0)
            {
                return double.NegativeInfinity;
            }
        }

        Dense.SolveLower(prior.Factor, deviation);
        double squaredDistance = Dense.Dot(deviation, deviation);
        return Math.Log(Lattice.VolumeOf(cell)) - 0.5 * squaredDistance;
    }

    private void Restart()
    {
        LogLikelihoodSoFar = 0;
        ActiveAuditor?.OnRestart();
        Record?.Restart();
    }

    /// <summary>The log of the total of the new masses. It throws if there are none, or if a chain has lost any.</summary>
    private double LogOfTotalMass(KernelPlan plan)
    {
        double total = BlockLoops.Best.Sum(masses);
        if (!(total > (IsChain ? 1 - MostLostByChain : 0)))
        {
            throw new FilterException(rows.DescribeFailure(plan) ?? DescribeLoss(plan.Method));
        }

        return Math.Min(0, Math.Log(total));
    }

    private void SetWeightsToMasses()
    {
        Weights.Set(masses.AsSpan(0, Lattice.Count));
        Moments.Invalidate();
    }

    private string DescribeLoss(Signature method)
    {
        string names = string.Join<FieldDescription>("', '", Fields);
        return IsChain
            ? $"'{method.Name}' can give '{names}' a value that its enum does not name, or has bad probabilities in "
                + "some state. Give each value one name and one weight."
            : $"'{method.Name}' leaves no probability in any cell of '{names}'. Widen the axes, or use more cells.";
    }
}
