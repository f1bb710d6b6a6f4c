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

    // The places of the covariances that are written together with the next.
    private readonly HashSet<int> pairedMoments;

    /// <param name="words">What to call each column.</param>
    /// <param name="inPairs">Whether to pair them.</param>
    /// <param name="storesPairs">
    /// Whether every step writes the covariance in these pairs. Only then can two moments be read at once, without a
    /// stall.
    /// </param>
    public ColumnGroups(IReadOnlyList<string> words, bool inPairs, bool storesPairs = false)
    {
        columns = words.Count;
        columnWords = words;
        int singles = inPairs ? columns % 2 : columns;
        groups =
        [
            .. Enumerable.Range(0, singles).Select(column => (column, column)),
            .. Enumerable.Range(0, (columns - singles) / 2).Select(i => (singles + 2 * i, singles + 2 * i + 1)),
        ];
        bool StartsPair(int column) => column < groups[GroupOf(column)].Last;
        int[] columnOfEntry = [.. Matrix.Triangle(columns).Select(at => at.Column)];
        IEnumerable<int> entries = Enumerable.Range(0, storesPairs ? columnOfEntry.Length : 0);
        pairedMoments = [.. entries.Where(entry => StartsPair(columnOfEntry[entry])).Select(entry => columns + entry)];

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

    /// <summary>Two numbers in a vector. A single number stands for itself in both halves.</summary>
    public static Node Pair(Node first, Node second) => first == second ? first : Packed(first, second);

    /// <summary>One of the two.</summary>
    public static Node HalfOf(Node pair, bool isFirst) =>
        pair switch
        {
            { IsPair: false } => pair,
            _ when pair.Op == Op.Pair || pair.Op == Op.StoredPair => pair.Args[isFirst ? 0 : 1],
            _ => (isFirst ? Op.FirstHalf : Op.SecondHalf).Of(pair),
        };

    /// <summary>The pair in which a moment must be written with the next, if there is one.</summary>
    public Node? PairToStore(int place, Node moment, Node next) =>
        pairedMoments.Contains(place) ? StoredPair(moment, next) ?? Packed(moment, next) : PairWithHalves(moment, next);

    /// <summary>The matrix with one column for each group.</summary>
    public Matrix Join(Matrix matrix) =>
        new(matrix.Graph, matrix.Rows, groups.Length, (row, group) => Joined(matrix, row, group));

    /// <summary>The matrix that was joined.</summary>
    public Matrix Split(Matrix joined) =>
        new(joined.Graph, joined.Rows, columns, (row, column) => Half(joined[row, GroupOf(column)], column));

    /// <summary>start + a b, where b has been joined and the result is known to be symmetric.</summary>
    public Matrix PlusSymmetric(Matrix start, Matrix a, Matrix b, string name)
    {
        Matrix split = Split(b);
        Node Entry(int row, int group) =>
            (groups[group].Last - row) switch
            {
                < 0 => start.Graph.Zero,

                // The other half would lie below the diagonal.
                0 => Matrix.Dot(a, row, split, row, start[row, row]),
                _ => Matrix.Dot(a, row, b, group, Joined(start, row, group)),
            };
        string WordOf(int row, int group) => groups[group].Last == row ? columnWords[row] : Words[group];
        Matrix sums = new(start.Graph, columns, groups.Length, Entry);
        sums.Hinted((row, group) => $"{name}{columnWords[row]}_{WordOf(row, group)}");
        return Matrix.Symmetric(start.Graph, columns, (row, column) => Half(sums[row, GroupOf(column)], column));
    }

    private static Node Packed(Node first, Node second) =>
        PairWithHalves(first, second) ?? first.Graph.Make(Op.Pair, new Detail(Sort.Real), first, second);

    private Node? StoredPair(Node first, Node second)
    {
        bool areMoments = first.Op == Op.Moment && second.Op == Op.Moment;
        bool areStored = areMoments && pairedMoments.Contains(first.Index) && second.Index == first.Index + 1;
        return areStored ? first.Graph.Make(Op.StoredPair, new Detail(Sort.Real), first, second) : null;
    }

    private Node Joined(Matrix matrix, int row, int group)
    {
        Node first = matrix[row, groups[group].First];
        Node second = matrix[row, groups[group].Last];
        return StoredPair(first, second) ?? Pair(first, second);
    }

    /// <summary>The group that a column is in.</summary>
    public int GroupOf(int column)
    {
        int singles = 2 * groups.Length - columns;
        return column < singles ? column : (column + singles) / 2;
    }

    private Node Half(Node group, int column) => HalfOf(group, isFirst: groups[GroupOf(column)].First == column);
}
