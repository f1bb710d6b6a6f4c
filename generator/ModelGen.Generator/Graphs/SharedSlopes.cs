namespace ModelGen.Generator.Graphs;

/// <summary>
/// A Jacobian as F = D + C G, where rows of G are slopes that several rows of F hold multiples of. An acceleration's
/// are one case: they move both a velocity and a position. Then F X = [D C] [X; G X] multiplies by them only once.
/// </summary>
internal sealed class SharedSlopes
{
    // With fewer in common, the further row saves nothing.
    private const int FewestInCommon = 3;

    private readonly Node[][] direct;
    private readonly List<Node[]> shared = [];
    private readonly List<Node[]> scales = [];

    public SharedSlopes(Matrix jacobian)
    {
        Graph graph = jacobian.Graph;
        Node[] RowOf(int row) => [.. Enumerable.Range(0, jacobian.Columns).Select(column => jacobian[row, column])];
        direct = [.. Enumerable.Range(0, jacobian.Rows).Select(RowOf)];
        foreach ((int first, int second) in Matrix.Triangle(jacobian.Rows).Where(at => at.Row != at.Column))
        {
            Share(graph, first, second);
        }

        Node Entry(int row, int column) =>
            column < jacobian.Columns ? direct[row][column] : scales[column - jacobian.Columns][row];
        Left = new Matrix(graph, jacobian.Rows, jacobian.Columns + shared.Count, Entry);
    }

    /// <summary>[D C].</summary>
    public Matrix Left { get; }

    /// <summary>Those of D, C and G.</summary>
    public IEnumerable<Node> Entries => Left.Entries.Concat(shared.SelectMany(row => row));

    /// <summary>[X; G X].</summary>
    public Matrix Extend(Matrix right)
    {
        Matrix product =
            new Matrix(right.Graph, shared.Count, right.Rows, (row, column) => shared[row][column]) * right;
        product.Hinted((_, _) => "sharedRow");
        return new Matrix(right.Graph, right.Rows + shared.Count, right.Columns, (row, column) =>
            row < right.Rows ? right[row, column] : product[row - right.Rows, column]
        );
    }

    // The ways to write an entry as a scale times a slope.
    private static (Node Scale, Node Slope)[] FactorsOf(Node entry)
    {
        Node size = entry.Opposite ?? entry;
        Node Signed(Node slope) => entry.Opposite is null ? slope : -slope;
        return size is { Args: [var a, var b] } && size.Op == Op.Multiply ? [(a, Signed(b)), (b, Signed(a))] : [];
    }

    private void Share(Graph graph, int first, int second)
    {
        var common =
            from column in Enumerable.Range(0, direct[first].Length)
            where !direct[second][column].IsZero
            from a in FactorsOf(direct[first][column])
            from b in FactorsOf(direct[second][column])
            where a.Slope == b.Slope
            group (Column: column, a.Slope) by (First: a.Scale, Second: b.Scale);
        var best = common.OrderByDescending(each => each.Count()).FirstOrDefault();
        if (best is null || best.Select(each => each.Column).Distinct().Count() < FewestInCommon)
        {
            return;
        }

        Node[] slopes = [.. direct[first].Select(_ => graph.Zero)];
        foreach ((int column, Node slope) in best)
        {
            slopes[column] = slope;
            direct[first][column] = graph.Zero;
            direct[second][column] = graph.Zero;
        }

        Node[] scale = [.. direct.Select(_ => graph.Zero)];
        scale[first] = best.Key.First;
        scale[second] = best.Key.Second;
        shared.Add(slopes);
        scales.Add(scale);
    }
}
