using System.Runtime.CompilerServices;

namespace ModelGen;

/// <summary>
/// Bounds on the limit of any <see cref="Gate.Probability"/>, from one table of chi-square quantiles that all filters
/// share. A quantile takes microseconds, and these settle nearly every reading without one, however many gates differ.
/// </summary>
internal static unsafe class GateBounds
{
    /// <summary>The most components of a reading that the table has a row for.</summary>
    public const int MostComponents = 64;

    // A tail probability is from 2⁻⁵³ to 1, and its leading bits are its place. With four places to a halving, a right
    // model's readings fall between the bounds at most a quarter as often as they are rejected.
    private const int DroppedBits = 50;
    private const long PlaceOfOne = 0x3FF0_0000_0000_0000 >> DroppedBits;
    private const int Places = 4 * 53 + 1;

    // Well over a float's rounding, which is 6e-8 of its size.
    private const double Margin = 1e-6;

    // Entries are filled when first needed. Threads that race write the same float, which is never torn. The memory is
    // not the heap's, so a step allocates nothing there, and it goes when this type is unloaded.
    private static readonly float* Table = (float*)
        RuntimeHelpers.AllocateTypeAssociatedMemory(typeof(GateBounds), MostComponents * Places * sizeof(float));

    /// <summary>At most the value that a chi-square variable exceeds with a probability; 0 off the table.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Lower(double tail, int components) => LowerAt(PlaceOf(tail) - 1, components);

    /// <summary>At least that value, for a positive probability and a row of the table.</summary>
    public static double Upper(double tail, int components) => LowerAt(PlaceOf(tail), components) * (1 + 2 * Margin);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int PlaceOf(double tail) =>
        (int)(PlaceOfOne - (BitConverter.DoubleToInt64Bits(tail) >> DroppedBits));

    /// <summary>The quantile at a place, less the margin. Place 0 is a tail of 1, whose quantile is 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float LowerAt(int place, int components)
    {
        if ((uint)(place - 1) >= Places - 1 || (uint)(components - 1) >= MostComponents)
        {
            return 0;
        }

        float* entry = Table + (components - 1) * Places + place;
        return *entry > 0 ? *entry : Fill(entry, place, components);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static float Fill(float* entry, int place, int components)
    {
        double tail = BitConverter.Int64BitsToDouble((PlaceOfOne - place) << DroppedBits);
        *entry = (float)(ChiSquare.Quantile(1 - tail, components) * (1 - Margin));
        return *entry;
    }
}
