using ModelGen.Generator.Graphs;
using ModelGen.Generator.Library;

namespace ModelGen.Generator.Analysis;

/// <summary>
/// Tells whether values are affine in some variables: a constant plus multiples of them, with coefficients free of
/// them.
/// </summary>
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
        node.Op.Name switch
        {
            nameof(Op.Add) or nameof(Op.Subtract) or nameof(Op.Negate) or nameof(Op.LoopResult) => true,
            nameof(Op.Multiply) or nameof(Op.FusedMultiplyAdd) => !(depends(node.Args[0]) && depends(node.Args[1])),
            nameof(Op.Divide) => !depends(node.Args[1]),
            nameof(Op.Rotate) => !node.Args.Take(4).Any(depends),
            nameof(Op.Select) => !depends(node.Args[0]),
            nameof(Op.Carried) => !depends(node.Loop!.Condition),
            _ => false,
        };

    /// <summary>Whether a method is affine in its state and draws together, and all its draws are normal.</summary>
    public static bool IsLinearGaussian(IReadOnlyList<Node> outputs) =>
        Walk.Find(Op.Draw, outputs).All(Distribution.IsNormal)
        && FirstNonAffine(outputs, node => node.Op == Op.State || node.Op == Op.Draw) is null;
}
