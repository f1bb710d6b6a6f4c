using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>
/// An update whose many components see only a few fields, such as ranges that see a position. They are summed into
/// A = Hᵀ R⁻¹ H and b = Hᵀ R⁻¹ y, and Hᵀ S⁻¹ is (I + A P)⁻¹ Hᵀ R⁻¹, which takes one small inverse and one division.
/// </summary>
internal sealed class InformationUpdate
{
    private const int FewestComponents = 5;

    // Beyond this, cofactors are more work than they save.
    private const int MostFieldsSeen = 3;

    // As in the usual update, five digits may be lost.
    private const double MostLoss = 1e5;

    private readonly Graph graph;
    private readonly Linearized sensor;
    private readonly Components reading;
    private readonly int[] seen;

    private InformationUpdate(Linearized sensor, Components reading, int[] seen)
    {
        graph = sensor.Jacobian.Graph;
        this.sensor = sensor;
        this.reading = reading;
        this.seen = seen;
    }

    /// <summary>The update with a whole reading, or null if this form does not suit it.</summary>
    public static InformationUpdate? For(Linearized sensor, Components reading)
    {
        Matrix H = reading.Jacobian;
        bool IsSeen(int field) => Enumerable.Range(0, H.Rows).Any(row => !H[row, field].IsZero);
        int[] seen = [.. Enumerable.Range(0, H.Columns).Where(IsSeen)];
        bool hasOwnNoise = reading.Noise.NonZeros == reading.Count && !reading.Noise.Diagonal.Any(each => each.IsZero);
        bool suits = hasOwnNoise && reading.Count >= FewestComponents && seen.Length is > 0 and <= MostFieldsSeen;
        return suits ? new InformationUpdate(sensor, reading, seen) : null;
    }

    /// <inheritdoc cref="KalmanUpdate.Step"/>
    public KalmanStep Step(ShapeSpec state, Matrix P, ColumnGroups columns)
    {
        string[] words = [.. seen.Select(field => state.Fields[field].Word)];
        Func<int, int, string> Names(string matrix) => (row, column) => $"{matrix}{words[row]}_{words[column]}";
        Node[] Slopes(int i) => [.. Enumerable.Range(0, reading.Count).Select(row => reading.Jacobian[row, seen[i]])];
        Node[] y = [.. reading.Innovation.Entries];
        Matrix A = Matrix
            .Symmetric(graph, seen.Length, (i, j) => Weighed(Slopes(i), Slopes(j)))
            .Named(Names("information"));
        Matrix b = Matrix.ColumnOf(graph, seen.Length, i => Weighed(Slopes(i), y).Named($"pull{words[i]}"));

        Matrix identity = Matrix.Symmetric(graph, seen.Length, (i, j) => i == j ? graph.One : graph.Zero);
        Matrix T = identity.Plus(A, P.Part(seen, seen)).Named(Names("shrinking"));
        Matrix adjugate = T.Map((_, row, column) => Cofactor(T, column, row)).Hinted(Names("adjugate"));
        Node ratio = (T * adjugate)[0, 0].Named("determinantRatio");
        Node inverse = (1 / ratio).Named("inverseRatio");

        Matrix rows = columns.Join(P.Part(seen, [.. Enumerable.Range(0, P.Columns)]));
        Matrix weights = (adjugate * b).Map((entry, _, _) => entry * inverse).Hinted((i, _) => $"weight{words[i]}");
        Node[] prior = state.Leaves(graph);
        Matrix moved = columns
            .Join(Matrix.ColumnOf(graph, state.Origin(prior)).Transposed)
            .Plus(weights.Transposed, rows);
        Node[] mean = KalmanStep.NextMean(state, state.Turned(prior, [.. columns.Split(moved).Entries]));

        Node minusInverse = (-1 / ratio).Named("minusInverseRatio");
        Matrix lost = Matrix.Zero(graph, seen.Length, seen.Length).PlusSymmetric(adjugate, A);
        Matrix minusGains = lost.Map((entry, _, _) => entry * minusInverse).Named(Names("minusPrecision")) * rows;
        minusGains.Named((row, group) => $"minusGain{columns.Words[group]}_{words[row]}");
        Matrix posterior = columns.PlusSymmetric(P, columns.Split(rows).Transposed, minusGains, "nextCov");

        Node nis = (Weighed(y, y) - ((P.Part(seen, seen) * b).Transposed * weights)[0, 0]).Named("nis");
        Node determinant = (reading.Noise.Diagonal.Aggregate((x, z) => x * z) * ratio).Named("determinant");
        Node isInRange = KalmanStep.Passes(sensor) & KeepsDigits(A, P, ratio) & KalmanStep.IsInRange(determinant);
        Node canScore = (isInRange.Hinted("isInRange") & KalmanStep.AllFinite([nis])).Hinted("canScore");
        var scores = new Innovation(nis, determinant, graph.Constant(reading.Count), canScore)
        {
            Covariances = [.. A.Upper.Concat(T.Entries).Where(entry => entry.Depth > 0)],
            Residuals = y,
        };
        Node isOrdinary = (canScore & KalmanStep.AllFinite(mean)).Hinted("isOrdinary");
        return new KalmanStep(reading.Jacobian, state.Clamped(mean), posterior, columns, isOrdinary, scores)
        {
            IsInInformation = true,
        };
    }

    private static Node Cofactor(Matrix matrix, int row, int column)
    {
        int size = matrix.Rows;
        Node At(int down, int across) => matrix[(row + down) % size, (column + across) % size];
        return size switch
        {
            1 => matrix.Graph.One,
            2 => row == column ? At(1, 1) : -At(1, 1),
            _ => At(1, 1) * At(2, 2) - At(1, 2) * At(2, 1),
        };
    }

    // Σ a b / R, with one product for all the components that have the same noise.
    private Node Weighed(Node[] a, Node[] b)
    {
        Node SumOf(Node variance, IEnumerable<int> rows) =>
            (1 / variance).Hinted("inverseNoise") * graph.Sum(rows.Select(row => a[row] * b[row]));
        return graph.Sum(Enumerable.Range(0, reading.Count).GroupBy(row => reading.Noise[row, row], SumOf));
    }

    // With τ = 1 + Σ Aᵢᵢ Pᵢᵢ, the determinant of k fields is right to an ulp of τᵏ, and a variance shrinks by up to τ.
    private Node KeepsDigits(Matrix A, Matrix P, Node ratio)
    {
        Node size = graph
            .Sum(seen.Select((field, i) => A[i, i] * P[field, field]).Prepend(graph.One))
            .Named("sharpness");
        Node loss = seen.Aggregate(size, (product, _) => product * size);
        return (loss <= MostLoss * ratio & loss <= double.MaxValue).Hinted("keepsDigits");
    }
}
