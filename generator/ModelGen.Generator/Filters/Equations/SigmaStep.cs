using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>
/// A whole step of the unscented filter, as equations in the values at its sigma points. It needs no Jacobian, only
/// A = J S, and it factors by Cholesky's method. That is the shortest way, but squares the condition number.
/// </summary>
/// <param name="Mean">The next mean.</param>
/// <param name="Factor">The next lower factor.</param>
/// <param name="Covariance">The next covariance.</param>
/// <param name="IsOrdinary">Whether the result can be used. If not, a <see cref="FactorStep"/> is tried.</param>
internal sealed record SigmaStep(Node[] Mean, Matrix Factor, Matrix Covariance, Node IsOrdinary)
{
    // A larger step gains too little over a FactorStep to be worth a longer build.
    private const int MostFields = 12;
    private const int MostOperations = 3000;

    // A pivot that is this share of its variance keeps eleven digits.
    private const double LeastPivotShare = 1e-5;

    /// <summary>For a prediction, the variance that its draws and its bending add to each field.</summary>
    public Node[] ProcessNoise { get; private init; } = [];

    /// <summary>For an update, how the reading compares with its prediction.</summary>
    public Innovation? Innovation { get; private init; }

    /// <summary>The step, or null if it is too large.</summary>
    public static SigmaStep? Of(SigmaTransform transform, MethodSpec method)
    {
        if (Math.Max(transform.Operands.State.Count, method.Output.Count) > MostFields)
        {
            return null;
        }

        SigmaStep step = method.IsSensor
            ? Update(transform, Observed.Reading(transform.Operands.Graph, method.Output))
            : Predict(transform);
        var walk = new Walk([step.IsOrdinary, .. step.Covariance.Upper]);
        return walk.Nodes.Count(node => node.Args.Length > 0) <= MostOperations ? step : null;
    }

    // P′ = A Aᵀ + L Lᵀ
    private static SigmaStep Predict(SigmaTransform f)
    {
        ShapeSpec state = f.Operands.State;
        string[] words = state.Words;
        Matrix A = f.Reach;
        Matrix Q = f.NoiseJacobian.Gram().Hinted(Names("noiseCov", words, words));
        Matrix predicted = Q.PlusSymmetric(A, A.Transposed).Named(Names("nextCov", words, words));
        var factors = new Ldl(predicted, (_, pivot) => pivot > 0, words);
        Matrix factor = factors.Root.Named(Names("nextFactor", words, words));
        Node[] mean = KalmanStep.NextMean(state, f.Mean);

        Node KeepsDigits(Node pivot, int i) => pivot >= LeastPivotShare * predicted[i, i] + LeastVariance(f, i);
        Node keepsDigits = A.Graph.All(factors.Pivots.Select(KeepsDigits)).Hinted("keepsDigits");
        Node isOrdinary = f.IsOrdinary & keepsDigits & KalmanStep.AllFinite([.. mean, .. factor.Diagonal]);
        return new SigmaStep(mean, factor, predicted, isOrdinary) { ProcessNoise = [.. Q.Diagonal] };
    }

    // The state is x + S c with standard normal weights c, and the reading conditions those. So only its own sharpness
    // costs digits, and not the condition of P.
    private static SigmaStep Update(SigmaTransform h, Observed z)
    {
        Graph graph = h.Operands.Graph;
        ShapeSpec state = h.Operands.State;
        string[] fields = state.Words;
        string[] words = z.Shape.Words;
        Matrix A = h.Reach;
        Matrix R = h.NoiseJacobian.Gram().Hinted(Names("noiseCov", words, words));
        Matrix spread = R.PlusSymmetric(A, A.Transposed).Named(Names("innovationCov", words, words));
        var factors = new Ldl(spread, (i, _) => z.Present[i], words);
        Matrix y = Matrix.ColumnOf(graph, words.Length, i => z.Innovation(i, h.Mean[i]).Named($"innovation{words[i]}"));
        Matrix whitened = factors.Solve(y).Hinted((i, _) => $"whitened{words[i]}");
        Matrix W = factors.Solve(A).Hinted(Names("whitenedReach", words, fields));
        Matrix gain = factors.Divide(W).Named(Names("gain", words, fields)).Transposed;

        // The weights get the mean K y and the covariance I − K W = U Uᵀ.
        Matrix weights = (gain * whitened).Named((i, _) => $"weight{fields[i]}");
        Matrix remaining = Matrix
            .Symmetric(graph, fields.Length, (row, column) => row == column ? graph.One : graph.Zero)
            .PlusSymmetric(-gain, W)
            .Hinted(Names("weightCov", fields, fields));
        Matrix U = new Ldl(remaining, (_, _) => graph.True, fields).Root.Hinted(Names("shrinking", fields, fields));
        Matrix S = h.Operands.Factor;
        Matrix factor = (S * U).Named(Names("nextFactor", fields, fields));
        Matrix posterior = factor.Gram().Hinted(Names("nextCov", fields, fields));
        Node[] mean = KalmanStep.NextMean(state, Matrix.ColumnOf(graph, state.Leaves(graph)).Plus(S, weights).Entries);

        Node[] noisePivots = new Ldl(R, (i, _) => z.Present[i], [.. words.Select(word => "Noise" + word)]).Pivots;
        Node KeepsDigits(Node pivot, int i) =>
            !z.Present[i] | pivot > LeastPivotShare * spread[i, i] + LeastVariance(h, i);
        Node keepsDigits = graph.All(noisePivots.Select(KeepsDigits)).Hinted("keepsDigits");

        Node nis = (whitened.Transposed * factors.Divide(whitened))[0, 0].Named("nis");
        IEnumerable<Node> pivots = factors.Pivots.Select((pivot, i) => z.Present[i].Choose(pivot, 1));
        Node determinant = pivots.Aggregate((a, b) => a * b).Named("determinant");
        Node isFinite = KalmanStep.AllFinite([nis, .. mean, .. posterior.Diagonal]);
        Node isOrdinary = h.IsOrdinary & keepsDigits & KalmanStep.IsInRange(determinant) & isFinite;
        Node present = graph.Sum(z.Present.Select(isPresent => isPresent.Choose(1, 0)));
        return new SigmaStep(mean, factor, posterior, isOrdinary)
        {
            Innovation = new Innovation(nis, determinant, present, isOrdinary),
        };
    }

    // Along straight axes, a row of A is a sum of slopes times rows of S, which can cancel if there are several.
    private static Node LeastVariance(SigmaTransform transform, int output)
    {
        Matrix P = transform.Operands.Covariance;
        Node[] terms =
        [
            .. transform.StraightSlopes(output).Select(term => term.Slope * term.Slope * P[term.Field, term.Field]),
        ];
        return terms.Length < 2 ? P.Graph.Zero : FactorStep.LeastShareOfTerms * P.Graph.Sum(terms);
    }

    private static Func<int, int, string> Names(string matrix, string[] rows, string[] columns) =>
        (row, column) => $"{matrix}{rows[row]}_{columns[column]}";
}
