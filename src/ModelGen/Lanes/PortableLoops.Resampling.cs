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

    [MethodImpl(Standalone)]
    public override void Gather(Span<double> target, ReadOnlySpan<double> source, ReadOnlySpan<int> indices)
    {
        // Integer registers have more ports for stores.
        ref long from = ref Unsafe.As<double, long>(ref MemoryMarshal.GetReference(source));
        for (int i = 0; i < target.Length; i += 4)
        {
            ref long to = ref Unsafe.As<double, long>(ref Unsafe.Add(ref MemoryMarshal.GetReference(target), (uint)i));
            ref int index = ref Unsafe.Add(ref MemoryMarshal.GetReference(indices), (uint)i);
            to = Unsafe.Add(ref from, (uint)index);
            Unsafe.Add(ref to, 1) = Unsafe.Add(ref from, (uint)Unsafe.Add(ref index, 1));
            Unsafe.Add(ref to, 2) = Unsafe.Add(ref from, (uint)Unsafe.Add(ref index, 2));
            Unsafe.Add(ref to, 3) = Unsafe.Add(ref from, (uint)Unsafe.Add(ref index, 3));
        }
    }
}
