using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Filters;

/// <summary>
/// S = L D Lᵀ for an innovation's covariance, arranged for a short wait. Unlike <see cref="Ldl"/>, it holds −1 / D, so
/// that every product that is subtracted needs no change of sign. Where it can, it also inverts every second pivot by
/// way of a 2 × 2 minor, so that two divisions run side by side.
/// </summary>
internal sealed class InnovationFactors
{
    // A product of two pivots that is above this has lost nothing to underflow.
    private const double LeastMinor = 1e-290;

    private readonly Matrix covariance;
    private readonly Node[,] lower;
    private readonly Node[,] scaled;
    private readonly Node[] inverses;

    /// <param name="covariance">S.</param>
    /// <param name="present">Whether each row takes part. One that does not gets 0 in D⁻¹.</param>
    /// <param name="words">What to call each row.</param>
    public InnovationFactors(Matrix covariance, IReadOnlyList<Node> present, IReadOnlyList<string> words)
    {
        int size = covariance.Rows;
        this.covariance = covariance;
        lower = new Node[size, size];
        scaled = new Node[size, size];
        inverses = new Node[size];
        Pivots = new Node[size];
        ArePositive = new Node[size];

        bool isWhole = present.All(isPresent => isPresent.IsTrue);
        for (int column = 0; column < size; column++)
        {
            for (int row = column; row < size; row++)
            {
                scaled[row, column] = Rest(row, column, eliminated: column);
            }

            string word = words[column];
            Node minusInverse = isWhole && column % 2 == 1 ? InvertByMinor(column, word) : Invert(column);
            inverses[column] = -present[column].Choose(minusInverse, 0).Named($"minusInversePivot{word}");
            Pivots[column].Hinted($"pivot{word}");
            for (int row = column + 1; row < size; row++)
            {
                lower[row, column] = scaled[row, column] * inverses[column];
                lower[row, column].Opposite?.Hinted($"minusLower{words[row]}_{word}");
            }
        }
    }

    /// <summary>The diagonal of D.</summary>
    public Node[] Pivots { get; }

    /// <summary>Whether each pivot is positive, given that those before it are.</summary>
    public Node[] ArePositive { get; }

    /// <summary>L⁻¹ B, by forward substitution.</summary>
    public Matrix Solve(Matrix right)
    {
        var solved = new Node[right.Rows, right.Columns];
        Node Solved(Node entry, int row, int column)
        {
            for (int k = 0; k < row; k++)
            {
                entry -= lower[row, k] * solved[k, column];
            }

            solved[row, column] = entry;
            return entry;
        }

        return right.Map(Solved);
    }

    /// <summary>−D⁻¹ B.</summary>
    public Matrix MinusDivide(Matrix right) => right.Map((entry, row, _) => entry * -inverses[row]);

    private Node Rest(int row, int column, int eliminated)
    {
        Node rest = covariance[column, row];
        for (int k = 0; k < eliminated; k++)
        {
            rest -= lower[column, k] * scaled[row, k];
        }

        return rest;
    }

    private Node Invert(int column)
    {
        Pivots[column] = scaled[column, column];
        ArePositive[column] = Pivots[column] > 0;
        return -1 / Pivots[column];
    }

    // With a the pivot before, this one is c − b² / a = (a c − b²) / a.
    private Node InvertByMinor(int column, string word)
    {
        Node a = Pivots[column - 1];
        Node b = scaled[column, column - 1];
        if (b.IsZero)
        {
            return Invert(column);
        }

        Node c = Rest(column, column, eliminated: column - 1);
        Node minusMinor = (b * b - a * c).Named($"minusMinor{word}");
        Pivots[column] = minusMinor * -inverses[column - 1];
        ArePositive[column] = minusMinor < -LeastMinor;
        return a / minusMinor;
    }
}
