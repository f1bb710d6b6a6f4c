using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>
/// Declares the smoother's step, as a class that the runtime calls with the record of each transition.
/// </summary>
internal sealed class SmoothingUnit
{
    private readonly SmoothingStep step;
    private readonly Routine body = new();
    private readonly List<Parameter> parameters = [];
    private readonly Variable record;
    private readonly Variable? later;
    private readonly Variable? scratch;

    private SmoothingUnit(ShapeSpec state, bool readsLater, bool hasScratch)
    {
        step = new SmoothingStep(state);
        record = Take("record", "step", Types.Span, step.Length);
        later = readsLater ? Take("later", "next", Types.ReadOnlySpan, step.Moments) : null;
        scratch = hasScratch ? Take("scratch", "staged", Types.Span, step.Moments) : null;
        body.Bind(Op.Moment, at => At(at.Index));
        body.Bind(Op.Pair, LoadOf);
    }

    public static TypeDeclaration Declare(string name, ShapeSpec state, Sparsity jacobian)
    {
        var factors = new SmoothingUnit(state, readsLater: false, hasScratch: false);
        var gain = new SmoothingUnit(state, readsLater: false, hasScratch: false);
        var mean = new SmoothingUnit(state, readsLater: true, hasScratch: false);
        var covariance = new SmoothingUnit(state, readsLater: true, hasScratch: true);
        gain.step.FindGain(jacobian);
        mean.step.SmoothMean();
        Method[] methods =
        [
            factors.Declare("TryBeginGain", factors.step.FactorPrediction()),
            gain.Declare("FinishGain", result: null),
            mean.Declare("SmoothMean", result: null),
            covariance.Declare("TrySmoothCovariance", covariance.step.SmoothCovariance()),
        ];
        return new TypeDeclaration(TypeForm.SealedClass, name, methods)
        {
            Access = Accesses.Private,
            Bases = [Types.Library("SmoothingEquations")],
            Summary = "The Rauch–Tung–Striebel step.",
        };
    }

    private Method Declare(string name, Node? result)
    {
        foreach (SmoothingStep.Stage stage in step.Stages)
        {
            body.Add(new Comment(stage.Title));
            AddStores(stage.Stores);
            body.Add(new Compute(stage.Kept));
        }

        if (result is not null)
        {
            body.Add(new Gap(), new Return(result));
        }

        return new Method(name, result is null ? Types.Void : Types.Bool, [.. parameters])
        {
            Form = MethodForm.Override,
            Jit = Jit.Optimized,
            Body = body,
        };
    }

    private void AddStores(SmoothingStep.Store[] stores)
    {
        for (int i = 0; i < stores.Length; i++)
        {
            (int place, Node value) = stores[i];
            bool hasNeighbour = i + 1 < stores.Length && AreNeighbours(place, stores[i + 1].Place);
            if (hasNeighbour && ColumnGroups.PairWithHalves(value, stores[i + 1].Value) is { } pair)
            {
                body.Add(new StorePair(At(place), pair));
                i++;
            }
            else
            {
                body.Add(new Assign(At(place), value));
            }
        }
    }

    private Filled? LoadOf(Node pair)
    {
        bool areStored = pair.Args.All(half => half.Op == Op.Moment);
        return areStored && AreNeighbours(pair.Args[0].Index, pair.Args[1].Index)
            ? new Filled("§Vector128.LoadUnsafe(in {0})", At(pair.Args[0].Index))
            : null;
    }

    private bool AreNeighbours(int place, int next) =>
        next == place + 1 && next != step.Length && next != step.ScratchStart;

    // A constant length lets the JIT drop the bounds checks.
    private Variable Take(string parameter, string name, string type, int length)
    {
        Variable given = body.Span(parameter, type);
        Variable sliced = body.Span(name, type);
        parameters.Add(given);
        body.Add(new Declare(sliced, given.Call("Slice", 0, length)));
        return sliced;
    }

    private Expression At(int place)
    {
        if (place >= step.ScratchStart)
        {
            return scratch![place - step.ScratchStart];
        }

        return place < step.Length ? record[place] : later![place - step.Length];
    }
}
