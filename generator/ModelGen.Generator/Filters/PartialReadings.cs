using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>An update with some components of a reading, and not the others.</summary>
/// <param name="Suffix">What sets its method's name apart.</param>
/// <param name="Suits">Whether a reading is one for this update.</param>
/// <param name="Step">The update.</param>
internal sealed record PartialStep(string Suffix, Node Suits, KalmanStep Step);

/// <summary>
/// Gives a small sensor one update for each pattern of missing components, which computes nothing of those. A larger
/// sensor gets one update for all patterns, in which a missing component has no weight.
/// </summary>
internal sealed class PartialReadings(ShapeSpec state, ShapeSpec reading, Linearized sensor)
{
    // Three components have six patterns, and four would have fourteen.
    private const int MostComponents = 3;

    // Beyond this, a copy for each pattern would slow the build too much.
    private const int MostOperations = 400;

    // Beyond this, selects are a negligible part of an update, and even one copy of it is not worth building.
    private const int MostOperationsCopied = 2000;

    private readonly Graph graph = sensor.Jacobian.Graph;

    /// <summary>Whether no component is missing or infinite. Either spoils the sum, so this takes one test.</summary>
    public Node IsWhole => Op.Abs.Of(graph.Sum(MayLack.Select(i => graph.Leaf(Op.Reading, i)))) <= double.MaxValue;

    private IEnumerable<int> Components => Enumerable.Range(0, reading.Count);

    private IEnumerable<int> MayLack => Components.Where(i => reading.Fields[i].IsFloating);

    /// <summary>The update with any reading that has some component.</summary>
    public KalmanStep ForAnyReading()
    {
        var z = Observed.Reading(graph, reading);
        KalmanStep step = KalmanStep.Update(state, sensor, z, isLone: true);
        return step with { IsOrdinary = step.IsOrdinary & graph.Any(z.Present) };
    }

    /// <summary>Whether the update with a whole reading is so large that one for any reading replaces it.</summary>
    public static bool ShareOneUpdate(KalmanStep whole) => whole.Operations > MostOperationsCopied;

    /// <summary>The updates that stand beside one with a whole reading.</summary>
    public PartialStep[] Steps(KalmanStep whole)
    {
        if (reading.Count > MostComponents || (reading.Count > 1 && whole.Operations > MostOperations))
        {
            return [new PartialStep("WithGaps", graph.True, ForAnyReading())];
        }

        bool[] Missing(int pattern) => [.. Components.Select(i => (pattern >> i & 1) == 1)];

        // A rotation comes whole or not at all.
        bool CanOccur(bool[] missing) =>
            reading.Rotations.Length == 0 && Components.Except(MayLack).All(i => !missing[i]);
        return [.. Enumerable.Range(1, (1 << reading.Count) - 2).Select(Missing).Where(CanOccur).Select(ForPattern)];
    }

    private PartialStep ForPattern(bool[] missing)
    {
        var z = Observed.Reading(graph, reading);
        Node suits = graph.All(z.Present.Select((isPresent, i) => missing[i] ? !isPresent : isPresent));
        z = z with { Present = [.. missing.Select(isMissing => graph.Constant(!isMissing))] };
        string suffix = "Without" + string.Join("Or", reading.Words.Where((_, i) => missing[i]));
        return new PartialStep(suffix, suits, KalmanStep.Update(state, sensor, z, isLone: true));
    }
}
