using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>A component with no noise that reads several fields, which the runtime must remember having fixed.</summary>
/// <param name="Slopes">Its row of H.</param>
/// <param name="Variance">Its variance given the earlier components.</param>
/// <param name="IsPresent">Whether it is not missing.</param>
internal sealed record ExactCombination(Node[] Slopes, Node Variance, Node IsPresent);

/// <summary>
/// The update with a reading that has components with no noise, as an ARMA or a factor model's has. It is ordinary if
/// each of those mostly sees the noise of the latest step. Any other may repeat what is known, or be lost in the
/// rounding of a wide prior, and is left to the runtime.
/// </summary>
internal sealed class ExactUpdate
{
    /// <summary>The name of the span with the variance that the latest step added to each field.</summary>
    public const string ProcessNoise = "processNoise";

    // The runtime's RoundingNoise: a variance that is this share of its terms is 0.
    private const double ResidueShare = 1e-13;

    // As in the runtime's RoundingBounds.
    private const double GainErrorShare = 1e-14;

    // A component's variance may be this much smaller than its terms, and still round by less than that.
    private const double MostCancellation = 100;

    // Process noise within this factor of a variance has ten digits beside that variance's rounding.
    private const double FreshRange = 1e6;

    // A variance below this share of the squared means is near their rounding, and tells nothing.
    private const double LeastShareOfMeans = 1e-26;

    private readonly Graph graph;
    private readonly Observed reading;
    private readonly Node[] mean;
    private readonly Matrix prior;
    private readonly KalmanStep plain;

    public ExactUpdate(ShapeSpec state, ShapeSpec output, Linearized sensor)
    {
        graph = sensor.Jacobian.Graph;

        // A lone component that is missing spoils the NIS, which saves the selects.
        reading = output.Count == 1 ? Observed.WholeReading(graph, output) : Observed.Reading(graph, output);
        mean = state.Leaves(graph);
        prior = KalmanStep.CovarianceOf(state, graph);
        var update = new KalmanUpdate(sensor, reading) { AllowsExact = true };
        plain = update.Step(state, prior, KalmanStep.ColumnsOf(state, isLone: true));

        int[] exact = ExactRows(sensor);
        bool isOneCombination = output.Count == 1 && Seen(0).Length > 1;
        (Matrix shrunk, Node[] terms) = isOneCombination ? InJosephsForm() : (plain.Covariance, [.. prior.Diagonal]);
        Node IsFixed(string word, int field) =>
            (IsReadAlone(field, exact) | shrunk[field, field] <= ResidueShare * terms[field]).Named($"fixes{word}");
        Node[] isFixed = [.. state.Words.Select(IsFixed)];
        Matrix posterior = shrunk.Map((entry, i, j) => (isFixed[i] | isFixed[j]).Choose(0, entry));

        Node IsClean(int row) => isOneCombination ? graph.True : HidesItsResidue(row, posterior);
        Node IsSound(int row) => !reading.Present[row] | (ReadsFreshNoise(row) & IsClean(row));
        Node isOrdinary =
            plain.IsOrdinary
            & graph.Any(reading.Present)
            & graph.All(exact.Select(IsSound))
            & graph.All(mean.Select((_, field) => KeepsItsNoise(field)));
        Step = plain with { Covariance = posterior, IsOrdinary = isOrdinary };
        Combinations =
        [
            .. exact
                .Where(row => Seen(row).Length > 1)
                .Select(row => new ExactCombination(SlopesOf(row), PivotOf(row), reading.Present[row])),
        ];
    }

    public KalmanStep Step { get; }

    public ExactCombination[] Combinations { get; }

    public static bool Suits(Linearized sensor) => ExactRows(sensor).Length > 0;

    private static int[] ExactRows(Linearized sensor)
    {
        Matrix noise = sensor.NoiseJacobian;
        bool IsExact(int row) => Enumerable.Range(0, noise.Columns).All(draw => noise[row, draw].IsZero);
        return [.. Enumerable.Range(0, noise.Rows).Where(IsExact)];
    }

    private Node[] SlopesOf(int row) => [.. mean.Select((_, field) => plain.Jacobian[row, field])];

    private int[] Seen(int row) =>
        [.. Enumerable.Range(0, mean.Length).Where(field => !plain.Jacobian[row, field].IsZero)];

    private Node PivotOf(int row) => plain.Innovation!.Conditionals[2 * row + 1];

    private Node NoiseOf(int field) => graph.Element(ProcessNoise, field);

    private Node IsReadAlone(int field, int[] exact) =>
        graph.Any(exact.Where(row => Seen(row).SequenceEqual([field])).Select(row => reading.Present[row]));

    /// <summary>
    /// P′ − P′ hᵀ kᵀ, which undoes the short update's rounding, and the size of each variance's terms. An ARMA model in
    /// lags needs it, since its whole covariance dwindles.
    /// </summary>
    private (Matrix Covariance, Node[] Terms) InJosephsForm()
    {
        Matrix h = Matrix.ColumnOf(graph, SlopesOf(0));
        Node inverse = (1 / PivotOf(0)).Hinted("inverse");
        Matrix gain = (prior * h).Map((entry, _, _) => (entry * inverse).Hinted("gain"));
        Matrix remainder = (plain.Covariance * h).Hinted((_, _) => "remainder");
        Node TermsOf(Node variance, int field)
        {
            Node kept = 1 - gain[field, 0] * h[field, 0];
            Node others = Terms(0, other => other == field ? graph.Zero : prior[other, other]);
            return kept * kept * variance + gain[field, 0] * gain[field, 0] * (others + GainErrorShare * PriorTerms(0));
        }

        return (plain.Covariance.PlusSymmetric(-remainder, gain.Transposed), [.. prior.Diagonal.Select(TermsOf)]);
    }

    /// <summary>The sum of a square for each field, times the square of a component's slope in it.</summary>
    private Node Terms(int row, Func<int, Node> square)
    {
        Node Term(int field) => plain.Jacobian[row, field] * plain.Jacobian[row, field] * square(field);
        return graph.Sum(Seen(row).Select(Term));
    }

    private Node PriorTerms(int row) => Terms(row, field => prior[field, field]).Hinted("terms");

    private Node ReadsFreshNoise(int row)
    {
        Node pivot = PivotOf(row);
        Node fresh = Terms(row, NoiseOf).Hinted("fresh");
        Node means = Terms(row, field => mean[field] * mean[field]) + reading.Values[row] * reading.Values[row];
        return PriorTerms(row) <= MostCancellation * pivot
            & pivot <= FreshRange * fresh
            & fresh <= FreshRange * pivot
            & LeastShareOfMeans * means < pivot;
    }

    // The short update leaves the combination an ulp of its old terms. Beside much smaller new ones, a later reading
    // would take that for variance.
    private Node HidesItsResidue(int row, Matrix posterior)
    {
        if (Seen(row).Length == 1)
        {
            return graph.True;
        }

        Node left = Terms(row, field => posterior[field, field]).Hinted("termsLeft");
        return PriorTerms(row) <= MostCancellation * left | left.EqualTo(0);
    }

    // What looks like the residue of a wide prior might be the field's own noise.
    private Node KeepsItsNoise(int field) =>
        prior[field, field] <= FreshRange * NoiseOf(field)
        | NoiseOf(field).EqualTo(0)
        | prior[field, field] <= MostCancellation * plain.Covariance[field, field];
}
