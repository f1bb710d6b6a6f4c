using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>
/// The Rauch–Tung–Striebel step, as equations in the record that the runtime's <c>SmoothingEquations</c> describes. A
/// <see cref="Op.Moment"/> is a place in that record or, beyond its end, among the next step's smoothed moments.
/// </summary>
internal sealed class SmoothingStep
{
    /// <summary>Its cubic part has no zeros, so beyond this many fields the runtime's vectorised loops are as fast.</summary>
    public const int MostFields = 8;

    // A pivot that is this share of its terms has ten digits.
    private const double LeastPivotShare = 1e-6;

    // Means are subtracted, and their rounding must stay below 10⁻⁸ of the narrowest standard deviation.
    private const double LeastShareOfMean = 1e-14;

    // An angle's correction is found the short way round, which is safe if half a turn is eight standard deviations.
    private const double MostAngleVariance = Math.PI * Math.PI / 64;

    private readonly Graph graph = new();
    private readonly ShapeSpec state;
    private readonly string[] words;
    private readonly int size;

    public SmoothingStep(ShapeSpec state)
    {
        this.state = state;
        words = state.Words;
        size = state.Count;
        Moments = size + Matrix.TriangleSize(size);
    }

    public int Moments { get; }

    public int GainStart => 3 * Moments;

    /// <summary>How much of a record these equations use.</summary>
    public int Length => GainStart + 2 * size * size;

    private int FilteredStart => Moments;

    private int PredictedStart => 2 * Moments;

    private int JacobianStart => GainStart + size * size;

    private Matrix Gain => new(graph, size, size, (row, column) => At(GainStart + row * size + column));

    /// <summary>G = P Fᵀ P′⁻¹, and whether both covariances are well enough conditioned to smooth their moments.</summary>
    public (Matrix Gain, Node IsOrdinary) FindGain(Sparsity jacobian)
    {
        Matrix F = jacobian.Read(graph, (_, _, place) => At(JacobianStart + place));
        Matrix P = CovarianceAt(FilteredStart);
        Matrix predicted = CovarianceAt(PredictedStart);
        Ldl factors = Factor(predicted, "Predicted");
        Matrix FP = (F * P).Hinted(Names("fp"));
        Matrix scaled = factors.Divide(factors.Solve(FP).Hinted(Names("whitened"))).Hinted(Names("scaled"));
        Matrix G = factors.SolveTransposed(scaled).Transposed.Hinted(Names("gain"));

        Node IsNarrow(Node variance, int i) => state.Fields[i].IsAngle ? variance <= MostAngleVariance : graph.True;
        Node anglesAreNarrow = graph.All(predicted.Diagonal.Select(IsNarrow));
        Node isResolved = IsResolved(factors, PredictedStart) & IsResolved(Factor(P, "Filtered"), FilteredStart);

        // A variance that has decayed to a denormal number has no reciprocal.
        Node isFinite = KalmanStep.AllFinite(factors.Inverses);
        return (G, (isResolved & anglesAreNarrow & isFinite).Hinted("isOrdinary"));
    }

    /// <summary>xₛ = x + G (xₛ′ − x′).</summary>
    public Node[] SmoothMean()
    {
        Matrix move = Matrix.ColumnOf(graph, size, i =>
            state.Fields[i].Wrap(At(Length + i) - At(PredictedStart + i)).Named($"move{words[i]}")
        );
        Matrix mean = Matrix.ColumnOf(graph, size, i => At(FilteredStart + i)).Plus(Gain, move);
        return [.. mean.Entries.Zip(state.Fields, (value, field) => field.Wrap(value))];
    }

    /// <summary>Pₛ = P + G (Pₛ′ − P′) Gᵀ, and whether every direction of it has kept its digits.</summary>
    public (Matrix Covariance, Node IsOrdinary) SmoothCovariance()
    {
        Matrix G = Gain;
        Matrix P = CovarianceAt(FilteredStart);
        Matrix predicted = CovarianceAt(PredictedStart);
        Matrix change = (CovarianceAt(Length) - predicted).Hinted(Names("change"));
        Matrix moved = (G * change).Hinted(Names("moved"));
        Matrix smoothed = P.PlusSymmetric(moved, G.Transposed).Hinted(Names("smoothedCov"));

        Node KeepsDigits(Node pivot, int row)
        {
            IEnumerable<Node> terms = predicted.Diagonal.Select((variance, k) => G[row, k] * G[row, k] * variance);
            return pivot >= LeastPivotShare * graph.Sum([P[row, row], .. terms]).Hinted($"terms{words[row]}");
        }

        return (smoothed, graph.All(Factor(smoothed, "").Pivots.Select(KeepsDigits)).Hinted("keepsDigits"));
    }

    private Node At(int place) => graph.Leaf(Op.Moment, place);

    private Matrix CovarianceAt(int start) =>
        Matrix.FromUpper(graph, size, Enumerable.Range(start + size, Moments - size).Select(At));

    private Ldl Factor(Matrix covariance, string name) =>
        new(covariance, (_, pivot) => pivot > 0, [.. words.Select(word => name + word)]);

    private Func<int, int, string> Names(string matrix) => (row, column) => $"{matrix}{words[row]}_{words[column]}";

    // A field that is known exactly takes no part.
    private Node IsResolved(Ldl factors, int start)
    {
        Matrix covariance = CovarianceAt(start);
        Node IsSound(Node pivot, int i)
        {
            Node floor = LeastPivotShare * covariance[i, i] + LeastShareOfMean * At(start + i) * At(start + i);
            return pivot >= floor | covariance[i, i].EqualTo(0);
        }

        return graph.All(factors.Pivots.Select(IsSound));
    }
}
