using System.ComponentModel;
using System.Diagnostics;
using ModelGen.Auditing;

namespace ModelGen.CompilerServices;

/// <summary>Audits a grid filter.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class GridAuditor : CloudAuditor
{
    // A normal distribution leaks the first share over an edge 2.3 standard deviations away, and the second over one
    // that is within half of one.
    private const double SteadyLeak = 0.01;
    private const double SuddenLeak = 0.3;

    private readonly GridEngine engine;
    private double priorLogKept;

    internal GridAuditor(GridEngine engine)
        : base(engine) => this.engine = engine;

    /// <summary>Checks the prediction that has just been made, by its density between likely cells.</summary>
    public void CheckPredict<TRow, TMethod>(KernelPlan plan, scoped TRow row, scoped TMethod method)
        where TRow : IDensityRow, allows ref struct
        where TMethod : IPlainMethod, allows ref struct
    {
        Log.Step++;
        PlainMethod transition = PlainMethod.Borrow(plan.Method, Fields, ref method);
        Agreement agreement = CheckRepeats(transition);
        CheckLeak(transition);
        double[][] arrivals = PointSample.Rows(Cloud, Trial.Lanes);
        Trial.Load(arrivals);
        foreach ((int lane, double[] arrival) in arrivals.Index())
        {
            var kernel = new RowKernel<TRow>(row, StateIn(lane));
            if (Trial.TryRun(plan, ref kernel) && !Trial.HasFailed(plan, lane))
            {
                double generated = Trial.Outputs(plan, lane, count: 1)[0];
                agreement.CheckLogDensity(StateIn(lane), generated, from => PlainDensity.Of(transition, from, arrival));
            }
        }
    }

    private protected override void RememberPrior()
    {
        base.RememberPrior();
        priorLogKept = engine.LogKept;
    }

    // If all the trial's points share a cell, that has about 15/16 of the probability or more. A normal posterior
    // does so only with a standard deviation under 0.27 cells, which the grid cannot measure.
    private protected override void CheckCollapse(PlainMethod sensor)
    {
        double[][] posterior = PointSample.Rows(Cloud, Trial.Lanes);
        foreach ((int field, FieldDescription description) in Fields.Index().Where(each => !each.Item.IsDiscrete))
        {
            bool IsInOneCell(double[][] points) => points.All(point => point[field] == points[0][field]);
            bool hasCollapsed = IsInOneCell(posterior) && !IsInOneCell(Points);
            if (Log.Persists(nameof(CheckCollapse), sensor.Name, description.Name, hasCollapsed))
            {
                Log.Report(
                    AuditFindingKind.Collapse,
                    sensor.Name,
                    description.Name,
                    $"the posterior has collapsed into one cell at {AuditLog.Persistent} readings in a row, so "
                        + "its spread and the log-likelihood are wrong.",
                    "Use more cells on this axis, or check that it reaches as far as the readings."
                );
            }
        }
    }

    private void CheckLeak(PlainMethod transition)
    {
        double leak = 1 - Math.Exp(engine.LogKept - priorLogKept);
        if (Log.Persists(nameof(CheckLeak), transition.Name, field: "", leak > SteadyLeak) || leak > SuddenLeak)
        {
            Log.Report(
                AuditFindingKind.Collapse,
                transition.Name,
                string.Join(", ", Fields.Where(field => !field.IsDiscrete)),
                $"{AuditLog.Show(100 * leak)}% of the probability has left the grid in one step.",
                "Widen the axes."
            );
        }
    }

    /// <summary>The density from one cell, as a kernel over the cells that it may move to.</summary>
    private readonly ref struct RowKernel<TRow>(TRow row, double[] from) : IKernel
        where TRow : IDensityRow, allows ref struct
    {
        private readonly TRow row = row;

        // A trial runs on the caller's thread.
        public void Share(ref Handoff handoff) => throw new UnreachableException();

        public void Run(in Block block) => row.Run(from, block);
    }
}
