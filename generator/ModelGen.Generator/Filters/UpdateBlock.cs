using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Filters;

/// <summary>Some components of a reading.</summary>
/// <param name="Jacobian">Their rows of H.</param>
/// <param name="Noise">The covariance R of their noise.</param>
/// <param name="Innovation">Their y, as a column.</param>
/// <param name="Present">Whether each is not missing.</param>
/// <param name="Words">What to call each.</param>
internal sealed record Components(Matrix Jacobian, Matrix Noise, Matrix Innovation, Node[] Present, string[] Words)
{
    public int Count => Words.Length;

    public Components Part(int[] rows) =>
        new(
            Jacobian.Part(rows, [.. Enumerable.Range(0, Jacobian.Columns)]),
            Noise.Part(rows, rows),
            Innovation.Part(rows, [0]),
            [.. rows.Select(row => Present[row])],
            [.. rows.Select(row => Words[row])]
        );
}

/// <summary>
/// Conditions on some components at once. With S = L D Lᵀ and W = L⁻¹ H P, the mean moves by Wᵀ D⁻¹ L⁻¹ y, and the
/// covariance loses Wᵀ D⁻¹ W.
/// </summary>
internal sealed class UpdateBlock
{
    private readonly Matrix prior;
    private readonly ColumnGroups columns;
    private readonly Matrix whitenedCovariance;
    private readonly Matrix minusGains;

    /// <param name="reading">The components.</param>
    /// <param name="P">The covariance before them.</param>
    /// <param name="columns">How its columns are taken.</param>
    public UpdateBlock(Components reading, Matrix P, ColumnGroups columns)
    {
        string[] words = reading.Words;
        Func<int, int, string> ByGroup(string matrix) => (row, group) => $"{matrix}{columns.Words[group]}_{words[row]}";
        prior = P;
        this.columns = columns;

        Matrix H = reading.Jacobian;
        Matrix HP = (H * columns.Join(P)).Named(ByGroup("crossCov"));
        Matrix S = reading.Noise.PlusSymmetric(columns.Split(HP), H.Transposed);
        S.Named((row, column) => $"innovationCov{words[row]}_{words[column]}");
        Covariances = [.. HP.Entries.Concat(S.Upper).Where(entry => entry.Depth > 0)];
        Variances = [.. S.Diagonal];

        Factors = new InnovationFactors(S, reading.Present, words);
        whitenedCovariance = Factors.Solve(HP).Hinted(ByGroup("whitenedCov"));
        Whitened = Factors.Solve(reading.Innovation).Hinted((i, _) => $"whitened{words[i]}");
        Weights = -Factors.MinusDivide(Whitened).Named((i, _) => $"minusWeight{words[i]}");
        minusGains = Factors.MinusDivide(whitenedCovariance).Named(ByGroup("minusGain"));
    }

    /// <summary>What is computed of H P and S.</summary>
    public Node[] Covariances { get; }

    /// <summary>The diagonal of S.</summary>
    public Node[] Variances { get; }

    public InnovationFactors Factors { get; }

    /// <summary>L⁻¹ y.</summary>
    public Matrix Whitened { get; }

    /// <summary>D⁻¹ L⁻¹ y.</summary>
    public Matrix Weights { get; }

    /// <summary>A row with an entry for each group of columns, moved as the mean is.</summary>
    public Matrix Move(Matrix start) => start.Plus(Weights.Transposed, whitenedCovariance);

    /// <summary>The covariance after these components.</summary>
    public Matrix Posterior(string name) =>
        columns.PlusSymmetric(prior, columns.Split(minusGains).Transposed, whitenedCovariance, name);
}
