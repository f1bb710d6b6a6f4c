using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;
using static ModelGen.Generator.Filters.FilterClass;

namespace ModelGen.Generator.Filters;

/// <summary>
/// Declares <c>ImmFilter</c>. Each form of a method has the fused step that an <c>Ekf</c> would have. Its engine weighs
/// the modes, and leads any prediction that <see cref="FusedSwitch"/> does not take.
/// </summary>
internal sealed class ImmUnit
{
    private readonly FilterClass filter;
    private readonly ModeForms forms;
    private readonly MomentStruct moments;

    public ImmUnit(FilterClass filter)
    {
        this.filter = filter;
        forms = new ModeForms(filter);
        moments = new MomentStruct(filter, forms.Support.Model.State);
    }

    private ModelSpec Model => filter.Model;

    private Mode[] AllModes => forms.Modes.All;

    public TypeDeclaration Declare()
    {
        Method start = Start();
        filter.AddStart(site => Call(start, site));
        filter.Add(Predict());
        for (int sensor = 0; sensor < Model.Sensors.Count; sensor++)
        {
            AddSensor(Model.Sensors[sensor], sensor);
        }

        filter.AddLast(start);
        filter.AddLast(moments.Declare());
        filter.AddLast(forms.Declare());
        Expression[] arguments =
        [
            new Collection(filter.Support.Signatures),
            Describe(forms.Start),
            Describe(forms.Transition),
            new Collection(forms.Support.Signatures),
        ];
        string summary =
            "Interacting multiple models: an extended Kalman filter for each value of the discrete fields.\n"
            + $"Modes: {AllModes.Length}; routes between them: {forms.Transition.Routes.Length}; "
            + $"different motions: {forms.Transition.Motions.Length}.";
        return filter.Declare(
            new Foundation("ImmFilter", "ImmEngine", Foundation.Options("EkfOptions"), arguments),
            summary
        );
    }

    private static Collection Describe(ModeRoutes method)
    {
        int SlotOf(Route route) => Array.Find(method.Legs, leg => leg.Routes.Contains(route)).Slot;
        Expression Tuple(Route route) =>
            new Filled("({0}, {1}, {2}, {3})", route.From, route.Motion, route.To, SlotOf(route));
        return new([.. method.Routes.Select(Tuple)]);
    }

    private static Expression Call(Method helper, CallSite site) => Expression.This.Call(helper.Name, site.Arguments);

    private static If InMode(int mode, Expression call) => new(Engine.Call("Select", mode), new Evaluate(call));

    private static Statement[] TakeLegs(string begin, IEnumerable<Expression> motions)
    {
        If Take(Expression call, int motion) => new(new Equality(Engine.Dot("Motion"), motion), new Evaluate(call));
        return
        [
            new Evaluate(Engine.Call(begin)),
            new While(Engine.Call("NextLeg"), [.. motions.Select(Take)]),
            new Evaluate(Engine.Call("FinishLegs")),
        ];
    }

    private CallSite SiteOf(MethodSpec form) => new(forms.Support, form);

    private Method Start()
    {
        CallSite site = filter.Site(Model.Initial);
        WriteChances(site, forms.Start, from: 0, "StartChances");
        site.Body.Add(TakeLegs("BeginStart", forms.Of(Model.Initial).Select(SiteOf).Select(DenseUnit.Initialize)));
        return site.AsHelper(filter.Names.TakeMember("StartModes"), Types.Void);
    }

    private static void WriteChances(CallSite site, ModeRoutes method, int from, string property)
    {
        Variable chances = site.Body.Span("chances", Types.Span);
        site.Body.ThrowIfAny(method.ChecksFrom(from).Where(check => !check.Failed.IsFalse));
        site.Body.Add(new Declare(chances, Engine.Dot(property)));
        for (int route = 0; route < method.Routes.Length; route++)
        {
            if (method.Routes[route].From == from)
            {
                site.Body.Add(new Assign(chances[route], method.Routes[route].Chance));
            }
        }
    }

    private Method Predict()
    {
        CallSite site = filter.Site(Model.Transition);
        site.CheckArguments();
        Method[] motions = [.. forms.Of(Model.Transition).Select(AddMotion)];
        if (new FusedSwitch(filter, forms, moments).Declare(motions) is [Method ordinary, ..] fused)
        {
            Array.ForEach(fused, filter.AddLast);
            site.Body.Add(new If(Call(ordinary, site), new Return()));
        }

        for (int mode = 0; mode < AllModes.Length; mode++)
        {
            CallSite from = filter.Site(Model.Transition);
            WriteChances(from, forms.Transition, mode, "Chances");
            Method chances = from.AsHelper(filter.Names.TakeMember("SwitchFrom" + AllModes[mode].Word), Types.Void);
            filter.AddLast(chances);
            site.Body.Add(InMode(mode, Call(chances, site)));
        }

        site.Body.Add(TakeLegs("BeginPredict", motions.Select(motion => Call(motion, site))));
        return site.AsPredict;
    }

    private Method AddMotion(MethodSpec form)
    {
        CallSite site = SiteOf(form);
        if (forms.Gaussian.StepOf(form) is { } step)
        {
            new FusedStep(moments, site, step).AddMotion(forms.Gaussian.Linearize(form).Value);
        }

        site.Body.Add(DenseUnit.Predict(site));
        Method motion = site.AsHelper(form.Name, Types.Void) with { Jit = Jit.Optimized };
        filter.AddLast(motion);
        return motion;
    }

    private void AddSensor(MethodSpec sensor, int number)
    {
        Method weigh = WeighModes(sensor);
        CallSite update = filter.Site(sensor);
        CallSite score = filter.Site(sensor);
        update.Body.Add(new Return(Expression.This.Call(weigh.Name, [.. update.Arguments, update.Gate, true])));
        score.Body.Add(new Return(Expression.This.Call(weigh.Name, [.. score.Arguments, Expression.Default, false])));
        filter.Add(update.AsUpdate, score.AsScore, Forecast(sensor, number), weigh);
        BatchUnit.AddByModes(filter, sensor, weigh);
        foreach (MethodSpec form in forms.Of(sensor).Distinct())
        {
            filter.AddLast(UpdateMode(form));
        }
    }

    private Method WeighModes(MethodSpec sensor)
    {
        CallSite site = filter.Site(sensor);
        Variable apply = site.Body.Variable("apply", Types.Bool);
        Expression Weigh(MethodSpec form) => Engine.Call("Weigh", Expression.This.Call(form.Name, site.Arguments));
        site.CheckArguments();
        site.Body.Add(new Evaluate(Engine.Call("BeginUpdate")));
        site.Body.Add(forms.Of(sensor).Select((form, mode) => InMode(mode, Weigh(form))));
        var graph = new Graph();
        Node count = graph.Sum(Observed.Reading(graph, sensor.Output).Present.Select(each => each.Choose(1, 0)));
        var present = new Filled("(int)({0})", count);
        site.Body.Add(new Return(Engine.Call("FinishUpdate", present, sensor.Output.Count, site.Gate, apply)));
        return site.AsHelper(
            filter.Names.TakeMember("WeighModesBy" + sensor.Name),
            Types.UpdateResult,
            site.Gate,
            apply
        ) with
        {
            Jit = Jit.Optimized,
        };
    }

    private Method UpdateMode(MethodSpec form)
    {
        CallSite site = SiteOf(form);
        var stepDensely = new Return(Engine.Call("Update", site.Signature, site.Function, site.ReadingNumbers));
        if (forms.Gaussian.StepOf(form) is { } step)
        {
            var partial = new PartialReadings(forms.Support.Model.State, form.Output, forms.Gaussian.Linearize(form));
            Expression iterates = Engine.Dot("NeedsDenseSteps");
            Expression isPlain = new AllOf(partial.IsWhole, new Not(iterates));
            site.Body.Add(new If(partial.IsWhole.IsTrue ? iterates : new Not(isPlain), stepDensely));
            new FusedStep(moments, site, step).AddUngatedUpdate();
        }

        site.Body.Add(stepDensely);
        return site.AsHelper(form.Name, Types.UpdateResult) with { Jit = Jit.Optimized };
    }

    private Method Forecast(MethodSpec sensor, int number)
    {
        var forecast = new ForecastSite(filter.Support, sensor);
        Expression Add(CallSite form) => Engine.Call("Forecast", number, form.Signature, form.Function);
        return forecast.Declare(spans =>
        {
            forecast.Site.Body.Add(forms.Of(sensor).Select((form, mode) => InMode(mode, Add(SiteOf(form)))));
            return Engine.Call("FinishForecast", [number, .. spans]);
        });
    }
}
