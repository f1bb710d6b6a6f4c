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

    private readonly Graph graph;
    private readonly Linearized sensor;
    private readonly Node[] present;
    private readonly string[] words;
    private readonly Matrix jacobian;
    private readonly Matrix noise;
    private readonly Matrix innovation;

    public KalmanUpdate(Linearized sensor, Observed reading)
    {
        int[] rows = [.. Enumerable.Range(0, reading.Shape.Count).Where(row => !reading.Present[row].IsFalse)];
        Matrix RowsOf(Matrix matrix) => matrix.Part(rows, [.. Enumerable.Range(0, matrix.Columns)]);

        this.sensor = sensor;
        graph = sensor.Jacobian.Graph;
        present = [.. rows.Select(row => reading.Present[row])];
        words = [.. rows.Select(row => reading.Shape.Fields[row].Word)];
        jacobian = RowsOf(sensor.Jacobian);
        noise = RowsOf(sensor.NoiseJacobian).Gram().Hinted(Names("noiseCov"));
        innovation = Matrix.ColumnOf(graph, rows.Length, i =>
            reading.Innovation(rows[i], sensor.Value[rows[i]]).Named($"innovation{words[i]}")
        );
    }

    /// <param name="state">The state.</param>
    /// <param name="P">Its covariance.</param>
    /// <param name="columns">How the columns of the covariance are taken.</param>
    public KalmanStep Step(ShapeSpec state, Matrix P, ColumnGroups columns)
    {
        Func<int, int, string> ByGroup(string matrix) => (row, group) => $"{matrix}{columns.Words[group]}_{words[row]}";
        Matrix x = columns.Join(Matrix.ColumnOf(graph, state.Leaves(graph)).Transposed);
        Matrix H = jacobian;
        Matrix HP = (H * columns.Join(P)).Named(ByGroup("crossCov"));
        Matrix S = noise.PlusSymmetric(columns.Split(HP), H.Transposed).Named(Names("innovationCov"));

        // With S = L D Lᵀ and W = L⁻¹ H P, the gain is Wᵀ D⁻¹ L⁻¹.
        var factors = new InnovationFactors(S, present, words);
        Matrix W = factors.Solve(HP).Hinted(ByGroup("whitenedCov"));
        Matrix whitened = factors.Solve(innovation).Hinted((i, _) => $"whitened{words[i]}");
        Matrix weights = -factors.MinusDivide(whitened).Named((i, _) => $"minusWeight{words[i]}");
        Matrix minusGains = factors.MinusDivide(W).Named(ByGroup("minusGain"));
        Matrix moved = x.Plus(weights.Transposed, W).Hinted((_, group) => $"next{columns.Words[group]}");
        Node[] mean = KalmanStep.NextMean(state, columns.Split(moved).Entries);
        Matrix posterior = columns.PlusSymmetric(P, columns.Split(minusGains).Transposed, W, "nextCov");

        Node nis = (whitened.Transposed * weights)[0, 0].Named("nis");
        IEnumerable<Node> pivots = factors.Pivots.Select((pivot, i) => present[i].Choose(pivot, 1));
        Node determinant = pivots.Aggregate((a, b) => a * b).Named("determinant");
        Node isWellConditioned = KeepsDigits(P) & IsWellConditioned(factors, S);
        Node isInRange = KalmanStep.Passes(sensor) & isWellConditioned & KalmanStep.IsInRange(determinant);
        Node canScore = (isInRange.Hinted("isInRange") & KalmanStep.AllFinite([nis])).Hinted("canScore");
        Node count = graph.Sum(present.Select(isPresent => isPresent.Choose(1, 0))).Hinted("present");
        Node isOrdinary = (canScore & KalmanStep.AllFinite(mean)).Hinted("isOrdinary");
        var scores = new Innovation(nis, determinant, count, canScore)
        {
            Covariances = [.. HP.Entries.Concat(S.Upper).Where(entry => entry.Depth > 0)],
            Residuals = [.. innovation.Entries],
            Conditionals = [.. factors.Pivots.SelectMany((pivot, i) => new[] { whitened[i, 0], pivot })],
        };
        return new KalmanStep(jacobian, mean, posterior, columns, isOrdinary, scores);
    }

    private Func<int, int, string> Names(string matrix) => (row, column) => $"{matrix}{words[row]}_{words[column]}";

    // Only a row of H with several entries has terms that can cancel. One that varies with the state is spared the
    // test's cost: it bends long before the estimate is a million times as wide as its noise.
    private Node KeepsDigits(Matrix P)
    {
        Matrix H = jacobian;
        Node IsSound(int row)
        {
            int[] fields = [.. Enumerable.Range(0, H.Columns).Where(field => !H[row, field].IsZero)];
            if (fields.Length < 2 || Walk.Find(Op.State, [.. fields.Select(field => H[row, field])]).Any())
            {
                return graph.True;
            }

            Node terms = graph.Sum(fields.Select(field => H[row, field] * H[row, field] * P[field, field]));
            return !present[row] | terms.Named($"terms{words[row]}") <= 1 / LeastShareOfTerms * noise[row, row];
        }

        return graph.All(Enumerable.Range(0, H.Rows).Select(IsSound)).Hinted("keepsDigits");
    }

    private Node IsWellConditioned(InnovationFactors factors, Matrix S)
    {
        Node[] noisePivots = new Ldl(noise, (_, _) => graph.True).Pivots;
        Node IsSound(Node isPositive, int i) => !present[i] | (isPositive & S[i, i] <= MostShrinking * noisePivots[i]);
        return graph.All(factors.ArePositive.Select(IsSound)).Named("isWellConditioned");
    }
}
