using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Printing;

/// <summary>One step of a <see cref="Routine"/>.</summary>
/// <param name="Text">A statement with a hole for each value; empty to just have the values computed.</param>
/// <param name="Values">The values.</param>
/// <param name="StaysInMethod">Whether it returns or declares, so that it cannot be moved to a local function.</param>
/// <param name="TakesVectors">Whether its values are wanted as vectors.</param>
internal sealed record Step(string Text, Node[] Values, bool StaysInMethod = false, bool TakesVectors = false);

/// <summary>What a method's body must do, in order. The printer computes each value just before the first step that needs it.</summary>
internal sealed class Routine
{
    private readonly List<Step> steps = [];

    public IReadOnlyList<Step> Steps => steps;

    public IEnumerable<Node> Roots => steps.SelectMany(step => step.Values);

    public Routine Comment(string text) => Add(new Step("\n// " + text, []));

    /// <summary>Has values computed into variables at this point.</summary>
    public Routine Compute(IEnumerable<Node> values) => Add(new Step("", [.. values]));

    public Routine Do(string statement, params IEnumerable<Node> values) => Add(new Step(statement, [.. values]));

    public Routine Control(string statement, params IEnumerable<Node> values) =>
        Add(new Step(statement, [.. values], StaysInMethod: true));

    public Routine Store(string statement, Node value) => Add(new Step(statement, [value], TakesVectors: true));

    private Routine Add(Step step)
    {
        steps.Add(step);
        return this;
    }
}
