using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ModelGen;

/// <summary>
/// Each mode's probability and moments. A step writes the next ones beside the current ones and then switches, so
/// a failed step changes nothing. An impossible mode's moments are never used.
/// </summary>
internal sealed class ModeBeliefs(int modes, int momentCount, int spareSlots)
{
    private readonly ModeOdds firstOdds = new(modes);
    private readonly ModeOdds secondOdds = new(modes);

    // Where the current moments start, and the next.
    private int current;
    private int next = modes * momentCount;

    /// <summary>Two sets of moments for each mode, and then the spare ones.</summary>
    public double[] Store { get; } = new double[(2 * modes + spareSlots) * momentCount];

    /// <summary>A number that changes whenever the beliefs do.</summary>
    public long Revision { get; private set; }

    public ModeOdds Odds => current == 0 ? firstOdds : secondOdds;

    public ModeOdds NextOdds => current == 0 ? secondOdds : firstOdds;

    public int CurrentStart(int mode) => current + mode * momentCount;

    public int NextStart(int mode) => next + mode * momentCount;

    public int SpareStart(int slot) => (2 * modes + slot) * momentCount;

    public Span<double> At(int start) => Store.AsSpan(start, momentCount);

    /// <summary>The same as a struct with a field for each moment, with no check.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref T At<T>(int start)
        where T : unmanaged =>
        ref Unsafe.As<double, T>(ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(Store), start));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Advance()
    {
        (current, next) = (next, current);
        Revision++;
    }

    public void CopyFrom(ModeBeliefs other)
    {
        other.Store.AsSpan(other.current, modes * momentCount).CopyTo(Store.AsSpan(current));
        Odds.CopyFrom(other.Odds);
        Revision++;
    }

    public void Transfer(ref Archive archive)
    {
        // Equal filters must write equal checkpoints, whatever they once held.
        for (int mode = 0; mode < modes; mode++)
        {
            if (!Odds.IsPossible(mode))
            {
                At(CurrentStart(mode)).Clear();
            }
        }

        Odds.Transfer(ref archive);
        archive.Numbers(Store.AsSpan(CurrentStart(0), modes * momentCount));
        Revision += archive.IsReading ? 1 : 0;
    }
}
