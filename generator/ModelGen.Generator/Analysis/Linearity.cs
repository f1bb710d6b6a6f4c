using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Analysis;

/// <summary>Tells whether values are affine in some variables: a constant plus multiples of them, with coefficients free of them.</summary>
internal static class Linearity
{
    /// <summary>The first operation that is not affine in the variables, or null if all are.</summary>
    public static Node? FirstNonAffine(IEnumerable<Node> roots, Func<Node, bool> isVariable)
    {
        var walk = new Walk(roots, isVariable);
        HashSet<Node> dependent = walk.Dependents(isVariable);
        return Array.Find(walk.Nodes, node =>
            dependent.Contains(node) && !isVariable(node) && !KeepsAffine(node, dependent.Contains)
        );
    }

    /// <summary>Whether an operation is affine in those of its inputs that depend on the variables.</summary>
    public static bool KeepsAffine(Node node, Func<Node, bool> depends) =>
        node.Op == Op.Add
        || node.Op == Op.Subtract
        || node.Op == Op.Negate
        || node.Op == Op.LoopResult
        || (
            (node.Op == Op.Multiply || node.Op == Op.FusedMultiplyAdd)
            && !(depends(node.Args[0]) && depends(node.Args[1]))
        )
        || (node.Op == Op.Divide && !depends(node.Args[1]))
        || (node.Op == Op.Select && !depends(node.Args[0]))
        || (node.Op == Op.Carried && !depends(node.Loop!.Condition));

    /// <summary>Whether a method is affine in its state and draws together, and all its draws are normal.</summary>
    public static bool IsLinearGaussian(IReadOnlyList<Node> outputs) =>
        Walk.Find(Op.Draw, outputs).All(draw => Distribution.Of(draw) == Distribution.Normal)
        && FirstNonAffine(outputs, node => node.Op == Op.State || node.Op == Op.Draw) is null;
}
