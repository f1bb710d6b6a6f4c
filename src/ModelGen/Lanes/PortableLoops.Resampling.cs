using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Doubles = System.Numerics.Vector<double>;
using Simd = System.Numerics.Vector;

namespace ModelGen;

internal sealed partial class PortableLoops
{
    [MethodImpl(Standalone)]
    public override void ToIntegers(Span<long> integers, ReadOnlySpan<double> weights, double scale)
    {
        for (int i = 0; i < integers.Length; i += Doubles.Count)
        {
            Simd.ConvertToInt64Native(Simd.MultiplyAddEstimate(Load(weights, i), Simd.Create(scale), Simd.Create(0.5)))
                .StoreUnsafe(ref MemoryMarshal.GetReference(integers), (uint)i);
        }
    }
}
