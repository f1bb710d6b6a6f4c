using System.Runtime.CompilerServices;
using Doubles = System.Numerics.Vector<double>;
using Simd = System.Numerics.Vector;

namespace ModelGen;

internal sealed partial class PortableLoops
{
    [MethodImpl(Standalone)]
    public override int AddLogLikelihoods(
        ReadOnlySpan<double> present,
        ReadOnlySpan<double> nis,
        ReadOnlySpan<double> determinants,
        Columns sums,
        Columns nextSums,
        int first,
        int components,
        double nisLimit
    )
    {
        ReadOnlySpan<double> kernels = sums[0];
        ReadOnlySpan<double> products = sums[1];
        Span<double> nextKernels = nextSums[0];
        Span<double> nextProducts = nextSums[1];

        Doubles constant = Simd.Create(LogLikelihoodSum.KernelOf(0, components));
        Doubles whole = Simd.Create((double)components);
        Doubles limit = Simd.Create(nisLimit);
        for (int i = first; i < present.Length; i += Doubles.Count)
        {
            Doubles product = Load(products, i) * Load(determinants, i);
            Store(product, nextProducts, i);

            Doubles logKernel = Load(kernels, i) + (constant - Load(nis, i) * 0.5);
            Store(logKernel, nextKernels, i);

            Doubles ordinary =
                Simd.Equals<double>(Load(present, i), whole)
                & Simd.LessThanOrEqual<double>(Load(nis, i), limit)
                & Simd.GreaterThanOrEqual<double>(product, Simd.Create(1 / LogLikelihoodSum.Range))
                & Simd.LessThanOrEqual<double>(product, Simd.Create(LogLikelihoodSum.Range));
            if (!Simd.AllWhereAllBitsSet(ordinary))
            {
                return i;
            }
        }

        return present.Length;
    }
}
