namespace ModelGen;

/// <summary>
/// A <see cref="LogLikelihoodSum"/> for each of a bank's tracks, as two columns. An update writes the next sums beside
/// the current ones and then switches.
/// </summary>
internal sealed class TrackLogLikelihoods(int tracks)
{
    public const int LogKernelColumn = 0;
    public const int DeterminantColumn = 1;

    public Columns Current { get; private set; } = new(2, tracks);

    public Columns Next { get; private set; } = new(2, tracks);

    public LogLikelihoodSum this[int track] => new(Current[LogKernelColumn][track], Current[DeterminantColumn][track]);

    public void Restart(int track) => Write(Current, track, LogLikelihoodSum.Zero);

    public void WriteNext(int track, LogLikelihoodSum sum) => Write(Next, track, sum);

    public void Advance()
    {
        // Nothing folds the products in the padding lanes, which would otherwise drift out of range.
        Next[DeterminantColumn][tracks..].Fill(1);
        (Current, Next) = (Next, Current);
    }

    public void Transfer(ref Archive archive) => archive.Table(Current, tracks, double.NegativeInfinity);

    private static void Write(Columns sums, int track, LogLikelihoodSum sum)
    {
        sums[LogKernelColumn][track] = sum.LogKernel;
        sums[DeterminantColumn][track] = sum.Determinant;
    }
}
