using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>One step of the square-root filter, as equations in the lower factor S of the covariance.</summary>
/// <param name="Factor">The next factor.</param>
/// <param name="IsOrdinary">Whether the result can be used. If not, the runtime's loops do the step.</param>
internal sealed record FactorStep(Matrix Factor, Node IsOrdinary)
{
    // Beyond this many products, straight-line code outgrows the instruction cache and vectorised loops win.
    private const int MostProducts = 7000;

    /// <summary>
    /// A variance that is this share of its terms leaves its root eleven digits. Below it, the runtime's loops tell a
    /// zero from its residue, and say when the precision runs out.
    /// </summary>
    public const double LeastShareOfTerms = 1e-10;

    /// <summary>For an update, how far it moves the mean.</summary>
    public Node[] Correction { get; private init; } = [];

    /// <summary>For an update, how the reading compares with its prediction.</summary>
    public Innovation? Innovation { get; private init; }

    /// <summary>The step, or null if it is too large to write out.</summary>
    public static FactorStep? Of(StepOperands operands, MethodSpec method, Linearized linearized)
    {
        if (ProductsWritten(operands.State.Count, method, linearized.NoiseJacobian.NonZeros) == 0)
        {
            return null;
        }

        return method.Kind == MethodKind.Transition
            ? Predict(operands, linearized)
            : Update(operands, linearized, Observed.Reading(operands.Graph, method.Output));
    }

    /// <summary>
    /// About how many products a step has, given the entries of its noise Jacobian; 0 if it is too large to write out.
    /// </summary>
    public static long ProductsWritten(long states, MethodSpec method, long noiseEntries)
    {
        long outputs = method.Output.Count;
        long orthogonalizing = outputs * noiseEntries;
        long onFactor = method.Kind == MethodKind.Transition ? (3 * states + 1) / 2 : 2 * outputs + states / 6;
        long products = orthogonalizing + onFactor * states * states;
        return products <= MostProducts ? products : 0;
    }

    // S′ is the triangle of [F S, L].
    private static FactorStep Predict(StepOperands operands, Linearized f)
    {
        string[] words = operands.State.Words;
        Matrix FS = (f.Jacobian * operands.Factor).Hinted((row, column) => $"fs{words[row]}_{words[column]}");
        Matrix L = f.NoiseJacobian;
        var both = new Matrix(FS.Graph, FS.Rows, FS.Columns + L.Columns, (row, column) =>
            column < FS.Columns ? FS[row, column] : L[row, column - FS.Columns]
        );
        var orthogonal = new GramSchmidt(both, (_, pivot) => pivot > 0, words);

        Node[] terms = Terms(f.Jacobian, operands.Covariance, words);
        Node[] noise = [.. L.Gram().Diagonal];
        Node KeepsDigits(Node pivot, int i) => pivot >= LeastShareOfTerms * (terms[i] + noise[i]);
        Node keepsDigits = FS.Graph.All(orthogonal.Pivots.Select(KeepsDigits)).Hinted("keepsDigits");
        return new FactorStep(NameFactor(orthogonal.Root, words), keepsDigits);
    }

    // The components are given independent noises, and then taken in one at a time.
    private static FactorStep Update(StepOperands operands, Linearized h, Observed z)
    {
        Graph graph = operands.Graph;
        string[] words = z.Shape.Words;
        string[] fields = operands.State.Words;
        var noise = new GramSchmidt(h.NoiseJacobian, (i, _) => z.Present[i], [.. words.Select(word => "Noise" + word)]);
        Matrix H = noise.Solve(h.Jacobian).Hinted((row, column) => $"slope{words[row]}_{fields[column]}");
        Matrix y = noise.Solve(Matrix.ColumnOf(graph, words.Length, i => z.Present[i].Choose(z.Values[i], 0)));

        var posterior = new BiermanUpdate(operands.Factor, fields);
        List<Node> conditionals = [];
        List<Node> distances = [];
        Node determinant = graph.One;
        for (int i = 0; i < words.Length; i++)
        {
            Node[] slopes = [.. fields.Select((_, field) => H[i, field])];
            (Node residual, Node ratio, Node distance) = posterior.Absorb(slopes, y[i, 0], noise.Inverses[i], words[i]);
            Node variance = (ratio * noise.Pivots[i]).Hinted($"variance{words[i]}");
            conditionals.AddRange([residual, variance]);
            distances.Add(distance);
            determinant *= z.Present[i].Choose(variance, 1);
        }

        // Together these bound how far any variance can shrink.
        Node[] terms = Terms(H, operands.Covariance, words);
        Node[] fullNoise = [.. h.NoiseJacobian.Gram().Diagonal];
        Node KeepsDigits(Node pivot, int i) => !z.Present[i] | pivot > LeastShareOfTerms * (terms[i] + fullNoise[i]);
        Node keepsDigits = graph.All(noise.Pivots.Select(KeepsDigits)).Hinted("keepsDigits");

        Node nis = graph.Sum(distances).Named("nis");
        Node isOrdinary = keepsDigits & KalmanStep.IsInRange(determinant.Named("determinant")) & nis <= double.MaxValue;
        Node present = graph.Sum(z.Present.Select(isPresent => isPresent.Choose(1, 0)));
        return new FactorStep(NameFactor(posterior.Factor, fields), isOrdinary)
        {
            Correction = posterior.Correction,
            Innovation = new Innovation(nis, determinant, present, isOrdinary) { Conditionals = [.. conditionals] },
        };
    }

    // The size of what is summed in each variance of J P Jᵀ.
    private static Node[] Terms(Matrix J, Matrix P, string[] words)
    {
        Node TermsOf(int row) =>
            J.Graph.Sum(P.Diagonal.Select((variance, field) => J[row, field] * J[row, field] * variance));
        return [.. words.Select((word, row) => TermsOf(row).Hinted($"terms{word}"))];
    }

    private static Matrix NameFactor(Matrix factor, string[] words) =>
        factor.Named((row, column) => $"nextFactor{words[row]}_{words[column]}");
}
