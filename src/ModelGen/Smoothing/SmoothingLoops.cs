using System.Numerics;
using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// The smoother's step on moments in vectorised loops, for a model that is too large to write it out.
/// </summary>
internal sealed class SmoothingLoops : SmoothingEquations
{
    // The generator has the same three limits, and says why.
    private const double LeastPivotShare = 1e-6;
    private const double LeastShareOfMean = 1e-14;
    private const double MostAngleVariance = Math.PI * Math.PI / 64;

    private readonly FieldDescription[] fields;
    private readonly FieldSpace space;
    private readonly MomentRecord layout;
    private readonly int size;
    private readonly int padded;

    // The rows [F P, P′], which become [Gᵀ, D Lᵀ].
    private readonly Elimination prediction;

    // A covariance that is factored only to see its pivots.
    private readonly Elimination tested;

    // Rows are read and written in whole vectors, so these have one to spare.
    private readonly double[] matrix;
    private readonly double[] product;
    private readonly double[] change;

    private readonly SparseRows slopes;
    private readonly SparseEntry[] terms;
    private readonly double[] floors;

    public SmoothingLoops(FieldDescription[] fields, MomentRecord layout)
    {
        this.fields = fields;
        space = new FieldSpace(fields);
        this.layout = layout;
        size = fields.Length;
        padded = ColumnMatrix.Padded(size);
        prediction = new Elimination(size, rightSides: padded);
        tested = new Elimination(size, rightSides: 0);
        matrix = new double[size * size + Vector<double>.Count];
        product = new double[size * padded + Vector<double>.Count];
        change = new double[size * size + Vector<double>.Count];
        slopes = new SparseRows(1, size);
        terms = new SparseEntry[size];
        floors = new double[size];
    }

    [MethodImpl(Dense.Kernel)]
    public override bool TryBeginGain(Span<double> record)
    {
        ReadOnlySpan<double> filtered = layout.Filtered(record);
        ReadOnlySpan<double> predicted = layout.Predicted(record);
        if (HasWideAngle(predicted) || !TryFactorMoments(tested, filtered))
        {
            return false;
        }

        // Gᵀ solves P′ Gᵀ = F P.
        Dense.Unpack(matrix, filtered[size..], size);
        for (int row = 0; row < size; row++)
        {
            slopes.Clear();
            slopes.Add(layout.Jacobian(record).Row(row, size));
            RowSum.Write(prediction.RightSides(row), slopes[0], matrix, size);
        }

        if (!TryFactorMoments(prediction, predicted))
        {
            return false;
        }

        SubstituteBack(layout.Gain(record));
        return Dense.AreFinite(layout.Gain(record));
    }

    [MethodImpl(Dense.Kernel)]
    public override void SmoothMean(Span<double> record, ReadOnlySpan<double> later)
    {
        ReadOnlySpan<double> gain = layout.Gain(record);
        Span<double> surprise = product.AsSpan(0, size);
        space.Subtract(later, layout.Predicted(record), surprise);

        Span<double> moved = change.AsSpan(0, size);
        moved.Clear();
        for (int i = 0; i < size; i++)
        {
            Dense.AddScaled(moved, surprise[i], gain.Row(i, size));
        }

        space.Add(layout.Filtered(record), moved, record);
    }

    // P + G (Pₛ′ − P′) Gᵀ
    [MethodImpl(Dense.Kernel)]
    public override bool TrySmoothCovariance(Span<double> record, ReadOnlySpan<double> later, Span<double> scratch)
    {
        ReadOnlySpan<double> filtered = layout.Filtered(record)[size..];
        ReadOnlySpan<double> predicted = layout.Predicted(record)[size..];
        Span<double> difference = scratch[..predicted.Length];
        later.Slice(size, difference.Length).CopyTo(difference);
        Dense.AddScaled(difference, -1, predicted);
        Dense.Unpack(change, difference, size);
        layout.Gain(record).CopyTo(matrix);
        for (int row = 0; row < size; row++)
        {
            RowSum.Write(product.AsSpan().Row(row, padded), Column(change, row), matrix, size);
        }

        // What a row writes beyond its end, the next one overwrites.
        int at = 0;
        for (int row = 0; row < size; row++)
        {
            Span<double> sum = change.AsSpan(at, ColumnMatrix.Padded(size - row));
            RowSum.Write(sum, Column(matrix, row), product.AsSpan(row), padded);
            at += size - row;
        }

        Span<double> smoothed = layout.Smoothed(record)[size..];
        filtered.CopyTo(smoothed);
        Dense.AddScaled(smoothed, 1, change);
        FindFloorsOfTerms(filtered, predicted);
        return TryFactor(tested, smoothed);
    }

    private double Variance(ReadOnlySpan<double> packed, int field) => packed[Dense.PackedIndex(field, field, size)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<SparseEntry> Column(double[] square, int column)
    {
        Span<SparseEntry> entries = terms;
        for (int row = 0; row < entries.Length; row++)
        {
            entries[row] = new SparseEntry(row, square[row * size + column]);
        }

        return entries;
    }

    private bool HasWideAngle(ReadOnlySpan<double> moments)
    {
        for (int field = 0; field < size; field++)
        {
            if (fields[field].IsCircular && Variance(moments[size..], field) > MostAngleVariance)
            {
                return true;
            }
        }

        return false;
    }

    // The matrix holds Gᵀ, which this squares.
    [MethodImpl(Dense.Kernel)]
    private void FindFloorsOfTerms(ReadOnlySpan<double> filtered, ReadOnlySpan<double> predicted)
    {
        foreach (ref Vector<double> gains in matrix.AsSpan().Vectors())
        {
            gains *= gains;
        }

        for (int field = 0; field < size; field++)
        {
            terms[field] = new SparseEntry(field, Variance(predicted, field));
        }

        RowSum.Write(product.AsSpan(0, padded), terms, matrix, size);
        for (int field = 0; field < size; field++)
        {
            floors[field] = LeastPivotShare * (Variance(filtered, field) + product[field]);
        }
    }

    private bool TryFactorMoments(Elimination rows, ReadOnlySpan<double> moments)
    {
        for (int field = 0; field < size; field++)
        {
            double variance = Variance(moments[size..], field);
            double rounding = LeastShareOfMean * moments[field] * moments[field];
            floors[field] = variance == 0 ? 0 : LeastPivotShare * variance + rounding;
        }

        return TryFactor(rows, moments[size..]);
    }

    /// <summary>Eliminates every row of a covariance, unless a pivot is below its floor.</summary>
    [MethodImpl(Dense.Kernel)]
    private bool TryFactor(Elimination rows, ReadOnlySpan<double> covariance)
    {
        rows.Set(covariance, size);
        for (int row = 0; row < size; row++)
        {
            rows.Eliminate(row);
            if (!(rows.Diagonal(row) >= floors[row]))
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(Dense.Kernel)]
    private void SubstituteBack(Span<double> gain)
    {
        for (int row = size - 1; row >= 0; row--)
        {
            // A field that is known exactly takes no part.
            double inverse = prediction.Diagonal(row) > 0 ? prediction.InversePivot(row) : 0;
            ReadOnlySpan<double> upper = prediction.Rows.Slice(row * prediction.Stride + padded, size);
            terms[row] = new SparseEntry(row, inverse);
            for (int later = row + 1; later < size; later++)
            {
                terms[later] = new SparseEntry(later, -upper[later] * inverse);
            }

            Span<double> solved = prediction.RightSides(row);
            RowSum.Write(solved, terms.AsSpan(row), prediction.Rows, prediction.Stride);
            SmallSpans.Copy(solved[..size], gain.Row(row, size));
        }
    }
}
