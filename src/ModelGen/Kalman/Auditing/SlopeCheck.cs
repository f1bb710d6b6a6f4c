using ModelGen.Auditing;
using static ModelGen.AuditLog;

namespace ModelGen;

/// <summary>
/// Compares the Jacobian that a filter used with differences of the user's method. An entry is wrong only if the
/// differences settle on another slope and it matches them at no step and on neither side. So a one-sided slope at a
/// kink passes, and so does a slope written on purpose for a staircase or a clamp.
/// </summary>
internal sealed class SlopeCheck(PlainMethod method, LinearView view, PlainResult centre, AuditLog log)
{
    // Steps are a standard deviation of the field over a power of ten. Nearly every right entry matches at the usual.
    private const int UsualDecade = 3;
    private const int LastDecade = 12;

    // Differences go out this many decades to learn whether a flat spot ever ends.
    private const int WidestDecade = -4;

    // Two steps' slopes have settled when they are within this share. An entry may be four times as far from them.
    private const double Settled = 0.005;
    private const double Tolerance = 4 * Settled;

    // An error that moves the output by this share of its standard deviation, over one of the field's, does no harm.
    private const double Negligible = 1e-4;

    // A short step leaves a field's slope in itself near 1, and all that the model says is in the difference from 1.
    // The tolerance is a share of that, but of no less than this.
    private const double LeastChange = 0.05;

    // A difference must be this many times its rounding error, which leaves that at the level of Settled.
    private const double LeastResolution = 1 / Settled;

    private readonly Dictionary<(int Field, int Decade), (PlainResult? Above, PlainResult? Below)> runs = [];

    public void Check(int output)
    {
        if (centre.Slack[output] > 0 || !double.IsFinite(centre.Values[output]))
        {
            return;
        }

        // The slope in a field that has no variance does nothing.
        foreach (int field in Enumerable.Range(0, view.Belief.Size).Where(field => view.Belief.StdDevs[field] > 0))
        {
            if (!Matches(output, field, UsualDecade) && OtherSlope(output, field) is double slope)
            {
                Report(output, field, slope);
            }
        }
    }

    private double StepOf(int field, int decade) => view.Belief.StdDevs[field] * Math.Pow(10, -decade);

    /// <summary>The slope on which the differences settle, if the entry matches none of them.</summary>
    private double? OtherSlope(int output, int field)
    {
        double? settled = null;
        double previous = double.NaN;
        for (int decade = 0; decade <= LastDecade && IsResolved(output, field, decade, previous); decade++)
        {
            if (Matches(output, field, decade))
            {
                return null;
            }

            // Floats inside the method make it flat at short steps, so 0 does not replace a slope.
            double slope = SlopesAt(output, field, decade).Central;
            bool hasSettled = Math.Abs(slope - previous) <= Settled * Math.Abs(slope);
            if (hasSettled && (slope != 0 || settled is null))
            {
                settled = slope;
            }

            previous = slope;
        }

        return settled == 0 && MovesFartherOut(output, field) ? null : settled;
    }

    private bool IsResolved(int output, int field, int decade, double slope)
    {
        double step = StepOf(field, decade);
        double least = LeastResolution * method.Rounding;
        bool outputIsLost = slope != 0 && Math.Abs(slope) * step < least * view.Magnitude(output);
        return !outputIsLost && step >= least * Math.Abs(view.Belief.Mean[field]);
    }

    private bool MovesFartherOut(int output, int field) =>
        Enumerable
            .Range(WidestDecade, 1 - WidestDecade)
            .Any(decade => SlopesAt(output, field, decade) is not { Forward: 0, Backward: 0 });

    private bool Matches(int output, int field, int decade)
    {
        double used = view.Slope(output, field);
        double harmless = Negligible * view.StdDevs[output] / view.Belief.StdDevs[field];
        bool isOwn = method.Outputs[output].Name == method.Fields[field].Name;
        bool seesChange = isOwn && method.Rounding < PlainMethod.FloatRounding;
        double size = seesChange ? Math.Min(Math.Abs(used), Math.Max(Math.Abs(used - 1), LeastChange)) : Math.Abs(used);
        bool IsNear(double slope) => Math.Abs(used - slope) <= Tolerance * size + harmless;

        Slopes slopes = SlopesAt(output, field, decade);
        return IsNear(slopes.Central) || IsNear(slopes.Forward) || IsNear(slopes.Backward);
    }

    private Slopes SlopesAt(int output, int field, int decade)
    {
        double step = StepOf(field, decade);
        if (!runs.TryGetValue((field, decade), out (PlainResult? Above, PlainResult? Below) run))
        {
            run.Above = method.AtMeans(view.Belief.Moving(field, step));
            run.Below = method.AtMeans(view.Belief.Moving(field, -step));
            runs[(field, decade)] = run;
        }

        double ChangeTo(PlainResult? side) =>
            side is not null && side.Slack[output] == 0
                ? method.Change(output, centre.Values, side.Values)
                : double.NaN;
        return new Slopes(ChangeTo(run.Above) / step, -ChangeTo(run.Below) / step);
    }

    private void Report(int output, int field, double slope)
    {
        string entry = $"d {method.Outputs[output]} / d {method.Fields[field]}";
        string jacobian = method.Name + "Jacobian";
        log.Report(
            AuditFindingKind.Disagreement,
            method.Name,
            method.Outputs[output].Name,
            $"the Jacobian disagrees with the method: {entry} is {Show(view.Slope(output, field), digits: 4)}, "
                + $"but differences of the method give {Show(slope, digits: 4)}.",
            $"If you wrote {jacobian}, mend that entry or delete the method; Check{jacobian} lists the wrong entries. "
                + $"If not, write {jacobian} with the right slope."
        );
    }

    private readonly record struct Slopes(double Forward, double Backward)
    {
        public double Central => (Forward + Backward) / 2;
    }
}
