using ModelGen.Generator.Graphs;
using ModelGen.Generator.Library;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Analysis;

/// <summary>
/// Finds the fields that are linear and Gaussian given the others. It starts from every continuous field and every
/// normal draw, and gives up those that pass through anything nonlinear, until all methods are affine in the rest.
/// </summary>
internal sealed class LinearSplit
{
    private readonly HashSet<int> fields;
    private readonly HashSet<(int Method, int Draw)> sampledDraws = [];
    private readonly MethodSpec[] methods;
    private readonly Body[] bodies;

    /// <param name="model">The model.</param>
    /// <param name="bodies">The graphs of its methods, in their order.</param>
    public LinearSplit(ModelSpec model, IEnumerable<Body> bodies)
    {
        methods = [.. model.Methods];
        this.bodies = [.. bodies];

        // A normal distribution on a circle is only an approximation, and within bounds too, so those are sampled.
        bool IsCandidate(FieldSpec field) =>
            !field.IsCircular && !field.IsBounded && !model.KeepSampled.Any(name => Names(name, field));
        fields = [.. model.State.Continuous.Where(i => IsCandidate(model.State.Fields[i]))];

        // A product leaves a choice, so it waits until all that is forced has been given up.
        bool hasChanged = true;
        while (hasChanged)
        {
            hasChanged = GiveUpOne(withProducts: false) || GiveUpOne(withProducts: true);
        }

        Linear = [.. fields.OrderBy(field => field)];
    }

    /// <summary>The fields to marginalise.</summary>
    public int[] Linear { get; }

    /// <summary>Whether a field would be linear, but for being seen as an angle.</summary>
    public bool LosesFieldsToAngles { get; private set; }

    /// <summary>The operation that cost the last field, and the number of its method.</summary>
    public (int Method, Node Node)? LastObstacle { get; private set; }

    public static bool Names(string name, FieldSpec field) =>
        field.Name == name
        || field.Name.StartsWith(name + ".", StringComparison.Ordinal)
        || field.Name.StartsWith(name + "[", StringComparison.Ordinal);

    /// <summary>Whether a draw of a method is integrated out with the linear fields.</summary>
    public bool IsMarginalized(int method, Node draw) =>
        draw.Op == Op.Draw
        && Distribution.IsNormal(draw)
        && !Distribution.IsInLoop(draw)
        && !sampledDraws.Contains((method, draw.Index));

    // Each of these, once it is sampled, makes the operation affine.
    private static Node[] SidesOf(Node nonlinear) =>
        nonlinear.Op.Name switch
        {
            nameof(Op.Multiply) => nonlinear.Args,
            nameof(Op.Divide) => [nonlinear.Args[1]],
            nameof(Op.Select) => [nonlinear.Args[0]],
            _ => [nonlinear],
        };

    private bool IsLinearField(Node node) => node.Op == Op.State && fields.Contains(node.Index);

    private bool IsVariable(int method, Node node) => IsLinearField(node) || IsMarginalized(method, node);

    private bool GiveUpOne(bool withProducts) =>
        Enumerable.Range(0, methods.Length).Any(method => GiveUpOneIn(method, withProducts));

    private bool GiveUpOneIn(int method, bool withProducts)
    {
        var walk = new Walk(bodies[method].Outputs);
        Node[] linearFields = Array.FindAll(walk.Nodes, IsLinearField);
        if (methods[method].IsSensor && linearFields.Length == 0)
        {
            return false;
        }

        if (NonGaussianPart(method, walk) is { } nonGaussian)
        {
            GiveUp(method, nonGaussian, linearFields);
            return true;
        }

        if (FirstNonlinear(method, walk, withProducts) is { } nonlinear)
        {
            GiveUp(method, nonlinear, CheapestSide(method, nonlinear) ?? linearFields);
            return true;
        }

        if (withProducts && FirstWrapped(method) is { } angle)
        {
            LosesFieldsToAngles = true;
            GiveUp(method, angle, Array.FindAll(new Walk([angle]).Nodes, IsLinearField));
            return true;
        }

        return false;
    }

    // A sensor cannot sample its draws, and a count or a flag in its reading has no normal density.
    private Node? NonGaussianPart(int method, Walk walk)
    {
        MethodSpec spec = methods[method];
        IEnumerable<Node> discrete = bodies[method].Outputs.Where((_, i) => !spec.Output.Fields[i].IsFloating);
        IEnumerable<Node> otherDraws = walk.Nodes.Where(node => node.Op == Op.Draw && !IsVariable(method, node));
        return spec.Kind switch
        {
            MethodKind.LogLikelihood => bodies[method].Outputs[0],
            MethodKind.Measurement => otherDraws.Concat(discrete).FirstOrDefault(),
            _ => null,
        };
    }

    // A reading that wraps is as likely a whole turn away, which no normal distribution can say.
    private Node? FirstWrapped(int method)
    {
        MethodSpec spec = methods[method];
        IEnumerable<Node> angles = bodies[method]
            .Outputs.Where((_, i) => spec.IsSensor && spec.Output.Fields[i].IsAngle);
        return angles.FirstOrDefault(angle => new Walk([angle]).Nodes.Any(IsLinearField));
    }

    private Node? FirstNonlinear(int method, Walk walk, bool withProducts)
    {
        HashSet<Node> dependent = walk.Dependents(node => IsVariable(method, node));
        return walk
            .Nodes.Where(node => dependent.Contains(node) && !IsVariable(method, node))
            .Where(node => withProducts || node.Op != Op.Multiply)
            .FirstOrDefault(node => !Linearity.KeepsAffine(node, dependent.Contains));
    }

    // The variables on whichever side costs the fewest fields. A sensor can give up only fields.
    private Node[]? CheapestSide(int method, Node nonlinear) =>
        SidesOf(nonlinear)
            .Select(side => Array.FindAll(new Walk([side]).Nodes, node => IsVariable(method, node)))
            .Where(variables => !methods[method].IsSensor || variables.All(IsLinearField))
            .OrderBy(variables => variables.Count(IsLinearField))
            .FirstOrDefault();

    private void GiveUp(int method, Node obstacle, Node[] variables)
    {
        int[] lostFields = [.. variables.Where(IsLinearField).Select(field => field.Index)];
        if (lostFields.Length > 0)
        {
            LastObstacle = (method, obstacle);
        }

        fields.ExceptWith(lostFields);
        sampledDraws.UnionWith(variables.Where(node => node.Op == Op.Draw).Select(draw => (method, draw.Index)));
    }
}
