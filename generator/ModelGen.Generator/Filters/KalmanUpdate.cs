using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>The equations of an update. A component that is known to be missing has no part in them.</summary>
internal sealed class KalmanUpdate
{
    // The short update P − K S Kᵀ loses as many digits as the variance shrinks. Beyond five, the runtime uses Joseph's
    // form.
    private const double MostShrinking = 1e5;

    // H P Hᵀ is right to an ulp of its terms. Noise that is this share of them leaves S four correct digits.
    private const double LeastShareOfTerms = 1e-12;

    // Fewer at once would make the chain of a step longer, and more would make S large.
    private const int MostComponentsAtOnce = 4;

    private readonly Graph graph;
    private readonly Linearized sensor;
    private readonly Components reading;

    public KalmanUpdate(Linearized sensor, Observed z)
    {
        int[] rows = [.. Enumerable.Range(0, z.Shape.Count).Where(row => !z.Present[row].IsFalse)];
        Matrix RowsOf(Matrix matrix) => matrix.Part(rows, [.. Enumerable.Range(0, matrix.Columns)]);

        this.sensor = sensor;
        graph = sensor.Jacobian.Graph;
        string[] words = [.. rows.Select(row => z.Shape.Fields[row].Word)];
        Matrix R = RowsOf(sensor.NoiseJacobian).Gram().Hinted((row, column) => $"noiseCov{words[row]}_{words[column]}");
        Matrix y = Matrix.ColumnOf(graph, rows.Length, i =>
            z.Innovation(rows[i], sensor.Value).Named($"innovation{words[i]}")
        );
        reading = new Components(RowsOf(sensor.Jacobian), R, y, [.. rows.Select(row => z.Present[row])], words);
    }

    /// <summary>For a whole reading, a quicker form that is ordinary less often; null if it has none.</summary>
    public InformationUpdate? InInformation => InformationUpdate.For(sensor, reading);

    /// <summary>Whether a component with no noise may be ordinary, as far as these equations can tell.</summary>
    public bool AllowsExact { get; init; }

    private bool HasIndependentNoise => reading.Noise.NonZeros == reading.Noise.Diagonal.Count(entry => !entry.IsZero);

    /// <param name="state">The state.</param>
    /// <param name="P">Its covariance.</param>
    /// <param name="columns">How the columns of the covariance are taken.</param>
    public KalmanStep Step(ShapeSpec state, Matrix P, ColumnGroups columns)
    {
        // Factoring S grows as the cube of the components, and taking them in turn only as their number.
        bool isInTurn = reading.Count > MostComponentsAtOnce && reading.Count >= state.Count && HasIndependentNoise;
        Node[] prior = state.Leaves(graph);
        Matrix x = columns.Join(Matrix.ColumnOf(graph, state.Origin(prior)).Transposed);
        (UpdateBlock[] blocks, Matrix moved) = isInTurn ? InTurn(x, P, columns) : AtOnce(x, P, columns);
        moved.Hinted((_, group) => $"next{columns.Words[group]}");
        Node[] mean = KalmanStep.NextMean(state, state.Turned(prior, [.. columns.Split(moved).Entries]));
        Matrix posterior = blocks[blocks.Length - 1].Posterior("nextCov");

        Node[] variances = isInTurn ? PriorVariances(P) : blocks[0].Variances;
        Innovation scores = Score(blocks, KeepsDigits(P) & IsWellConditioned(blocks, variances));
        Node isOrdinary = (scores.IsOrdinary & KalmanStep.AllFinite(mean)).Hinted("isOrdinary");
        return new KalmanStep(reading.Jacobian, state.Clamped(mean), posterior, columns, isOrdinary, scores);
    }

    private (UpdateBlock[] Blocks, Matrix Mean) AtOnce(Matrix x, Matrix P, ColumnGroups columns)
    {
        var block = new UpdateBlock(reading, P, columns);
        return ([block], block.Move(x));
    }

    // Each block keeps its slopes from the prior mean, so the result is that of taking all at once.
    private (UpdateBlock[] Blocks, Matrix Mean) InTurn(Matrix x, Matrix P, ColumnGroups columns)
    {
        List<UpdateBlock> blocks = [];
        Matrix correction = Matrix.Zero(graph, 1, x.Columns);
        for (int first = 0; first < reading.Count; first += MostComponentsAtOnce)
        {
            int count = Math.Min(MostComponentsAtOnce, reading.Count - first);
            Components part = reading.Part([.. Enumerable.Range(first, count)]);
            Matrix rest = part.Innovation.Plus(-part.Jacobian, columns.Split(correction).Transposed);
            rest.Hinted((i, _) => $"rest{part.Words[i]}");

            Matrix prior = first == 0 ? P : blocks[blocks.Count - 1].Posterior("updatedCov");
            var block = new UpdateBlock(part with { Innovation = rest }, prior, columns);
            correction = block.Move(correction).Hinted((_, group) => $"correction{columns.Words[group]}");
            blocks.Add(block);
        }

        return ([.. blocks], x + correction);
    }

    private Innovation Score(UpdateBlock[] blocks, Node isWellConditioned)
    {
        Node[] pivots = [.. blocks.SelectMany(block => block.Factors.Pivots)];
        Matrix whitened = Matrix.ColumnOf(graph, [.. blocks.SelectMany(block => block.Whitened.Entries)]);
        Matrix weights = Matrix.ColumnOf(graph, [.. blocks.SelectMany(block => block.Weights.Entries)]);
        Node nis = (whitened.Transposed * weights)[0, 0].Named("nis");
        IEnumerable<Node> presentPivots = pivots.Select((pivot, i) => reading.Present[i].Choose(pivot, 1));
        Node determinant = presentPivots.Aggregate((a, b) => a * b).Named("determinant");
        Node isInRange = KalmanStep.Passes(sensor) & isWellConditioned & KalmanStep.IsInRange(determinant);
        Node canScore = (isInRange.Hinted("isInRange") & KalmanStep.AllFinite([nis])).Hinted("canScore");
        Node count = graph.Sum(reading.Present.Select(isPresent => isPresent.Choose(1, 0))).Hinted("present");
        return new Innovation(nis, determinant, count, canScore)
        {
            Covariances = [.. blocks.SelectMany(block => block.Covariances)],
            Residuals = [.. reading.Innovation.Entries],
            Conditionals = [.. pivots.SelectMany((pivot, i) => new[] { whitened[i, 0], pivot })],
        };
    }

    private bool IsExact(int row) => AllowsExact && reading.Noise[row, row].IsZero;

    // The diagonal of S before any component, which tells how far the whole reading shrinks a variance.
    private Node[] PriorVariances(Matrix P)
    {
        Matrix H = reading.Jacobian;
        Matrix transposed = H.Transposed;
        Matrix HP = H * P;
        Node Variance(string word, int i) =>
            Matrix.Dot(HP, i, transposed, i, reading.Noise[i, i]).Hinted($"priorVariance{word}");
        return [.. reading.Words.Select(Variance)];
    }

    // Only a row of H with several entries has terms that can cancel. One that varies with the state is spared the
    // test's cost: it bends long before the estimate is a million times as wide as its noise.
    private Node KeepsDigits(Matrix P)
    {
        Matrix H = reading.Jacobian;
        Node IsSound(int row)
        {
            int[] fields = [.. Enumerable.Range(0, H.Columns).Where(field => !H[row, field].IsZero)];
            if (
                fields.Length < 2
                || IsExact(row)
                || Walk.Find(Op.State, [.. fields.Select(field => H[row, field])]).Any()
            )
            {
                return graph.True;
            }

            Node terms = graph.Sum(fields.Select(field => H[row, field] * H[row, field] * P[field, field]));
            terms.Named($"terms{reading.Words[row]}");
            return !reading.Present[row] | terms <= 1 / LeastShareOfTerms * reading.Noise[row, row];
        }

        return graph.All(Enumerable.Range(0, H.Rows).Select(IsSound)).Hinted("keepsDigits");
    }

    private Node IsWellConditioned(UpdateBlock[] blocks, Node[] variances)
    {
        Node[] noisePivots = new Ldl(reading.Noise, (_, _) => graph.True).Pivots;
        Node IsSound(Node isPositive, int i) =>
            !reading.Present[i]
            | (isPositive & (IsExact(i) ? graph.True : variances[i] <= MostShrinking * noisePivots[i]));
        IEnumerable<Node> arePositive = blocks.SelectMany(block => block.Factors.ArePositive);
        return graph.All(arePositive.Select(IsSound)).Named("isWellConditioned");
    }
}
