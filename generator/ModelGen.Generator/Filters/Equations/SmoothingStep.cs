using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>
/// The Rauch–Tung–Striebel step, as equations in the record that the runtime's <c>SmoothingEquations</c> describes. A
/// <see cref="Op.Moment"/> is a place in that record or, beyond its end, among the next step's smoothed moments and
/// then in scratch space.
/// </summary>
/// <remarks>
/// Its matrices have no zeros, and far more entries than a processor has registers. The JIT spills those badly, so each
/// stage writes its results to memory, and the next reads them from there.
/// </remarks>
internal sealed class SmoothingStep
{
    /// <summary>Beyond this many fields the runtime's vectorised loops are as fast.</summary>
    public const int MostFields = 10;

    // A pivot that is this share of its terms has ten digits.
    private const double LeastPivotShare = 1e-6;

    // Means are subtracted, and their rounding must stay below 10⁻⁸ of the narrowest standard deviation.
    private const double LeastShareOfMean = 1e-14;

    // An angle's correction is found the short way round, which is safe if half a turn is eight standard deviations.
    private const double MostAngleVariance = Math.PI * Math.PI / 64;

    private readonly Graph graph = new();
    private readonly List<Stage> stages = [];
    private readonly ShapeSpec state;
    private readonly ColumnGroups groups;
    private readonly string[] words;
    private readonly int size;

    public SmoothingStep(ShapeSpec state)
    {
        this.state = state;
        words = state.Words;
        size = state.Count;
        groups = new ColumnGroups(words, inPairs: true);
        Moments = size + Matrix.TriangleSize(size);
    }

    public int Moments { get; }

    /// <summary>How much of a record these equations use.</summary>
    public int Length => GainStart + 2 * size * size;

    public int ScratchStart => Length + Moments;

    /// <summary>What the equations so far write, in order.</summary>
    public IReadOnlyList<Stage> Stages => stages;

    private int FilteredStart => Moments;

    private int PredictedStart => 2 * Moments;

    private int GainStart => 3 * Moments;

    private int JacobianStart => GainStart + size * size;

    private Matrix Gain => new(graph, size, size, (row, column) => At(GainStart + column * size + row));

    /// <summary>
    /// Writes the factors of P′ where the smoothed moments will be, and tells whether both covariances are well enough
    /// conditioned to be smoothed as they are.
    /// </summary>
    public Node FactorPrediction()
    {
        // The filtered covariance is factored only for the test, in the other half of each vector.
        Node Both(int moment) => ColumnGroups.Pair(At(PredictedStart + moment), At(FilteredStart + moment));
        Matrix both = Matrix.FromUpper(graph, size, Enumerable.Range(size, Moments - size).Select(Both));
        Ldl factors = Factor(both);
        Node IsSound(Node pivot, int i)
        {
            // A field that is known exactly takes no part. A denormal variance has no reciprocal.
            Node floor = LeastPivotShare * both[i, i] + LeastShareOfMean * Both(i) * Both(i);
            return pivot >= floor & factors.Inverses[i] <= double.MaxValue | both[i, i].EqualTo(0);
        }

        Node faults = graph.All(factors.Pivots.Select(IsSound)).Hinted("areSound").Choose(0, 1).Named("faults");
        Node[] packed = [.. factors.Packed.Select(entry => ColumnGroups.HalfOf(entry, isFirst: true))];
        Write("P′ = L D Lᵀ", 0, packed, faults);

        Node IsNarrow(Node variance, int i) => state.Fields[i].IsCircular ? variance <= MostAngleVariance : graph.True;
        Node anglesAreNarrow = graph.All(CovarianceAt(PredictedStart).Diagonal.Select(IsNarrow));
        Node total = ColumnGroups.HalfOf(faults, isFirst: true) + ColumnGroups.HalfOf(faults, isFirst: false);
        return total.EqualTo(0) & anglesAreNarrow;
    }

    /// <summary>Writes the gain, from those factors.</summary>
    public void FindGain(Sparsity jacobian)
    {
        Node[] factors = [.. Enumerable.Range(0, Matrix.TriangleSize(size)).Select(At)];
        Matrix F = jacobian.Read(graph, (_, _, place) => At(JacobianStart + place));
        Matrix FP = (F * groups.Join(CovarianceAt(FilteredStart))).Hinted(GroupNames("fp"));
        Matrix solved = Ldl.SolveWithPacked(factors, FP, GroupNames("whitened")).Hinted(GroupNames("gain"));
        Matrix transposed = groups.Split(solved);
        WriteByGroup("Gᵀ = P′⁻¹ F P", column =>
            Enumerable.Range(0, size).Select(row => new Store(GainStart + row * size + column, transposed[row, column]))
        );
    }

    /// <summary>Writes the smoothed mean.</summary>
    public void SmoothMean()
    {
        Node[] MeanAt(int start) => [.. Enumerable.Range(start, size).Select(At)];
        Node[] later = MeanAt(Length);
        Node[] predicted = MeanAt(PredictedStart);
        Matrix move = Matrix.ColumnOf(graph, size, i => state.Difference(i, later, predicted).Named($"move{words[i]}"));
        Matrix filtered = Matrix.ColumnOf(graph, state.Origin(MeanAt(FilteredStart))).Transposed;
        Matrix mean = groups.Join(filtered).Plus(move.Transposed, groups.Join(Gain.Transposed));
        mean.Hinted((_, group) => $"smoothed{groups.Words[group]}");
        Node[] turned = state.Turned(MeanAt(FilteredStart), [.. groups.Split(mean).Entries]);
        IEnumerable<Node> wrapped = turned.Zip(state.Fields, (value, field) => field.Wrap(value));
        Write("xₛ = x + G (xₛ′ − x′)", 0, [.. wrapped]);
    }

    /// <summary>Writes the smoothed covariance, and tells whether every direction of it has kept its digits.</summary>
    public Node SmoothCovariance()
    {
        Matrix G = Gain;
        Matrix P = CovarianceAt(FilteredStart);
        Matrix predicted = CovarianceAt(PredictedStart);
        Node[] difference = InPairs([.. CovarianceAt(Length).Upper], [.. predicted.Upper], (a, b) => a - b);
        Matrix change = Matrix.FromUpper(graph, size, Write("Pₛ′ − P′", ScratchStart, difference));

        Matrix gains = groups.Join(G.Transposed).Named(GroupNames("gain"));
        Matrix moved = (change * gains).Named(GroupNames("moved"));
        Matrix smoothed = groups.PlusSymmetric(P, G, moved, "smoothedCov");
        Matrix terms = Matrix.ColumnOf(graph, [.. predicted.Diagonal]).Transposed * gains.Map((g, _, _) => g * g);
        Node[] termsOf = [.. groups.Split(terms.Named((_, group) => $"terms{groups.Words[group]}")).Entries];

        int termsStart = ScratchStart + Moments - size;
        Store[] ColumnOf(int column) =>
            [
                .. Enumerable
                    .Range(0, column + 1)
                    .Select(row => new Store(PlaceOf(row, column), smoothed[row, column])),
                new Store(termsStart + column, termsOf[column]),
            ];
        WriteByGroup("Pₛ = P + G (Pₛ′ − P′) Gᵀ", ColumnOf);

        Node KeepsDigits(Node pivot, int i) => pivot >= LeastPivotShare * (P[i, i] + At(termsStart + i));
        return graph.All(Factor(CovarianceAt(0)).Pivots.Select(KeepsDigits)).Hinted("keepsDigits");
    }

    private static Node[] InPairs(Node[] first, Node[] second, Func<Node, Node, Node> combine)
    {
        var columns = new ColumnGroups([.. first.Select(_ => "")], inPairs: true);
        Matrix Joined(Node[] values) => columns.Join(Matrix.ColumnOf(values[0].Graph, values).Transposed);
        Matrix others = Joined(second);
        Matrix combined = Joined(first).Map((entry, _, group) => combine(entry, others[0, group]).Hinted("change"));
        return [.. columns.Split(combined).Entries];
    }

    private Node At(int place) => graph.Leaf(Op.Moment, place);

    private int PlaceOf(int row, int column) =>
        size + Matrix.TriangleSize(size) - Matrix.TriangleSize(size - row) + column - row;

    private Matrix CovarianceAt(int start) =>
        Matrix.FromUpper(graph, size, Enumerable.Range(start + size, Moments - size).Select(At));

    private Ldl Factor(Matrix covariance) => new(covariance, (_, pivot) => pivot > 0, words);

    private Func<int, int, string> GroupNames(string matrix) =>
        (row, group) => $"{matrix}{groups.Words[group]}_{words[row]}";

    // It returns the values as they are then read back.
    private Node[] Write(string title, int start, Node[] values, params Node[] kept)
    {
        stages.Add(new Stage(title, [.. values.Select((value, i) => new Store(start + i, value))], kept));
        return [.. values.Select((_, i) => At(start + i))];
    }

    // A group of columns needs nothing of the others, so finishing one before the next keeps few numbers at hand.
    private void WriteByGroup(string title, Func<int, IEnumerable<Store>> storesOfColumn)
    {
        IEnumerable<Store> stores = Enumerable
            .Range(0, size)
            .GroupBy(groups.GroupOf)
            .SelectMany(columns => columns.SelectMany(storesOfColumn).OrderBy(store => store.Place));
        stages.Add(new Stage(title, [.. stores], []));
    }

    /// <summary>Values to write, and others to compute while their operands are still at hand.</summary>
    public sealed record Stage(string Title, Store[] Stores, Node[] Kept);

    public sealed record Store(int Place, Node Value);
}
