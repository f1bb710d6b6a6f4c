namespace ModelGen;

/// <summary>A field of the state, or a draw, or for a draw in a loop one pass of it.</summary>
internal readonly record struct Variable(TapeOp Kind, int Number, int Pass = 0);

/// <summary>How a run of a tape takes its branches.</summary>
internal enum Branching
{
    /// <summary>As the code does just beside the point, but with each thin guard shrunk to its centre.</summary>
    PastGuards,

    /// <summary>As the code does just beside the point.</summary>
    AsWritten,

    /// <summary>As the code does at the point itself.</summary>
    Frozen,
}

/// <summary>
/// What a run does to the atoms that the survey has marked. A quantity's atoms are the values that make it 0 by being
/// 0, as u and v do for √(u² + v²).
/// </summary>
internal enum AtomMove
{
    None,

    /// <summary>Leaves them be, and marks those of each guard and quotient that it finds near 0.</summary>
    Survey,

    /// <summary>Puts a guard's atoms at 0.</summary>
    Centre,

    /// <summary>Moves a guard's atoms out from 0 along the ray.</summary>
    LeaveCentre,

    /// <summary>Moves a quotient's atom away from 0 by some of its steps.</summary>
    Shift,
}

/// <summary>One run of a tape: from the point, along one variable or none.</summary>
internal readonly record struct Ray(Branching Branching, Variable Variable = default)
{
    /// <summary>1 to the right, or −1 to the left.</summary>
    public int Side { get; init; } = 1;

    /// <summary>A second variable, which moves as far.</summary>
    public Variable Partner { get; init; }

    public int PartnerSide { get; init; }

    /// <summary>How many terms its series keep.</summary>
    public int Room { get; init; } = Series.FewestTerms;

    public AtomMove Move { get; init; }

    /// <summary>For <see cref="AtomMove.Shift"/>, how many steps.</summary>
    public int Steps { get; init; }

    /// <summary>How far the variable has moved.</summary>
    public Series Distance => Towards(Side);

    /// <summary>How far any variable has moved.</summary>
    public Series MovementOf(Variable variable)
    {
        if (variable == Partner)
        {
            return Towards(PartnerSide);
        }

        return variable == Variable ? Distance : Series.Of(0);
    }

    private Series Towards(int side) => Series.Of(Estimate.Exact(side), power: 1, Room);
}
