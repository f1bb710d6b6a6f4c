namespace ModelGen.Generator.Graphs;

/// <summary>
/// Makes the rows of a matrix A orthogonal, by modified Gram–Schmidt. That gives A Aᵀ = L D Lᵀ as accurately as a QR
/// factorisation does, since the product is never formed, and no square root lies on the chain from row to row.
/// </summary>
internal sealed class GramSchmidt
{
    private readonly Graph graph;
    private readonly Node[,] shares;

    /// <param name="matrix">A.</param>
    /// <param name="isUsed">
    /// Whether a row, given its pivot, takes part. Nothing is taken from the others for it.
    /// </param>
    /// <param name="words">What to call each row in generated code.</param>
    public GramSchmidt(Matrix matrix, Func<int, Node, Node> isUsed, IReadOnlyList<string> words)
    {
        graph = matrix.Graph;
        int size = matrix.Rows;
        shares = new Node[size, size];
        Pivots = new Node[size];
        Inverses = new Node[size];

        Node[][] rows = [.. Enumerable.Range(0, size).Select(row => RowOf(matrix, row))];
        for (int i = 0; i < size; i++)
        {
            Pivots[i] = Dot(rows[i], rows[i]).Hinted($"pivot{words[i]}");
            Inverses[i] = isUsed(i, Pivots[i]).Choose(1 / Pivots[i], 0).Hinted($"inversePivot{words[i]}");
            for (int later = i + 1; later < size; later++)
            {
                string pair = $"{words[later]}_{words[i]}";
                Node overlap = Dot(rows[later], rows[i]).Hinted($"overlap{pair}");
                shares[later, i] = (overlap * Inverses[i]).Hinted($"share{pair}");
                rows[later] = Less(rows[later], shares[later, i], rows[i], $"rest{words[later]}");
            }
        }
    }

    /// <summary>The diagonal of D: the squared length of what is left of each row.</summary>
    public Node[] Pivots { get; }

    /// <summary>One over each pivot, or 0 for a row that is left out.</summary>
    public Node[] Inverses { get; }

    /// <summary>The lower triangle L √D.</summary>
    public Matrix Root => new(graph, Pivots.Length, Pivots.Length, RootEntry);

    /// <summary>L⁻¹ B: what the same row operations make of another matrix.</summary>
    public Matrix Solve(Matrix right)
    {
        Node[][] rows = [.. Enumerable.Range(0, right.Rows).Select(row => RowOf(right, row))];
        for (int row = 0; row < rows.Length; row++)
        {
            for (int earlier = 0; earlier < row; earlier++)
            {
                rows[row] = Less(rows[row], shares[row, earlier], rows[earlier], hint: null);
            }
        }

        return right.Map((_, row, column) => rows[row][column]);
    }

    private static Node[] RowOf(Matrix matrix, int row) =>
        [.. Enumerable.Range(0, matrix.Columns).Select(column => matrix[row, column])];

    private static Node[] Less(Node[] row, Node share, Node[] other, string? hint) =>
        [.. row.Zip(other, (entry, taken) => (entry - share * taken).Hinted(hint))];

    // Two halves, summed side by side, halve the wait for a long row.
    private Node Dot(Node[] a, Node[] b)
    {
        const int LongestChain = 4;
        Node[] terms = [.. a.Zip(b, (first, second) => first * second).Where(term => !term.IsZero)];
        int half = terms.Length > LongestChain ? terms.Length / 2 : 0;
        return graph.Sum(terms.Take(half)) + graph.Sum(terms.Skip(half));
    }

    private Node RootEntry(int row, int column)
    {
        if (row < column)
        {
            return graph.Zero;
        }

        Node root = Op.Sqrt.Of(Pivots[column]);
        return row == column ? root : shares[row, column] * root;
    }
}
