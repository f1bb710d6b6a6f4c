using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>
/// The square-root filter with directions in which nothing is known. That equals the information form wherever it
/// exists, and also allows a singular transition, exact readings and exact priors.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class InformationEngine : EkfEngine
{
    // Version 1 held unit vectors, in which a zero had the residue of a few dozen roundings.
    private const double Version1Residue = 64 * Residue.Ulp;

    private readonly SquareRootForm form;

    /// <summary>Creates an engine for a model's methods, the initial one first.</summary>
    public InformationEngine(EkfOptions? options, params Signature[] methods)
        : base(options, methods, CovarianceKind.Diffuse) => form = (SquareRootForm)Form;

    internal override ReadOnlySpan<double> Mean
    {
        get
        {
            RequireEstimate();
            return base.Mean;
        }
    }

    internal override string Kind => "Information";

    internal override TriangularFactor? Diffuse => form.Diffuse;

    internal override double Covariance(int row, int column)
    {
        RequireEstimate();
        return base.Covariance(row, column);
    }

    /// <summary>Keeps the mean only as the place at which to linearise.</summary>
    internal void Forget()
    {
        // The answer is the same for any lengths. These make the places where it linearises follow the fields' units.
        form.Next.Clear();
        for (int i = 0; i < Size; i++)
        {
            double stdDev = Math.Sqrt(base.Covariance(i, i));
            form.Next.Diffuse.Columns[i][i] = stdDev > 0 ? stdDev : 1;
        }

        form.Next.CountDiffuse();
        Next(MomentCount).Clear();
        Current(Size).CopyTo(Next(Size));
        Restart();
    }

    /// <summary>Starts from a distribution, but knowing nothing along some directions, which are given as rows.</summary>
    internal void Reset(GaussianPrior prior, ReadOnlySpan<double> directions)
    {
        form.Set(prior.Factor);
        for (int at = 0; at < directions.Length; at += Size)
        {
            directions.Slice(at, Size).CopyTo(form.Next.Diffuse.NewColumn());
        }

        form.Next.Diffuse.Rebuild(Dense.RoundingNoise);
        form.Next.CountDiffuse();
        WriteNext(prior);
        Restart();
    }

    // It held how many directions are diffuse, and a row for each of those and for the rest.
    private protected override void TransferVersion1(ref Archive archive)
    {
        long diffuseRank = archive.Integer(0, most: Size);
        if (archive.IsReading)
        {
            form.FactorMoments();
        }

        // The prior's buffer is free between resets.
        Span<double> directions = Prior.Covariance;
        archive.Numbers(directions);
        if (!archive.IsReading)
        {
            return;
        }

        for (int i = 0; i < diffuseRank; i++)
        {
            Span<double> column = form.Current.Diffuse.NewColumn();
            for (int row = 0; row < Size; row++)
            {
                column[row] = Residue.Drop(directions[i * Size + row], terms: 1, Version1Residue);
            }
        }

        form.Current.Diffuse.Rebuild(Dense.RoundingNoise);
        form.Current.CountDiffuse();
    }

    private void RequireEstimate()
    {
        int diffuseRank = form.DiffuseRank;
        if (diffuseRank != 0)
        {
            throw new InvalidOperationException(
                $"The filter has no estimate yet: its readings say nothing about {diffuseRank} "
                    + $"of the state's {Size} dimensions. Check HasEstimate first."
            );
        }
    }
}
