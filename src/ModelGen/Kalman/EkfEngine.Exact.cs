using System.Runtime.CompilerServices;

namespace ModelGen.CompilerServices;

// A generated update with exact components has the engine remember each combination of fields that it fixes.
public partial class EkfEngine
{
    /// <summary>Whether generated code must leave an update with exact components to the dense path.</summary>
    public bool ExactNeedsDetour => NeedsDetour | PredictNeedsDetour;

    /// <summary>Begins such an update.</summary>
    public void BeginExact() => ExactReadings.BeginUpdate();

    /// <summary>Whether an exact component of several fields is missing, or plainly tells something new.</summary>
    /// <param name="slopes">Its row of the Jacobian.</param>
    /// <param name="variance">Its variance, given the earlier components.</param>
    /// <param name="isPresent">Whether it is not missing.</param>
    public bool Informs(scoped ReadOnlySpan<double> slopes, double variance, bool isPresent) =>
        !isPresent || ExactReadings.PlainlyInforms(slopes, Current(MomentCount)[Size..], variance);

    /// <summary><see cref="Apply"/>, once every such component <see cref="Informs"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public UpdateResult ApplyExact(double nis, double determinant, int present, int components, in Gate gate)
    {
        UpdateResult result = Apply(nis, determinant, present, components, gate);
        if (result.IsAccepted)
        {
            ExactReadings.Accept();
        }

        return result;
    }
}
