namespace ModelGen.Generator.Graphs;

/// <summary>
/// Takes the columns of a matrix singly, or two at a time in the halves of a vector. A matrix of such pairs can be the
/// right factor of any product, which then takes half the instructions. Every processor has vectors of this width.
/// </summary>
internal sealed class ColumnGroups
{
    private readonly int columns;
    private readonly IReadOnlyList<string> columnWords;

    // The first and last column of each group. Of an odd number, the first stays single: a triangle has least of it.
    private readonly (int First, int Last)[] groups;

    /// <param name="words">What to call each column.</param>
    /// <param name="inPairs">Whether to pair them.</param>
    public ColumnGroups(IReadOnlyList<string> words, bool inPairs)
    {
        columns = words.Count;
        columnWords = words;
        int singles = inPairs ? columns % 2 : columns;
        groups =
        [
            .. Enumerable.Range(0, singles).Select(column => (column, column)),
            .. Enumerable.Range(0, (columns - singles) / 2).Select(i => (singles + 2 * i, singles + 2 * i + 1)),
        ];
        string WordOf((int First, int Last) group) =>
            group.First == group.Last ? words[group.First] : $"{words[group.First]}And{words[group.Last]}";
        Words = Array.ConvertAll(groups, WordOf);
    }

    /// <summary>What to call each group.</summary>
    public string[] Words { get; }

    public bool HasPairs => groups.Length < columns;

    /// <summary>The pair of which these are the two halves, if they are.</summary>
    public static Node? PairWithHalves(Node first, Node second) =>
        first.Op == Op.FirstHalf && second.Op == Op.SecondHalf && first.Args[0] == second.Args[0]
            ? first.Args[0]
            : null;

    /// <summary>Two numbers in a vector.</summary>
    public static Node Pair(Node first, Node second)
    {
        // A single number stands for itself in both halves.
        if (first == second)
        {
            return first;
        }

        return PairWithHalves(first, second) ?? first.Graph.Make(Op.Pair, new Detail(Sort.Real), first, second);
    }

    /// <summary>One of the two.</summary>
    public static Node HalfOf(Node pair, bool isFirst) =>
        pair switch
        {
            { IsPair: false } => pair,
            _ when pair.Op == Op.Pair => pair.Args[isFirst ? 0 : 1],
            _ => (isFirst ? Op.FirstHalf : Op.SecondHalf).Of(pair),
        };

    /// <summary>The matrix with one column for each group.</summary>
    public Matrix Join(Matrix matrix) =>
        new(matrix.Graph, matrix.Rows, groups.Length, (row, group) => Joined(matrix, row, group));

    /// <summary>The matrix that was joined.</summary>
    public Matrix Split(Matrix joined) =>
        new(joined.Graph, joined.Rows, columns, (row, column) => Half(joined[row, GroupOf(column)], column));

    /// <summary>start + a b, where b has been joined and the result is known to be symmetric.</summary>
    public Matrix PlusSymmetric(Matrix start, Matrix a, Matrix b, string name)
    {
        Node Entry(int row, int group) =>
            groups[group].Last < row ? start.Graph.Zero : Matrix.Dot(a, row, b, group, Joined(start, row, group));
        Matrix sums = new(start.Graph, columns, groups.Length, Entry);
        sums.Hinted((row, group) => $"{name}{columnWords[row]}_{Words[group]}");
        return Matrix.Symmetric(start.Graph, columns, (row, column) => Half(sums[row, GroupOf(column)], column));
    }

    private Node Joined(Matrix matrix, int row, int group) =>
        Pair(matrix[row, groups[group].First], matrix[row, groups[group].Last]);

    private int GroupOf(int column)
    {
        int singles = 2 * groups.Length - columns;
        return column < singles ? column : (column + singles) / 2;
    }

    private Node Half(Node group, int column) => HalfOf(group, isFirst: groups[GroupOf(column)].First == column);
}
