using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Analysis;

/// <summary>A method's outputs have no density that can be derived.</summary>
/// <param name="output">The output at fault.</param>
/// <param name="draw">The number of a draw that is involved, if any is.</param>
/// <param name="reason">Why, as the rest of a sentence about the output.</param>
internal sealed class NoDensityException(int output, int? draw, string reason) : Exception(reason)
{
    public int Output { get; } = output;

    public int? Draw { get; } = draw;
}

/// <summary>
/// Derives the log density of a method's outputs. Outputs that share no draw are independent; a choice makes a mixture;
/// what is left must be affine in normal draws, or one shifted and scaled draw.
/// </summary>
internal sealed class Likelihood
{
    private const int MaxAlternatives = 1024;

    private readonly Graph graph;
    private readonly ShapeSpec shape;
    private readonly IReadOnlyList<Node> observed;
    private readonly IReadOnlyList<Node> present;
    private readonly bool?[] hasPointMasses;
    private int alternatives;

    private Likelihood(Graph graph, ShapeSpec shape, IReadOnlyList<Node> observed, IReadOnlyList<Node> present)
    {
        (this.graph, this.shape, this.observed, this.present) = (graph, shape, observed, present);
        hasPointMasses = new bool?[shape.Count];
    }

    public static Node[] ReadingOf(Graph graph, ShapeSpec shape) =>
        [.. shape.Fields.Select((field, i) => graph.Leaf(Op.Reading, i).Named($"read{field.Word}"))];

    public static Node[] PresenceOf(IReadOnlyList<Node> reading, ShapeSpec shape) =>
        [
            .. reading.Select(
                (z, i) =>
                    shape.Fields[i].Kind <= FieldKind.Float
                        ? !Op.IsNaN.Of(z).Named($"lacks{shape.Fields[i].Word}")
                        : z.Graph.True
            ),
        ];

    /// <summary>A sensor's log-likelihood, as the one output of a body. A component that is NaN is left out.</summary>
    public static Body Of(Body sensor, ShapeSpec shape)
    {
        for (int i = 0; i < shape.Count; i++)
        {
            if (shape.Fields[i].Kind <= FieldKind.Float && !Walk.Find(Op.Draw, sensor.Outputs[i]).Any())
            {
                throw new NoDensityException(i, null, "has no noise, so no particle would ever match it");
            }
        }

        Node[] reading = ReadingOf(sensor.Graph, shape);
        return Of(sensor, shape, reading, PresenceOf(reading, shape));
    }

    /// <summary>The log density of a method's outputs at given values, as the one output of a body.</summary>
    public static Body Of(Body method, ShapeSpec shape, IReadOnlyList<Node> observed, IReadOnlyList<Node> present)
    {
        var likelihood = new Likelihood(method.Graph, shape, observed, present);
        Node density = likelihood.Joint([.. method.Outputs.Select((value, i) => new Output(i, value))]);
        return new Body(
            method.Graph,
            [density],
            [
                .. method
                    .Checks.Select(check => check with { Failed = CanHappen(check.Failed) })
                    .Where(check => !check.Failed.IsFalse),
            ]
        );
    }

    // Whether a check fails for any outcome of the choices, with other draws at their means.
    private static Node CanHappen(Node failed)
    {
        while (Outcomes.OfFirstChoice(Walk.Find(Op.Draw, failed)) is { } outcomes)
        {
            failed = outcomes.Reduce(
                outcomes.Each.Select(outcome =>
                    outcome.Probability > 0 & Rewriter.Replace([failed], outcomes.Choice, outcome.Value)[0]
                ),
                failed.Graph.False,
                (a, b) => a | b
            );
        }

        return Rewriter.Rewrite(
            [failed],
            node => node.Op == Op.Draw,
            (draw, args) => Distribution.Of(draw).Centre(draw.Graph, Distribution.Parameters(args))
        )[0];
    }

    private Node Joint(IEnumerable<Output> outputs)
    {
        List<(List<Output> Outputs, HashSet<Node> Draws)> groups = [];
        foreach (Output output in outputs)
        {
            // The residual is wrapped anyway.
            Node value =
                shape.Fields[output.Index].IsAngle && output.Value.Op == Op.WrapAngle
                    ? output.Value.Args[0]
                    : output.Value;
            HashSet<Node> draws = [.. Walk.Find(Op.Draw, value)];
            var linked = groups.FindAll(group => group.Draws.Overlaps(draws));
            groups.RemoveAll(linked.Contains);
            groups.Add(
                (
                    [.. linked.SelectMany(group => group.Outputs), output with { Value = value }],
                    [.. draws, .. linked.SelectMany(group => group.Draws)]
                )
            );
        }

        return graph.Sum([
            .. groups.Select(group => OfGroup(group.Outputs, [.. group.Draws.OrderBy(draw => draw.Id)])),
        ]);
    }

    private Node OfGroup(List<Output> outputs, Node[] draws)
    {
        Node[] values = [.. outputs.Select(output => output.Value)];
        if (draws.Length == 0)
        {
            return PointMass(outputs[0]);
        }

        if (Outcomes.OfFirstChoice(draws) is { } outcomes)
        {
            IEnumerable<Node> terms = outcomes.Each.Select(outcome =>
                Op.Log.Of(outcome.Probability) + Given(outputs, outcomes.Choice, outcome.Value)
            );
            return outcomes.Reduce(terms, graph.Constant(double.NegativeInfinity), (a, b) => Op.LogSumExp.Of(a, b));
        }

        Node? nested = Array.Find(draws, draw =>
            !draw.Args[0].IsConstant || Distribution.Of(draw).IsChoice || Walk.Find(Op.Draw, draw.Args).Any()
        );
        Node? bend = nested ?? Linearity.FirstNonAffine(values, draws.Contains);
        bool isScaledDraw = outputs.Count == 1 && draws.Length == 1;
        if (
            bend is null
            && (isScaledDraw || Array.TrueForAll(draws, draw => Distribution.Of(draw) == Distribution.Normal))
        )
        {
            Matrix scales = Differentiator.Jacobian(graph, values, draws);
            Node[] atZero = Rewriter.Rewrite(values.Concat(scales.Entries), draws.Contains, (_, _) => graph.Zero);
            scales = scales.Map((_, row, column) => atZero[values.Length + row * draws.Length + column]);
            outputs.ForEach(output => Note(output.Index, Distribution.Of(draws[0]).IsCount));
            return isScaledDraw
                ? ScaledDraw(outputs[0].Index, atZero[0], scales[0, 0], draws[0])
                : Gaussian(outputs, atZero, scales);
        }

        var walk = new Walk(values);

        // The counter of outcomes that are being summed over has no next value yet, and is fixed for this term.
        HashSet<Node> random = walk.Dependents(draws.Contains),
            looping = walk.Dependents(node => node.Next is not null);
        Node? condition = walk
            .Nodes.LastOrDefault(node =>
                node.Op == Op.Select
                && random.Contains(node)
                && !random.Contains(node.Args[0])
                && !looping.Contains(node.Args[0])
            )
            ?.Args[0];
        return condition is not null
            ? condition.Choose(Given(outputs, condition, graph.True), Given(outputs, condition, graph.False))
            : throw Failure(outputs, draws, nested, bend);
    }

    private static NoDensityException Failure(List<Output> outputs, Node[] draws, Node? nested, Node? bend)
    {
        Node culprit = bend is null
            ? Array.Find(draws, draw => Distribution.Of(draw) != Distribution.Normal)
            : Walk.Find(Op.Draw, bend).Last();
        string reason =
            bend is null
                ? (
                    outputs.Count > 1
                        ? $"shares a {culprit.Detail.Text} draw with other outputs"
                        : $"combines a {culprit.Detail.Text} draw with other draws"
                )
            : nested is null
                ? "is not a shifted and scaled draw: the draw goes through "
                    + (
                        bend.Op == Op.Multiply ? "a product of draws"
                        : bend.Op == Op.External ? "a call that cannot be seen into"
                        : bend.Sort == Sort.Boolean
                            ? "a comparison (write a random choice with Bernoulli or Categorical)"
                        : bend.Op.Name
                    )
            : !nested.Args[0].IsConstant ? "depends on a draw in a loop whose count is not constant"
            : "depends on a draw whose parameter is another draw";
        return new NoDensityException(
            outputs.First(output => Walk.Find(Op.Draw, output.Value).Contains(culprit)).Index,
            culprit.Index,
            reason
        );
    }

    private Node Given(List<Output> outputs, Node unknown, Node value) =>
        ++alternatives > MaxAlternatives
            ? throw new NoDensityException(
                outputs[0].Index,
                null,
                $"is a mixture of more than {MaxAlternatives} alternatives"
            )
            : Joint(
                Rewriter
                    .Replace(outputs.Select(output => output.Value), unknown, value)
                    .Select((result, i) => outputs[i] with { Value = result })
            );

    // A probability and a density cannot be added: an output must be of one kind in all alternatives.
    private void Note(int output, bool isPointMass)
    {
        if ((hasPointMasses[output] ??= isPointMass) != isPointMass)
        {
            throw new NoDensityException(
                output,
                null,
                "is an exact value in one alternative and a continuous draw in another"
            );
        }
    }

    private Node PointMass(Output output)
    {
        if (!(output.Value.IsConstant && double.IsNaN(output.Value.Value)))
        {
            Note(output.Index, isPointMass: true);
        }

        return present[output.Index]
            .Choose(observed[output.Index].EqualTo(output.Value).Choose(0, double.NegativeInfinity), 0);
    }

    private Node ScaledDraw(int output, Node location, Node scale, Node draw)
    {
        Distribution distribution = Distribution.Of(draw);
        Node[] parameters = Distribution.Parameters(draw.Args);
        FieldSpec field = shape.Fields[output];
        Node centre = field.IsAngle ? scale * distribution.Centre(graph, parameters) : graph.Zero;
        Node residual = (field.Wrap(observed[output] - location - centre) + centre).Named($"residual{field.Word}");
        Node isExact = scale.EqualTo(0),
            logScale = Op.Log.Of(Op.Abs.Of(scale)),
            density;
        if (distribution == Distribution.Normal)
        {
            // With no noise, the square of the largest double turns any residual but 0 into −∞, and needs no select a particle.
            Node distance = residual * isExact.Choose(double.MaxValue, 1 / scale);
            density = isExact.Choose(0, -Distribution.LogRootTau - logScale) - 0.5 * (distance * distance);
        }
        else
        {
            Node standard = residual / scale;
            standard =
                distribution.IsCount && !scale.Is(1)
                    ? (Op.Abs.Of(standard - Op.Round.Of(standard)) < 1e-9).Choose(Op.Round.Of(standard), standard)
                    : standard;
            density = isExact.Choose(
                residual.EqualTo(0).Choose(0, double.NegativeInfinity),
                distribution.LogDensity!(standard, parameters) - (distribution.IsCount ? graph.Zero : logScale)
            );
        }

        return present[output].Choose(density, 0);
    }

    private Node Gaussian(List<Output> outputs, Node[] means, Matrix scales)
    {
        Matrix covariance = scales.Gram();
        Node[] isPresent = [.. outputs.Select(output => present[output.Index])];
        var factors = new Ldl(covariance, (i, pivot) =>
            isPresent[i] & !(pivot <= Ldl.RoundingNoise * covariance[i, i])
        );
        Matrix residuals = factors.Solve(
            new Matrix(graph, outputs.Count, 1, (i, _) =>
                isPresent[i].Choose(shape.Fields[outputs[i].Index].Wrap(observed[outputs[i].Index] - means[i]), 0)
            )
        );
        return graph.Sum(
            outputs.Select(
                (_, i) =>
                {
                    // A direction with no noise must be matched, to within rounding.
                    Node square = residuals[i, 0] * residuals[i, 0];
                    Node ruledOut = isPresent[i] & square > Ldl.RoundingNoise * covariance[i, i];
                    return factors
                        .Used[i]
                        .Choose(
                            -Distribution.LogRootTau
                                - 0.5 * Op.Log.Of(factors.Pivots[i])
                                - 0.5 * factors.Inverses[i] * square,
                            ruledOut.Choose(double.NegativeInfinity, 0)
                        );
                }
            )
        );
    }

    private readonly record struct Output(int Index, Node Value);
}
