using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>
/// Holds the directions in which nothing is known, and a covariance for the rest: the limit of P + κ B Bᵀ as κ grows.
/// That equals the information form wherever it exists, and also allows a singular transition, exact readings and exact
/// priors.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class InformationEngine : EkfEngine
{
    // A direction that has shrunk to this share of its length is taken to be gone.
    private const double Negligible = 1e-10;

    private readonly OrthonormalBasis[] bases;
    private readonly double[] slopes;

    /// <summary>Creates an engine for a model's methods, the initial one first.</summary>
    public InformationEngine(EkfOptions? options, params Signature[] methods)
        : base(options, methods)
    {
        bases = [new OrthonormalBasis(Size), new OrthonormalBasis(Size)];
        slopes = new double[Size];
    }

    internal int UnknownDirections => Unknown.Count;

    internal override ReadOnlySpan<double> Mean
    {
        get
        {
            RequireEstimate();
            return base.Mean;
        }
    }

    internal override string Kind => "Information";

    internal override bool HasMoments => UnknownDirections == 0;

    /// <summary>The columns of B.</summary>
    private OrthonormalBasis Unknown => bases[Side];

    private OrthonormalBasis NextUnknown => bases[1 - Side];

    internal override double Covariance(int row, int column)
    {
        RequireEstimate();
        return base.Covariance(row, column);
    }

    internal override void Transfer(ref Archive archive)
    {
        base.Transfer(ref archive);
        Unknown.Count = (int)archive.Integer(Unknown.Count, most: Size);
        archive.Numbers(Unknown.Rows.AsSpan(0, Size * Size));
    }

    /// <summary>Keeps the mean only as the place at which to linearise.</summary>
    internal void Forget()
    {
        Next(MomentCount).Clear();
        Current(Size).CopyTo(Next(Size));
        Restart();

        for (int i = 0; i < Size; i++)
        {
            Span<double> axis = Unknown.Candidate;
            axis.Clear();
            axis[i] = 1;
            Unknown.AddCandidate(Negligible);
        }
    }

    private protected override void Restart()
    {
        NextUnknown.Count = 0;
        base.Restart();
    }

    // B′ spans F B.
    private protected override void Propagate(bool isInitial)
    {
        base.Propagate(isInitial);
        NextUnknown.Count = 0;
        if (isInitial)
        {
            return;
        }

        for (int i = 0; i < Unknown.Count; i++)
        {
            Span<double> moved = NextUnknown.Candidate;
            for (int row = 0; row < Size; row++)
            {
                moved[row] = Dense.Dot(Linearization.JacobianRow(row), Unknown[i]);
            }

            double length = Math.Sqrt(Dense.Dot(moved, moved));
            NextUnknown.AddCandidate(Negligible * Math.Max(Negligible, length));
        }
    }

    private protected override void BeginConditioning()
    {
        base.BeginConditioning();
        Unknown.CopyTo(NextUnknown);
    }

    // A component that sees an unknown direction is believed entirely along it, which uses that direction up.
    private protected override double Absorb(ReadOnlySpan<double> h, double noiseVariance, out double spread)
    {
        // The slopes are h B, and the gain is B (h B)ᵀ / |h B|².
        int count = NextUnknown.Count;
        Array.Clear(Gain);
        for (int i = 0; i < count; i++)
        {
            slopes[i] = Dense.Dot(h, NextUnknown[i]);
            Dense.AddScaled(Gain, slopes[i], NextUnknown[i]);
        }

        double squaredSlope = Dense.Dot(slopes.AsSpan(0, count), slopes);
        bool seesUnknown = squaredSlope > Negligible * Negligible * Dense.Dot(h, h);
        if (!seesUnknown)
        {
            return base.Absorb(h, noiseVariance, out spread);
        }

        foreach (ref double gain in Gain.AsSpan())
        {
            gain /= squaredSlope;
        }

        ApplyGain(h, noiseVariance);
        RemoveSeenDirection();

        spread = 0;
        return double.PositiveInfinity;
    }

    // B′ spans (I − k h) B, and is rebuilt in place. It has at least one direction fewer, whatever rounding leaves.
    private void RemoveSeenDirection()
    {
        OrthonormalBasis basis = NextUnknown;
        int count = basis.Count;
        basis.Count = 0;
        for (int i = 0; i < count; i++)
        {
            basis[i].CopyTo(basis.Candidate);
            Dense.AddScaled(basis.Candidate, -slopes[i], Gain);

            bool hasRoom = basis.Count < count - 1;
            basis.AddCandidate(hasRoom ? Math.Sqrt(Negligible) : double.PositiveInfinity);
        }
    }

    private void RequireEstimate()
    {
        if (UnknownDirections != 0)
        {
            throw new InvalidOperationException(
                $"The filter has no estimate yet: its readings say nothing about {UnknownDirections} "
                    + $"of the state's {Size} dimensions. Check HasEstimate first."
            );
        }
    }
}
