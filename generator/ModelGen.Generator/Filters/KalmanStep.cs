using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>One step of the extended Kalman filter, as equations in the current moments.</summary>
/// <param name="Linearized">The method that the step comes from.</param>
/// <param name="Mean">The next mean.</param>
/// <param name="Covariance">The next covariance.</param>
/// <param name="IsOrdinary">Whether the result can be used. If not, the runtime does the step with care, or says why it fails.</param>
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

    // The short update P − K S Kᵀ loses as many digits as the variance shrinks. Beyond five, the runtime uses Joseph's form.
    private const double LeastNoiseShare = 1e-5;

    // The runtime multiplies determinants in this range without overflow.
    private const double DeterminantRange = 1e150;

    /// <summary>The mean, and then the upper triangle of the covariance.</summary>
    public IEnumerable<Node> Moments => Mean.Concat(Covariance.Upper);

    public int Operations => new Walk(Moments).Nodes.Count(node => node.Args.Length > 0);

    /// <param name="state">The state.</param>
    /// <param name="method">A transition or a measurement.</param>
    /// <param name="linearized">That method, linearised.</param>
    /// <param name="allowsMissing">Whether a reading with missing components counts as ordinary, which costs a select or two for each.</param>
    public static KalmanStep? Of(ShapeSpec state, MethodSpec method, Linearized linearized, bool allowsMissing)
    {
        int n = state.Count,
            m = linearized.Value.Count;
        long products =
            (long)linearized.Jacobian.NonZeros * (n + m / 2)
            + (method.Kind == MethodKind.Transition ? 0 : (long)m * (n + m) * (n + m) / 2);
        if (
            products
                + (long)linearized.NoiseJacobian.NonZeros
                    * linearized.NoiseJacobian.NonZeros
                    / Math.Max(1, 2 * linearized.NoiseJacobian.Columns)
            > MostProducts
        )
        {
            return null;
        }

        Graph graph = linearized.Jacobian.Graph;
        int moment = n;
        Matrix x = Matrix.ColumnOf(graph, Linearized.StateOf(graph, state));
        Matrix P = Matrix.Symmetric(graph, n, (row, column) =>
            graph.Leaf(Op.Moment, moment++).Named($"p_{state.Fields[row].Word}_{state.Fields[column].Word}")
        );
        return method.Kind == MethodKind.Transition
            ? Predict(state, linearized, P)
            : Update(state, method.Output, linearized, x, P, allowsMissing);
    }

    private static KalmanStep Predict(ShapeSpec state, Linearized f, Matrix P)
    {
        Matrix F = f.Jacobian,
            Q = f.NoiseJacobian.Gram();
        Matrix FP = (F * P).Named((row, column) => $"fp_{state.Fields[row].Word}_{state.Fields[column].Word}");
        Matrix predicted = Q.PlusSymmetric(FP, F.Transposed);

        // The variances bound the other entries, so if they are finite, all are.
        Node[] mean =
        [
            .. f.Value.Select((value, i) => state.Fields[i].Wrap(value).Named($"next{state.Fields[i].Word}")),
        ];
        return new KalmanStep(f, mean, predicted, Passes(f) & AllFinite([.. mean, .. predicted.Diagonal]));
    }

    private static KalmanStep Update(
        ShapeSpec state,
        ShapeSpec reading,
        Linearized h,
        Matrix x,
        Matrix P,
        bool allowsMissing
    )
    {
        Graph graph = P.Graph;
        string Names(string matrix, int output, int field) =>
            $"{matrix}_{reading.Fields[output].Word}_{state.Fields[field].Word}";
        Node[] z = Likelihood.ReadingOf(graph, reading),
            present = allowsMissing ? Likelihood.PresenceOf(z, reading) : Array.ConvertAll(z, _ => graph.True);
        Matrix H = h.Jacobian,
            R = h.NoiseJacobian.Gram();
        Matrix y = new(graph, z.Length, 1, (i, _) =>
            present[i].Choose(reading.Fields[i].Wrap(z[i] - h.Value[i]), 0).Named($"innovation{reading.Fields[i].Word}")
        );
        Matrix HP = (H * P).Named((row, column) => Names("hp", row, column));
        Matrix S = R.PlusSymmetric(HP, H.Transposed)
            .Named((row, column) => $"s_{reading.Fields[row].Word}_{reading.Fields[column].Word}");

        // With S = L D Lᵀ and W = L⁻¹ H P, the gain is Wᵀ D⁻¹ L⁻¹. A missing component gets 0 in D⁻¹.
        var factors = new Ldl(S, (i, _) => present[i]);
        Matrix W = factors.Solve(HP),
            whitened = factors.Solve(y);
        Matrix K = factors.Divide(W).Named((row, column) => Names("gain", row, column)).Transposed;
        Node[] mean =
        [
            .. x.Plus(K, whitened)
                .Entries.Select((value, i) => state.Fields[i].Wrap(value).Named($"next{state.Fields[i].Word}")),
        ];
        Matrix posterior = P.PlusSymmetric(-K, W);

        Node nis = (whitened.Transposed * factors.Divide(whitened))[0, 0].Named("nis");
        Node determinant = factors
            .Pivots.Select((pivot, i) => present[i].Choose(pivot, 1))
            .Aggregate((a, b) => a * b)
            .Named("determinant");
        Node[] noisePivots = new Ldl(R, (_, _) => graph.True).Pivots;
        Node isWellConditioned = graph
            .All(
                factors.Pivots.Select(
                    (pivot, i) => !present[i] | (pivot > 0 & LeastNoiseShare * S[i, i] <= noisePivots[i])
                )
            )
            .Named("isWellConditioned");
        Node canScore =
            Passes(h)
            & isWellConditioned
            & determinant > 1 / DeterminantRange
            & determinant < DeterminantRange
            & AllFinite([nis]);
        var innovation = new Innovation(
            nis,
            determinant,
            graph.Sum(present.Select(isPresent => isPresent.Choose(1, 0))),
            canScore
        );
        return new KalmanStep(h, mean, posterior, canScore & AllFinite(mean), innovation);
    }

    private static Node Passes(Linearized method) =>
        !method.Jacobian.Graph.Any(method.Checks.Select(check => check.Failed));

    // One NaN or infinity spoils the sum, which is added pairwise to keep its chain short.
    private static Node AllFinite(Node[] values)
    {
        Node Sum(int start, int count) =>
            count == 1 ? values[start] : Sum(start, count / 2) + Sum(start + count / 2, count - count / 2);
        return Op.Abs.Of(Sum(0, values.Length)) <= double.MaxValue;
    }
}

/// <summary>How a reading compares with its prediction.</summary>
/// <param name="Nis">The squared Mahalanobis distance.</param>
/// <param name="Determinant">Of the innovation's covariance.</param>
/// <param name="Present">How many components are not missing.</param>
/// <param name="IsOrdinary">Whether these three can be used.</param>
internal sealed record Innovation(Node Nis, Node Determinant, Node Present, Node IsOrdinary);
