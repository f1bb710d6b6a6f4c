using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Analysis;

/// <summary>How the values of a method depend on some variables.</summary>
internal sealed class Dependence
{
    private readonly HashSet<Node> outputs;
    private readonly HashSet<Node> varying;
    private readonly HashSet<Node> continuous;
    private readonly HashSet<Node> sloped;

    /// <param name="outputs">The method's outputs, with unit draws or none.</param>
    /// <param name="fields">The fields of the state that are variables. Every unit draw is one too.</param>
    public Dependence(IReadOnlyList<Node> outputs, IEnumerable<Node> fields)
    {
        this.outputs = [.. outputs];
        Walk = new Walk(outputs);
        varying = Walk.Dependents(node => node.Op == Op.State || node.Op == Op.UnitDraw || node.Op == Op.Carried);

        IEnumerable<Node> variables = fields.Concat(Walk.Nodes.Where(node => node.Op == Op.UnitDraw));
        continuous = Walk.Reach(variables, node => Walk.UsersOf(node).Where(Differentiator.PassesOnDerivatives));
        sloped = Walk.Reach(outputs.Where(IsContinuous), node => node.Inputs.Where(IsContinuous));
    }

    public Walk Walk { get; }

    public bool IsOutput(Node node) => outputs.Contains(node);

    /// <summary>Whether it is the same for every state, draw and pass of a loop.</summary>
    public bool IsFixed(Node node) => !varying.Contains(node);

    /// <summary>Whether it has a derivative in the variables.</summary>
    public bool IsContinuous(Node node) => continuous.Contains(node);

    /// <summary>Whether that derivative reaches an output.</summary>
    public bool IsSloped(Node node) => sloped.Contains(node);
}
