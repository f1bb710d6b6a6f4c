using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>
/// Holds a lower triangle S with P = S Sᵀ, and changes it only by rotations. S spans half the orders of magnitude that P does,
/// so this resolves problems that are twice as ill-conditioned.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class SquareRootEngine : EkfEngine
{
    private readonly double[][] factors;
    private readonly double[] columns;
    private readonly double[] slopes;

    /// <summary>Creates an engine for a model's methods, the initial one first.</summary>
    public SquareRootEngine(EkfOptions? options, params Signature[] methods)
        : base(options, methods)
    {
        factors = [new double[Size * Size], new double[Size * Size]];
        columns = new double[Size];
        slopes = new double[Size];
    }

    internal override string Kind => "SquareRootEkf";

    // Stored transposed, so that the columns of S, which rotations mix, are rows.
    private Span<double> NextFactor => factors[1 - Side];

    internal override void Transfer(ref Archive archive)
    {
        base.Transfer(ref archive);
        archive.Numbers(factors[Side]);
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
        for (int column = isInitial ? Size : 0; column < Size + Linearization.Draws; column++)
        {
            for (int row = 0; row < Size; row++)
            {
                columns[row] =
                    column < Size
                        ? Dense.Dot(Linearization.Jacobian.Row(row, Size), factors[Side].AsSpan().Row(column, Size))
                        : Linearization.NoiseJacobian[row * Linearization.Draws + column - Size];
            }

            for (int row = 0; row < Size; row++)
            {
                Span<double> target = NextFactor.Row(row, Size)[row..];
                Rotate(target[0], columns[row], target, columns.AsSpan(row));
            }
        }

        FinishConditioning();
    }

    private protected override void BeginConditioning() => factors[Side].CopyTo(NextFactor);

    private protected override void FinishConditioning()
    {
        Dense.Transpose(Product, NextFactor, Size, Size);
        Dense.Multiply(Working, Product, NextFactor, Size, Size);
    }

    // Rotating [√r, h S; 0, S] until h S is 0 leaves [√s, 0; k √s, S′]. Going from the last column keeps S′ triangular.
    private protected override double Absorb(ReadOnlySpan<double> h, double noise, out double spread)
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

        double root = Math.Sqrt(noise),
            variance = noise + Dense.Dot(slopes, slopes);
        if (!(Math.Sqrt(variance) > Dense.RoundingNoise * spread && double.IsFinite(variance)))
        {
            return 0;
        }

        Array.Clear(Gain);
        for (int column = Size - 1; column >= 0; column--)
        {
            root = Rotate(root, slopes[column], Gain.AsSpan(column), NextFactor.Row(column, Size)[column..]);
        }

        foreach (ref double gain in Gain.AsSpan())
        {
            gain /= root;
        }

        return variance;
    }

    /// <summary>Applies to two vectors the Givens rotation that turns (keep, clear) into (length, 0), and returns that length.</summary>
    private static double Rotate(double keep, double clear, Span<double> first, Span<double> second)
    {
        if (clear == 0)
        {
            return keep;
        }

        // Hypot is slow, and is needed only where a square could underflow or overflow.
        double squared = keep * keep + clear * clear;
        double length = squared is > 1e-280 and < 1e280 ? Math.Sqrt(squared) : double.Hypot(keep, clear),
            cos = keep / length,
            sin = clear / length;
        for (int i = 0; i < first.Length; i++)
        {
            (first[i], second[i]) = (cos * first[i] + sin * second[i], cos * second[i] - sin * first[i]);
        }

        return length;
    }
}
