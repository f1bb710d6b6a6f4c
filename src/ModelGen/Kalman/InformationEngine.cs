using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>
/// Holds the directions in which nothing is known, and a covariance for the rest: the limit of P + κ B Bᵀ as κ grows. That
/// equals the information form wherever it exists, and also allows a singular transition, exact readings and exact priors.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class InformationEngine : EkfEngine
{
    // A direction that has shrunk to this share of its length is taken to be gone.
    private const double Negligible = 1e-10;

    private readonly Directions[] unknown;
    private readonly double[] slopes;

    /// <summary>Creates an engine for a model's methods, the initial one first.</summary>
    public InformationEngine(EkfOptions? options, params Signature[] methods)
        : base(options, methods)
    {
        unknown = [new Directions(Size), new Directions(Size)];
        slopes = new double[Size];
    }

    internal int UnknownDirections => unknown[Side].Count;

    internal override ReadOnlySpan<double> Mean => Known.Current(Size);

    internal override string Kind => "Information";

    private protected override bool HasMoments => UnknownDirections == 0;

    private Directions NextUnknown => unknown[1 - Side];

    private InformationEngine Known =>
        UnknownDirections == 0
            ? this
            : throw new InvalidOperationException(
                $"The filter has no estimate yet: its readings say nothing about {UnknownDirections} of the state's {Size} dimensions. Check HasEstimate first."
            );

    internal override double Covariance(int row, int column) =>
        Known.Current(MomentCount)[Size + Dense.PackedIndex(row, column, Size)];

    internal override void Transfer(ref Archive archive)
    {
        base.Transfer(ref archive);
        unknown[Side].Count = (int)archive.Integer(UnknownDirections, most: Size);
        archive.Numbers(unknown[Side].Rows.AsSpan(0, Size * Size));
    }

    /// <summary>Keeps the mean only as the place at which to linearise.</summary>
    internal void Forget()
    {
        Next(MomentCount).Clear();
        Current(Size).CopyTo(Next(Size));
        Restart();
        for (int i = 0; i < Size; i++)
        {
            unknown[Side].Candidate.Clear();
            unknown[Side].Candidate[i] = 1;
            unknown[Side].Keep(Negligible);
        }
    }

    private protected override void Restart()
    {
        NextUnknown.Count = 0;
        base.Restart();
    }

    private protected override void Propagate(bool isInitial)
    {
        base.Propagate(isInitial);
        NextUnknown.Count = 0;
        for (int i = 0; i < UnknownDirections && !isInitial; i++)
        {
            for (int row = 0; row < Size; row++)
            {
                NextUnknown.Candidate[row] = Dense.Dot(Linearization.Jacobian.Row(row, Size), unknown[Side][i]);
            }

            NextUnknown.Keep(
                Negligible * Math.Max(Negligible, Math.Sqrt(Dense.Dot(NextUnknown.Candidate, NextUnknown.Candidate)))
            );
        }
    }

    private protected override void BeginConditioning()
    {
        base.BeginConditioning();
        unknown[Side].Rows.CopyTo(NextUnknown.Rows, 0);
        NextUnknown.Count = UnknownDirections;
    }

    // A component that sees an unknown direction is believed entirely along it, which uses that direction up.
    private protected override double Absorb(ReadOnlySpan<double> h, double noise, out double spread)
    {
        int count = NextUnknown.Count;
        Array.Clear(Gain);
        for (int i = 0; i < count; i++)
        {
            Dense.AddScaled(Gain, slopes[i] = Dense.Dot(h, NextUnknown[i]), NextUnknown[i]);
        }

        double seen = Dense.Dot(slopes.AsSpan(0, count), slopes);
        if (!(seen > Negligible * Negligible * Dense.Dot(h, h)))
        {
            return base.Absorb(h, noise, out spread);
        }

        foreach (ref double gain in Gain.AsSpan())
        {
            gain /= seen;
        }

        ApplyGain(h, noise);
        NextUnknown.Count = 0;
        for (int i = 0; i < count; i++)
        {
            NextUnknown[i].CopyTo(NextUnknown.Candidate);
            Dense.AddScaled(NextUnknown.Candidate, -slopes[i], Gain);
            NextUnknown.Keep(NextUnknown.Count < count - 1 ? Math.Sqrt(Negligible) : double.PositiveInfinity);
        }

        spread = 0;
        return double.PositiveInfinity;
    }

    /// <summary>Orthonormal vectors, with room for a candidate after them.</summary>
    private sealed class Directions(int size)
    {
        public double[] Rows { get; } = new double[(size + 1) * size];

        public int Count { get; set; }

        public Span<double> Candidate => this[Count];

        public Span<double> this[int index] => Rows.AsSpan().Row(index, size);

        /// <summary>Adds what is new in the candidate, if that is longer than the given length.</summary>
        public void Keep(double least)
        {
            // Gram–Schmidt, twice over to remove its own rounding.
            for (int i = 0; i < 2 * Count; i++)
            {
                Dense.AddScaled(Candidate, -Dense.Dot(Candidate, this[i % Count]), this[i % Count]);
            }

            double length = Math.Sqrt(Dense.Dot(Candidate, Candidate));
            if (length > least)
            {
                foreach (ref double entry in Candidate)
                {
                    entry /= length;
                }

                Count++;
            }
        }
    }
}
