using ModelGen.Auditing;
using static ModelGen.AuditLog;

namespace ModelGen;

/// <summary>Judges how far an output is from its linearisation, and tells a flat spot from other causes.</summary>
internal sealed class LinearityCheck(AuditLog log)
{
    // A miss of a whole standard deviation is a finding at once, and one of half as much if it lasts.
    private const double Far = 1;
    private const double Doubtful = 0.5;

    // A slope is flat when it accounts for less than this share of the true change.
    private const double FlatShare = 0.1;

    private const string FlatRemedy =
        "Keep clamps, rounding and dead zones out of a method that is linearised: add the noise after them, or "
        + "estimate an unbounded quantity such as a logarithm. Or use Filters.Ukf or Filters.Particle, which look "
        + "beyond the mean.";

    /// <summary>The finding for an output that the filter gives no variance, though the method spreads it.</summary>
    public AuditFinding FlatSpot(PlainMethod method, int output, string direction, double expected, double actual) =>
        log.Draft(
            AuditFindingKind.FlatSpot,
            method.Name,
            method.Outputs[output].Name,
            $"a flat spot has swallowed the variance: the method has no slope in {direction} at the mean, so "
                + $"the filter gives the field a standard deviation of {Show(expected)}, but around the mean it moves "
                + $"by {Show(actual)}.",
            FlatRemedy
        );

    public void Check(PlainMethod method, LinearView view, int output, Departure departure, bool isSensor)
    {
        Miss worst = departure.Worst;
        string field = method.Outputs[output].Name;
        bool persists = log.Persists(nameof(Doubtful), method.Name, field, departure.Ratio > Doubtful);

        // A field that starts exactly known has only the bend of a cosine, say, for its first steps, which is harmless.
        bool mayPass = !isSensor && worst.IsBend;
        if (!persists && (mayPass || !(departure.Ratio > Far)))
        {
            return;
        }

        double sloped = Math.Max(Math.Abs(worst.Expected), Math.Abs(worst.Direct));
        bool hasNoSlope = !view.IsUnscented && !worst.IsBend && sloped <= FlatShare * worst.Actual;
        bool hasNoVariance = !isSensor && departure.Expected <= FlatShare * departure.Actual;
        if ((hasNoSlope || hasNoVariance) && !LooksLikeWrap(method.Outputs[output], worst))
        {
            log.Report(FlatSpot(method, output, worst.Direction, departure.Expected, departure.Actual));
            return;
        }

        log.Report(
            AuditFindingKind.Nonlinearity,
            method.Name,
            field,
            "the linearisation is far from the method: one standard deviation out, most of all in "
                + $"{worst.Direction}, it is off by {Show(departure.Error)}, where the filter expects a standard "
                + $"deviation of {Show(departure.Expected)}.",
            RemedyFor(method.Outputs[output], worst, view.IsUnscented, isSensor)
        );
    }

    // This chooses only the words. A jump of 2π on one side is π in each part of the miss.
    private static bool LooksLikeWrap(FieldDescription field, Miss miss)
    {
        static bool IsNearPi(double part) => Math.Abs(Math.Abs(part) / Math.PI - 1) < 0.05;
        return !field.IsAngle && IsNearPi(miss.Odd) && IsNearPi(miss.Even);
    }

    private static string RemedyFor(FieldDescription field, Miss worst, bool isUnscented, bool isSensor)
    {
        if (LooksLikeWrap(field, worst))
        {
            return "It jumps by 2π there. If the field is an angle, mark it [Angle].";
        }

        if (isUnscented)
        {
            return "One normal distribution cannot follow this. Use Filters.Particle or Filters.Grid.";
        }

        return isSensor
            ? "Start from a narrower prior, raise EkfOptions.Iterations, or use Filters.Ukf or Filters.Particle."
            : "Start from a narrower prior, take shorter steps, or use Filters.Ukf or Filters.Particle.";
    }
}
