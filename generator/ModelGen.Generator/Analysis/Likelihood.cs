using ModelGen.Generator.Graphs;
using ModelGen.Generator.Library;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Analysis;

/// <summary>
/// Derives the log density of a method's outputs. Outputs that share no draw are independent; a choice makes a mixture;
/// what is left must be affine in normal draws, or one shifted and scaled draw, or an exponential or logarithm of
/// those.
/// </summary>
internal sealed class Likelihood
{
    private const int MaxAlternatives = 1024;

    private readonly Graph graph;
    private readonly ShapeSpec shape;
    private readonly Observed observed;
    private readonly bool?[] hasPointMasses;
    private int alternatives;

    private Likelihood(Graph graph, Observed observed)
    {
        this.graph = graph;
        shape = observed.Shape;
        this.observed = observed;
        hasPointMasses = new bool?[shape.Count];
    }

    /// <summary>A sensor's log-likelihood, as the one output of a body. A component that is NaN is left out.</summary>
    public static Body Of(Body sensor, ShapeSpec shape)
    {
        for (int i = 0; i < shape.Count; i++)
        {
            if (shape.Fields[i].IsFloating && !Walk.Find(Op.Draw, sensor.Outputs[i]).Any())
            {
                throw new NoDensityException(i, null, "has no noise, so no particle would ever match it");
            }
        }

        return Of(sensor, Observed.Reading(sensor.Graph, shape));
    }

    /// <summary>The log density of a method's outputs at given values, as the one output of a body.</summary>
    public static Body Of(Body method, Observed observed)
    {
        method = Compounds.Merged(Counts.AsReals(method));
        var likelihood = new Likelihood(method.Graph, observed);
        Node density = likelihood.Joint([
            .. method.Outputs.Select((value, i) => new Output(i, value, observed.Values[i])),
        ]);
        Dictionary<Node, Node> known = [];
        IEnumerable<Check> checks = method.Checks.Select(check =>
            check with
            {
                Failed = WithoutScale(CanHappen(check.Failed, known)),
            }
        );
        return new Body(method.Graph, [density], [.. checks.Where(check => !check.Failed.IsFalse)]).Expanded();
    }

    // The density may not compute a scale at all, so the test of its sign should not either. A path's condition is
    // first.
    private static Node WithoutScale(Node failed)
    {
        static Node Simplified(Node test) =>
            test.Op == Op.Less && test.Args[1].IsZero && test.VariesByPoint
                ? DensityAlgebra.IsNegative(test.Args[0])
                : test;
        return failed.Op == Op.And ? failed.Args[0] & Simplified(failed.Args[1]) : Simplified(failed);
    }

    // Whether a check fails for any outcome of the choices, with other draws at their means.
    private static Node CanHappen(Node failed, Dictionary<Node, Node> known)
    {
        if (known.TryGetValue(failed, out Node? result))
        {
            return result;
        }

        if (Outcomes.OfFirstChoice(Walk.Find(Op.Draw, failed)) is { } outcomes)
        {
            Node Case(Node outcome) => CanHappen(outcomes.Given(outcome, failed)[0], known);
            result = outcomes.Reduce(outcomes.Each.Select(each => Case(each.Value)), failed.Graph.False, (a, b) =>
                a | b
            );
        }
        else
        {
            result = Rewriter.Rewrite([failed], node => node.Op == Op.Draw, Distribution.CentreOf)[0];
        }

        known[failed] = result;
        return result;
    }

    private static bool IsNested(Node draw) =>
        Distribution.IsInLoop(draw) || Distribution.Of(draw).IsChoice || Walk.Find(Op.Draw, draw.Args).Any();

    // A condition that is not random, and picks between values that are.
    private static Node? FixedBranch(Node[] values, Node[] draws)
    {
        var walk = new Walk(values);
        HashSet<Node> random = walk.Dependents(draws.Contains);

        // The counter of outcomes that are being summed over has no next value yet, and is fixed for this term.
        HashSet<Node> looping = walk.Dependents(node => node.Next is not null);
        return walk
            .Nodes.Where(node => node.Op == Op.Select && random.Contains(node))
            .Select(select => select.Args[0])
            .LastOrDefault(condition => !random.Contains(condition) && !looping.Contains(condition));
    }

    // The values on one side of a branch. Only their own selects are settled: the guards of calls and of loops stay,
    // since both sides are computed everywhere.
    private static Node[] OnSide(Node[] values, Node[] draws, Node condition, Node side)
    {
        HashSet<Node> random = new Walk(values).Dependents(draws.Contains);
        Dictionary<Node, Node> known = new() { [condition] = side };
        Node Settled(Node test)
        {
            if (!known.TryGetValue(test, out Node? result))
            {
                bool isLogic = test.Op == Op.And || test.Op == Op.Or || test.Op == Op.Not;
                result = isLogic ? test.Op.Of(Array.ConvertAll(test.Args, Settled)) : test;
                known[test] = result;
            }

            return result;
        }

        bool IsRandomSelect(Node node) => node.Op == Op.Select && random.Contains(node);
        return Rewriter.Rewrite(values, IsRandomSelect, (_, args) => Settled(args[0]).Choose(args[1], args[2]));
    }

    private static NoDensityException Failure(List<Output> outputs, Node culprit, string reason)
    {
        Output output = outputs.First(each => Walk.Find(Op.Draw, each.Value).Contains(culprit));
        return new NoDensityException(output.Index, culprit.Index, reason);
    }

    private static NoDensityException MixedDraws(List<Output> outputs, Node[] draws)
    {
        Node culprit = draws.First(draw => !Distribution.IsNormal(draw));
        string name = Distribution.Of(culprit).Name;
        string reason =
            outputs.Count > 1 ? $"shares a {name} draw with other outputs" : $"combines a {name} draw with other draws";
        return Failure(outputs, culprit, reason);
    }

    private static NoDensityException NotAffine(List<Output> outputs, Node obstacle)
    {
        const string GoesThrough = "is not a shifted and scaled draw: the draw goes through ";
        string reason = obstacle.Op.Name switch
        {
            nameof(Op.Draw) when Distribution.IsInLoop(obstacle) =>
                "depends on a draw in a loop whose count is not constant",
            nameof(Op.Draw) => "depends on a draw whose parameter is another draw (keep that other draw in the state)",
            nameof(Op.Multiply) => GoesThrough + "a product of draws",
            nameof(Op.External) => GoesThrough + "a call that cannot be seen into",
            _ when obstacle.Op.IsOnRotations => GoesThrough
                + "a rotation (give a rotation its noise last, in one draw such as noise.Normal(rotation, stdDev))",
            _ when obstacle.Sort == Sort.Boolean => GoesThrough
                + "a comparison (write a random choice with Bernoulli or Categorical)",
            _ => GoesThrough + obstacle.Op.Name,
        };
        return Failure(outputs, Walk.Find(Op.Draw, obstacle).Last(), reason);
    }

    private Node Joint(IEnumerable<Output> outputs)
    {
        List<Group> groups = [];
        foreach (Output output in WithoutRotations(outputs).Select(Unwrapped))
        {
            HashSet<Node> draws = [.. Walk.Find(Op.Draw, output.Value)];
            List<Group> linked = groups.FindAll(group => group.Draws.Overlaps(draws));
            groups.RemoveAll(linked.Contains);
            draws.UnionWith(linked.SelectMany(group => group.Draws));
            groups.Add(new Group([.. linked.SelectMany(group => group.Outputs), output], draws));
        }

        Node[] terms = [.. groups.Select(group => OfGroup(group.Outputs, [.. group.Draws.OrderBy(draw => draw.Id)]))];
        return LogTerm.Sum(graph, terms);
    }

    // Each rotation whose noise is one turn is replaced by that turn. Its three outputs always share their draws.
    private Output[] WithoutRotations(IEnumerable<Output> given)
    {
        Output[] outputs = [.. given];
        foreach (int first in shape.Rotations.Where(first => outputs.Any(output => output.Index == first)))
        {
            int[] places =
            [
                .. Enumerable.Range(first, 3).Select(i => Array.FindIndex(outputs, each => each.Index == i)),
            ];
            if (places.Contains(-1))
            {
                continue;
            }

            var fields = Vector3.At([.. places.Select(place => outputs[place].Value)]);
            var seen = Vector3.At([.. places.Select(place => outputs[place].Seen)]);
            for (int axis = 0; axis < 3 && RotationInversion.Of(fields, seen) is { } inverse; axis++)
            {
                outputs[places[axis]] = new Output(first + axis, inverse.Inner.Parts[axis], inverse.Seen.Parts[axis]);
            }
        }

        return outputs;
    }

    // The residual is wrapped anyway.
    private Output Unwrapped(Output output)
    {
        bool isWrapped = shape.Fields[output.Index].IsAngle && output.Value.Op == Op.WrapAngle;
        return isWrapped ? output with { Value = output.Value.Args[0] } : output;
    }

    private Node OfGroup(List<Output> outputs, Node[] draws)
    {
        if (draws.Length == 0)
        {
            return PointMass(outputs[0]);
        }

        if (Outcomes.OfFirstChoice(draws) is { } outcomes)
        {
            return Mixture(outputs, outcomes);
        }

        Node[] values = [.. outputs.Select(output => output.Value)];
        Node? obstacle = Array.Find(draws, IsNested) ?? Linearity.FirstNonAffine(values, draws.Contains);
        bool isOneDraw = outputs.Count == 1 && draws.Length == 1;
        if (obstacle is null && (isOneDraw || draws.All(Distribution.IsNormal)))
        {
            return Affine(outputs, values, draws);
        }

        if (FixedBranch(values, draws) is { } condition)
        {
            Node whenTrue = Given(outputs, OnSide(values, draws, condition, graph.True));
            return condition.Choose(whenTrue, Given(outputs, OnSide(values, draws, condition, graph.False)));
        }

        if (obstacle is not null && ByChangeOfVariable(outputs, values, draws) is { } density)
        {
            return density;
        }

        throw obstacle is null ? MixedDraws(outputs, draws) : NotAffine(outputs, obstacle);
    }

    // A count has no density to carry over, and an angle's many values would each need one.
    private Node? ByChangeOfVariable(List<Output> outputs, Node[] values, Node[] draws)
    {
        HashSet<Node> random = new Walk(values).Dependents(draws.Contains);
        for (int i = 0; i < outputs.Count && !draws.Any(draw => Distribution.Of(draw).IsCount); i++)
        {
            Output output = outputs[i];
            if (
                !shape.Fields[output.Index].IsAngle
                && Inversion.Of(output.Value, output.Seen, random.Contains) is { } inverse
            )
            {
                Output inner = output with { Value = inverse.Inner, Seen = inverse.Seen };
                Node density = Joint(outputs.Select((each, j) => j == i ? inner : each));
                return density + observed.Present[output.Index].Choose(inverse.LogJacobian, 0);
            }
        }

        return null;
    }

    private Densities DensitiesAt(IEnumerable<Output> outputs)
    {
        Node[] seen = [.. observed.Values];
        foreach (Output output in outputs)
        {
            seen[output.Index] = output.Seen;
        }

        return new Densities(observed with { Values = seen });
    }

    private Node Mixture(List<Output> outputs, Outcomes outcomes)
    {
        Node[] values = [.. outputs.Select(output => output.Value)];
        IEnumerable<Node> terms = outcomes.Each.Select(outcome =>
            DensityAlgebra.Log(outcome.Probability) + Given(outputs, outcomes.Given(outcome.Value, values))
        );
        return outcomes.Reduce(terms, graph.Constant(double.NegativeInfinity), (a, b) => Op.LogSumExp.Of(a, b));
    }

    private Node Affine(List<Output> outputs, Node[] values, Node[] draws)
    {
        Matrix slopes = Differentiator.Jacobian(graph, values, draws);
        Node[] atZero = Rewriter.Rewrite(values.Concat(slopes.Entries), draws.Contains, (_, _) => graph.Zero);
        Matrix scales = slopes.Map((_, row, column) => atZero[values.Length + row * draws.Length + column]);
        foreach (Output output in outputs)
        {
            NoteKind(output.Index, isPointMass: Distribution.Of(draws[0]).IsCount);
        }

        Densities densities = DensitiesAt(outputs);
        return outputs.Count == 1 && draws.Length == 1
            ? densities.ScaledDraw(outputs[0].Index, atZero[0], scales[0, 0], draws[0])
            : densities.Gaussian([.. outputs.Select(output => output.Index)], atZero, scales);
    }

    private Node PointMass(Output output)
    {
        bool isMissing = output.Value.IsConstant && double.IsNaN(output.Value.Value);
        if (!isMissing)
        {
            NoteKind(output.Index, isPointMass: true);
        }

        return DensitiesAt([output]).PointMass(output.Index, output.Value);
    }

    // A choice of two makes two alternatives out of one, so there are half as many at the end as are ever made.
    private Node Given(List<Output> outputs, Node[] values)
    {
        alternatives++;
        if (alternatives > 2 * MaxAlternatives)
        {
            string reason = $"is a mixture of more than {MaxAlternatives} alternatives";
            throw new NoDensityException(outputs[0].Index, null, reason);
        }

        return Joint(outputs.Select((output, i) => output with { Value = values[i] }));
    }

    // A probability and a density cannot be added: an output must be of one kind in all alternatives.
    private void NoteKind(int output, bool isPointMass)
    {
        hasPointMasses[output] ??= isPointMass;
        if (hasPointMasses[output] != isPointMass)
        {
            const string Reason = "is an exact value in one alternative and a continuous draw in another";
            throw new NoDensityException(output, null, Reason);
        }
    }

    /// <summary>An output as the method computes it, and the value that it was seen to have.</summary>
    private readonly record struct Output(int Index, Node Value, Node Seen);

    /// <summary>Outputs that are linked by the draws that they share.</summary>
    private sealed record Group(List<Output> Outputs, HashSet<Node> Draws);
}
