using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Analysis;

/// <summary>
/// A test against a bound near 0, which may be there only to keep the method from a singular point. If the bound is
/// thin, the slope inside it is that of the branch outside.
/// </summary>
/// <param name="Quantity">What is tested.</param>
/// <param name="Bound">What it is tested against.</param>
/// <param name="IsThin">Whether the bound is too narrow to be a dead zone or a threshold.</param>
/// <param name="Atoms">The quantity's atoms.</param>
internal sealed record Guard(Node Quantity, Node Bound, Node IsThin, Node[] Atoms)
{
    // In radians or e-folds, which no units change. A guard before a division may be as wide as its series allows;
    // one that only saves work is far narrower.
    private const double WidestPhaseBeforeDivision = 0.02;
    private const double WidestPhase = 1e-6;

    // With no phase, the code of a guard and of a dead zone in small units is the same, and only custom tells them
    // apart: before a division or root, around a knot, and anywhere else.
    private const double WidestBeforeSingularity = 1e-4;
    private const double WidestAroundKnot = 1e-9;
    private const double Widest = 1e-12;

    // Enough for a rate less its bias and noise, but not for the residual of an iteration.
    private const int DeepestPlainAtom = 4;

    public Node IsInside => IsThin & Op.Abs.Of(Quantity) <= Op.Abs.Of(Bound);

    /// <summary>The guard that a comparison or a <c>Max</c> may be; null if it cannot be one.</summary>
    public static Guard? Of(Node test, Dependence dependence, Vanishing vanishing)
    {
        if (test.Op != Op.Less && test.Op != Op.LessOrEqual && test.Op != Op.Max)
        {
            return null;
        }

        Node? quantity = test.Args.FirstOrDefault(dependence.IsContinuous);
        Node? bound = test.Args.FirstOrDefault(dependence.IsFixed);
        if (quantity is null || bound is null || bound.IsZero || vanishing.FamilyOf(quantity) is not { } family)
        {
            return null;
        }

        // An iteration's test of convergence guards nothing.
        bool isPlain = IsPlain(family.Atom, dependence, DeepestPlainAtom);
        if (!family.HasDivisor && (!isPlain || test.Op == Op.Max))
        {
            return null;
        }

        Node width = Op.Abs.Of(bound);
        Node atomWidth = family.Members[quantity].AtomAt(width);
        Node isThin = width > 0 & IsNarrow(family, atomWidth);
        return isThin.IsFalse ? null : new Guard(quantity, bound, isThin, vanishing.AtomsOf(quantity));
    }

    private static Node IsNarrow(Family family, Node atomWidth)
    {
        if (family.Phase is not null)
        {
            Node phase = family.Members[family.Phase].At(atomWidth);
            return family.HasDivisor ? phase <= WidestPhaseBeforeDivision : phase > 0 & phase <= WidestPhase;
        }

        if (family.HasDivisor || family.HasRoot)
        {
            return atomWidth <= WidestBeforeSingularity;
        }

        return atomWidth <= (family.Atom.Op == Op.Subtract ? WidestAroundKnot : Widest);
    }

    private static bool IsPlain(Node node, Dependence dependence, int depth)
    {
        if (node.Op == Op.State || node.Op == Op.UnitDraw || !dependence.IsContinuous(node))
        {
            return true;
        }

        bool isArithmetic = node.Op == Op.Add || node.Op == Op.Subtract || node.Op == Op.Multiply;
        return isArithmetic && depth > 0 && node.Args.All(arg => IsPlain(arg, dependence, depth - 1));
    }
}
