using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// The ordinary step on the covariance, in loops, for a method that is too large to write out. It has the equations of
/// generated code, and the same tests of what is ordinary.
/// </summary>
internal sealed class LoopedSteps
{
    // The short update P − K S Kᵀ loses as many digits as the variance shrinks. Beyond five, Joseph's form takes over.
    private const double MostShrinking = 1e5;

    // H P Hᵀ is right to an ulp of its terms. Noise that is this share of them leaves S four correct digits.
    private const double LeastShareOfTerms = 1e-12;

    // With more of F than this not 0, whole tiles are quicker than skipping the zeros.
    private const double LeastDenseShare = 0.2;

    private readonly Linearization method;
    private readonly int size;
    private readonly int triangle;
    private readonly OutputMoments outputs;
    private readonly DenseCongruence congruence;

    // A row for each component that is present: [H P, y, S], and R. Elimination makes the first [W, L⁻¹ y, D Lᵀ].
    private readonly Elimination innovation;
    private readonly Elimination noise;

    private readonly SparseEntry[] terms;
    private readonly double[] change;

    /// <param name="method">Where each step's method is linearised.</param>
    /// <param name="size">The number of fields.</param>
    /// <param name="mostComponents">The most that a reading has.</param>
    /// <param name="mostDraws">The most that a method has.</param>
    public LoopedSteps(Linearization method, int size, int mostComponents, int mostDraws)
    {
        this.method = method;
        this.size = size;
        triangle = Dense.PackedLength(size);
        outputs = new OutputMoments(method, size, Math.Max(size, mostComponents), mostDraws);
        congruence = new DenseCongruence(size);
        innovation = new Elimination(mostComponents, rightSides: size + 1);
        noise = new Elimination(mostComponents, rightSides: 0);
        terms = new SparseEntry[mostComponents];
        change = new double[triangle + ColumnMatrix.Padded(size)];
    }

    /// <summary>P′ = F P Fᵀ + L Lᵀ.</summary>
    [MethodImpl(Dense.Kernel)]
    public bool TryPredict(StepFrame frame)
    {
        Span<double> next = frame.NextCovariance(triangle);
        WriteMoved(frame.Covariance(triangle), next);
        Span<double> variances = change.AsSpan(0, size);
        AddNoise(next, variances);

        // The variances bound the other entries, so if they are finite, all are.
        double total = 0;
        for (int field = 0; field < size; field++)
        {
            total += next[Dense.PackedIndex(field, field, size)];
        }

        if (!double.IsFinite(total))
        {
            return false;
        }

        SmallSpans.Copy(variances, frame.ProcessNoise(size));
        return true;
    }

    /// <summary>With S = L D Lᵀ and W = L⁻¹ H P, the mean moves by Wᵀ D⁻¹ L⁻¹ y, and P′ = P − Wᵀ D⁻¹ W.</summary>
    [MethodImpl(Dense.Kernel)]
    public bool TryUpdate(StepFrame frame)
    {
        ReadOnlySpan<double> covariance = frame.Covariance(triangle);
        ReadOnlySpan<double> residuals = frame.Residuals(method.Outputs);
        Gather(residuals, covariance);
        if (!TryFactor(covariance) || !TryScore(residuals, frame))
        {
            return false;
        }

        WriteCorrection(frame.Correction(size));
        WriteCovariance(covariance, frame.NextCovariance(triangle));
        return true;
    }

    [MethodImpl(Dense.Kernel)]
    private void WriteMoved(ReadOnlySpan<double> covariance, Span<double> next)
    {
        if (Dense.CountNonZeros(method.Jacobian) > LeastDenseShare * size * size)
        {
            congruence.Write(next, method.Jacobian, covariance);
            return;
        }

        outputs.Clear();
        for (int field = 0; field < size; field++)
        {
            outputs.Add(field, covariance);
        }

        outputs.Signal().CopyTo(next);
    }

    [MethodImpl(Dense.Kernel)]
    private void AddNoise(Span<double> next, Span<double> variances)
    {
        if (HasOwnDraws())
        {
            for (int field = 0; field < size; field++)
            {
                double slope = method.NoiseRow(field)[field];
                variances[field] = slope * slope;
                next[Dense.PackedIndex(field, field, size)] += variances[field];
            }

            return;
        }

        outputs.ClearNoise();
        for (int field = 0; field < size; field++)
        {
            outputs.AddNoise(field);
        }

        ReadOnlySpan<double> added = outputs.Noise();
        Dense.AddScaled(next, 1, added);
        for (int field = 0; field < size; field++)
        {
            variances[field] = added[Dense.PackedIndex(field, field, size)];
        }
    }

    // Whether L is diagonal, as it is when each field has noise of its own.
    private bool HasOwnDraws()
    {
        if (method.Draws != size)
        {
            return false;
        }

        ReadOnlySpan<double> slopes = method.NoiseJacobian;
        int onDiagonal = 0;
        for (int at = 0; at < slopes.Length; at += size + 1)
        {
            onDiagonal += slopes[at] == 0 ? 0 : 1;
        }

        return onDiagonal == Dense.CountNonZeros(slopes);
    }

    [MethodImpl(Dense.Kernel)]
    private void Gather(ReadOnlySpan<double> residuals, ReadOnlySpan<double> covariance)
    {
        outputs.Clear();
        outputs.ClearNoise();
        for (int output = 0; output < residuals.Length; output++)
        {
            if (!double.IsNaN(residuals[output]))
            {
                Span<double> row = innovation.RightSides(outputs.Slopes.Count);
                SmallSpans.Copy(outputs.Add(output, covariance), row);
                row[size] = residuals[output];
                outputs.AddNoise(output);
            }
        }

        int present = outputs.Slopes.Count;
        ReadOnlySpan<double> noiseCovariance = outputs.Noise();
        noise.Set(noiseCovariance, present);
        innovation.Set(noiseCovariance, present);
        innovation.Add(outputs.Signal());
    }

    [MethodImpl(Dense.Kernel)]
    private bool TryFactor(ReadOnlySpan<double> covariance)
    {
        for (int i = 0; i < innovation.Count; i++)
        {
            double variance = innovation.Diagonal(i);
            bool keepsDigits = LeastShareOfTerms * TermsOf(outputs.Slopes[i], covariance) <= noise.Diagonal(i);
            noise.Eliminate(i);
            innovation.Eliminate(i);
            if (!(keepsDigits && innovation.Diagonal(i) > 0 && variance <= MostShrinking * noise.Diagonal(i)))
            {
                return false;
            }
        }

        return true;
    }

    // The size of what is summed in h P hᵀ.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double TermsOf(ReadOnlySpan<SparseEntry> slopes, ReadOnlySpan<double> covariance)
    {
        double sum = 0;
        foreach (SparseEntry slope in slopes)
        {
            sum += slope.Factor * slope.Factor * covariance[Dense.PackedIndex(slope.Index, slope.Index, size)];
        }

        return sum;
    }

    [MethodImpl(Dense.Kernel)]
    private bool TryScore(ReadOnlySpan<double> residuals, StepFrame frame)
    {
        Span<double> conditionals = frame.Conditionals(2 * residuals.Length);
        double nis = 0;
        double determinant = 1;
        int i = 0;
        for (int output = 0; output < residuals.Length; output++)
        {
            if (double.IsNaN(residuals[output]))
            {
                continue;
            }

            double whitened = innovation.RightSides(i)[size];
            conditionals[2 * output] = whitened;
            conditionals[2 * output + 1] = innovation.Diagonal(i);
            nis += whitened * (whitened * innovation.InversePivot(i));
            determinant *= innovation.Diagonal(i);
            if (determinant is not (> 1 / LogLikelihoodSum.Range and < LogLikelihoodSum.Range))
            {
                return false;
            }

            i++;
        }

        frame.Nis = nis;
        frame.Determinant = determinant;
        return double.IsFinite(nis);
    }

    [MethodImpl(Dense.Kernel)]
    private void WriteCorrection(Span<double> correction)
    {
        ReadOnlySpan<SparseEntry> weights = Divided(column: size, sign: 1);
        RowSum.Write(change.AsSpan(0, ColumnMatrix.Padded(size)), weights, innovation.Rows, innovation.Stride);
        SmallSpans.Copy(change.AsSpan(0, size), correction);
    }

    [MethodImpl(Dense.Kernel)]
    private void WriteCovariance(ReadOnlySpan<double> covariance, Span<double> next)
    {
        // What a row writes beyond its end, the next one overwrites.
        int at = 0;
        for (int row = 0; row < size; row++)
        {
            Span<double> sum = change.AsSpan(at, ColumnMatrix.Padded(size - row));
            RowSum.Write(sum, Divided(column: row, sign: -1), innovation.Rows[row..], innovation.Stride);
            at += size - row;
        }

        covariance.CopyTo(next);
        Dense.AddScaled(next, 1, change);
    }

    // ±D⁻¹ times one column of the right sides.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<SparseEntry> Divided(int column, double sign)
    {
        Span<SparseEntry> divided = terms.AsSpan(0, innovation.Count);
        ReadOnlySpan<double> entries = innovation.Rows[column..];
        for (int i = 0; i < divided.Length; i++)
        {
            divided[i] = new SparseEntry(i, sign * entries[i * innovation.Stride] * innovation.InversePivot(i));
        }

        return divided;
    }
}
