using System.Collections.Immutable;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>One path through a method.</summary>
/// <param name="Conditions">What leads there, outermost first.</param>
/// <param name="Values">What each cell then holds.</param>
/// <param name="Writes">The cells that were assigned on the way, so that a join need look only at those.</param>
internal sealed record FlowState(Trail<Node> Conditions, ImmutableDictionary<Cell, Value> Values, Trail<Cell> Writes)
{
    public static FlowState Start() =>
        new(new Trail<Node>(), ImmutableDictionary<Cell, Value>.Empty, new Trail<Cell>());

    public FlowState Assuming(Node condition) =>
        condition.IsTrue ? this : this with { Conditions = Conditions.Add(condition) };

    public FlowState With(Cell cell, Value value) => new(Conditions, Values.SetItem(cell, value), Writes.Add(cell));

    /// <summary>A cell's value; null if it has none yet, in which case C# does not let this path read it.</summary>
    public Value? Find(Cell cell) => Values.TryGetValue(cell, out Value? value) ? value : cell.Unset;

    /// <summary>The living cells that this path or another has assigned since they parted, oldest first.</summary>
    public Cell[] MayDifferFrom(FlowState other)
    {
        Trail<Cell> shared = Writes.SharedWith(other.Writes);
        IEnumerable<Cell> written = Writes.Since(shared).Union(other.Writes.Since(shared));
        return [.. written.Where(cell => !cell.IsDead).OrderBy(cell => cell.Serial)];
    }
}
