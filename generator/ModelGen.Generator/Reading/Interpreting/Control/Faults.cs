using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>One way in which C# would throw.</summary>
/// <param name="What">What the method then does, to follow its name in a sentence.</param>
internal sealed record Failure(string What)
{
    /// <summary>False if a distribution's parameter is out of range, which costs a particle only its weight.</summary>
    public bool IsFatal { get; init; } = true;

    /// <summary>The input that is to blame, if any.</summary>
    public string? Argument { get; init; }

    /// <summary>What shares one flag, if that is not one place in source.</summary>
    public object? Site { get; init; }
}

/// <summary>A failure's flag, which is a cell so that joins and loops carry it like any other.</summary>
internal sealed class Hazard(Cell flag, Fault fault)
{
    public Cell Flag { get; } = flag;

    public Fault Fault { get; } = fault;

    /// <summary>The draw whose parameter is checked, if any.</summary>
    public Node? Draw { get; set; }
}

/// <summary>
/// Keeps track of where C# would have thrown. Nothing in a graph can, so it goes on, and a flag says that it failed.
/// </summary>
internal sealed class Faults(Interpreter interpreter) : Part(interpreter)
{
    private readonly Dictionary<(object Site, string What), Hazard> bySite = [];
    private readonly List<Hazard> hazards = [];

    public IEnumerable<Cell> Flags => hazards.Select(hazard => hazard.Flag);

    public void FailIf(Node failed, string what) => FailIf(failed, new Failure(what));

    /// <summary>Notes that the method fails if a condition holds on this path.</summary>
    public Hazard? FailIf(Node failed, Failure failure)
    {
        if (failed.IsFalse)
        {
            return null;
        }

        (object, string) key = (failure.Site ?? Cursor.Operation!.Syntax, failure.What);
        if (!bySite.TryGetValue(key, out Hazard? hazard))
        {
            var fault = new Fault($"'{Cursor.Method}' {failure.What}.", failure.IsFatal, failure.Argument);
            hazard = new Hazard(Store.NewFlag("failed", Graph.False), fault);
            bySite[key] = hazard;
            hazards.Add(hazard);
        }

        Flow.Set(hazard.Flag, new Scalar(NodeOf(Store.Read(hazard.Flag)) | failed));
        return hazard;
    }

    public void Throw(string what)
    {
        FailIf(Graph.True, what);
        Flow.JumpTo(Jump.Thrown);
    }

    /// <summary>The flags that may be set on a path.</summary>
    public Node[] FlagsOn(FlowState path) =>
        [.. hazards.Select(hazard => NodeOf(path.Find(hazard.Flag))).Where(flag => !flag.IsFalse)];

    /// <summary>The method's checks, once it has been read.</summary>
    /// <param name="describeDraw">A sentence to add to a failure of a draw.</param>
    public Check[] Finish(Func<Node, string> describeDraw)
    {
        Flow.Land(Jump.Thrown, 0);
        List<Check> checks = [];
        foreach (Hazard hazard in hazards)
        {
            Node failed = NodeOf(Store.Read(hazard.Flag));
            if (!failed.IsFalse)
            {
                string more = hazard.Draw is null ? "" : describeDraw(hazard.Draw);
                checks.Add(new Check(failed, hazard.Fault with { Message = hazard.Fault.Message + more }));
            }
        }

        return [.. checks];
    }
}
