namespace ModelGen.Generator.Graphs;

/// <summary>
/// The factors of a symmetric matrix S = L D Lᵀ, with L unit lower triangular. It needs no square root and no inverse
/// matrix.
/// </summary>
internal sealed class Ldl
{
    /// <summary>What rounding can leave of a pivot that is really zero, relative to its diagonal entry.</summary>
    public const double RoundingNoise = 1e-13;

    private readonly Graph graph;
    private readonly Node[,] lower;

    /// <param name="matrix">The matrix.</param>
    /// <param name="isUsed">
    /// Whether a row, given its pivot, takes part. One that does not is left out as if it were not there.
    /// </param>
    /// <param name="words">What to call each row in generated code.</param>
    public Ldl(Matrix matrix, Func<int, Node, Node> isUsed, IReadOnlyList<string>? words = null)
    {
        int size = matrix.Rows;
        graph = matrix.Graph;
        lower = new Node[size, size];
        Pivots = new Node[size];
        Inverses = new Node[size];
        Used = new Node[size];

        var scaled = new Node[size, size];
        for (int column = 0; column < size; column++)
        {
            for (int row = column; row < size; row++)
            {
                Node rest = matrix[column, row];
                for (int k = 0; k < column; k++)
                {
                    rest -= lower[column, k] * scaled[row, k];
                }

                scaled[row, column] = rest;
            }

            string word = words?[column] ?? "";
            Pivots[column] = scaled[column, column];
            Used[column] = isUsed(column, Pivots[column]);
            Inverses[column] = Used[column].Choose(1 / Pivots[column], 0).Named($"inversePivot{word}");
            Pivots[column].Hinted(column > 0 ? $"pivot{word}" : null);
            for (int row = column + 1; row < size; row++)
            {
                string hint = words is null ? "lower" : $"lower{words[row]}_{word}";
                lower[row, column] = (scaled[row, column] * Inverses[column]).Hinted(hint);
            }
        }

        Scaled = new Matrix(graph, size, size, (row, column) => row >= column ? scaled[row, column] : graph.Zero);
    }

    /// <summary>The diagonal of D.</summary>
    public Node[] Pivots { get; }

    /// <summary>One over each pivot, or 0 for a row that is left out.</summary>
    public Node[] Inverses { get; }

    public Node[] Used { get; }

    /// <summary>L D.</summary>
    public Matrix Scaled { get; }

    /// <summary>The Cholesky factor L √D.</summary>
    public Matrix Root => Scaled.Map((entry, _, column) => entry * Op.Sqrt.Of(Inverses[column]));

    /// <summary>
    /// The upper triangle of D⁻¹ + I − Lᵀ, row after row: all that <see cref="SolveWithPacked"/> needs.
    /// </summary>
    public IEnumerable<Node> Packed =>
        Matrix.Triangle(Pivots.Length).Select(at => at.Row == at.Column ? Inverses[at.Row] : -lower[at.Column, at.Row]);

    /// <summary>S⁻¹ B, by forward and back substitution with the <see cref="Packed"/> factors of S.</summary>
    /// <param name="packed">Those factors.</param>
    /// <param name="right">B.</param>
    /// <param name="whitenedName">What to call each entry of L⁻¹ B.</param>
    public static Matrix SolveWithPacked(Node[] packed, Matrix right, Func<int, int, string> whitenedName)
    {
        int size = right.Rows;
        Matrix factors = Matrix.FromUpper(right.Graph, size, packed);
        Node[] SolveColumn(int column)
        {
            Node[] x = [.. Enumerable.Range(0, size).Select(row => right[row, column])];
            for (int row = 0; row < size; row++)
            {
                Node rest = Enumerable.Range(0, row).Aggregate(x[row], (sum, k) => sum + factors[row, k] * x[k]);
                x[row] = rest.Hinted(whitenedName(row, column));
            }

            for (int row = size - 1; row >= 0; row--)
            {
                IEnumerable<int> later = Enumerable.Range(row + 1, size - row - 1).Reverse();
                x[row] = later.Aggregate(factors[row, row] * x[row], (sum, k) => sum + factors[row, k] * x[k]);
            }

            return x;
        }

        Node[][] columns = [.. Enumerable.Range(0, right.Columns).Select(SolveColumn)];
        return right.Map((_, row, column) => columns[column][row]);
    }

    /// <summary>Factors a matrix that may be singular, leaving out the directions with no variance.</summary>
    public static Ldl OfSemiDefinite(Matrix matrix) =>
        new(matrix, (i, pivot) => !(pivot <= RoundingNoise * matrix[i, i]));

    /// <summary>L⁻¹ B, by forward substitution.</summary>
    public Matrix Solve(Matrix right)
    {
        var solved = new Node[right.Rows, right.Columns];
        for (int row = 0; row < right.Rows; row++)
        {
            for (int column = 0; column < right.Columns; column++)
            {
                Node rest = right[row, column];
                for (int k = 0; k < row; k++)
                {
                    rest -= lower[row, k] * solved[k, column];
                }

                solved[row, column] = rest;
            }
        }

        return right.Map((_, row, column) => solved[row, column]);
    }

    /// <summary>The log density of a normal distribution with this covariance, over the rows that take part.</summary>
    public Node LogDensity(Matrix residual)
    {
        Matrix whitened = Solve(residual);
        Node TermOf(Node pivot, int i)
        {
            Node logScale = Used[i].Choose(-0.5 * Op.Log.Of(2 * Math.PI * pivot), 0);
            return logScale - 0.5 * Inverses[i] * (whitened[i, 0] * whitened[i, 0]);
        }

        return graph.Sum(Pivots.Select(TermOf));
    }

    /// <summary>D⁻¹ B.</summary>
    public Matrix Divide(Matrix right) => right.Map((entry, row, _) => entry * Inverses[row]);
}
