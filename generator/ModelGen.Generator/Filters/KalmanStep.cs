using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>One step of the extended Kalman filter, as equations in the current moments.</summary>
/// <param name="Linearized">The method that the step comes from.</param>
/// <param name="Mean">The next mean.</param>
/// <param name="Covariance">The next covariance.</param>
/// <param name="IsOrdinary">
/// Whether the result can be used. If not, the runtime's dense step does it or says why not.
/// </param>
/// <param name="Innovation">For an update, how the reading compares with its prediction.</param>
internal sealed record KalmanStep(
    Linearized Linearized,
    Node[] Mean,
    Matrix Covariance,
    Node IsOrdinary,
    Innovation? Innovation = null
)
{
    // Beyond this many products, straight-line code outgrows the instruction cache and vectorised loops win.
    private const int MostProducts = 6000;

    // The short update P − K S Kᵀ loses as many digits as the variance shrinks. Beyond five, the runtime uses Joseph's
    // form.
    private const double LeastNoiseShare = 1e-5;

    // H P Hᵀ is right to an ulp of its terms. Noise that is this share of them leaves S four correct digits.
    private const double LeastShareOfTerms = 1e-12;

    // The runtime multiplies determinants in this range without overflow.
    private const double DeterminantRange = 1e150;

    /// <summary>The mean, and then the upper triangle of the covariance.</summary>
    public IEnumerable<Node> Moments => Mean.Concat(Covariance.Upper);

    /// <summary>For a prediction, the variance that its draws add to each field.</summary>
    public Node[] ProcessNoise { get; private init; } = [];

    public int Operations => new Walk(Moments).Nodes.Count(node => node.Args.Length > 0);

    /// <summary>The step, or null if it is too large to write out or would never be ordinary.</summary>
    /// <param name="state">The state.</param>
    /// <param name="method">A transition or a measurement.</param>
    /// <param name="linearized">That method, linearised.</param>
    /// <param name="allowsMissing">
    /// Whether a reading with missing components is ordinary, at a select or two each.
    /// </param>
    public static KalmanStep? Of(ShapeSpec state, MethodSpec method, Linearized linearized, bool allowsMissing)
    {
        if (linearized.IsDelicate.IsTrue || EstimateProducts(state.Count, method, linearized) > MostProducts)
        {
            return null;
        }

        Graph graph = linearized.Jacobian.Graph;
        Matrix x = Matrix.ColumnOf(graph, state.Leaves(graph));
        IEnumerable<int> places = Enumerable.Range(state.Count, Matrix.TriangleSize(state.Count));
        Matrix P = Matrix.FromUpper(graph, state.Count, places.Select(place => graph.Leaf(Op.Moment, place)));
        Func<int, int, string> name = Names("cov", state, state);
        P = P.Map((entry, row, column) => entry.Named(name(row, column)));
        if (method.Kind == MethodKind.Transition)
        {
            return Predict(state, linearized, P);
        }

        Observed z = allowsMissing
            ? Observed.Reading(graph, method.Output)
            : Observed.WholeReading(graph, method.Output);
        return Update(state, linearized, x, P, z);
    }

    /// <summary>Whether the runtime can multiply an innovation's determinant into the log-likelihood.</summary>
    public static Node IsInRange(Node determinant) =>
        determinant > 1 / DeterminantRange & determinant < DeterminantRange;

    /// <summary>One NaN or infinity spoils the sum, which is added pairwise to keep its chain short.</summary>
    public static Node AllFinite(Node[] values)
    {
        // Wrapping keeps an angle finite or not, so the check need not wait for it.
        static Node Unwrapped(Node value) => value.Op == Op.WrapAngle ? value.Args[0] : value;
        Node Sum(int start, int count) =>
            count == 1 ? Unwrapped(values[start]) : Sum(start, count / 2) + Sum(start + count / 2, count - count / 2);
        Node total = Sum(0, values.Length).Hinted("total");
        return (Op.Abs.Of(total) <= double.MaxValue).Hinted("isFinite");
    }

    private static KalmanStep Predict(ShapeSpec state, Linearized f, Matrix P)
    {
        Matrix F = f.Jacobian;
        Matrix Q = f.NoiseJacobian.Gram().Hinted(Names("noiseCov", state, state));
        Matrix FP = (F * P).Named(Names("fp", state, state));
        Matrix predicted = Q.PlusSymmetric(FP, F.Transposed).Hinted(Names("nextCov", state, state));
        Node[] mean = NextMean(state, f.Value);

        // The variances bound the other entries, so if they are finite, all are.
        Node isOrdinary = Passes(f) & AllFinite([.. mean, .. predicted.Diagonal]);
        return new KalmanStep(f, mean, predicted, isOrdinary.Hinted("isOrdinary")) { ProcessNoise = [.. Q.Diagonal] };
    }

    private static KalmanStep Update(ShapeSpec state, Linearized h, Matrix x, Matrix P, Observed z)
    {
        ShapeSpec reading = z.Shape;
        string[] words = reading.Words;
        Matrix H = h.Jacobian;
        Matrix R = h.NoiseJacobian.Gram().Hinted(Names("noiseCov", reading, reading));
        Matrix y = Matrix.ColumnOf(P.Graph, reading.Count, i =>
            z.Innovation(i, h.Value[i]).Named($"innovation{words[i]}")
        );
        Matrix HP = (H * P).Named(TransposedNames("crossCov", state, reading));
        Matrix S = R.PlusSymmetric(HP, H.Transposed).Named(Names("innovationCov", reading, reading));

        // With S = L D Lᵀ and W = L⁻¹ H P, the gain is Wᵀ D⁻¹ L⁻¹. A missing component gets 0 in D⁻¹.
        var factors = new Ldl(S, (i, _) => z.Present[i], words);
        Matrix W = factors.Solve(HP).Hinted(TransposedNames("whitenedCov", state, reading));
        Matrix whitened = factors.Solve(y).Hinted((i, _) => $"whitened{words[i]}");
        Matrix K = factors.Divide(W).Named(TransposedNames("gain", state, reading)).Transposed;
        Node[] mean = NextMean(state, x.Plus(K, whitened).Entries);
        Matrix posterior = P.PlusSymmetric(-K, W).Hinted(Names("nextCov", state, state));

        Node nis = (whitened.Transposed * factors.Divide(whitened))[0, 0].Named("nis");
        IEnumerable<Node> pivots = factors.Pivots.Select((pivot, i) => z.Present[i].Choose(pivot, 1));
        Node determinant = pivots.Aggregate((a, b) => a * b).Named("determinant");
        Node keepsDigits = KeepsDigits(H, P, R, z);
        Node isWellConditioned = keepsDigits & IsWellConditioned(factors, S, R, z);
        Node isInRange = Passes(h) & isWellConditioned & IsInRange(determinant);
        Node canScore = (isInRange.Hinted("isInRange") & AllFinite([nis])).Named("canScore");
        Node present = P.Graph.Sum(z.Present.Select(isPresent => isPresent.Choose(1, 0))).Hinted("present");
        Node isOrdinary = (canScore & AllFinite(mean)).Hinted("isOrdinary");
        var innovation = new Innovation(nis, determinant, present, canScore)
        {
            Conditionals = [.. factors.Pivots.SelectMany((pivot, i) => new[] { whitened[i, 0], pivot })],
        };
        return new KalmanStep(h, mean, posterior, isOrdinary, innovation);
    }

    private static long EstimateProducts(long states, MethodSpec method, Linearized linearized)
    {
        long outputs = linearized.Value.Count;
        long noiseEntries = linearized.NoiseJacobian.NonZeros;
        long propagating = linearized.Jacobian.NonZeros * (states + outputs / 2);
        long addingNoise = noiseEntries * noiseEntries / Math.Max(1, 2 * linearized.NoiseJacobian.Columns);
        long conditioning = outputs * (states + outputs) * (states + outputs) / 2;
        return propagating + addingNoise + (method.Kind == MethodKind.Transition ? 0 : conditioning);
    }

    private static Func<int, int, string> Names(string matrix, ShapeSpec rows, ShapeSpec columns) =>
        (row, column) => $"{matrix}{rows.Fields[row].Word}_{columns.Fields[column].Word}";

    private static Func<int, int, string> TransposedNames(string matrix, ShapeSpec columns, ShapeSpec rows) =>
        (row, column) => Names(matrix, columns, rows)(column, row);

    private static Node[] NextMean(ShapeSpec state, IEnumerable<Node> values)
    {
        static Node Next(Node value, FieldSpec field) =>
            field.IsAngle ? field.Wrap(value.Hinted($"next{field.Word}")) : value.Named($"next{field.Word}");
        return [.. values.Zip(state.Fields, Next)];
    }

    // Only a row of H with several entries has terms that can cancel. One that varies with the state is spared the
    // test's cost: it bends long before the estimate is a million times as wide as its noise.
    private static Node KeepsDigits(Matrix H, Matrix P, Matrix R, Observed z)
    {
        Graph graph = H.Graph;
        Node IsSound(int row)
        {
            int[] fields = [.. Enumerable.Range(0, H.Columns).Where(field => !H[row, field].IsZero)];
            if (fields.Length < 2 || Walk.Find(Op.State, [.. fields.Select(field => H[row, field])]).Any())
            {
                return graph.True;
            }

            Node terms = graph.Sum(fields.Select(field => H[row, field] * H[row, field] * P[field, field]));
            return !z.Present[row] | terms.Named($"terms{z.Shape.Words[row]}") <= 1 / LeastShareOfTerms * R[row, row];
        }

        return graph.All(Enumerable.Range(0, H.Rows).Select(IsSound)).Named("keepsDigits");
    }

    private static Node IsWellConditioned(Ldl factors, Matrix S, Matrix R, Observed z)
    {
        Graph graph = S.Graph;
        Node[] noisePivots = new Ldl(R, (_, _) => graph.True).Pivots;
        Node IsSound(Node pivot, int i) => !z.Present[i] | (pivot > 0 & LeastNoiseShare * S[i, i] <= noisePivots[i]);
        return graph.All(factors.Pivots.Select(IsSound)).Named("isWellConditioned");
    }

    private static Node Passes(Linearized method)
    {
        Node fails = method.Jacobian.Graph.Any(method.Checks.Select(check => check.Failed)).Hinted("failsCheck");
        return !fails & !method.IsDelicate;
    }
}

/// <summary>How a reading compares with its prediction.</summary>
/// <param name="Nis">The squared Mahalanobis distance.</param>
/// <param name="Determinant">Of the innovation's covariance.</param>
/// <param name="Present">How many components are not missing.</param>
/// <param name="IsOrdinary">Whether these three can be used.</param>
internal sealed record Innovation(Node Nis, Node Determinant, Node Present, Node IsOrdinary)
{
    /// <summary>Each component's residual, and then its variance, given the earlier components.</summary>
    public Node[] Conditionals { get; init; } = [];
}
