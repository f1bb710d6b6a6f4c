using System.Runtime.CompilerServices;

namespace ModelGen;

/// <summary>
/// A sum of Gaussian log densities that multiplies their determinants, and takes a logarithm only rarely.
/// </summary>
internal struct LogLikelihoodSum(double logKernel, double determinant)
{
    /// <summary>
    /// Determinants and their running product stay within this factor of 1, so a product cannot overflow.
    /// </summary>
    public const double Range = 1e150;

    public double LogKernel = logKernel;
    public double Determinant = determinant;

    public static LogLikelihoodSum Zero => new(0, 1);

    public readonly double Value => LogKernel - 0.5 * Math.Log(Determinant);

    /// <summary>A Gaussian log density without its term −½ log det S.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double KernelOf(double nis, double components) =>
        -0.5 * nis - components * SpecialFunctions.LogRootTau;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double logKernel, double determinant)
    {
        LogKernel += logKernel;
        Determinant *= determinant;
        if (Determinant is < 1 / Range or > Range)
        {
            Fold();
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Fold() => this = new(Value, 1);
}
