using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Analysis;

/// <summary>A change of variables: an output y is a one-to-one function of a simpler random value u.</summary>
/// <param name="Inner">u, as the method computes it.</param>
/// <param name="Seen">The u that gives the y which was seen, or 0 if there is none.</param>
/// <param name="LogJacobian">log |du / dy| there, or −∞ if there is none.</param>
internal sealed record Inversion(Node Inner, Node Seen, Node LogJacobian)
{
    /// <summary>
    /// Undoes an exponential or a logarithm, and the shifts and scales around it; null if there is none.
    /// </summary>
    /// <param name="value">y, as the method computes it.</param>
    /// <param name="seen">The y that was seen.</param>
    /// <param name="isRandom">Whether a node depends on a draw.</param>
    public static Inversion? Of(Node value, Node seen, Func<Node, bool> isRandom)
    {
        Graph graph = value.Graph;
        Node slope = graph.One;
        while (value.Args.Count(isRandom) == 1)
        {
            int at = Array.FindIndex(value.Args, arg => isRandom(arg));
            Node inner = value.Args[at];
            Node other = value.Args[value.Args.Length - 1 - at];
            if (Undo(value.Op, at, other, seen) is not var (undone, factor))
            {
                return null;
            }

            seen = undone;
            slope *= factor;
            if (value.Op == Op.Exp || value.Op == Op.Log || value.Op == Op.Pow)
            {
                Node logJacobian = Op.Log.Of(Op.Abs.Of(slope));
                Node exists = Op.Abs.Of(seen) <= double.MaxValue & logJacobian <= double.MaxValue;
                return new Inversion(
                    inner,
                    exists.Choose(seen, 0),
                    exists.Choose(logJacobian, double.NegativeInfinity)
                );
            }

            value = inner;
        }

        return null;
    }

    // The argument that gives a result, and its slope in that result.
    private static (Node Argument, Node Slope)? Undo(Op op, int at, Node other, Node result)
    {
        Node one = result.Graph.One;
        return (op.Name, at) switch
        {
            (nameof(Op.Add), _) => (result - other, one),
            (nameof(Op.Subtract), 0) => (result + other, one),
            (nameof(Op.Subtract), 1) => (other - result, one),
            (nameof(Op.Negate), _) => (-result, one),
            (nameof(Op.Multiply), _) => (result / other, 1 / other),
            (nameof(Op.Divide), 0) => (result * other, other),
            (nameof(Op.Exp), _) => (Op.Log.Of(result), 1 / result),
            (nameof(Op.Pow), 1) => (Op.Log.Of(result) / Op.Log.Of(other), 1 / (result * Op.Log.Of(other))),
            (nameof(Op.Log), _) => (Op.Exp.Of(result), Op.Exp.Of(result)),
            _ => null,
        };
    }
}
