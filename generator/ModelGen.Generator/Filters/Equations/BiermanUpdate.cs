using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Filters;

/// <summary>
/// Conditions P = U W Uᵀ on one number at a time, after Bierman (1977). U is lower triangular, and the diagonal W holds
/// the scale that plane rotations would give its columns, so that only the last step takes square roots.
/// </summary>
internal sealed class BiermanUpdate
{
    private readonly Graph graph;
    private readonly string[] fields;
    private readonly Node[,] columns;
    private readonly Node[] weights;

    /// <param name="factor">The prior's lower factor.</param>
    /// <param name="fields">What to call each row in generated code.</param>
    public BiermanUpdate(Matrix factor, string[] fields)
    {
        graph = factor.Graph;
        this.fields = fields;
        weights = [.. fields.Select(_ => graph.One)];
        Correction = [.. fields.Select(_ => graph.Zero)];
        columns = new Node[fields.Length, fields.Length];
        foreach ((int column, int row) in Matrix.Triangle(fields.Length))
        {
            columns[row, column] = factor[row, column];
        }
    }

    /// <summary>How far the readings so far have moved the mean.</summary>
    public Node[] Correction { get; }

    /// <summary>U √W.</summary>
    public Matrix Factor =>
        new(graph, fields.Length, fields.Length, (row, column) =>
            row < column
                ? graph.Zero
                : columns[row, column] * Op.Sqrt.Of(weights[column]).Hinted($"scale{fields[column]}")
        );

    /// <summary>Takes in one component of a reading, whose noise is independent of the others.</summary>
    /// <param name="h">Its row of the Jacobian.</param>
    /// <param name="innovation">The reading less its prediction from the prior.</param>
    /// <param name="precision">One over the variance of its noise. If that is 0, nothing changes.</param>
    /// <param name="word">What to call it in generated code.</param>
    /// <returns>Its residual, its variance over that of its noise, and its squared Mahalanobis distance.</returns>
    public (Node Residual, Node Ratio, Node Distance) Absorb(Node[] h, Node innovation, Node precision, string word)
    {
        int size = fields.Length;
        int onlyField = h.Count(slope => !slope.IsZero) == 1 ? Array.FindIndex(h, slope => !slope.IsZero) : -1;
        Node[] gain = [.. fields.Select(_ => graph.Zero)];
        Node ratio = graph.One;
        Node inverse = graph.One;

        // Going from the last column keeps U triangular.
        for (int column = size - 1; column >= 0; column--)
        {
            string place = $"{word}_{fields[column]}";
            int[] rows = [.. Enumerable.Range(column, size - column)];
            Node slope = graph.Sum(rows.Select(row => h[row] * columns[row, column])).Hinted($"reach{place}");
            if (slope.IsZero)
            {
                continue;
            }

            Node weighted = (precision * weights[column] * slope).Hinted($"weightedReach{place}");
            Node pull = (slope * inverse).Hinted($"pull{place}");
            foreach (int row in rows)
            {
                // A field that is read alone has a form with no subtraction.
                Node entry = columns[row, column];
                Node next = row == onlyField ? entry * inverse : entry - gain[row] * pull;
                columns[row, column] = next.Hinted($"factor{fields[row]}_{fields[column]}");
                gain[row] = (gain[row] + entry * weighted).Hinted($"gain{fields[row]}_{word}");
            }

            Node nextRatio = (ratio + weighted * slope).Hinted($"ratio{place}");
            inverse = (1 / nextRatio).Hinted($"inverseRatio{place}");
            weights[column] = (weights[column] * ratio * inverse).Hinted($"weight{fields[column]}");
            ratio = nextRatio;
        }

        Node explained = graph.Sum(h.Zip(Correction, (slope, move) => slope * move));
        Node residual = (innovation - explained).Hinted($"residual{word}");
        Node scaled = (residual * inverse).Hinted($"scaledResidual{word}");
        for (int row = 0; row < size; row++)
        {
            Correction[row] = (Correction[row] + gain[row] * scaled).Hinted($"move{fields[row]}");
        }

        return (residual, ratio, precision * residual * scaled);
    }
}
