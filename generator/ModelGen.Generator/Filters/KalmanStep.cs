using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>One step of the extended Kalman filter, as equations in the current moments.</summary>
/// <param name="Jacobian">F, or the rows of H that the step uses.</param>
/// <param name="Mean">The next mean.</param>
/// <param name="Covariance">The next covariance.</param>
/// <param name="Columns">The groups in which the covariance is written.</param>
/// <param name="IsOrdinary">
/// Whether the result can be used. If not, the runtime's dense step does it or says why not.
/// </param>
/// <param name="Innovation">For an update, how the reading compares with its prediction.</param>
internal sealed record KalmanStep(
    Matrix Jacobian,
    Node[] Mean,
    Matrix Covariance,
    ColumnGroups Columns,
    Node IsOrdinary,
    Innovation? Innovation = null
)
{
    // Beyond this many products, straight-line code outgrows the instruction cache and vectorised loops win.
    private const int MostProducts = 6000;

    // With fewer fields than this, forming pairs of columns costs what it saves.
    private const int FewestFieldsInPairs = 4;

    // A smaller covariance fits the registers, so putting its pairs together before they are written only delays them.
    private const int FewestFieldsStored = 5;

    // A prediction must also transpose its pairs. That pays with this many entries in a row of F, or this many fields.
    private const int FewestSlopesInPairs = 4;
    private const int FewestFieldsInSparsePairs = 6;

    // The runtime multiplies determinants in this range without overflow.
    private const double DeterminantRange = 1e150;

    /// <summary>The mean, and then the upper triangle of the covariance.</summary>
    public IEnumerable<Node> Moments => Mean.Concat(Covariance.Upper);

    /// <summary>For a prediction, the variance that its draws add to each field.</summary>
    public Node[] ProcessNoise { get; private init; } = [];

    /// <summary>Whether it is an <see cref="InformationUpdate"/>, after which the usual one is worth trying.</summary>
    public bool IsInInformation { get; init; }

    /// <summary>The entries of the Jacobian, or of its factors, that the step multiplies by.</summary>
    public Node[] Slopes { get; private init; } = [.. Jacobian.Entries];

    public int Operations => new Walk(Moments).Nodes.Count(node => node.Args.Length > 0);

    /// <summary>The step, or null if it is too large to write out or would never be ordinary.</summary>
    /// <param name="state">The state.</param>
    /// <param name="method">A transition or a measurement.</param>
    /// <param name="linearized">That method, linearised.</param>
    /// <param name="allowsMissing">
    /// Whether a reading with missing components is ordinary, at a select or two each.
    /// </param>
    /// <param name="isLone">Whether it is for one filter, which has the lanes of a vector to itself.</param>
    public static KalmanStep? Of(
        ShapeSpec state,
        MethodSpec method,
        Linearized linearized,
        bool allowsMissing,
        bool isLone = false
    )
    {
        if (linearized.IsDelicate.IsTrue || EstimateProducts(state.Count, method, linearized) > MostProducts)
        {
            return null;
        }

        if (method.Kind == MethodKind.Transition)
        {
            return Predict(state, linearized, isLone);
        }

        Graph graph = linearized.Jacobian.Graph;
        Observed z = allowsMissing
            ? Observed.Reading(graph, method.Output)
            : Observed.WholeReading(graph, method.Output);
        return Update(state, linearized, z, isLone);
    }

    /// <summary>About how many products the step has, or 0 if it is too large to write out.</summary>
    public static long ProductsWritten(ShapeSpec state, MethodSpec method, Linearized linearized)
    {
        long products = EstimateProducts(state.Count, method, linearized);
        return products <= MostProducts ? products : 0;
    }

    /// <summary>The update with a reading, however large it is.</summary>
    public static KalmanStep Update(ShapeSpec state, Linearized h, Observed z, bool isLone)
    {
        ColumnGroups columns = ColumnsOf(state, isLone);
        return new KalmanUpdate(h, z).Step(state, CovarianceOf(state, h.Jacobian.Graph), columns);
    }

    /// <summary>A lone filter's <see cref="InformationUpdate"/>, or null if the sensor does not suit one.</summary>
    public static KalmanStep? InInformation(ShapeSpec state, ShapeSpec reading, Linearized h)
    {
        Graph graph = h.Jacobian.Graph;
        InformationUpdate? update = new KalmanUpdate(h, Observed.WholeReading(graph, reading)).InInformation;
        return update?.Step(state, CovarianceOf(state, graph), ColumnsOf(state, isLone: true));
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

    /// <summary>Whether a method passes its own checks, and has slopes that need no correction.</summary>
    public static Node Passes(Linearized method)
    {
        Node fails = method.Jacobian.Graph.Any(method.Checks.Select(check => check.Failed)).Hinted("failsCheck");
        return !fails & !method.IsDelicate;
    }

    /// <summary>The next mean, with its angles wrapped.</summary>
    public static Node[] NextMean(ShapeSpec state, IEnumerable<Node> values)
    {
        static Node Next(Node value, FieldSpec field) =>
            field.IsAngle ? field.Wrap(value.Hinted($"next{field.Word}")) : value.Named($"next{field.Word}");
        return [.. values.Zip(state.Fields, Next)];
    }

    /// <summary>The groups in which the steps write the covariance.</summary>
    public static ColumnGroups ColumnsOf(ShapeSpec state, bool isLone) =>
        new(state.Words, inPairs: isLone && state.Count >= FewestFieldsInPairs, state.Count >= FewestFieldsStored);

    /// <summary>The current covariance, as the leaves of a graph.</summary>
    public static Matrix CovarianceOf(ShapeSpec state, Graph graph)
    {
        IEnumerable<int> places = Enumerable.Range(state.Count, Matrix.TriangleSize(state.Count));
        Matrix P = Matrix.FromUpper(graph, state.Count, places.Select(place => graph.Leaf(Op.Moment, place)));
        Func<int, int, string> name = Names("cov", state.Words, state.Words);
        return P.Map((entry, row, column) => entry.Named(name(row, column)));
    }

    private static KalmanStep Predict(ShapeSpec state, Linearized f, bool isLone)
    {
        string[] words = state.Words;
        Matrix F = f.Jacobian;
        Matrix P = CovarianceOf(state, F.Graph);
        ColumnGroups stored = ColumnsOf(state, isLone);
        bool pairsPay = state.Count >= FewestFieldsInSparsePairs || F.NonZeros >= FewestSlopesInPairs * state.Count;
        ColumnGroups columns = pairsPay ? stored : new ColumnGroups(words, inPairs: false);
        Matrix Q = f.NoiseJacobian.Gram().Hinted(Names("noiseCov", words, words));
        var slopes = new SharedSlopes(F);
        Matrix FP = columns.Split(
            (slopes.Left * slopes.Extend(columns.Join(P))).Named(Names("fp", words, columns.Words))
        );
        Matrix predicted = columns.HasPairs
            ? columns.PlusSymmetric(Q, slopes.Left, slopes.Extend(columns.Join(FP.Transposed)), "nextCov")
            : columns.PlusSymmetric(Q, slopes.Extend(FP.Transposed).Transposed, slopes.Left.Transposed, "nextCov");
        Node[] mean = NextMean(state, f.Value);

        // The variances bound the other entries, so if they are finite, all are.
        Node isOrdinary = Passes(f) & AllFinite([.. mean, .. predicted.Diagonal]);
        return new KalmanStep(F, state.Clamped(mean), predicted, stored, isOrdinary.Hinted("isOrdinary"))
        {
            ProcessNoise = [.. Q.Diagonal],
            Slopes = [.. slopes.Entries],
        };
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

    private static Func<int, int, string> Names(string matrix, string[] rows, string[] columns) =>
        (row, column) => $"{matrix}{rows[row]}_{columns[column]}";
}

/// <summary>How a reading compares with its prediction.</summary>
/// <param name="Nis">The squared Mahalanobis distance.</param>
/// <param name="Determinant">Of the innovation's covariance.</param>
/// <param name="Present">How many components are not missing.</param>
/// <param name="IsOrdinary">Whether these three can be used.</param>
internal sealed record Innovation(Node Nis, Node Determinant, Node Present, Node IsOrdinary)
{
    /// <summary>The innovation y, without the components that are known to be missing.</summary>
    public Node[] Residuals { get; init; } = [];

    /// <summary>What is computed of H P and S.</summary>
    public Node[] Covariances { get; init; } = [];

    /// <summary>Each component's residual, and then its variance, given the earlier components.</summary>
    public Node[] Conditionals { get; init; } = [];
}
