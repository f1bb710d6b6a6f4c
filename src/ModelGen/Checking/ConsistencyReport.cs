namespace ModelGen;

/// <summary>Whether a filter's errors are as large as it believes.</summary>
public enum Verdict
{
    /// <summary>They are, and they look random.</summary>
    Consistent,

    /// <summary>They are larger, or too many are gated: some noise is too small, or the model is wrong.</summary>
    OverConfident,

    /// <summary>They are smaller: some noise in the model is too large.</summary>
    UnderConfident,

    /// <summary>
    /// They have the right size, but each predicts the next: the model lacks a bias or some motion, or the noises are
    /// out of balance.
    /// </summary>
    Correlated,
}

/// <summary>The evidence on one sensor's innovations (NIS), or on the errors against known truth (NEES).</summary>
/// <param name="Name">The sensor, or <c>State</c>.</param>
/// <param name="Count">How many samples there are, not counting gated readings.</param>
/// <param name="Mean">Their mean squared Mahalanobis distance; 0 if there are none.</param>
/// <param name="Expected">What that is for a right model with no gate: the mean number of components.</param>
/// <param name="Lower">
/// The bound below which a right model's mean rarely falls. It allows for any gate, and for the other tests.
/// </param>
/// <param name="Upper">The bound above which it rarely rises.</param>
/// <param name="Whiteness">The p-value of a test that the innovations are independent; NaN for the state.</param>
/// <param name="Gated">How many readings a gate rejected.</param>
/// <param name="Verdict">The conclusion.</param>
public sealed record ConsistencyReport(
    string Name,
    long Count,
    double Mean,
    double Expected,
    double Lower,
    double Upper,
    double Whiteness,
    long Gated,
    Verdict Verdict
)
{
    /// <summary>Such as "Landmark: over-confident; mean NIS 7.9, expected 2".</summary>
    public override string ToString()
    {
        string verdict = Verdict switch
        {
            Verdict.Consistent => "consistent",
            Verdict.OverConfident => "over-confident",
            Verdict.UnderConfident => "under-confident",
            _ => "innovations are correlated",
        };
        if (Count == 0)
        {
            return FormattableString.Invariant($"{Name}: {verdict}; all {Gated} gated");
        }

        string statistic = double.IsNaN(Whiteness) ? "NEES" : "NIS";
        string gated = Gated > 0 ? $"; {Gated} gated" : "";
        return FormattableString.Invariant(
            $"{Name}: {verdict}; mean {statistic} {Mean:0.##}, expected {Expected:0.##}{gated}"
        );
    }
}
