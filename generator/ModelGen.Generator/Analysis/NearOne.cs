using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Analysis;

/// <summary>
/// A value such as eˣ − 1 or log(1 + x), which is 0 with x but has been through a number near 1, and so keeps that
/// number's rounding error.
/// </summary>
/// <param name="Small">The x.</param>
/// <param name="Power">The power of x with which it shrinks.</param>
/// <param name="Gain">The factor before that power, which is built only if it is needed.</param>
internal sealed record NearOne(Node Small, double Power, Func<Node> Gain)
{
    /// <summary>The form of a node; null if it has none of them.</summary>
    public static NearOne? Of(Node node, Dependence dependence)
    {
        Graph graph = node.Graph;
        if (node.Op == Op.Log && BesideOne(node.Args[0]) is { } change)
        {
            return new NearOne(change, Power: 1, () => graph.One);
        }

        if (DifferenceFromOne(node) is not { } function || dependence.IsFixed(function))
        {
            return null;
        }

        return function.Op.Name switch
        {
            nameof(Op.Exp) => new NearOne(function.Args[0], Power: 1, () => graph.One),
            nameof(Op.Cos) or nameof(Op.Cosh) => new NearOne(function.Args[0], Power: 2, () => graph.Constant(0.5)),
            nameof(Op.Sqrt) => OfPower(function.Args[0], graph.Constant(0.5)),
            nameof(Op.Pow) when dependence.IsFixed(function.Args[1]) => OfPower(function.Args[0], function.Args[1]),
            _ => null,
        };
    }

    /// <summary>Its size, given that of x.</summary>
    public Monomial SizeFrom(Monomial small)
    {
        Monomial size = small.Raised(Power).Times(new Monomial(Gain, Power: 0));
        return size with { Cancelled = size.Power };
    }

    private static NearOne? OfPower(Node raised, Node exponent) =>
        BesideOne(raised) is { } small ? new NearOne(small, Power: 1, () => Op.Abs.Of(exponent)) : null;

    // The x of 1 + x or 1 − x.
    private static Node? BesideOne(Node node)
    {
        bool isSum = node.Op == Op.Add || (node.Op == Op.Subtract && node.Args[0].Is(1));
        return isSum ? OtherThan(1, node) : null;
    }

    // The f of f − 1, 1 − f or −1 + f.
    private static Node? DifferenceFromOne(Node node) =>
        node.Op.Name switch
        {
            nameof(Op.Subtract) => OtherThan(1, node),
            nameof(Op.Add) => OtherThan(-1, node),
            _ => null,
        };

    private static Node? OtherThan(double constant, Node sum) =>
        sum.Args.Any(arg => arg.Is(constant)) ? sum.Args.FirstOrDefault(arg => !arg.Is(constant)) : null;
}
