using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>A cloud whose points are the cells of a grid and never move. A transition moves their weights instead.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class GridEngine : CloudEngine
{
    private readonly TransitionRows rows;
    private readonly double[] masses;
    private readonly double[] keptFor;
    private readonly double[] deviation;

    /// <summary>Creates an engine for a model's kernels, the initial one first.</summary>
    /// <param name="axes">One for each continuous field.</param>
    /// <param name="keyLength">How many inputs and parameters the transition has.</param>
    /// <param name="plans">The kernels.</param>
    public GridEngine(GridAxis[] axes, int keyLength, params KernelPlan[] plans)
        : this(new Lattice(plans[0].Method.Outputs, axes), keyLength, plans) { }

    private GridEngine(Lattice lattice, int keyLength, KernelPlan[] plans)
        : base(plans, lattice.Count, plans[0].Method.Outputs.Length, Environment.ProcessorCount)
    {
        Lattice = lattice;
        for (int field = 0; field < Fields.Length; field++)
        {
            for (int cell = 0; cell < Cloud.Current.Length; cell++)
            {
                Cloud.Current[field][cell] = lattice.ValueOf(field, Math.Min(cell, lattice.Count - 1));
            }
        }

        rows = new TransitionRows(Cloud, lattice, Fields);
        (masses, keptFor, deviation) = (
            new double[Cloud.Current.Length],
            new double[keyLength],
            new double[Fields.Length]
        );
    }

    internal Lattice Lattice { get; }

    /// <summary>The log of the probability that has stayed on the grid since the last reset.</summary>
    internal double LogKept { get; private set; }

    internal override string Kind =>
        "Grid"
        + string.Concat(
            Lattice
                .Continuous.Select(Lattice.AxisOf)
                .Select(axis => FormattableString.Invariant($",{axis!.Min:R}:{axis.Max:R}:{axis.Count}:{axis.Rule}"))
        );

    /// <summary>Starts from the density of the initial method.</summary>
    public void Initialize<TRow>(KernelPlan plan, scoped TRow row)
        where TRow : IDensityRow, allows ref struct
    {
        Array.Clear(masses);
        rows.Start(plan, ref row, masses);
        LogKept = Adopt(plan.Method);
        LogLikelihoodSoFar = 0;
    }

    /// <summary>Moves the probabilities through the transition.</summary>
    /// <param name="plan">The transition's plan.</param>
    /// <param name="row">The transition.</param>
    /// <param name="key">Its inputs and parameters.</param>
    /// <param name="keyIsWhole">Whether it depends on nothing else, so that its rows hold while the key does.</param>
    public void Predict<TRow>(KernelPlan plan, scoped TRow row, scoped ReadOnlySpan<double> key, bool keyIsWhole)
        where TRow : IDensityRow, allows ref struct
    {
        if (!key.SequenceEqual(keptFor))
        {
            rows.Forget();
            key.CopyTo(keptFor);
        }

        Array.Clear(masses);
        rows.Spread(plan, ref row, Weights.Normalized(), masses, keyIsWhole);
        LogKept += Adopt(plan.Method);
    }

    internal override void Transfer(ref Archive archive)
    {
        base.Transfer(ref archive);
        LogKept = archive.Log(LogKept);
    }

    internal override void Reset(GaussianPrior prior)
    {
        if (Lattice.CellOf(prior.Mean) < 0)
        {
            Require.Reject(
                "mean",
                prior.Mean[Lattice.Continuous.FirstOrDefault()],
                "all its fields must lie on the grid"
            );
        }

        // A trace of variance puts an exact value in its nearest cell.
        int size = Fields.Length;
        for (int at = 0; at < size * size; at++)
        {
            (GridAxis? axis, bool isDiagonal) = (Lattice.AxisOf(at / size), at / size == at % size);
            prior.Covariance[at] =
                axis is null || Fields[at % size].IsDiscrete
                    ? (isDiagonal ? 1e-12 : 0)
                    : prior.Covariance[at] + (isDiagonal ? 1e-12 * axis.Step * axis.Step : 0);
        }

        Dense.Cholesky(prior.Factor, prior.Covariance, size);
        Span<double> logs = Weights.NextLogs;
        Weights.BeginStaging();
        logs.Fill(double.NegativeInfinity);
        for (int cell = 0; cell < Lattice.Count; cell++)
        {
            bool matches = true;
            for (int field = 0; field < size; field++)
            {
                deviation[field] = Fields[field].Wrap(Cloud.Current[field][cell] - prior.Mean[field]);
                matches &= !Fields[field].IsDiscrete || deviation[field] == 0;
            }

            Dense.SolveLower(prior.Factor, deviation);
            logs[cell] = matches
                ? Math.Log(Lattice.VolumeOf(cell)) - 0.5 * Dense.Dot(deviation, deviation)
                : double.NegativeInfinity;
        }

        // Through linear weights, since such log weights can be too large for a likelihood to register beside them.
        Weights.StageAll();
        Weights.Commit();
        Weights.Normalized().CopyTo(masses);
        Weights.Set(masses.AsSpan(0, Lattice.Count));
        Moments.Forget();
        (LogKept, LogLikelihoodSoFar) = (0, 0);
    }

    // Makes the new masses the weights, and returns the log of their total.
    private double Adopt(Signature method)
    {
        double total = BlockLoops.Best.Sum(masses);
        if (!(total > 0))
        {
            throw new FilterException(
                rows.Failure
                    ?? $"'{method.Name}' leaves no probability in any cell of '{string.Join<FieldDescription>("', '", Fields)}'. Widen the axes, or use more cells."
            );
        }

        Weights.Set(masses.AsSpan(0, Lattice.Count));
        Moments.Forget();
        return Math.Min(0, Math.Log(total));
    }
}
