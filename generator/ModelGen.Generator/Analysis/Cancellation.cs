using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Analysis;

/// <summary>A quotient such as sin(r) / r, whose derivative cancels to noise as its phase nears 0.</summary>
/// <param name="Denominator">What it divides by.</param>
/// <param name="Family">The denominator's family, which has a phase.</param>
/// <param name="LeastPhase">Below this, the quotient rule cannot be trusted.</param>
internal sealed record Cancellation(Node Denominator, Family Family, double LeastPhase)
{
    // Terms of order n in the phase φ give the slope an error of 1e-16 φⁿ⁻¹. Where n is 0 that is held to 1e-10. Below,
    // it is held to 1e-8, since a stricter limit would take in ordinary slow turns.
    private const double LeastPhaseAtOrderZero = 1e-6;
    private const double LeastDigitsLeft = 1e-8;

    // Six such steps extrapolate to 0 with an error near 1e-12, from truncation and from rounding alike.
    private const double PhaseStep = 0.01;

    // How far a product is followed, each way.
    private const int Depth = 5;

    public Node IsNear => Op.Abs.Of(Family.Phase!) <= LeastPhase;

    /// <summary>The size of the denominator at the least phase.</summary>
    public Node Window => Family.Members[Denominator].At(AtomAt(LeastPhase));

    /// <summary>A step in the atom that is well clear of the cancellation.</summary>
    public Node Step => AtomAt(PhaseStep);

    /// <summary>The cancellation in a node; null if it has none that matters.</summary>
    public static Cancellation? Of(Node quotient, Dependence dependence, Vanishing vanishing)
    {
        if (quotient.Op != Op.Divide || !dependence.IsSloped(quotient.Args[1]))
        {
            return null;
        }

        Node denominator = quotient.Args[1];
        if (
            vanishing.FamilyOf(denominator) is not { Phase: { } phase } family
            || HasSeries(quotient, phase, dependence)
        )
        {
            return null;
        }

        var orders = new Orders(family, vanishing.AtomsOf(denominator), dependence);
        double order = orders.LeastAfter(quotient, orders.Of(quotient, Depth), Depth) / family.Members[phase].Power;
        if (order >= 1)
        {
            return null;
        }

        double leastPhase = order >= 0 ? LeastPhaseAtOrderZero : Math.Pow(LeastDigitsLeft, 1 / (1 - order));
        return new Cancellation(denominator, family, leastPhase);
    }

    // As in Sinc, where another branch takes over long before the quotient cancels.
    private static bool HasSeries(Node quotient, Node phase, Dependence dependence)
    {
        bool IsWide(Node test) =>
            test.Op == Op.Less
            && test.Args[0].Op == Op.Abs
            && test.Args[0].Args[0] == phase
            && test.Args[1] is { IsConstant: true, Value: >= PhaseStep };
        bool IsAvoidedIn(Node user) => user.Op == Op.Select && user.Args[2] == quotient && IsWide(user.Args[0]);
        return !dependence.IsOutput(quotient) && dependence.Walk.UsersOf(quotient).All(IsAvoidedIn);
    }

    private Node AtomAt(double phase) => Family.Members[Family.Phase!].AtomAt(Denominator.Graph.Constant(phase));

    /// <summary>The power of the atom with which terms shrink, before any of them cancel.</summary>
    private sealed class Orders(Family family, Node[] atoms, Dependence dependence)
    {
        public double Of(Node node, int depth)
        {
            if (family.Members.TryGetValue(node, out Monomial? member))
            {
                return member.Power - member.Cancelled;
            }

            double OfArgument(int i) => Of(node.Args[i], depth - 1);
            return node.Op.Name switch
            {
                _ when atoms.Contains(node) => 1,
                _ when depth == 0 => 0,
                nameof(Op.Negate) => OfArgument(0),
                nameof(Op.Multiply) => OfArgument(0) + OfArgument(1),
                nameof(Op.Divide) => OfArgument(0) - OfDivisor(node.Args[1], depth - 1),
                nameof(Op.Add) or nameof(Op.Subtract) => Math.Min(OfArgument(0), OfArgument(1)),
                _ => 0,
            };
        }

        /// <summary>The least order among the products that a factor goes into.</summary>
        public double LeastAfter(Node factor, double order, int depth)
        {
            double Through(Node user) =>
                user.Op.Name switch
                {
                    nameof(Op.Negate) or nameof(Op.Select) => LeastAfter(user, order, depth - 1),
                    nameof(Op.Multiply) => LeastAfter(user, order + Of(OtherFactor(user, factor), Depth), depth - 1),
                    _ => order,
                };

            bool endsHere = depth == 0 || dependence.IsOutput(factor);
            return endsHere ? order : dependence.Walk.UsersOf(factor).Min(Through);
        }

        // What a divisor has lost to cancellation, the quotient loses as well.
        private double OfDivisor(Node node, int depth) =>
            family.Members.TryGetValue(node, out Monomial? member) ? member.Power + member.Cancelled : Of(node, depth);

        private static Node OtherFactor(Node product, Node factor) => product.Args[product.Args[0] == factor ? 1 : 0];
    }
}
