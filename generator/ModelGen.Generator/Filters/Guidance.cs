using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>The equations that move a particle with one sensor's reading in view. Each body's last output is a log weight.</summary>
internal sealed class Guidance
{
    // The share of an inexact proposal's draws that come from the transition. It bounds the weights where linearising is poor.
    private const double DefensiveShare = 0.1;

    // Above the numbers of the transition's own draws.
    private const int FirstExtraDraw = 1 << 24;

    private readonly ModelSpec model;
    private readonly MethodSpec sensor;
    private readonly Graph graph;
    private readonly Body transition;
    private readonly Body measurement;
    private readonly Body likelihood;
    private int extraDraws = FirstExtraDraw;

    public Guidance(ModelSpec model, MethodSpec sensor, Graph graph)
    {
        (this.model, this.sensor, this.graph) = (model, sensor, graph);
        measurement = ParticleUnit.Thaw(model, sensor, graph);
        likelihood = sensor.Kind == MethodKind.Measurement ? Likelihood.Of(measurement, sensor.Output) : measurement;
        transition = Replayed.Transition(model, graph);
    }

    /// <summary>The transition alone, weighed by the likelihood.</summary>
    public Body Blind() => Weighed(Sampled.Of(transition).Wrapped(model.State), logLikelihood => logLikelihood);

    /// <summary>Roughly p(z | x): the linearised prediction if there is one, and otherwise the likelihood at the transition's mean.</summary>
    public Body LookAhead()
    {
        Body centred = transition.Rewrite(
            node => node.Op == Op.Draw && !IsSteerable(node),
            (draw, args) => Distribution.Of(draw).Centre(graph, Distribution.Parameters(args))
        );
        Body steerable = Sampled.Of(centred).Wrapped(model.State);
        Node atMean = likelihood.At(Rewriter.Replace(steerable.Outputs, Op.NormalDraw, _ => graph.Zero)).Outputs[0];
        Node? linearised = Linearize(steerable)?.LogEvidence;
        return new Body(graph, [linearised is null ? atMean : Op.IsNaN.Of(linearised).Choose(atMean, linearised)], []);
    }

    /// <summary>
    /// Conditions the transition's normal draws ε on y = G ε + v. Working in the draws rather than the state makes singular
    /// process noise no special case. Null if the sensor has no slope in any.
    /// </summary>
    public Body? LocallyOptimal()
    {
        Body moved = Sampled.Of(transition).Wrapped(model.State);
        if (Linearize(moved) is not { } linear)
        {
            return null;
        }

        // A draw from the prior, corrected by the gain times the miss of a reading simulated with it, is one from the posterior.
        Matrix G = linear.Slopes,
            prior = Matrix.ColumnOf(graph, linear.Draws);
        Matrix readingNoise = linear.Noise.Root * new Matrix(graph, G.Rows, 1, (_, _) => Extra(Op.NormalDraw));
        Matrix posterior = prior.Plus(
            linear.Factors.Divide(linear.Factors.Solve(G)).Transposed,
            linear.Factors.Solve(linear.Innovation - G * prior - readingNoise)
        );
        Node isUsable = Op.Abs.Of(linear.LogEvidence) <= double.MaxValue,
            isSteered = linear.IsExact ? graph.True : isUsable & Extra(Op.UniformDraw) >= DefensiveShare;
        Matrix drawn = posterior.Map((draw, i, _) => isSteered.Choose(draw, linear.Draws[i]));
        Body steered = moved.Rewrite(linear.Draws.Contains, (draw, _) => drawn[Array.IndexOf(linear.Draws, draw), 0]);

        // By Bayes' rule in the linear model, q(ε) / p(ε) = N(y; G ε, R) / N(y; 0, S).
        Node logRatio = linear.Noise.LogDensity(linear.Innovation - G * drawn) - linear.LogEvidence;
        Node logMixture = isUsable.Choose(
            Op.LogSumExp.Of(graph.Constant(Math.Log(DefensiveShare)), logRatio + Math.Log(1 - DefensiveShare)),
            0
        );
        return Weighed(steered, logLikelihood => linear.IsExact ? linear.LogEvidence : logLikelihood - logMixture);
    }

    /// <summary>The user's proposal q, weighed by p(z | x′) p(x′ | x) / q(x′ | x, z).</summary>
    public Body Custom(MethodSpec method)
    {
        Body proposal = Replayed.Proposal(model, method, sensor, graph),
            drawn = Sampled.Of(proposal);
        Node[] present = [.. drawn.Outputs.Select(_ => graph.True)];
        Body prior = Likelihood.Of(transition, model.State, drawn.Outputs, present),
            own = Likelihood.Of(proposal, model.State, drawn.Outputs, present);
        return Weighed(drawn.Wrapped(model.State) with { Checks = [.. drawn.Checks, .. prior.Checks] }, logLikelihood =>
            logLikelihood + (prior.Outputs[0] - own.Outputs[0])
        );
    }

    private static bool IsSteerable(Node draw) =>
        Distribution.Of(draw) == Distribution.Normal && draw.Args[0].IsConstant;

    private Node Extra(Op kind) => graph.Make(kind, new Detail(Sort.Real, extraDraws++), graph.Zero);

    private Body Weighed(Body moved, Func<Node, Node> logWeight)
    {
        Body there = likelihood.At(moved.Outputs);
        return new Body(graph, [.. moved.Outputs, logWeight(there.Outputs[0])], [.. moved.Checks, .. there.Checks]);
    }

    private Linear? Linearize(Body moved)
    {
        Node[] draws = [.. Walk.Find(Op.NormalDraw, moved.Outputs).Where(draw => draw.Args[0].IsConstant)];
        if (sensor.Kind != MethodKind.Measurement || draws.Length == 0)
        {
            return null;
        }

        int size = sensor.Output.Count;
        Node[] moments = Rewriter.Replace(ReadingMoments.Of(measurement), Op.State, field => moved.Outputs[field]);
        Matrix slopes = Differentiator.Jacobian(graph, [.. moments.Take(size)], draws);
        bool isExact =
            Walk.Find(Op.Draw, measurement.Outputs).All(draw => Distribution.Of(draw) == Distribution.Normal)
            && Linearity.FirstNonAffine(moments.Take(size), draws.Contains) is null
            && !Walk.Find(Op.NormalDraw, moments.Skip(size)).Any(draws.Contains);
        Node[] atMean = Rewriter.Rewrite(moments.Concat(slopes.Entries), draws.Contains, (_, _) => graph.Zero);
        (Node[] predicted, Matrix R) = ReadingMoments.Split(atMean, size);
        Matrix G = slopes.Map((_, row, column) => atMean[moments.Length + row * draws.Length + column]);
        if (G.NonZeros == 0)
        {
            return null;
        }

        Node[] z = Likelihood.ReadingOf(graph, sensor.Output),
            present = Likelihood.PresenceOf(z, sensor.Output);
        Matrix y = new(graph, size, 1, (i, _) =>
            present[i].Choose(sensor.Output.Fields[i].Wrap(z[i] - predicted[i]), 0)
        );
        var factors = new Ldl(R.PlusSymmetric(G, G.Transposed), (i, _) => present[i]);
        return new Linear(
            draws,
            G,
            y,
            new Ldl(R, (i, pivot) => present[i] & !(pivot <= Ldl.RoundingNoise * R[i, i])),
            factors,
            factors.LogDensity(y),
            isExact
        );
    }

    /// <param name="Draws">ε.</param>
    /// <param name="Slopes">G.</param>
    /// <param name="Innovation">y.</param>
    /// <param name="Noise">The factors of R.</param>
    /// <param name="Factors">The factors of S = G Gᵀ + R.</param>
    /// <param name="LogEvidence">log N(y; 0, S).</param>
    /// <param name="IsExact">Whether the reading really is G ε plus normal noise.</param>
    private sealed record Linear(
        Node[] Draws,
        Matrix Slopes,
        Matrix Innovation,
        Ldl Noise,
        Ldl Factors,
        Node LogEvidence,
        bool IsExact
    );
}
