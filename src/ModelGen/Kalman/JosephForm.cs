using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>Holds the covariance itself, as generated code does, and updates it in Joseph's form.</summary>
internal sealed class JosephForm : CovarianceForm
{
    // Below this share of the terms that it is summed from, an innovation variance has under four correct digits.
    private const double LeastTrustedShare = 1e-12;

    private readonly GaussianEngine engine;
    private readonly int size;
    private readonly double[] covariance;
    private readonly double[] product;
    private readonly double[] transposed;
    private readonly double[] crossCovariance;
    private readonly RoundingBounds rounding;

    public JosephForm(GaussianEngine engine, int mostDraws)
    {
        this.engine = engine;
        size = engine.Size;
        covariance = new double[size * size];
        product = new double[size * size];
        transposed = new double[size * Math.Max(size, mostDraws)];
        crossCovariance = new double[size];
        rounding = new RoundingBounds(engine, covariance);
    }

    public override string Advice => "The problem is too ill-conditioned for this filter. Use Filters.SquareRootEkf.";

    public override double StdDevShare(double share) => Math.Sqrt(share);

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
        rounding.BeginUpdate();
    }

    [MethodImpl(Dense.Kernel)]
    public override double Absorb(ReadOnlySpan<double> h, double noiseVariance, Span<double> gain)
    {
        double spread = 0;
        double squaredSpread = 0;
        double earlierTerms = 0;
        for (int j = 0; j < size; j++)
        {
            if (h[j] != 0)
            {
                double squaredTerm = h[j] * h[j] * Math.Abs(Variance(j));
                spread += Math.Sqrt(squaredTerm);
                squaredSpread += squaredTerm;
                earlierTerms += h[j] * h[j] * rounding.Terms[j];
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

        double noiseShare = noiseVariance / variance;
        int onlyField = Dense.OnlyNonZero(h);
        rounding.Count(h, gain, squaredSpread, onlyField);
        rounding.Shrink(gain, variance, noiseShare);
        ApplyGain(h, noiseVariance, gain[..size]);
        if (onlyField >= 0)
        {
            SetFieldReadAlone(onlyField, h[onlyField], noiseShare);
        }

        if (noiseVariance == 0)
        {
            rounding.DropResidue(product, crossCovariance);
        }
        else if (onlyField < 0 && noiseVariance < Dense.RoundingNoise * squaredSpread)
        {
            rounding.NoteIfUnresolved(h, noiseVariance);
        }

        return variance;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override double Variance(int field) => covariance[field * size + field];

    public override double Variance(ReadOnlySpan<double> h)
    {
        Dense.Multiply(crossCovariance, h, covariance, size, size);
        return Dense.Dot(h, crossCovariance);
    }

    public override void Pack(Span<double> packed) => Dense.Pack(packed, covariance, size);

    public override int FirstLostField() => rounding.FirstLostField();

    public override void Accept() => rounding.Accept();

    public override void ForgetRounding() => rounding.Forget();

    public override void Follow(CovarianceForm source) => ((JosephForm)source).engine.UnpackCovariance(covariance);

    public override void CopyRoundingFrom(CovarianceForm source) => rounding.CopyFrom(((JosephForm)source).rounding);

    public override void Transfer(ref Archive archive) => rounding.Transfer(ref archive);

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
            double shrunk = crossCovariance[j] / slope * share;
            covariance[field * size + j] = shrunk;
            covariance[j * size + field] = shrunk;
        }
    }
}
