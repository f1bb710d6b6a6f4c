using Microsoft.CodeAnalysis;
using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Library;
using ModelGen.Generator.Models;
using ModelGen.Generator.Reading;
using MethodKind = ModelGen.Generator.Models.MethodKind;

namespace ModelGen.Generator.Admission;

/// <summary>Why a model cannot have something, as the rest of a sentence, and where.</summary>
internal sealed record Obstacle(Location Location, string Reason);

/// <summary>Finds what keeps a model from having each filter.</summary>
internal sealed class Obstacles(ReadModel model)
{
    private const int MostGridAxes = 3;

    private ShapeSpec State => model.Spec.State;

    /// <summary>The first obstacle, or null if there is none. A sensor with no likelihood is reported apart.</summary>
    public Obstacle? To(FilterSpec filter) =>
        filter switch
        {
            { IsGaussian: true }
            or { Kind: FilterKinds.Tracker or FilterKinds.Imm or FilterKinds.Grid } when State.HasCounts => ToCounts(),
            { Kind: FilterKinds.Tracker } => First(model.Steps.Select(ToGaussian)) ?? ToTrackStart(),
            { IsGaussian: true } => First(model.Steps.Select(ToGaussian)),
            { Kind: FilterKinds.Grid } => ToGrid(),
            { Kind: FilterKinds.RaoBlackwellized } => ToSplit(),
            { Kind: FilterKinds.Imm } => ImmObstacles.Find(model) ?? First(model.Steps.Select(ToGaussianInModes)),
            _ => null,
        };

    /// <summary>Why a method that returns the state has no density, as a noun phrase; null if it has one.</summary>
    public Obstacle? ToDensity(ReadMethod method)
    {
        try
        {
            Body body = method.Trace.Body;
            Likelihood.Of(body, Observed.WholeReading(body.Graph, State));
            return null;
        }
        catch (NoDensityException exception)
        {
            string field = State.Fields[exception.Output].Name;
            string reason = $"the density of '{method.Spec.Name}', in which '{field}' {exception.Message}";
            return new Obstacle(method.PlaceOf(exception.Draw), reason);
        }
    }

    private static Obstacle? First(IEnumerable<Obstacle?> obstacles) =>
        obstacles.FirstOrDefault(each => each is not null);

    private static Obstacle? ToGaussian(ReadMethod method)
    {
        string name = method.Spec.Name;
        if (method.Spec.Kind == MethodKind.LogLikelihood)
        {
            return new Obstacle(method.Place, $"'{name}' gives only a density, with no predicted reading to linearise");
        }

        if (method.Spec.Output.Fields.FirstOrDefault(field => field.IsDiscrete) is { } discrete)
        {
            string what = discrete.Path.Length == 0 ? $"the result of '{name}'" : $"'{discrete.Name}'";
            return new Obstacle(method.Place, $"{what} is discrete, which a normal distribution cannot be");
        }

        return ToDraws(method, Walk.Find(Op.Draw, method.Trace.Body.Outputs));
    }

    // The modes account for the discrete fields, and for the choices of the methods that return them.
    private static Obstacle? ToGaussianInModes(ReadMethod method)
    {
        IEnumerable<Node> draws = Walk.Find(Op.Draw, method.Trace.Body.Outputs);
        return method.Spec.IsSensor
            ? ToGaussian(method)
            : ToDraws(method, draws.Where(draw => !Distribution.Of(draw).IsChoice));
    }

    private static Obstacle? ToDraws(ReadMethod method, IEnumerable<Node> draws)
    {
        string name = method.Spec.Name;
        if (Counts.FirstTruncated(method.Trace.Body.Outputs) is { } count)
        {
            string reason =
                $"'{name}' divides or truncates a count as an integer, which its mean and variance cannot follow";
            return new Obstacle(method.PlaceOf(count.Index), reason);
        }

        Obstacle? ToMoments(Node draw) =>
            WhyNoMoments(draw) is { } fault ? new Obstacle(method.PlaceOf(draw.Index), $"'{name}' {fault}") : null;
        return First(draws.Select(ToMoments));
    }

    private static string? WhyNoMoments(Node draw) =>
        Distribution.Of(draw) switch
        {
            { IsChoice: true } => "makes a random choice, which a mean and a variance cannot stand for",
            { Name: nameof(Distribution.StudentT) } when (draw.Args[1] <= 2).IsTrue =>
                "draws from a Student's t with at most 2 degrees of freedom, which has no finite variance",
            _ when LoopNoise.IsNested(draw) => "draws inside two nested loops whose counts are not constant",
            _ => null,
        };

    private Obstacle ToCounts()
    {
        FieldSpec count = State.Fields.First(field => field.IsCount);
        string what = count.Path.Length == 0 ? "its state" : $"'{count.Name}'";
        const string Reason = "is an int, and only particles can keep a count whole (for a regime, use an enum)";
        return new Obstacle(model.Initial.Place, $"{what} {Reason}");
    }

    private Obstacle? ToTrackStart()
    {
        MethodSpec initial = model.Spec.Initial;
        string reason =
            $"'{initial.Name}' cannot start a track from a reading. Give it a parameter of the type that a "
            + "[Measurement] returns. Any other must have a default, or the name and type of an input of that sensor";
        bool canStart = model.Spec.Sensors.Any(sensor => TrackStart.Of(initial, sensor) is not null);
        return canStart ? null : new Obstacle(model.Initial.Place, reason);
    }

    private Obstacle? ToGrid()
    {
        if (State.Rotations.Length > 0)
        {
            return new Obstacle(model.Initial.Place, "its state has a rotation, which no evenly spaced axes can cover");
        }

        int axes = State.Continuous.Length;
        if (axes > MostGridAxes)
        {
            string reason = $"its state has {axes} continuous fields, and a grid can have {MostGridAxes}";
            return new Obstacle(model.Initial.Place, reason);
        }

        Node[][] draws = [.. State.Continuous.Select(ContinuousDraws)];
        int distinctDraws = draws.SelectMany(each => each).Distinct().Count();
        if (draws.Any(each => each.Length == 0) || distinctDraws < axes)
        {
            string reason =
                $"'{model.Transition.Spec.Name}' does not give each continuous field noise of its own, "
                + "so it has no density to integrate";
            return new Obstacle(model.Transition.Place, reason);
        }

        Obstacle? density = ToDensity(model.Initial) ?? ToDensity(model.Transition);
        return density is null ? null : density with { Reason = "it needs " + density.Reason };
    }

    private Node[] ContinuousDraws(int field)
    {
        IEnumerable<Node> draws = Walk.Find(Op.Draw, model.Transition.Trace.Body.Outputs[field]);
        return [.. draws.Where(draw => !Distribution.Of(draw).IsChoice)];
    }

    private Obstacle? ToSplit()
    {
        bool IsUnknown(string name) => !State.Fields.Any(field => LinearSplit.Names(name, field));
        if (model.Spec.KeepSampled.FirstOrDefault(IsUnknown) is { } unknown)
        {
            return new Obstacle(model.Attribute, $"KeepSampled names '{unknown}', which is not a field of the state");
        }

        var split = new LinearSplit(model.Spec, model.Steps.Select(method => method.Trace.Body));
        if (split.Linear.Length > 0 || split.LosesFieldsToAngles)
        {
            return null;
        }

        if (split.LastObstacle is not var (index, node))
        {
            const string Reason =
                "every field is discrete, a count, an angle, a rotation, bounded or kept sampled, "
                + "which leaves nothing to marginalise";
            return new Obstacle(model.Attribute, Reason);
        }

        ReadMethod method = model.Steps.ElementAt(index);
        bool isWholeMethod = method.Spec.Kind == MethodKind.LogLikelihood;
        SyntaxNode? source = isWholeMethod ? null : method.Trace.Sources.ElementAtOrDefault(node.Id);
        string culprit = source?.Excerpt() ?? method.Spec.Name;
        bool readsRotation = method.Spec.IsSensor && method.Spec.Output.Rotations.Length > 0;
        string remedy = readsRotation ? ". Give the reading's rotation a [Measurement] of its own" : "";
        return new Obstacle(
            source?.GetLocation() ?? method.Place,
            $"no field is linear and Gaussian given the others: the last that could be is lost to '{culprit}'{remedy}"
        );
    }
}
