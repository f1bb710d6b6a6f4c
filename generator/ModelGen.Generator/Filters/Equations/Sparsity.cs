using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Filters;

/// <summary>Which entries of a matrix are constants. Generated algebra reads the others from the runtime.</summary>
internal sealed class Sparsity
{
    private readonly double?[,] constants;

    public Sparsity(int rows, int columns, Func<int, int, double?> constant)
    {
        constants = new double?[rows, columns];
        for (int row = 0; row < rows; row++)
        {
            for (int column = 0; column < columns; column++)
            {
                constants[row, column] = constant(row, column);
            }
        }
    }

    public int Rows => constants.GetLength(0);

    public int Columns => constants.GetLength(1);

    public int Length => constants.Length;

    /// <param name="matrix">The matrix.</param>
    /// <param name="mayDiffer">Whether the runtime's entry may be other than the one in the graph.</param>
    public static Sparsity Of(Matrix matrix, Func<int, int, bool>? mayDiffer = null) =>
        new(matrix.Rows, matrix.Columns, (row, column) =>
            matrix[row, column].IsConstant && mayDiffer?.Invoke(row, column) != true ? matrix[row, column].Value : null
        );

    /// <summary>The constants that this and another have in common.</summary>
    public Sparsity SharedWith(Sparsity other) =>
        new(Rows, Columns, (row, column) =>
            constants[row, column] == other.constants[row, column] ? constants[row, column] : null
        );

    /// <summary>The matrix, given each entry that varies by its row, its column and its place row after row.</summary>
    public Matrix Read(Graph graph, Func<int, int, int, Node> entry) =>
        new(graph, Rows, Columns, (row, column) =>
            constants[row, column] is double known ? graph.Constant(known) : entry(row, column, row * Columns + column)
        );
}
