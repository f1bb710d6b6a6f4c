using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>
/// Holds a lower triangle S with P = S Sᵀ, and changes it only by rotations. S spans half the orders of magnitude that
/// P does, so this resolves problems that are twice as ill-conditioned.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class SquareRootEngine : EkfEngine
{
    private readonly double[][] factors;
    private readonly double[] newColumn;
    private readonly double[] slopes;

    /// <summary>Creates an engine for a model's methods, the initial one first.</summary>
    public SquareRootEngine(EkfOptions? options, params Signature[] methods)
        : base(options, methods)
    {
        factors = [new double[Size * Size], new double[Size * Size]];
        newColumn = new double[Size];
        slopes = new double[Size];
    }

    internal override string Kind => "SquareRootEkf";

    private protected override string IllConditionedAdvice => "The reading is sharper than doubles can resolve.";

    // Stored transposed, so that the columns of S, which rotations mix, are rows.
    private Span<double> Factor => factors[Side];

    private Span<double> NextFactor => factors[1 - Side];

    internal override void Transfer(ref Archive archive)
    {
        base.Transfer(ref archive);
        archive.Numbers(Factor);
    }

    internal override void Reset(GaussianPrior prior)
    {
        Dense.Transpose(NextFactor, prior.Factor, Size, Size);
        base.Reset(prior);
    }

    // S′ S′ᵀ = [F S, L] [F S, L]ᵀ: each column of those is rotated into a triangle that starts empty.
    private protected override void Propagate(bool isInitial)
    {
        NextFactor.Clear();
        if (!isInitial)
        {
            AddStateColumns();
        }

        AddNoiseColumns();
        SquareNextFactor();
    }

    private protected override void BeginConditioning() => Factor.CopyTo(NextFactor);

    private protected override void FinishConditioning() => SquareNextFactor();

    // Rotating [√r, h S; 0, S] until h S is 0 leaves [√s, 0; k √s, S′]. Going from the last column keeps S′ triangular.
    private protected override double Absorb(ReadOnlySpan<double> h, double noiseVariance, out double spread)
    {
        spread = 0;
        for (int column = 0; column < Size; column++)
        {
            ReadOnlySpan<double> entries = NextFactor.Row(column, Size);
            slopes[column] = Dense.Dot(h, entries);
            for (int row = column; row < Size; row++)
            {
                spread += Math.Abs(h[row] * entries[row]);
            }
        }

        double variance = noiseVariance + Dense.Dot(slopes, slopes);
        bool isTrusted = Math.Sqrt(variance) > Dense.RoundingNoise * spread && double.IsFinite(variance);
        if (!isTrusted)
        {
            return 0;
        }

        // The rotations grow this from √r to √s.
        double root = Math.Sqrt(noiseVariance);
        Array.Clear(Gain);
        for (int column = Size - 1; column >= 0; column--)
        {
            Span<double> factorColumn = NextFactor.Row(column, Size)[column..];
            root = Rotate(root, slopes[column], Gain.AsSpan(column), factorColumn);
        }

        foreach (ref double gain in Gain.AsSpan())
        {
            gain /= root;
        }

        return variance;
    }

    // The columns of F S.
    private void AddStateColumns()
    {
        for (int column = 0; column < Size; column++)
        {
            ReadOnlySpan<double> factorColumn = Factor.Row(column, Size);
            for (int row = 0; row < Size; row++)
            {
                newColumn[row] = Dense.Dot(Linearization.JacobianRow(row), factorColumn);
            }

            RotateInNewColumn();
        }
    }

    // The columns of L.
    private void AddNoiseColumns()
    {
        ReadOnlySpan<double> noiseJacobian = Linearization.NoiseJacobian;
        int draws = Linearization.Draws;
        for (int draw = 0; draw < draws; draw++)
        {
            for (int row = 0; row < Size; row++)
            {
                newColumn[row] = noiseJacobian[row * draws + draw];
            }

            RotateInNewColumn();
        }
    }

    // Each rotation clears one entry of the new column against the diagonal of the factor.
    private void RotateInNewColumn()
    {
        for (int i = 0; i < Size; i++)
        {
            Span<double> factorColumn = NextFactor.Row(i, Size)[i..];
            Rotate(factorColumn[0], newColumn[i], factorColumn, newColumn.AsSpan(i));
        }
    }

    // P′ = S′ S′ᵀ.
    private void SquareNextFactor()
    {
        Dense.Transpose(Product, NextFactor, Size, Size);
        Dense.Multiply(WorkingCovariance, Product, NextFactor, Size, Size);
    }

    /// <summary>
    /// Applies to two vectors the Givens rotation that turns (keep, clear) into (length, 0), and returns that length.
    /// </summary>
    private static double Rotate(double keep, double clear, Span<double> first, Span<double> second)
    {
        if (clear == 0)
        {
            return keep;
        }

        // Hypot is slow, and is needed only where a square could underflow or overflow.
        double squared = keep * keep + clear * clear;
        double length = squared is > 1e-280 and < 1e280 ? Math.Sqrt(squared) : double.Hypot(keep, clear);

        double cos = keep / length;
        double sin = clear / length;
        for (int i = 0; i < first.Length; i++)
        {
            double x = first[i];
            double y = second[i];
            first[i] = cos * x + sin * y;
            second[i] = cos * y - sin * x;
        }

        return length;
    }
}
