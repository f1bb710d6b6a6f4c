namespace ModelGen;

/// <summary>The outcome of updating with a reading, or of scoring one.</summary>
public readonly struct UpdateResult
{
    // A logarithm would be a large share of a small Kalman update, so it is taken only when asked for.
    private readonly double logKernel;
    private readonly double determinant;

    internal UpdateResult(UpdateStatus status, double nis, double logKernel, double determinant = 1)
    {
        Status = status;
        Nis = nis;
        this.logKernel = logKernel;
        this.determinant = determinant;
    }

    /// <summary>What became of the reading.</summary>
    public UpdateStatus Status { get; }

    /// <summary>
    /// The log density of the reading given all earlier ones, with all constants: 0 for a missing reading, and −∞ for
    /// an impossible one.
    /// </summary>
    public double LogLikelihood => determinant > 0 ? logKernel - 0.5 * Math.Log(determinant) : logKernel;

    /// <summary>The squared Mahalanobis distance of the innovation, or NaN where it is not computed.</summary>
    public double Nis { get; }

    /// <summary>
    /// Whether the status is <see cref="UpdateStatus.Applied"/> or <see cref="UpdateStatus.Partial"/>.
    /// </summary>
    public bool IsAccepted => Status <= UpdateStatus.Partial;

    /// <summary>The log-likelihood, with its logarithm still to be taken.</summary>
    internal LogLikelihoodSum LogDensity => new(logKernel, determinant);

    internal static UpdateResult Missing => new(UpdateStatus.Missing, double.NaN, 0);

    internal static UpdateResult TooLate => new(UpdateStatus.TooLate, double.NaN, 0);

    /// <inheritdoc/>
    public override string ToString() =>
        FormattableString.Invariant($"{Status}: log-likelihood {LogLikelihood:G6}, NIS {Nis:G4}");

    internal UpdateResult AsGated() => new(UpdateStatus.Gated, Nis, logKernel, determinant);

    internal static UpdateStatus StatusOf(int present, int components) =>
        present == components ? UpdateStatus.Applied : UpdateStatus.Partial;
}
