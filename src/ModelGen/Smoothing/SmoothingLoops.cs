using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>The smoother's step on moments in vectorised loops, for a model that is too large to write it out.</summary>
internal sealed class SmoothingLoops(FieldDescription[] fields, MomentRecord layout) : SmoothingEquations
{
    // The generator has the same three limits, and says why.
    private const double LeastPivotShare = 1e-6;
    private const double LeastShareOfMean = 1e-14;
    private const double MostAngleVariance = Math.PI * Math.PI / 64;

    private readonly int size = fields.Length;
    private readonly double[] matrix = new double[fields.Length * fields.Length];
    private readonly double[] product = new double[fields.Length * fields.Length];
    private readonly double[] transposed = new double[fields.Length * fields.Length];
    private readonly double[] floors = new double[fields.Length];
    private readonly double[] inversePivots = new double[fields.Length];

    [MethodImpl(Dense.Kernel)]
    public override bool TryBeginGain(Span<double> record)
    {
        ReadOnlySpan<double> filtered = layout.Filtered(record);
        ReadOnlySpan<double> predicted = layout.Predicted(record);
        if (HasWideAngle(predicted) || !TryFactorMoments(filtered) || !TryFactorMoments(predicted))
        {
            return false;
        }

        // Gᵀ solves P′ Gᵀ = F P.
        Dense.Unpack(transposed, filtered[size..], size);
        Dense.Multiply(product, layout.Jacobian(record), transposed, size, size);
        Solve(product);
        Dense.Transpose(layout.Gain(record), product, size, size);
        return Dense.AreFinite(product);
    }

    [MethodImpl(Dense.Kernel)]
    public override void SmoothMean(Span<double> record, ReadOnlySpan<double> later)
    {
        Span<double> move = floors;
        ReadOnlySpan<double> predicted = layout.Predicted(record);
        for (int i = 0; i < size; i++)
        {
            move[i] = fields[i].Wrap(later[i] - predicted[i]);
        }

        ReadOnlySpan<double> filtered = layout.Filtered(record);
        ReadOnlySpan<double> gain = layout.Gain(record);
        for (int i = 0; i < size; i++)
        {
            record[i] = fields[i].Wrap(filtered[i] + Dense.Dot(gain.Row(i, size), move));
        }
    }

    [MethodImpl(Dense.Kernel)]
    public override bool TrySmoothCovariance(Span<double> record, ReadOnlySpan<double> later, Span<double> scratch)
    {
        ReadOnlySpan<double> filtered = layout.Filtered(record)[size..];
        ReadOnlySpan<double> predicted = layout.Predicted(record)[size..];
        ReadOnlySpan<double> gain = layout.Gain(record);
        Span<double> smoothed = layout.Smoothed(record)[size..];

        // P + G (Pₛ′ − P′) Gᵀ, with the difference held for a moment in the result's place.
        later.Slice(size, smoothed.Length).CopyTo(smoothed);
        Dense.AddScaled(smoothed, -1, predicted);
        Dense.Unpack(matrix, smoothed, size);
        Dense.Multiply(product, gain, matrix, size, size);
        Dense.Transpose(transposed, product, size, size);
        Dense.Unpack(matrix, filtered, size);
        Dense.AddProduct(matrix, gain, transposed, size, size);
        Dense.Pack(smoothed, matrix, size);

        FindFloorsOfTerms(filtered, predicted, gain);
        return TryFactor();
    }

    private double Variance(ReadOnlySpan<double> packed, int field) => packed[Dense.PackedIndex(field, field, size)];

    private bool HasWideAngle(ReadOnlySpan<double> moments)
    {
        for (int field = 0; field < size; field++)
        {
            if (fields[field].IsAngle && Variance(moments[size..], field) > MostAngleVariance)
            {
                return true;
            }
        }

        return false;
    }

    private void FindFloorsOfTerms(
        ReadOnlySpan<double> filtered,
        ReadOnlySpan<double> predicted,
        ReadOnlySpan<double> gain
    )
    {
        Span<double> variances = inversePivots;
        for (int field = 0; field < size; field++)
        {
            variances[field] = Variance(predicted, field);
        }

        for (int field = 0; field < size; field++)
        {
            ReadOnlySpan<double> gains = gain.Row(field, size);
            double terms = Variance(filtered, field);
            for (int k = 0; k < gains.Length; k++)
            {
                terms += gains[k] * gains[k] * variances[k];
            }

            floors[field] = LeastPivotShare * terms;
        }
    }

    private bool TryFactorMoments(ReadOnlySpan<double> moments)
    {
        Dense.Unpack(matrix, moments[size..], size);
        for (int field = 0; field < size; field++)
        {
            double variance = matrix[field * size + field];
            double rounding = LeastShareOfMean * moments[field] * moments[field];
            floors[field] = variance == 0 ? 0 : LeastPivotShare * variance + rounding;
        }

        return TryFactor();
    }

    /// <summary>Turns the upper triangle of the matrix into D Lᵀ, unless a pivot is below its floor.</summary>
    [MethodImpl(Dense.Kernel)]
    private bool TryFactor()
    {
        for (int k = 0; k < size; k++)
        {
            ReadOnlySpan<double> pivotRow = matrix.AsSpan().Row(k, size);
            if (!(pivotRow[k] >= floors[k]))
            {
                return false;
            }

            inversePivots[k] = pivotRow[k] > 0 ? 1 / pivotRow[k] : 0;
            for (int row = k + 1; row < size; row++)
            {
                Dense.AddScaled(
                    matrix.AsSpan().Row(row, size)[row..],
                    -pivotRow[row] * inversePivots[k],
                    pivotRow[row..]
                );
            }
        }

        return true;
    }

    /// <summary>Solves L D Lᵀ X = B in place, a whole row at a time.</summary>
    [MethodImpl(Dense.Kernel)]
    private void Solve(Span<double> rows)
    {
        for (int k = 0; k < size; k++)
        {
            for (int row = k + 1; row < size; row++)
            {
                Dense.AddScaled(rows.Row(row, size), -matrix[k * size + row] * inversePivots[k], rows.Row(k, size));
            }
        }

        for (int row = size - 1; row >= 0; row--)
        {
            Span<double> solved = rows.Row(row, size);
            for (int k = row + 1; k < size; k++)
            {
                Dense.AddScaled(solved, -matrix[row * size + k], rows.Row(k, size));
            }

            foreach (ref double entry in solved)
            {
                entry *= inversePivots[row];
            }
        }
    }
}
