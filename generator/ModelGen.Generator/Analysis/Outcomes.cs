using ModelGen.Generator.Graphs;
using ModelGen.Generator.Library;

namespace ModelGen.Generator.Analysis;

/// <summary>
/// The outcomes of a choice, to sum over. Those of a table are not known until run time, so one stands for them all, as
/// the counter of a loop.
/// </summary>
internal sealed class Outcomes
{
    private readonly Node? counter;
    private readonly Node? count;

    private Outcomes(Node choice)
    {
        Choice = choice;
        Graph graph = choice.Graph;
        Node[] parameters = Distribution.Parameters(choice.Args);
        if (Distribution.Of(choice).Outcomes is { } listed)
        {
            Each = listed(graph, parameters);
            return;
        }

        Node table = parameters[0];
        counter = graph.Carried(new Loop(1), graph.Zero).Named("outcome");
        count = Op.Max.Of(Distribution.OfTable("(double){1}.Length", table), graph.One);

        // As with listed outcomes, the first stands for them all if the weights are out of range.
        Node total = Distribution.OfTable("§Tables.Total({1})", table);
        Node areSound = total > 0 & total <= double.MaxValue;
        Node share = Op.Lookup.Of(table, counter) / total;
        Each = [(counter, areSound.Choose(share, counter.EqualTo(0).Choose(1, 0)))];
    }

    public Node Choice { get; }

    public (Node Value, Node Probability)[] Each { get; }

    /// <summary>Those of the first choice whose probabilities depend on no other draw; null if there is none.</summary>
    public static Outcomes? OfFirstChoice(IEnumerable<Node> draws)
    {
        static bool IsFreeChoice(Node draw) =>
            Distribution.Of(draw).IsChoice && !Distribution.IsInLoop(draw) && !Walk.Find(Op.Draw, draw.Args).Any();
        return draws.FirstOrDefault(IsFreeChoice) is { } choice ? new Outcomes(choice) : null;
    }

    /// <summary>What some values are if the choice has one outcome.</summary>
    public Node[] Given(Node outcome, params IEnumerable<Node> values) => Rewriter.Replace(values, Choice, outcome);

    /// <summary>
    /// Combines one term for each of <see cref="Each"/>. That of an outcome which cannot happen is left out, even if it
    /// is NaN. No term may use the result of another reduction of these outcomes.
    /// </summary>
    public Node Reduce(IEnumerable<Node> terms, Node neutral, Func<Node, Node, Node> combine)
    {
        Node[] all = [.. terms.Select((term, i) => (Each[i].Probability > 0).Choose(term, neutral))];
        if (counter is null)
        {
            return all.Aggregate(combine);
        }

        Node total = counter.Graph.Carried(counter.Loop!, neutral);
        total.Next = combine(total, all[0]);
        counter.Next = counter + 1;
        counter.Loop!.Condition = counter < count!;
        return Op.LoopResult.Of(total);
    }

    /// <summary>The expectation of a value, given one for each of <see cref="Each"/>.</summary>
    public Node Average(IEnumerable<Node> values) =>
        Reduce(values.Select((value, i) => Each[i].Probability * value), Choice.Graph.Zero, (a, b) => a + b);
}
