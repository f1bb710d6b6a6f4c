using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace ModelGen;

/// <summary>Operations for which AVX2 has a shorter way than the portable one. Each is here at every width.</summary>
internal static class NativeLanes
{
    /// <summary>Selects by the sign bit of each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> SelectBySign(Vector<double> sign, Vector<double> ifSet, Vector<double> ifClear)
    {
        if (Avx.IsSupported && Vector<double>.Count == Vector256<double>.Count)
        {
            return Avx.BlendVariable(ifClear.AsVector256(), ifSet.AsVector256(), sign.AsVector256()).AsVector();
        }

        return Vector.ConditionalSelect(Vector.IsNegative(sign), ifSet, ifClear);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> SelectBySign(
        Vector128<double> sign,
        Vector128<double> ifSet,
        Vector128<double> ifClear
    ) => Vector128.ConditionalSelect(Vector128.IsNegative(sign), ifSet, ifClear);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<double> SelectBySign(
        Vector512<double> sign,
        Vector512<double> ifSet,
        Vector512<double> ifClear
    ) => Vector512.ConditionalSelect(Vector512.IsNegative(sign), ifSet, ifClear);

    /// <summary>The low 64 bits of each lane's product with a constant.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<ulong> Multiply(Vector<ulong> x, ulong factor)
    {
        if (!Avx2.IsSupported || Avx512DQ.IsSupported || Vector<ulong>.Count != Vector256<ulong>.Count)
        {
            return x * Vector.Create(factor);
        }

        // With the factor's halves swapped, one 32-bit multiplication gives both cross terms.
        Vector256<uint> halves = x.AsVector256().AsUInt32();
        Vector256<ulong> low = Avx2.Multiply(halves, Vector256.Create(factor).AsUInt32());
        Vector256<ulong> cross = (halves * Vector256.Create((factor << 32) | (factor >> 32)).AsUInt32()).AsUInt64();
        return (low + (cross << 32) + (cross & Vector256.Create(ulong.MaxValue << 32))).AsVector();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<ulong> Multiply(Vector512<ulong> x, ulong factor) => x * Vector512.Create(factor);
}
