namespace ModelGen;

/// <summary>
/// Orders and scales the fields of a square matrix so that it is block upper triangular, and each block is balanced.
/// Fields share a block only if they feed each other, so the eigenvalues of a block owe nothing to another's units.
/// </summary>
internal sealed class BlockOrder(int size)
{
    // Balancing ends sooner, but for cycles whose scales differ by hundreds of orders.
    private const int MostSweeps = 100;

    private readonly bool[] dependsOn = new bool[size * size];
    private readonly long[] keys = new long[size];
    private readonly int[] ends = new int[size];

    /// <summary>The field at each place.</summary>
    public int[] Fields { get; } = new int[size];

    /// <summary>The unit at each place, which is a power of two.</summary>
    public double[] Units { get; } = new double[size];

    /// <summary>The place after the block that has this one.</summary>
    public int EndOf(int place) => ends[place];

    public void Find(ReadOnlySpan<double> matrix)
    {
        FindDependence(matrix);
        Sort();
        Array.Fill(Units, 1);
        for (int start = 0; start < size; start = ends[start])
        {
            bool isBalanced = ends[start] == start + 1;
            for (int sweep = 0; sweep < MostSweeps && !isBalanced; sweep++)
            {
                isBalanced = Balance(matrix, start, ends[start]);
            }
        }
    }

    /// <summary>An entry of the ordered and scaled matrix.</summary>
    public double Entry(ReadOnlySpan<double> matrix, int row, int column) =>
        matrix[Fields[row] * size + Fields[column]] * (Units[column] / Units[row]);

    // Warshall's transitive closure.
    private void FindDependence(ReadOnlySpan<double> matrix)
    {
        for (int at = 0; at < dependsOn.Length; at++)
        {
            dependsOn[at] = matrix[at] != 0 || at % (size + 1) == 0;
        }

        for (int via = 0; via < size; via++)
        {
            for (int row = 0; row < size; row++)
            {
                for (int column = 0; column < size && dependsOn[row * size + via]; column++)
                {
                    dependsOn[row * size + column] |= dependsOn[via * size + column];
                }
            }
        }
    }

    // A field that another block feeds depends on more fields than that block does, and so comes before it.
    private void Sort()
    {
        for (int field = 0; field < size; field++)
        {
            int leader = 0;
            while (!(dependsOn[field * size + leader] && dependsOn[leader * size + field]))
            {
                leader++;
            }

            long independent = dependsOn.AsSpan(field * size, size).Count(false);
            keys[field] = (independent * size + leader) * size + field;
        }

        Array.Sort(keys);
        for (int place = size - 1; place >= 0; place--)
        {
            bool isLast = place == size - 1 || keys[place] / size != keys[place + 1] / size;
            Fields[place] = (int)(keys[place] % size);
            ends[place] = isLast ? place + 1 : ends[place + 1];
        }
    }

    // One sweep of Osborne's method, which returns whether it changed nothing.
    private bool Balance(ReadOnlySpan<double> matrix, int start, int end)
    {
        bool isBalanced = true;
        for (int place = start; place < end; place++)
        {
            double row = 0;
            double column = 0;
            for (int other = start; other < end; other++)
            {
                row += other == place ? 0 : Math.Abs(Entry(matrix, place, other));
                column += other == place ? 0 : Math.Abs(Entry(matrix, other, place));
            }

            int exponent = row > 0 && column > 0 ? (Math.ILogB(row) - Math.ILogB(column)) / 2 : 0;
            Units[place] = Math.ScaleB(Units[place], exponent);
            isBalanced &= exponent == 0;
        }

        return isBalanced;
    }
}
