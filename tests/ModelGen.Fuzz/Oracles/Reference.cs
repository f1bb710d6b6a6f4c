namespace ModelGen.Fuzz.Oracles;

/// <summary>What plain C# gives at a point.</summary>
/// <param name="At">The point.</param>
/// <param name="Next">The next state, or null if C# throws.</param>
/// <param name="Slopes">The Jacobian by differences, row-major, or null near a jump or a kink.</param>
internal sealed record Reference(Point At, State? Next, double[]? Slopes)
{
    private const double Nudge = 1e-13;
    private const double Largest = 1e6;
    private const double CoarseStep = 1e-4;
    private const double FineStep = 1e-5;

    /// <summary>Whether C# throws in an opaque call, which a filter does not make unless it needs the result.</summary>
    public bool MayGoOn { get; private init; }

    /// <summary>Gives null where rounding could decide the result, because a nudge of the inputs changes it.</summary>
    public static Reference? Of(Subject subject, Point at, bool withSlopes)
    {
        State? next = subject.Move(at);
        bool mayGoOn = next is null && subject.HasThrownInOpaqueCall;
        foreach (double nudge in new[] { Nudge, -Nudge })
        {
            State moved = (at.State.Item1 * (1 + nudge), at.State.Item2 * (1 - 3 * nudge));
            State? near = subject.Move(new Point(moved, at.U * (1 + 7 * nudge), at.K));
            bool isStable = next is null ? near is null : near is not null && Agree(next.Value, near.Value, 1e-10);
            if (!isStable)
            {
                return null;
            }
        }

        if (next is not { } value)
        {
            return new Reference(at, null, null) { MayGoOn = mayGoOn };
        }

        bool isModerate = Math.Abs(value.Item1) < Largest && Math.Abs(value.Item2) < Largest;
        return isModerate ? new Reference(at, value, withSlopes ? Differences(subject, at, value) : null) : null;
    }

    /// <summary>False if either is NaN.</summary>
    public static bool Agree(double expected, double actual, double tolerance) =>
        Math.Abs(expected - actual) <= tolerance * (1 + Math.Abs(expected));

    public static bool Agree(State expected, State actual, double tolerance) =>
        Agree(expected.Item1, actual.Item1, tolerance) && Agree(expected.Item2, actual.Item2, tolerance);

    private static double[]? Differences(Subject subject, Point at, State centre)
    {
        double[] jacobian = new double[4];
        for (int column = 0; column < 2; column++)
        {
            double[]?[] sides =
            [
                .. new[] { CoarseStep, -CoarseStep, FineStep, -FineStep }.Select(step =>
                    OneSided(subject, at, centre, column, step)
                ),
            ];
            if (sides is not [{ } coarseUp, { } coarseDown, { } fineUp, { } fineDown])
            {
                return null;
            }

            for (int row = 0; row < 2; row++)
            {
                // Where the function is smooth, the gap between the two sides shrinks with the step.
                double coarseGap = Math.Abs(coarseUp[row] - coarseDown[row]);
                double fineGap = Math.Abs(fineUp[row] - fineDown[row]);
                double coarse = (coarseUp[row] + coarseDown[row]) / 2;
                double fine = (fineUp[row] + fineDown[row]) / 2;
                if (!(fineGap <= 0.2 * coarseGap + 1e-7 && Agree(fine, coarse, 1e-6)))
                {
                    return null;
                }

                jacobian[2 * row + column] = fine;
            }
        }

        return jacobian;
    }

    private static double[]? OneSided(Subject subject, Point at, State centre, int column, double step)
    {
        (double a, double b) = at.State;
        State moved = column == 0 ? (a + step, b) : (a, b + step);
        return subject.Move(at with { State = moved }) is { } next
            ? [(next.Item1 - centre.Item1) / step, (next.Item2 - centre.Item2) / step]
            : null;
    }
}
