using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;
using static ModelGen.Generator.Filters.FilterClass;

namespace ModelGen.Generator.Filters;

/// <summary>Declares <c>Tracker</c>: the kernels of a bank, between the engine's pairing and its bookkeeping.</summary>
internal sealed class TrackerUnit(FilterClass filter, GaussianModel gaussian)
{
    private readonly BankUnit bank = new(filter, gaussian);

    private ModelSpec Model => filter.Model;

    public TypeDeclaration Declare()
    {
        Member[] steps = [Predict(), .. Model.Sensors.Select(Update)];
        return new TypeDeclaration(TypeForm.SealedClass, filter.Name, [.. Frame(), .. steps, .. bank.Kernels()])
        {
            Access = Model.Declaration.Accessibility,
            Bases = [Types.Library("MultiTracker", Model.State.TypeName)],
            Summary = $"Follows many objects through unlabelled readings.\n{gaussian.Describe()}",
        };
    }

    private static For CopyNumbers(string method, Variable readings, Variable index, MethodSpec sensor)
    {
        var numbers = new Collection(readings[index].ReadAll(sensor.Output.Fields));
        return new For(index, readings.Dot("Length"), new Evaluate(Engine.Call(method, index, numbers)));
    }

    // The base class needs the engine too, so a second constructor is given it.
    private Member[] Frame()
    {
        var model = new Variable("model", Model.Declaration.TypeName);
        var engine = new Variable("engine", Types.Library("TrackerEngine"));
        Parameter options = Foundation.Options("TrackerOptions");
        var newEngine = new Creation(
            engine.Type,
            [options.Variable, bank.ArgumentColumns, .. filter.Support.Signatures]
        );
        Expression checkedModel = Expression.Library("Require").Call("NotNull", model, new Literal(model.Name));
        Routine keep = Routine.Of(new Assign(Engine, engine), new Assign(ModelField, model));
        return
        [
            new Field(FieldForm.ReadOnly, model.Name, model.Type) { Access = Accesses.Private },
            new Field(FieldForm.ReadOnly, engine.Name, engine.Type) { Access = Accesses.Private },
            new Constructor([model, options], ChainsToBase: false, [newEngine, checkedModel], Routine.Of())
            {
                Summary = "Starts with no tracks. The model's parameters are read at every step.",
            },
            new Constructor([engine, model], ChainsToBase: true, [filter.Support.Shape, engine], keep)
            {
                Access = Accesses.Private,
            },
        ];
    }

    private Method Predict()
    {
        CallSite site = filter.Site(Model.Transition);
        site.CheckInputs();
        CheckWhatTracksShare(site);
        RunKernel(site);
        site.Body.Add(new Evaluate(Engine.Call("FinishPredict", site.Signature, site.Function)));
        return new Method("Predict", Types.Void, site.InputParameters())
        {
            Summary =
                $"Begins a frame: moves every track through one <c>{site.Method.Name}</c>, and ends those that have\n"
                + "gone too long with no reading.",
            Body = site.Body,
        };
    }

    private Method Update(MethodSpec sensor)
    {
        CallSite site = filter.Site(sensor);
        Routine body = site.Body;
        string spanType = Types.Library("ReadOnlySpan", sensor.Output.TypeName);
        string costType = Types.Library("PairCost", $"{Model.State.TypeName}, {sensor.Output.TypeName}");
        Variable readings = body.Span("readings", spanType);
        Variable weak = body.Span("weak", spanType);
        Variable cost = body.Variable("cost", Types.Nullable(costType));
        Variable index = body.Variable("index", Types.Int);

        site.CheckInputs();
        CheckWhatTracksShare(site);
        body.Add(
            new Evaluate(Engine.Call("BeginUpdate", site.Signature, readings.Dot("Length"), weak.Dot("Length"))),
            CopyNumbers("SetReading", readings, index, sensor),
            CopyNumbers("SetWeakReading", weak, index, sensor),
            new Evaluate(Engine.Call("Pair", filter.Support.Shape, site.Function, readings, weak, cost))
        );

        TrackStart? start = TrackStart.Of(Model.Initial, sensor);
        if (start is not null)
        {
            Expression initial = InitialFrom(start, site, readings[index]);
            Expression stage = Engine.Call("StageStart", index, filter.Support.SignatureOf(Model.Initial), initial);
            body.Add(new For(index, readings.Dot("Length"), new Evaluate(stage)));
        }

        RunKernel(site);
        body.Add(new Return(Engine.Call("FinishUpdate", site.Function)));

        Parameter[] optional = [new(weak, Expression.Default), new(cost, Expression.Null)];
        string results = Types.Library("ReadOnlySpan", Types.Library("ReadingResult"));
        string leftOver = start is null ? "start no tracks" : $"start tracks through <c>{Model.Initial.Name}</c>";
        return new Method(CallSite.UpdateName(sensor), results, [readings, .. site.InputParameters(), .. optional])
        {
            Summary =
                $"Pairs tracks with readings of <c>{sensor.Name}</c>, and updates them. Those left over {leftOver}.\n"
                + $"Tracks left over are offered <c>{weak.Name}</c>, which start none.\n"
                + "It returns a result for each reading and then each weak one, valid until the next update.",
            Body = body,
        };
    }

    // A fault that needs no track, such as a negative time step, is the caller's. It must not end every track.
    private void CheckWhatTracksShare(CallSite site)
    {
        Linearized method = gaussian.Linearize(site.Method);
        site.Body.ThrowIfAny(method.Checks.Where(check => !check.Failed.VariesByPoint));

        IEnumerable<Node> entries = method.Value.Concat(method.Jacobian.Entries).Concat(method.NoiseJacobian.Entries);
        Node[] shared = [.. entries.Where(entry => !entry.VariesByPoint && !entry.IsConstant).Distinct()];
        if (shared.Length > 0)
        {
            string message =
                $"'{site.Method.Name}' gives NaN or infinity for every track. "
                + "Check its inputs and the model's parameters.";
            site.Body.ThrowIfAny([new Check(!KalmanStep.AllFinite(shared), new Fault(message, IsFatal: true))]);
        }
    }

    private Expression InitialFrom(TrackStart start, CallSite sensor, Expression reading)
    {
        Expression ValueOf(InputSpec input)
        {
            if (input == start.Reading)
            {
                return reading;
            }

            return TrackStart.Shares(sensor.Method, input)
                ? sensor.Inputs.First(each => each.Name == input.Name)
                : new Filled(input.Default!);
        }

        return filter.Support.FunctionOf(Model.Initial, [ModelField, .. Model.Initial.Inputs.Select(ValueOf)]);
    }

    private void RunKernel(CallSite site)
    {
        MethodSpec method = site.Method;
        Expression[] numbers = [.. site.Inputs.SelectMany((input, i) => input.ReadAll(method.Inputs[i].Fields))];
        if (numbers.Length > 0)
        {
            site.Body.Add(new Evaluate(Engine.Call("ShareInputs", method.ReadingCount, new Collection(numbers))));
        }

        bank.Run(method, site.Body);
    }
}
