using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>Where an iterated update linearises its sensor: at its latest estimate, within the bounds.</summary>
/// <param name="engine">The filter, whose moments are the prior's during the update.</param>
internal sealed class GaussNewtonPoint(GaussianEngine engine)
{
    // Iterating stops once no field moves by more than this share of its posterior standard deviation, which is far
    // below what matters, or by more than the rounding of its own value.
    private const double Tolerance = 1e-9;

    private readonly double[] point = new double[engine.Size];
    private readonly double[] offset = new double[engine.Size];

    public ReadOnlySpan<double> Point => point;

    /// <summary>From the prior mean to the point.</summary>
    public ReadOnlySpan<double> Offset => offset;

    public void MoveToPrior()
    {
        engine.Current(point.Length).CopyTo(point);
        Array.Clear(offset);
    }

    /// <summary>Moves to the estimate that a correction of the prior mean gives.</summary>
    public void MoveBy(ReadOnlySpan<double> correction)
    {
        correction.CopyTo(offset);
        engine.Space.Add(engine.Current(point.Length), offset, point);
        engine.Space.Clamp(point);
        foreach (int field in engine.Space.Bounded)
        {
            offset[field] = WithinBounds(field, correction[field]);
        }
    }

    /// <summary>Whether a field's correction, with that posterior variance, leads back to this point.</summary>
    public bool IsSettled(int field, double correction, double variance)
    {
        double reached = engine.Fields[field].IsBounded ? WithinBounds(field, correction) : correction;
        double change = Math.Abs(reached - offset[field]);
        return !(change > Tolerance * Math.Sqrt(Math.Abs(variance)) + Residue.Ulp * Math.Abs(point[field]));
    }

    private double WithinBounds(int field, double correction)
    {
        double mean = engine.Current(point.Length)[field];
        return Math.Clamp(correction, engine.Fields[field].Min - mean, engine.Fields[field].Max - mean);
    }
}
