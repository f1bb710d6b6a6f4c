using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Analysis;

/// <summary>
/// Finds the fields that are linear and Gaussian given the others. It starts from every continuous field and every normal draw,
/// and gives up those that pass through anything nonlinear, until all methods are affine in the rest.
/// </summary>
internal sealed class LinearSplit
{
    private readonly HashSet<int> fields;
    private readonly HashSet<(int Method, int Draw)> sampledDraws = [];
    private readonly IReadOnlyList<(MethodSpec Spec, Body Body)> methods;

    /// <param name="model">The model.</param>
    /// <param name="bodies">The graphs of its methods, in their order.</param>
    public LinearSplit(ModelSpec model, IEnumerable<Body> bodies)
    {
        methods = [.. model.Methods.Zip(bodies, (spec, body) => (spec, body))];

        // A normal distribution on a circle is only an approximation, so angles are sampled.
        fields =
        [
            .. Enumerable
                .Range(0, model.State.Count)
                .Where(i =>
                    model.State.Fields[i] is { IsDiscrete: false, IsAngle: false } field
                    && !model.KeepSampled.Any(name => Names(name, field))
                ),
        ];

        // A product leaves a choice, so it waits until all that is forced has been given up.
        while (GiveUpOne(withProducts: false) || GiveUpOne(withProducts: true)) { }

        Linear = [.. fields.OrderBy(field => field)];
    }

    /// <summary>The fields to marginalise.</summary>
    public int[] Linear { get; }

    /// <summary>The operation that cost the last field, and the number of its method.</summary>
    public (int Method, Node Node)? LastObstacle { get; private set; }

    public static bool Names(string name, FieldSpec field) =>
        field.Name == name
        || field.Name.StartsWith(name + ".", StringComparison.Ordinal)
        || field.Name.StartsWith(name + "[", StringComparison.Ordinal);

    /// <summary>Whether a draw of a method is integrated out with the linear fields.</summary>
    public bool IsMarginalized(int method, Node draw) =>
        draw.Op == Op.Draw
        && Distribution.Of(draw) == Distribution.Normal
        && draw.Args[0].IsConstant
        && !sampledDraws.Contains((method, draw.Index));

    private bool GiveUpOne(bool withProducts)
    {
        for (int method = 0; method < methods.Count; method++)
        {
            bool IsLinearField(Node node) => node.Op == Op.State && fields.Contains(node.Index);
            bool IsVariable(Node node) => IsLinearField(node) || IsMarginalized(method, node);
            Node[] Variables(Node root) => Array.FindAll(new Walk([root]).Nodes, IsVariable);
            (MethodSpec spec, Body body) = methods[method];
            var walk = new Walk(body.Outputs);
            bool isSensor = spec.Kind >= MethodKind.Measurement;
            if (isSensor && !walk.Nodes.Any(IsLinearField))
            {
                continue;
            }

            HashSet<Node> dependent = walk.Dependents(IsVariable);
            Node? bend = walk.Nodes.FirstOrDefault(node =>
                dependent.Contains(node)
                && !IsVariable(node)
                && !Linearity.KeepsAffine(node, dependent.Contains)
                && (withProducts || node.Op != Op.Multiply)
            );
            Node? foreign =
                spec.Kind == MethodKind.LogLikelihood ? body.Outputs[0]
                : isSensor ? Array.Find(walk.Nodes, node => node.Op == Op.Draw && !IsVariable(node))
                : null;
            if ((foreign ?? bend) is not { } obstacle)
            {
                continue;
            }

            // A sensor cannot sample its draws, so it gives up fields. A product gives up whichever side costs fewer.
            IEnumerable<Node> sides =
                bend?.Op == Op.Multiply ? bend.Args
                : bend?.Op == Op.Divide ? [bend.Args[1]]
                : bend?.Op == Op.Select ? [bend.Args[0]]
                : [obstacle];
            Node[] lost = (
                foreign is null
                    ? sides
                        .Select(Variables)
                        .Where(side => !isSensor || side.All(IsLinearField))
                        .OrderBy(side => side.Count(IsLinearField))
                        .FirstOrDefault()
                    : null
            ) ?? Array.FindAll(walk.Nodes, IsLinearField);
            LastObstacle = lost.Any(IsLinearField) ? (method, obstacle) : LastObstacle;
            sampledDraws.UnionWith(lost.Where(node => node.Op == Op.Draw).Select(draw => (method, draw.Index)));
            fields.ExceptWith([.. lost.Where(IsLinearField).Select(field => field.Index)]);
            return true;
        }

        return false;
    }
}
