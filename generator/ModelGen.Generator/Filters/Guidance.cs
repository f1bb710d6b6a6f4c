using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Library;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>
/// The equations that move a particle with one sensor's reading in view. Each body's last output is a log weight.
/// </summary>
internal sealed class Guidance
{
    // The share of an inexact proposal's draws that come from the transition. It bounds the weights where linearising
    // is poor.
    private const double DefensiveShare = 0.1;

    private readonly Graph graph = new();
    private readonly ModelSpec model;
    private readonly MethodSpec sensor;
    private readonly Body transition;
    private readonly Body measurement;
    private readonly Body likelihood;
    private int extraDraws;

    public Guidance(ModelSpec model, MethodSpec sensor)
    {
        this.model = model;
        this.sensor = sensor;
        measurement = model.Thaw(sensor, graph);
        bool hasReading = sensor.Kind == MethodKind.Measurement;
        likelihood = hasReading ? Likelihood.Of(measurement, sensor.Output) : measurement.Expanded();
        transition = Replayed.Transition(model, graph);
    }

    /// <summary>The transition alone, weighed by the likelihood.</summary>
    public Body Bootstrap() => Weighed(Sample(transition), logLikelihood => logLikelihood);

    /// <summary>
    /// Roughly p(z | x): the linearised prediction if there is one, and otherwise the likelihood at the transition's
    /// mean.
    /// </summary>
    public Body LookAhead()
    {
        static bool IsFixed(Node node) =>
            node.Op == Op.Draw && (!Distribution.IsNormal(node) || Distribution.IsInLoop(node));
        Body moved = Sample(transition.Rewrite(IsFixed, Distribution.CentreOf));
        Node[] mean = Rewriter.Replace(moved.Outputs, Op.NormalDraw, _ => graph.Zero);
        Node[] whole = [.. mean.Zip(model.State.Fields, (value, field) => field.IsCount ? Op.Round.Of(value) : value)];
        Node atMean = likelihood.At(whole).Outputs[0];
        Node? evidence = Linearize(moved)?.LogEvidence;
        return new Body(graph, [evidence is null ? atMean : Op.IsNaN.Of(evidence).Choose(atMean, evidence)], []);
    }

    /// <summary>
    /// Conditions the transition's normal draws ε on y = G ε + v. Working in the draws rather than the state makes
    /// singular process noise no special case. Null if the sensor has no slope in any.
    /// </summary>
    public Body? LocallyOptimal()
    {
        Body moved = Sample(transition);
        if (Linearize(moved) is not { } linear)
        {
            return null;
        }

        // A draw from the prior, corrected by the gain times the miss of a reading simulated with it, is one from the
        // posterior.
        Matrix G = linear.Slopes;
        Matrix prior = Matrix.ColumnOf(graph, linear.Draws);
        Matrix readingNoise = linear.Noise.Root * Matrix.ColumnOf(graph, G.Rows, _ => ExtraDraw(Op.NormalDraw));
        Matrix gain = linear.Factors.Divide(linear.Factors.Solve(G)).Transposed;
        Matrix miss = linear.Factors.Solve(linear.Innovation - G * prior - readingNoise);
        Matrix posterior = prior.Plus(gain, miss);

        Node isUsable = (Op.Abs.Of(linear.LogEvidence) <= double.MaxValue).Hinted("isUsable");
        Node isGuided = linear.IsExact ? graph.True : isUsable & ExtraDraw(Op.UniformDraw) >= DefensiveShare;
        Matrix drawn = posterior.Map((draw, i, _) => isGuided.Hinted("isGuided").Choose(draw, linear.Draws[i]));
        Body guided = moved.Rewrite(linear.Draws.Contains, (draw, _) => drawn[Array.IndexOf(linear.Draws, draw), 0]);

        // By Bayes' rule in the linear model, q(ε) / p(ε) = N(y; G ε, R) / N(y; 0, S).
        Node logRatio = linear.Noise.LogDensity(linear.Innovation - G * drawn) - linear.LogEvidence;
        Node logDefensive = graph.Constant(Math.Log(DefensiveShare));
        Node logMixture = isUsable.Choose(Op.LogSumExp.Of(logDefensive, logRatio + Math.Log(1 - DefensiveShare)), 0);
        return Weighed(guided, logLikelihood => linear.IsExact ? linear.LogEvidence : logLikelihood - logMixture);
    }

    /// <summary>The user's proposal q, weighed by p(z | x′) p(x′ | x) / q(x′ | x, z).</summary>
    public Body Custom(MethodSpec method)
    {
        Body proposal = Replayed.Proposal(model, method, sensor, graph);
        Body drawn = Sampled.Of(proposal);
        Observed next = Observed.Whole(model.State, drawn.Outputs);
        Body prior = Likelihood.Of(transition, next);
        Body own = Likelihood.Of(proposal, next);
        Body moved = drawn.Confined(model.State) with { Checks = [.. drawn.Checks, .. prior.Checks] };
        return Weighed(moved, logLikelihood => logLikelihood + (prior.Outputs[0] - own.Outputs[0]));
    }

    private Body Sample(Body method) => Sampled.Of(method).Confined(model.State);

    private Node ExtraDraw(Op kind)
    {
        Node draw = graph.StandardDraw(kind, Sampled.FirstExtraDraw + extraDraws);
        extraDraws++;
        return draw;
    }

    private Body Weighed(Body moved, Func<Node, Node> logWeightOf)
    {
        Body there = likelihood.At(moved.Outputs);
        Node logWeight = logWeightOf(there.Outputs[0]).Hinted("logWeight");
        return new Body(graph, [.. moved.Outputs, logWeight], [.. moved.Checks, .. there.Checks]);
    }

    private Linear? Linearize(Body moved)
    {
        Node[] draws = [.. Walk.Find(Op.NormalDraw, moved.Outputs).Where(draw => !Distribution.IsInLoop(draw))];
        if (sensor.Kind != MethodKind.Measurement || draws.Length == 0)
        {
            return null;
        }

        int size = sensor.Output.Count;
        Node[] moments = Rewriter.Replace(ReadingMoments.Of(measurement), Op.State, field => moved.Outputs[field]);
        Matrix slopes = SlopesOf([.. moments.Take(size)], draws);
        Node[] atMean = Rewriter.Rewrite(moments.Concat(slopes.Entries), draws.Contains, (_, _) => graph.Zero);
        (Node[] predicted, Matrix R) = ReadingMoments.Split(atMean, size);
        Matrix G = slopes.Map((_, row, column) => atMean[moments.Length + row * draws.Length + column]);
        if (G.NonZeros == 0)
        {
            return null;
        }

        string[] words = sensor.Output.Words;
        Observed z = Observed.Reading(graph, sensor.Output);
        Matrix y = Matrix.ColumnOf(graph, size, i => z.Innovation(i, predicted).Hinted($"innovation{words[i]}"));
        Matrix S = R.PlusSymmetric(G, G.Transposed)
            .Hinted((row, column) => $"innovationCov{words[row]}_{words[column]}");
        var factors = new Ldl(S, (i, _) => z.Present[i], words);
        var noise = new Ldl(R, (i, pivot) => z.Present[i] & !(pivot <= Ldl.RoundingNoise * R[i, i]));
        Node logEvidence = factors.LogDensity(y).Hinted("logEvidence");
        return new Linear(draws, G, y, noise, factors, logEvidence, IsExact(moments, draws));
    }

    // Those of a rotation q are of its local error, which moves by the vector part of 2 q* dq.
    private Matrix SlopesOf(Node[] predicted, Node[] draws)
    {
        Matrix slopes = Differentiator.Jacobian(graph, predicted, draws);
        foreach (int first in sensor.Output.Rotations)
        {
            var q = Quaternion.Exp(Vector3.At(predicted, first));
            Matrix change = Differentiator.Jacobian(graph, q.Parts, draws);
            Vector3 LocalError(int draw) =>
                (q.Conjugate * Quaternion.At([.. q.Parts.Select((_, part) => 2 * change[part, draw])])).Vector;
            bool IsOwn(int row) => row >= first && row < first + 3;
            slopes = slopes.Map((slope, row, draw) => IsOwn(row) ? LocalError(draw).Parts[row - first] : slope);
        }

        return slopes;
    }

    private bool IsExact(Node[] moments, Node[] draws)
    {
        int size = sensor.Output.Count;
        bool hasNormalNoise =
            Walk.Find(Op.Draw, measurement.Outputs).All(Distribution.IsNormal)
            && Linearity.FirstNonAffine(measurement.Outputs, node => node.Op == Op.Draw) is null
            && sensor.Output.Fields.All(field => field is { IsFloating: true, IsCircular: false });
        bool hasAffineMean = Linearity.FirstNonAffine(moments.Take(size), draws.Contains) is null;
        bool hasFixedCovariance = !Walk.Find(Op.NormalDraw, moments.Skip(size)).Any(draws.Contains);
        return hasNormalNoise && hasAffineMean && hasFixedCovariance;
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
