using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ModelGen;

/// <summary>The plane rotation that turns (keep, clear) into (length, 0).</summary>
internal readonly struct Givens
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Givens(double keep, double clear)
    {
        double squared = keep * keep + clear * clear;
        Length = IsSafeSquare(squared) ? Math.Sqrt(squared) : double.Hypot(keep, clear);
        Cos = keep / Length;
        Sin = clear / Length;
    }

    public double Length { get; }

    public double Cos { get; }

    public double Sin { get; }

    /// <summary>Whether a sum of squares is far from underflow and overflow. Only others need the slow Hypot.</summary>
    public static bool IsSafeSquare(double squared) => squared is > 1e-280 and < 1e280;

    /// <summary>Rotates two padded columns.</summary>
    /// <param name="kept">The one that holds <c>keep</c>.</param>
    /// <param name="cleared">The one that holds <c>clear</c>.</param>
    /// <param name="first">Both are 0 before this row.</param>
    /// <param name="residueShare">An entry that cancels to within this share of its terms becomes 0.</param>
    /// <param name="cancelled">Each row's entry is raised to the lesser term of that row of the cleared column.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Apply(Span<double> kept, Span<double> cleared, int first, double residueShare, Span<double> cancelled)
    {
        ref double xs = ref MemoryMarshal.GetReference(kept);
        ref double ys = ref MemoryMarshal.GetReference(cleared[..kept.Length]);
        ref double lost = ref MemoryMarshal.GetReference(cancelled[..kept.Length]);
        Vector<double> cos = new(Cos);
        Vector<double> sin = new(Sin);
        Vector<double> share = new(residueShare);

        for (int row = first & -Vector<double>.Count; row < kept.Length; row += Vector<double>.Count)
        {
            Vector<double> x = Vector.LoadUnsafe(ref xs, (nuint)row);
            Vector<double> y = Vector.LoadUnsafe(ref ys, (nuint)row);
            Vector<double> cosX = cos * x;
            Vector<double> cosY = cos * y;
            Vector<double> sinX = sin * x;
            Residue.Drop(cosX + sin * y, Vector.Abs(cosX), share).StoreUnsafe(ref xs, (nuint)row);
            Residue.Drop(cosY - sinX, Vector.Abs(cosY), share).StoreUnsafe(ref ys, (nuint)row);

            // A step with a NaN here fails whatever these give for it.
            Vector<double> term = Vector.MinNative(Vector.Abs(cosY), Vector.Abs(sinX));
            Vector.MaxNative(Vector.LoadUnsafe(ref lost, (nuint)row), term).StoreUnsafe(ref lost, (nuint)row);
        }
    }
}
