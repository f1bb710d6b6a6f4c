namespace ModelGen.Generator.Graphs;

/// <summary>A matrix of nodes. Zeros, ones and repeated products cancel as its entries are built.</summary>
internal sealed class Matrix
{
    private readonly Node[,] entries;

    public Matrix(Graph graph, int rows, int columns, Func<int, int, Node> entry)
    {
        Graph = graph;
        entries = new Node[rows, columns];
        for (int row = 0; row < rows; row++)
        {
            for (int column = 0; column < columns; column++)
            {
                entries[row, column] = entry(row, column);
            }
        }
    }

    public Graph Graph { get; }

    public int Rows => entries.GetLength(0);

    public int Columns => entries.GetLength(1);

    public Matrix Transposed => new(Graph, Columns, Rows, (row, column) => this[column, row]);

    /// <summary>Row after row.</summary>
    public IEnumerable<Node> Entries => entries.Cast<Node>();

    /// <summary>The upper triangle, row after row.</summary>
    public IEnumerable<Node> Upper => Triangle(Rows).Select(at => this[at.Row, at.Column]);

    public IEnumerable<Node> Diagonal => Enumerable.Range(0, Rows).Select(i => this[i, i]);

    public int NonZeros => Entries.Count(entry => !entry.IsZero);

    public Node this[int row, int column] => entries[row, column];

    public static Matrix operator +(Matrix a, Matrix b) => a.Map((entry, row, column) => entry + b[row, column]);

    public static Matrix operator -(Matrix a, Matrix b) => a.Map((entry, row, column) => entry - b[row, column]);

    public static Matrix operator -(Matrix a) => a.Map((entry, _, _) => -entry);

    public static Matrix operator *(Matrix a, Matrix b) =>
        new(a.Graph, a.Rows, b.Columns, (row, column) => Dot(a, row, b, column, a.Graph.Zero));

    /// <summary>The places of an upper triangle, row after row.</summary>
    public static IEnumerable<(int Row, int Column)> Triangle(int size) =>
        Enumerable.Range(0, size).SelectMany(row => Enumerable.Range(row, size - row).Select(column => (row, column)));

    public static Matrix ColumnOf(Graph graph, IReadOnlyList<Node> entries) =>
        new(graph, entries.Count, 1, (row, _) => entries[row]);

    public static Matrix ColumnOf(Graph graph, int size, Func<int, Node> entry) =>
        new(graph, size, 1, (row, _) => entry(row));

    public static Matrix Zero(Graph graph, int rows, int columns) => new(graph, rows, columns, (_, _) => graph.Zero);

    /// <summary>A matrix that is symmetric by construction: only its upper triangle is built, row after row.</summary>
    public static Matrix Symmetric(Graph graph, int size, Func<int, int, Node> upperEntry)
    {
        var upper = new Node[size, size];
        foreach ((int row, int column) in Triangle(size))
        {
            upper[row, column] = upperEntry(row, column);
        }

        return new Matrix(graph, size, size, (row, column) => upper[Math.Min(row, column), Math.Max(row, column)]);
    }

    /// <summary>A symmetric matrix from its upper triangle, row after row.</summary>
    public static Matrix FromUpper(Graph graph, int size, IEnumerable<Node> upper)
    {
        var entries = new Queue<Node>(upper);
        return Symmetric(graph, size, (_, _) => entries.Dequeue());
    }

    /// <summary>How many entries an upper triangle has.</summary>
    public static int TriangleSize(int size) => size * (size + 1) / 2;

    /// <summary>This + a b, where the result is known to be symmetric.</summary>
    public Matrix PlusSymmetric(Matrix a, Matrix b) =>
        Symmetric(Graph, Rows, (row, column) => Dot(a, row, b, column, this[row, column]));

    /// <summary>This + a b, with the products fused into the sum.</summary>
    public Matrix Plus(Matrix a, Matrix b) => Map((entry, row, column) => Dot(a, row, b, column, entry));

    /// <summary>This times its transpose.</summary>
    public Matrix Gram() => Zero(Graph, Rows, Rows).PlusSymmetric(this, Transposed);

    public Matrix Map(Func<Node, int, int, Node> map) =>
        new(Graph, Rows, Columns, (row, column) => map(this[row, column], row, column));

    public Matrix Part(IReadOnlyList<int> rows, IReadOnlyList<int> columns) =>
        new(Graph, rows.Count, columns.Count, (row, column) => this[rows[row], columns[column]]);

    /// <summary>Gives each entry that takes an operation a variable of its own.</summary>
    public Matrix Named(Func<int, int, string> name) =>
        Map((entry, row, column) => IsTrivial(entry) ? entry : entry.Named(name(row, column)));

    /// <summary>Suggests a name for each entry that takes an operation.</summary>
    public Matrix Hinted(Func<int, int, string> hint) =>
        Map((entry, row, column) => entry.Args.Length == 0 ? entry : entry.Hinted(hint(row, column)));

    private static bool IsTrivial(Node entry) => entry.Op == Op.Negate || entry.Depth == 0;

    /// <summary>One entry of a b, added to a start.</summary>
    public static Node Dot(Matrix a, int row, Matrix b, int column, Node start)
    {
        List<Node> terms = [start];
        for (int k = 0; k < a.Columns; k++)
        {
            if (!a[row, k].IsZero && !b[k, column].IsZero)
            {
                terms.Add(a[row, k] * b[k, column]);
            }
        }

        // The terms that are ready first are added while the others are still on their way.
        return a.Graph.Sum(terms.OrderBy(term => term.Depth));
    }
}
