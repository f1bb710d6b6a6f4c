using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Members;

/// <summary>One pass of a kernel over its block.</summary>
internal abstract record Stage;

/// <summary>A generated loop, which computes columns from columns a vector at a time.</summary>
/// <param name="ColumnOf">Where a value is loaded from; null for one that is not.</param>
/// <param name="Outputs">What to store, and where.</param>
internal sealed record LaneLoop(Func<Node, Column?> ColumnOf, IReadOnlyList<Output> Outputs) : Stage;

/// <summary>A function that the runtime applies to whole columns.</summary>
/// <param name="Results">Its value and where that goes; or a sine and the cosine of the same angle.</param>
/// <param name="Arguments">Where its arguments are.</param>
internal sealed record ColumnCall(Output[] Results, Column[] Arguments) : Stage
{
    public Op Function => Results[0].Value.Op;
}
