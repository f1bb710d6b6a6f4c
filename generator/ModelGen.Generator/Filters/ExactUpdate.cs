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

    // The runtime's RoundingNoise: a variance that shrinks to this share is 0.
    private const double ResidueShare = 1e-13;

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
        Node[] isFixed = [.. state.Words.Select((word, field) => IsFixed(field, exact).Named($"fixes{word}"))];
        Matrix posterior = plain.Covariance.Map((entry, i, j) => (isFixed[i] | isFixed[j]).Choose(0, entry));
        Node IsSound(int row) => !reading.Present[row] | (ReadsFreshNoise(row) & HidesItsResidue(row, posterior));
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

    private Node IsFixed(int field, int[] exact)
    {
        Node isReadAlone = graph.Any(
            exact.Where(row => Seen(row).SequenceEqual([field])).Select(i => reading.Present[i])
        );
        return isReadAlone | plain.Covariance[field, field] <= ResidueShare * prior[field, field];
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
