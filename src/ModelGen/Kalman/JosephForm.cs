using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>Holds the covariance itself, as generated code does, and updates it in Joseph's form.</summary>
internal sealed class JosephForm(GaussianEngine engine, int mostDraws) : CovarianceForm
{
    // Below this share of the terms that it is summed from, an innovation variance has under four correct digits.
    private const double LeastTrustedShare = 1e-12;

    // An error of an ulp in a gain adds its square to the variance. Beside the terms, which are compared with
    // RoundingNoise, that is a share of Ulp² / RoundingNoise; this allows a hundredfold margin in the gain.
    private const double GainErrorShare = 1e-14;

    // Until a variance is below this share of its terms, an ulp of those is still within RoundingNoise of it.
    private const double MostHarmlessShrink = 1e-2;

    private readonly int size = engine.Size;
    private readonly double[] covariance = new double[engine.Size * engine.Size];
    private readonly double[] product = new double[engine.Size * engine.Size];
    private readonly double[] transposed = new double[engine.Size * Math.Max(engine.Size, mostDraws)];
    private readonly double[] crossCovariance = new double[engine.Size];

    // The size of the terms that each variance has been summed from in this update. Its error is an ulp of that.
    private readonly double[] terms = new double[engine.Size];

    private readonly double[] scales = new double[engine.Size];

    // The variance that each field had when a reading of it was sharper than the matrix could hold, now and after this
    // update.
    private readonly double[] unresolved = new double[engine.Size];
    private readonly double[] nextUnresolved = new double[engine.Size];
    private bool hasNewUnresolved;

    // The product of r / s over this update's components. No variance shrinks to less than this share.
    private double noiseShare;

    public override string Advice => "The problem is too ill-conditioned for this filter. Use Filters.SquareRootEkf.";

    public override void Propagate(Linearization method, bool isInitial)
    {
        Array.Clear(covariance);
        if (!isInitial)
        {
            ReadOnlySpan<double> jacobian = method.Jacobian;
            engine.UnpackCovariance(covariance);
            Dense.Multiply(product, jacobian, covariance, size, size);
            Dense.Transpose(transposed, product, size, size);
            Dense.Multiply(covariance, jacobian, transposed, size, size);
        }

        ReadOnlySpan<double> noiseJacobian = method.NoiseJacobian;
        Dense.Transpose(transposed, noiseJacobian, size, method.Draws);
        Dense.AddProduct(covariance, noiseJacobian, transposed, method.Draws, size);
    }

    public override void BeginConditioning()
    {
        engine.UnpackCovariance(covariance);
        Array.Clear(terms);
        noiseShare = 1;
        hasNewUnresolved = false;
    }

    [MethodImpl(Dense.Kernel)]
    public override double Absorb(ReadOnlySpan<double> h, double noiseVariance, Span<double> gain, out double spread)
    {
        spread = 0;
        double squaredSpread = 0;
        double earlierTerms = 0;
        for (int j = 0; j < size; j++)
        {
            if (h[j] != 0)
            {
                double squaredTerm = h[j] * h[j] * Math.Abs(Variance(j));
                spread += Math.Sqrt(squaredTerm);
                squaredSpread += squaredTerm;
                earlierTerms += h[j] * h[j] * terms[j];
            }
        }

        // s = h P hᵀ + r.
        Dense.Multiply(crossCovariance, h, covariance, size, size);
        double variance = Dense.Dot(h, crossCovariance) + noiseVariance;
        double least = LeastTrustedShare * spread * spread + Dense.RoundingNoise * earlierTerms;
        bool isTrusted = variance > least && double.IsFinite(variance);
        if (!isTrusted)
        {
            return 0;
        }

        // k = P hᵀ / s.
        for (int j = 0; j < size; j++)
        {
            gain[j] = crossCovariance[j] / variance;
        }

        noiseShare *= noiseVariance / variance;
        int onlyField = Dense.OnlyNonZero(h);
        CountTerms(h, gain, squaredSpread, onlyField);
        ApplyGain(h, noiseVariance, gain[..size]);
        if (onlyField >= 0)
        {
            SetFieldReadAlone(onlyField, h[onlyField], noiseVariance / variance);
        }

        if (noiseVariance == 0)
        {
            DropResidue();
        }
        else if (onlyField < 0 && noiseVariance < Dense.RoundingNoise * squaredSpread)
        {
            NoteIfUnresolved(h, noiseVariance);
        }

        return variance;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override double Variance(int field) => covariance[field * size + field];

    public override void Pack(Span<double> packed) => Dense.Pack(packed, covariance, size);

    public override int FirstLostField()
    {
        ReadOnlySpan<double> processNoise = engine.ProcessNoise(size);
        for (int field = 0; field < size; field++)
        {
            double rounding = Dense.RoundingNoise * (terms[field] + unresolved[field]) - processNoise[field];
            if (Variance(field) < rounding)
            {
                // Rounding in a field that was already fixed is no loss, and a mild reading takes little from any other.
                double prior = engine.Covariance(field, field);
                if (prior > 0 && prior * noiseShare < rounding)
                {
                    return field;
                }
            }
        }

        return -1;
    }

    public override void Accept()
    {
        if (hasNewUnresolved)
        {
            nextUnresolved.CopyTo(unresolved, 0);
        }
    }

    public override void ForgetRounding() => Array.Clear(unresolved);

    public override void WriteSignalCovariance(Linearization sensor, Span<double> signal)
    {
        engine.UnpackCovariance(product);
        for (int row = 0; row < sensor.Outputs; row++)
        {
            Dense.Multiply(crossCovariance, sensor.JacobianRow(row), product, size, size);
            for (int column = 0; column < sensor.Outputs; column++)
            {
                signal[row * sensor.Outputs + column] = Dense.Dot(crossCovariance, sensor.JacobianRow(column));
            }
        }
    }

    public override void CopyFactorTo(Span<double> factor)
    {
        engine.UnpackCovariance(product);
        Cholesky.Factor(factor, product, size);
    }

    // The next variance of field j is a P aᵀ + r kⱼ², with a = eⱼ − kⱼ h.
    private void CountTerms(ReadOnlySpan<double> h, ReadOnlySpan<double> gain, double squaredSpread, int onlyField)
    {
        for (int j = 0; j < size; j++)
        {
            double variance = Math.Abs(Variance(j));
            double own = 1 - gain[j] * h[j];
            double others = squaredSpread - h[j] * h[j] * variance + GainErrorShare * squaredSpread;
            double added = j == onlyField ? 0 : own * own * variance + gain[j] * gain[j] * others;
            terms[j] = (own * own < 1 ? own * own : 1) * terms[j] + added;
        }
    }

    /// <summary>
    /// Joseph's form, (I − k h) P (I − k h)ᵀ + r k kᵀ. Its second step undoes the first one's rounding.
    /// </summary>
    [MethodImpl(Dense.Kernel)]
    private void ApplyGain(ReadOnlySpan<double> h, double noiseVariance, ReadOnlySpan<double> gain)
    {
        for (int j = 0; j < size; j++)
        {
            Span<double> row = covariance.AsSpan().Row(j, size);
            Dense.AddScaled(row, -gain[j], crossCovariance);

            double remainder = noiseVariance * gain[j] - Dense.Dot(h, row);
            Dense.AddScaled(row, remainder, gain);
        }
    }

    // Its covariances just shrink by r / s. That needs no subtraction, so it holds however sharp the reading is.
    private void SetFieldReadAlone(int field, double slope, double share)
    {
        for (int j = 0; j < size; j++)
        {
            SetCovariance(field, j, crossCovariance[j] / slope * share);
        }
    }

    // An exact reading can fix a field or a combination entirely, and a later one would take its residue for variance.
    private void DropResidue()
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

        Cholesky.DropResidue(covariance, scales, rest: product, column: crossCovariance);
    }

    // The matrix cannot hold a reading of a combination that is far sharper than its fields are. That is harmless until
    // those fields shrink too.
    private void NoteIfUnresolved(ReadOnlySpan<double> h, double noiseVariance)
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

    private void SetCovariance(int row, int column, double value)
    {
        covariance[row * size + column] = value;
        covariance[column * size + row] = value;
    }
}
