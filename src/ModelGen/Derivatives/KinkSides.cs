using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Keeps a row of a Jacobian on one side of each kink. The slopes of |a − b| to the right are 1 and 1, which are those
/// of neither side. Two fields are on the same side if their slopes add up when both move at once.
/// </summary>
internal readonly ref struct KinkSides
{
    // Each trial runs the tape twice, so this bounds the work for a row with very many kinks.
    private const int MostTrials = 8;

    // Slopes of opaque calls have about this share of error.
    private const double SameSlope = 1e-6;

    private readonly Span<double> jacobian;
    private readonly int columns;

    // For each entry, 1 or −1 for the side that it has taken, or 0 if it has no kink.
    private readonly Span<sbyte> sides;

    public KinkSides(Span<double> jacobian, int columns, scoped ref NativeArena arena)
    {
        this.jacobian = jacobian;
        this.columns = columns;
        sides = arena.Take<sbyte>(jacobian.Length);
    }

    /// <summary>Puts the column that the finder has just found on the sides that earlier columns have taken.</summary>
    public void Align<TCalls>(scoped ref SlopeFinder<TCalls> finder, int field)
        where TCalls : ITapeCalls, allows ref struct
    {
        for (int row = 0; row < finder.Column.Length; row++)
        {
            Sides slopes = finder.Column[row];
            if (!slopes.Right.Exists || !slopes.Left.Exists || slopes.IsSmooth)
            {
                continue;
            }

            int entry = row * columns + field;
            double given = jacobian[entry];
            int own = Math.Abs(given - slopes.Right.Value) <= Math.Abs(given - slopes.Left.Value) ? 1 : -1;
            int side = SideOfEarlier(ref finder, row, field) ?? own;
            sides[entry] = (sbyte)side;
            if (side != own)
            {
                jacobian[entry] = side > 0 ? slopes.Right.Value : slopes.Left.Value;
            }
        }
    }

    // Null if no earlier field shares the kink. Where the kinks are separate both sides add up, and on a cone neither.
    private int? SideOfEarlier<TCalls>(scoped ref SlopeFinder<TCalls> finder, int row, int field)
        where TCalls : ITapeCalls, allows ref struct
    {
        Sides slopes = finder.Column[row];
        int trials = 0;
        for (int earlier = 0; earlier < field && trials < MostTrials; earlier++)
        {
            int side = sides[row * columns + earlier];
            if (side == 0)
            {
                continue;
            }

            trials++;
            Estimate alone = Estimate.Exact(side * jacobian[row * columns + earlier]);
            var ray = new Ray(Branching.AsWritten, new Variable(TapeOp.State, earlier))
            {
                Side = side,
                Room = Series.MostTerms,
                Partner = new Variable(TapeOp.State, field),
            };
            Estimate withRight = finder.SlopeAlong(ray with { PartnerSide = 1 }, row);
            Estimate withLeft = finder.SlopeAlong(ray with { PartnerSide = -1 }, row);
            bool addsRight = withRight.Agrees(alone + slopes.Right, SameSlope);
            bool addsLeft = withLeft.Agrees(alone + -slopes.Left, SameSlope);
            if (addsRight != addsLeft)
            {
                return addsRight ? 1 : -1;
            }
        }

        return null;
    }
}
