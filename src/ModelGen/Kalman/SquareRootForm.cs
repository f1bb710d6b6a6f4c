using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Holds a lower triangle S with P = S Sᵀ. S spans half the orders of magnitude that P does, so this resolves problems
/// that are twice as ill-conditioned.
/// </summary>
internal sealed class SquareRootForm(GaussianEngine engine, StepFrame frame, int mostDraws, bool allowsDiffuse)
    : CovarianceForm
{
    // A standard deviation below this share of what cancelled in it is within a few hundred times its residue.
    private const double LeastTrustedShare = 256 * Residue.OfOneSum;

    private readonly int size = engine.Size;
    private readonly FactoredCovariance[] sides =
    [
        new(engine.Size, engine.Size, mostDraws, allowsDiffuse),
        new(engine.Size, engine.Size, mostDraws, allowsDiffuse),
    ];
    private readonly ColumnMatrix jacobian = new(engine.Size, engine.Size);
    private readonly double[] scratch = new double[ColumnMatrix.Padded(engine.Size)];

    // Generated code keeps a factor packed in the frame, and loops keep it in padded columns. A side's factor stays
    // where it was written until the other kind of step needs it.
    private readonly bool[] isPacked = new bool[2];

    public FactoredCovariance Current
    {
        get
        {
            if (isPacked[engine.Side])
            {
                Unpack();
            }

            return sides[engine.Side];
        }
    }

    public FactoredCovariance Next
    {
        get
        {
            isPacked[1 - engine.Side] = false;
            return sides[1 - engine.Side];
        }
    }

    /// <summary>In how many directions nothing is known now.</summary>
    public int DiffuseRank => isPacked[engine.Side] ? 0 : sides[engine.Side].DiffuseRank;

    /// <summary>Those directions, if there are any.</summary>
    public TriangularFactor? Diffuse => DiffuseRank > 0 ? Current.Diffuse : null;

    public override string Advice =>
        "The reading is sharper, beside the estimate, than doubles can resolve. In place of a very wide prior, use "
        + "Filters.Information and ResetToNoInformation. Subtract any large offset from the inputs, and give a sensor "
        + "that is all but exact no noise.";

    public override double StdDevShare(double share) => share;

    /// <summary>The frame, with the current factor in it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public StepFrame Packed()
    {
        frame.On(engine.Side);
        if (!isPacked[engine.Side])
        {
            PackCurrent();
        }

        return frame;
    }

    /// <summary>The same, for generated code that will write the next factor there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public StepFrame PackedForStep()
    {
        isPacked[1 - engine.Side] = true;
        return Packed();
    }

    public override bool TryStep(StepEquations equations, StepFrame frame) =>
        equations.OnFactor is { } step && DiffuseRank == 0 && step(PackedForStep());

    public override void Propagate(Linearization method, bool isInitial)
    {
        FactoredCovariance current = Current;
        bool hasDiffuse = !isInitial && current.DiffuseRank > 0;
        jacobian.SetFromRows(method.Jacobian);
        Next.MoveFinite(method, jacobian, isInitial ? null : current.Finite.Columns);
        Next.MoveDiffuse(jacobian, hasDiffuse ? current.Diffuse.Columns : null, firstColumn: 0);
    }

    public override void BeginConditioning()
    {
        Keep();
        Next.Finite.Cancelled.Clear();
    }

    public override double Absorb(ReadOnlySpan<double> h, double noiseVariance, Span<double> gain) =>
        Next.Absorb(h, noiseVariance, gain);

    public override double Variance(int field) => Next.Finite.Columns.SquaredLength(field);

    public override double Variance(ReadOnlySpan<double> h) => Next.Variance(h);

    public override void Pack(Span<double> packed) => Next.Finite.Columns.WriteGram(packed, scratch);

    public override int FirstLostField()
    {
        ReadOnlySpan<double> cancelled = Next.Finite.Cancelled;
        ReadOnlySpan<double> processNoise = engine.ProcessNoise(size);
        for (int field = 0; field < size; field++)
        {
            // The diagonal entry nearly always settles it.
            double least = LeastTrustedShare * cancelled[field];
            if (Next.Finite.Columns[field][field] < least && Variance(field) + processNoise[field] < least * least)
            {
                return field;
            }
        }

        return -1;
    }

    public override void Set(ReadOnlySpan<double> factor)
    {
        Next.Clear();
        Next.Finite.Columns.SetFromRows(factor);
    }

    public override void Keep() => Current.CopyTo(Next);

    public override void Follow(CovarianceForm source) => ((SquareRootForm)source).Current.CopyTo(Next);

    // (H S) (H S)ᵀ keeps the digits that forming P would lose.
    public override void WriteSignalCovariance(Linearization sensor, Span<double> signal)
    {
        Span<double> slopes = stackalloc double[sensor.Outputs];
        signal.Clear();
        for (int column = 0; column < size; column++)
        {
            for (int row = 0; row < slopes.Length; row++)
            {
                slopes[row] = Dense.Dot(sensor.JacobianRow(row), Current.Finite.Columns[column]);
            }

            for (int row = 0; row < slopes.Length; row++)
            {
                Dense.AddScaled(signal.Row(row, slopes.Length), slopes[row], slopes);
            }
        }
    }

    public override void CopyFactorTo(Span<double> factor)
    {
        for (int column = 0; column < size; column++)
        {
            ReadOnlySpan<double> entries = Current.Finite.Columns[column];
            for (int row = 0; row < size; row++)
            {
                factor[row * size + column] = entries[row];
            }
        }
    }

    public override void Transfer(ref Archive archive)
    {
        Transfer(ref archive, Current.Finite);
        if (allowsDiffuse)
        {
            Transfer(ref archive, Current.Diffuse);
            Current.CountDiffuse();
        }
    }

    /// <summary>Passes a factor through an archive, column after column.</summary>
    public void Transfer(ref Archive archive, TriangularFactor factor)
    {
        for (int column = 0; column < size; column++)
        {
            archive.Numbers(factor.Columns[column][..size]);
        }
    }

    /// <summary>Finds S from the current moments, for a checkpoint that holds only those.</summary>
    public void FactorMoments()
    {
        // The prior's buffers are free between resets.
        double[] covariance = engine.Prior.Covariance;
        double[] factor = engine.Prior.Factor;
        engine.UnpackCovariance(covariance);
        Cholesky.Factor(factor, covariance, size);
        Current.Clear();
        Current.Finite.Columns.SetFromRows(factor);
    }

    private void PackCurrent()
    {
        Span<double> packed = frame.Factor(Dense.PackedLength(size));
        ColumnMatrix columns = sides[engine.Side].Finite.Columns;
        for (int column = 0; column < size; column++)
        {
            columns[column][column..size].CopyTo(packed[Dense.PackedIndex(column, column, size)..]);
        }

        isPacked[engine.Side] = true;
    }

    private void Unpack()
    {
        ReadOnlySpan<double> packed = frame.On(engine.Side).Factor(Dense.PackedLength(size));
        FactoredCovariance current = sides[engine.Side];
        current.Clear();
        for (int column = 0; column < size; column++)
        {
            ReadOnlySpan<double> entries = packed.Slice(Dense.PackedIndex(column, column, size), size - column);
            entries.CopyTo(current.Finite.Columns[column][column..]);
        }

        isPacked[engine.Side] = false;
    }
}
