using System.Collections.Immutable;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>One path through a method: the conditions that lead there, outermost first, and what each variable then holds.</summary>
internal sealed record FlowState(ImmutableList<Node> Conditions, ImmutableDictionary<Cell, Value> Values)
{
    public FlowState Assuming(Node condition) =>
        condition.IsTrue ? this : this with { Conditions = Conditions.Add(condition) };

    public FlowState With(Cell cell, Value value) => this with { Values = Values.SetItem(cell, value) };

    public Value? Find(Cell cell) => Values.TryGetValue(cell, out Value? value) ? value : cell.Default;

    /// <summary>Joins two paths that exclude each other. A variable on which they differ becomes a select.</summary>
    /// <param name="a">One path, or null if it cannot be reached.</param>
    /// <param name="b">The other.</param>
    /// <param name="graph">The graph of the conditions.</param>
    /// <param name="choose">Picks the first value where the condition holds, and otherwise the second.</param>
    public static FlowState? Join(FlowState? a, FlowState? b, Graph graph, Func<Node, Value, Value, Cell, Value> choose)
    {
        if (a is null || b is null)
        {
            return a ?? b;
        }

        int shared = a.Conditions.Zip(b.Conditions, (x, y) => x == y).TakeWhile(same => same).Count();
        Node onlyA = graph.All(a.Conditions.Skip(shared)),
            onlyB = graph.All(b.Conditions.Skip(shared));
        bool forked =
            shared < Math.Min(a.Conditions.Count, b.Conditions.Count)
            && (a.Conditions[shared] | b.Conditions[shared]).IsTrue;
        Node isA = forked ? a.Conditions[shared] : onlyA;

        ImmutableDictionary<Cell, Value> values = a.Values;
        IEnumerable<Cell> differing =
            a.Values == b.Values ? [] : a.Values.Keys.Union(b.Values.Keys).Where(cell => a.Find(cell) != b.Find(cell));
        foreach (Cell cell in differing.OrderBy(cell => cell.Serial))
        {
            (Value? first, Value? second) = (a.Find(cell), b.Find(cell));
            values = values.SetItem(
                cell,
                first is null || second is null ? first ?? second! : choose(isA, first, second, cell)
            );
        }

        return new FlowState(a.Conditions.GetRange(0, shared), values).Assuming(onlyA | onlyB);
    }
}
