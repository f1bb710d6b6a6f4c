using System.Runtime.CompilerServices;

namespace ModelGen.CompilerServices;

// An ordinary prediction is generated whole, with its weights and mixtures. It needs only the places of the moments.
public sealed partial class ImmEngine
{
    /// <summary>The probability of each mode, or 0 for one that is too small to count.</summary>
    public ReadOnlySpan<double> Probabilities => beliefs.Odds.Plain;

    /// <summary>Where the next ones go. Those of possible modes may not come near underflow.</summary>
    public Span<double> NextProbabilities => beliefs.NextOdds.Plain;

    /// <summary>The place for the mixture that a leg starts from.</summary>
    public int MixturePlace => beliefs.SpareStart(isMoved.Length);

    /// <summary>The place for a leg's result, while it waits to be mixed.</summary>
    public int SlotPlace(int slot) => beliefs.SpareStart(slot);

    /// <summary>The place of a mode's moments.</summary>
    public int PlaceOf(int mode) => beliefs.CurrentStart(mode);

    /// <summary>The place of its next ones.</summary>
    public int NextPlaceOf(int mode) => beliefs.NextStart(mode);

    /// <summary>Whether the modes that have any probability, however small, are just those with these bits.</summary>
    public bool ArePossible(ulong modes) => beliefs.Odds.Possible == modes;

    /// <summary>The moments at a place, as a struct with a field for each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref T At<T>(int place)
        where T : unmanaged => ref beliefs.At<T>(place);

    /// <summary>Points the next step at the moments that it reads and writes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Aim(int from, int to)
    {
        source = from;
        target = to;
    }

    /// <summary>Copies the moments at one place to another.</summary>
    public void Copy(int from, int to) => beliefs.At(from).CopyTo(beliefs.At(to));

    /// <summary>Throws if the mixture that a mode is about to have has overflowed.</summary>
    public void VerifyNext(int mode) => VerifyNext(mode, transition);

    /// <summary>Switches to the next probabilities and moments, in which the same modes are possible.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Advance()
    {
        beliefs.NextOdds.Possible = beliefs.Odds.Possible;
        beliefs.Advance();
    }

    private void VerifyNext(int mode, Switching method)
    {
        if (!Dense.AreFinite(beliefs.At(beliefs.NextStart(mode))))
        {
            throw method.Overflow();
        }
    }
}
