using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>Tells how much of each variance in a <see cref="JosephForm"/> may be rounding.</summary>
/// <param name="engine">The filter, whose moments are the prior's during an update.</param>
/// <param name="covariance">The matrix that the update changes.</param>
internal sealed class RoundingBounds(GaussianEngine engine, double[] covariance)
{
    // An error of an ulp in a gain adds its square to the variance. Beside the terms, which are compared with
    // RoundingNoise, that is a share of Ulp² / RoundingNoise; this allows a hundredfold margin in the gain.
    private const double GainErrorShare = 1e-14;

    // Until a variance is below this share of its terms, an ulp of those is still within RoundingNoise of it.
    private const double MostHarmlessShrink = 1e-2;

    // Process noise that is this share of a variance still has ten digits beside that variance's rounding.
    private const double LeastFreshShare = 1e-6;

    private readonly int size = engine.Size;

    // The size of the terms that each variance has been summed from in this update. Its error is an ulp of that.
    private readonly double[] terms = new double[engine.Size];

    // The same, or the variance itself where that is larger.
    private readonly double[] scales = new double[engine.Size];

    // The variance that each field had when a reading of it was sharper than the matrix could hold, now and after this
    // update.
    private readonly double[] unresolved = new double[engine.Size];
    private readonly double[] nextUnresolved = new double[engine.Size];
    private bool hasNewUnresolved;

    // The product of r / s over this update's components. No variance shrinks to less than this share.
    private double noiseShare;
    private bool readsFreshNoise;

    public ReadOnlySpan<double> Terms => terms;

    public void BeginUpdate()
    {
        Array.Clear(terms);
        noiseShare = 1;
        readsFreshNoise = false;
        hasNewUnresolved = false;
    }

    /// <summary>Counts the terms of a component that is about to be applied.</summary>
    /// <param name="h">Its row of the Jacobian.</param>
    /// <param name="gain">Its gain.</param>
    /// <param name="squaredSpread">The sum of hⱼ² Pⱼⱼ.</param>
    /// <param name="onlyField">The field that it reads alone, whose variance needs no sum; or −1.</param>
    [MethodImpl(Dense.Kernel)]
    public void Count(ReadOnlySpan<double> h, ReadOnlySpan<double> gain, double squaredSpread, int onlyField)
    {
        // The next variance of field j is a P aᵀ + r kⱼ², with a = eⱼ − kⱼ h.
        for (int j = 0; j < terms.Length; j++)
        {
            double variance = Math.Abs(Variance(j));
            double own = 1 - gain[j] * h[j];
            double kept = own * own;
            double others = squaredSpread - h[j] * h[j] * variance + GainErrorShare * squaredSpread;
            double added = j == onlyField ? 0 : kept * variance + gain[j] * gain[j] * others;
            terms[j] = (kept < 1 ? kept : 1) * terms[j] + added;
        }
    }

    /// <summary>Notes how far a component that is about to be applied can shrink a variance.</summary>
    /// <param name="gain">Its gain.</param>
    /// <param name="variance">Its variance s.</param>
    /// <param name="share">Its r / s.</param>
    public void Shrink(ReadOnlySpan<double> gain, double variance, double share)
    {
        // One that largely reads fresh process noise is sharp because of its sensor, and not because of a wide prior.
        // Its rounding is far below the noise that the next step brings.
        ReadOnlySpan<double> processNoise = engine.ProcessNoise(size);
        for (int j = 0; j < size && share < MostHarmlessShrink; j++)
        {
            bool isRead = gain[j] * gain[j] * variance > MostHarmlessShrink * Variance(j);
            if (isRead && Variance(j) > 0 && processNoise[j] > LeastFreshShare * Variance(j))
            {
                readsFreshNoise = true;
                return;
            }
        }

        noiseShare *= share;
    }

    /// <summary>
    /// Follows an exact component, which can fix a field or a combination entirely. A later one would take its residue
    /// for variance.
    /// </summary>
    /// <param name="matrix">Room for a matrix.</param>
    /// <param name="column">Room for a column.</param>
    public void DropResidue(Span<double> matrix, Span<double> column)
    {
        bool hasShrunk = false;
        for (int field = 0; field < size; field++)
        {
            hasShrunk |= Variance(field) < MostHarmlessShrink * terms[field];
            scales[field] = Math.Max(terms[field], Variance(field));
        }

        if (!hasShrunk || HasSwallowedNoise())
        {
            return;
        }

        for (int field = 0; field < size; field++)
        {
            if (Variance(field) <= Dense.RoundingNoise * scales[field])
            {
                scales[field] = 0;
                terms[field] = 0;
            }
        }

        Cholesky.DropResidue(covariance, scales, matrix, column);
    }

    /// <summary>
    /// Follows a component that reads a combination of fields. The matrix cannot hold one that is far sharper than
    /// they are, which is harmless until they shrink too.
    /// </summary>
    public void NoteIfUnresolved(ReadOnlySpan<double> h, double noiseVariance)
    {
        ReadOnlySpan<double> processNoise = engine.ProcessNoise(size);
        double held = noiseVariance;
        double squaredSpread = 0;
        for (int j = 0; j < size; j++)
        {
            held += h[j] * h[j] * processNoise[j];
            squaredSpread += h[j] * h[j] * Variance(j);
        }

        if (held >= Dense.RoundingNoise * squaredSpread)
        {
            return;
        }

        for (int j = 0; j < size; j++)
        {
            double earlier = hasNewUnresolved ? nextUnresolved[j] : unresolved[j];
            nextUnresolved[j] = h[j] == 0 ? earlier : Math.Max(earlier, Variance(j));
        }

        hasNewUnresolved = true;
    }

    /// <inheritdoc cref="CovarianceForm.FirstLostField"/>
    public int FirstLostField()
    {
        ReadOnlySpan<double> processNoise = engine.ProcessNoise(size);
        for (int field = 0; field < size; field++)
        {
            double earlier = readsFreshNoise ? 0 : unresolved[field];
            double rounding = Dense.RoundingNoise * (terms[field] + earlier) - processNoise[field];
            if (Variance(field) < rounding)
            {
                // A field that was already fixed loses nothing, and a mild reading takes little from any other.
                double prior = engine.Covariance(field, field);
                if (prior > 0 && prior * noiseShare < rounding)
                {
                    return field;
                }
            }
        }

        return -1;
    }

    public void Accept()
    {
        if (hasNewUnresolved)
        {
            nextUnresolved.CopyTo(unresolved, 0);
        }
    }

    public void Forget() => Array.Clear(unresolved);

    public void CopyFrom(RoundingBounds source) => source.unresolved.CopyTo(unresolved, 0);

    public void Transfer(ref Archive archive) => archive.Numbers(unresolved, least: 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Variance(int field) => covariance[field * size + field];

    /// <summary>
    /// Whether a field that has shrunk has process noise near the rounding of its terms. What looks like residue may
    /// then be that noise.
    /// </summary>
    private bool HasSwallowedNoise()
    {
        ReadOnlySpan<double> processNoise = engine.ProcessNoise(size);
        for (int field = 0; field < size; field++)
        {
            double scale = Math.Max(scales[field], engine.Covariance(field, field));
            bool isNearRounding = MostHarmlessShrink * processNoise[field] < Dense.RoundingNoise * scale;
            if (processNoise[field] > 0 && isNearRounding && Variance(field) < MostHarmlessShrink * scale)
            {
                return true;
            }
        }

        return false;
    }
}
