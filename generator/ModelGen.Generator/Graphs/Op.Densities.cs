namespace ModelGen.Generator.Graphs;

// The densities that the runtime computes whole, since their textbook formulas cancel. Their slopes are the textbook's.
internal sealed partial class Op
{
    // Its arguments are the value and the distribution's two parameters.
    private static Op Density(string name, Func<Node, Node, Node, int, Node> partial) =>
        Special(name, "({0}, {1}, {2})", 100, (n, i) => partial(n.Args[0], n.Args[1], n.Args[2], i));

    // A whole number has no slope.
    private static Node BinomialPartial(Node count, Node trials, Node probability, int i) =>
        i == 2 ? SlopeOfLog(count, probability) - SlopeOfLog(trials - count, 1 - probability) : count.Graph.Zero;

    private static Node NegativeBinomialPartial(Node count, Node mean, Node size, int i)
    {
        Node total = size + mean;
        return i switch
        {
            0 => count.Graph.Zero,
            1 => SlopeOfLog(count, mean) - (size + count) / total,
            _ => Digamma.Of(size + count) - Digamma.Of(size) + Log.Of(size / total) + (mean - count) / total,
        };
    }

    private static Node BetaPartial(Node x, Node a, Node b, int i) =>
        i switch
        {
            0 => SlopeOfLog(a - 1, x) - SlopeOfLog(b - 1, 1 - x),
            1 => Log.Of(x) + Digamma.Of(a + b) - Digamma.Of(a),
            _ => Log.Of(1 - x) + Digamma.Of(a + b) - Digamma.Of(b),
        };

    // That of factor × log x in x, where 0 × log 0 is 0.
    private static Node SlopeOfLog(Node factor, Node x) => factor.EqualTo(0).Choose(0, factor / x);
}
