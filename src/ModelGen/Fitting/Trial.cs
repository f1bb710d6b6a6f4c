namespace ModelGen;

/// <summary>Values of the parameters, and the log-likelihood there; −∞ where the model fails.</summary>
/// <remarks>
/// A fit judges by differences of log-likelihood, which have no units and no additive constant: a step of z standard
/// errors from the peak loses z² / 2. The size of a number matters only where its rounding would hide a difference.
/// </remarks>
internal readonly record struct Trial(double[] Point, double LogLikelihood)
{
    // What a step of 4.5e-5 standard errors loses.
    private const double LeastChange = 1e-9;

    // A gain that is worth another round of a search: that of a move of 0.0014 standard errors.
    private const double WorthwhileGain = 1e-6;

    // A sum of a few hundred terms is out by some 4 units in its last place, each at most 2⁻⁵² of it.
    private const double RoundingShare = 1e-15;

    /// <summary>The rounding error to expect of the log-likelihood.</summary>
    public double Noise => Rounding(LogLikelihood);

    /// <summary>A change of log-likelihood that is too small to act on.</summary>
    public double Negligible => LeastChange + 4 * Noise;

    public bool HasFailed => double.IsNegativeInfinity(LogLikelihood);

    public static double Rounding(double value) => RoundingShare * Math.Abs(value);

    public bool HasGainedOn(Trial other) => LogLikelihood - other.LogLikelihood > WorthwhileGain + Negligible;

    /// <summary>The point that lies a multiple of a direction away.</summary>
    public double[] Moved(double multiple, double[] direction)
    {
        double[] point = [.. Point];
        Dense.AddScaled(point, multiple, direction);
        return point;
    }
}
