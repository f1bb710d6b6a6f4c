using ModelGen.Generator.Analysis;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;
using static ModelGen.Generator.Filters.FilterClass;

namespace ModelGen.Generator.Filters;

/// <summary>
/// Declares <c>Ekf</c>. The ordinary case of each step is straight-line code, and every other goes to the runtime's
/// dense algorithms. Those calls are kept out of line, so that the ordinary case does not pay for their stack frames.
/// </summary>
internal sealed class EkfUnit(FilterClass filter, GaussianModel gaussian)
{
    private static readonly Expression NeedsDenseSteps = Engine.Dot("NeedsDenseSteps");

    // An audit also leaves by way of the dense methods, and comes back with itself paused.
    private static readonly Expression NeedsDetour = Engine.Dot("NeedsDetour");

    private readonly MomentStruct moments = new(filter, filter.Model.State);

    public static Foundation BuiltOn(Expression[] arguments) =>
        new("GaussianFilter", "EkfEngine", Foundation.Options("EkfOptions"), arguments);

    public TypeDeclaration Declare()
    {
        ModelSpec model = filter.Model;
        filter.AddStart(DenseUnit.Initialize);
        filter.Add(DenseUnit.ResetToStationary(filter));

        Method predictDense = PredictDense(model.Transition);
        filter.Add(Predict(model.Transition, predictDense), predictDense);
        foreach (MethodSpec sensor in model.Sensors)
        {
            Method updateDense = UpdateDense(sensor);
            filter.Add(Update(sensor, updateDense), Score(sensor, updateDense), updateDense);
            DenseUnit.AddBatchAndForecast(filter, sensor, hasSigmaPoints: false);
        }

        if (gaussian.HasAnyEquations)
        {
            filter.Add(moments.Declare());
        }

        string kind = gaussian.IsLinear
            ? "The model is linear and Gaussian, so this is the exact Kalman filter."
            : "The extended Kalman filter.";
        return filter.Declare(BuiltOn(filter.Support.Signatures), $"{kind}\n{gaussian.Describe()}");
    }

    private static Return CallDense(CallSite site, Method dense) =>
        new(Expression.This.Call(dense.Name, [.. site.Arguments, site.Gate, true]));

    private static Return Call(CallSite site, Method update) =>
        new(Expression.This.Call(update.Name, [.. site.Arguments, site.Gate]));

    private Method Predict(MethodSpec transition, Method dense)
    {
        CallSite site = filter.Site(transition);
        var stepDensely = new Evaluate(Expression.This.Call(dense.Name, site.Arguments));
        site.CheckArguments();
        if (gaussian.StepOf(transition) is { } step)
        {
            site.Body.Add(new If(Engine.Dot("PredictNeedsDetour"), stepDensely, new Return()));
            new FusedStep(moments, site, step).AddPredict(gaussian.Linearize(transition).Value);
        }

        site.Body.Add(stepDensely);
        return site.AsPredict with { Jit = Jit.Optimized };
    }

    private Method Update(MethodSpec sensor, Method dense)
    {
        CallSite site = filter.Site(sensor);
        Linearized linearized = gaussian.Linearize(sensor);
        var partial = new PartialReadings(filter.Model.State, sensor.Output, linearized);
        KalmanStep? step = gaussian.StepOf(sensor);
        if (step is not null && ExactUpdate.Suits(linearized))
        {
            return UpdateExactly(sensor, new ExactUpdate(filter.Model.State, sensor.Output, linearized), dense);
        }

        if (step is not null && KalmanStep.InInformation(filter.Model.State, sensor.Output, linearized) is { } quick)
        {
            return QuickUpdate(sensor, partial, quick, dense);
        }

        if (step is null || partial.IsWhole.IsTrue || PartialReadings.ShareOneUpdate(step))
        {
            site.CheckArguments();
            step = step is null ? null : partial.ForAnyReading();
        }
        else
        {
            Method partly = AddUpdatePartly(sensor, partial.Steps(step), dense);
            site.Body.Add(new If(!partial.IsWhole, Call(site, partly)));
            site.CheckInputs();
        }

        AddFusedUpdate(site, step, dense);
        return site.AsUpdate with { Jit = Jit.Optimized };
    }

    // Any observer must hear of an exact reading.
    private Method UpdateExactly(MethodSpec sensor, ExactUpdate update, Method dense)
    {
        CallSite site = filter.Site(sensor);
        site.CheckArguments();
        site.Body.Add(new If(Engine.Dot("ExactNeedsDetour"), CallDense(site, dense)));
        new FusedStep(moments, site, update.Step).AddExactUpdate(update.Combinations);
        site.Body.Add(CallDense(site, dense));
        return site.AsUpdate with { Jit = Jit.Optimized };
    }

    // The update for any reading also takes those that are too sharp for the quick one.
    private Method QuickUpdate(MethodSpec sensor, PartialReadings partial, KalmanStep quick, Method dense)
    {
        CallSite site = filter.Site(sensor);
        var inFull = new PartialStep("InFull", quick.Jacobian.Graph.True, partial.ForAnyReading());
        Method usual = AddUpdatePartly(sensor, [inFull], dense);
        site.Body.Add(new If(!partial.IsWhole, Call(site, usual)));
        site.CheckInputs();
        site.Body.Add(new If(NeedsDetour, CallDense(site, dense)));
        new FusedStep(moments, site, quick).AddUpdate();
        site.Body.Add(Call(site, usual));
        return site.AsUpdate with { Jit = Jit.Optimized };
    }

    private void AddFusedUpdate(CallSite site, KalmanStep? step, Method dense)
    {
        if (step is not null)
        {
            site.Body.Add(new If(NeedsDetour, CallDense(site, dense)));
            new FusedStep(moments, site, step).AddUpdate();
        }

        site.Body.Add(CallDense(site, dense));
    }

    private Method AddUpdatePartly(MethodSpec sensor, PartialStep[] steps, Method dense)
    {
        CallSite site = filter.Site(sensor);
        site.CheckArguments();
        Method[] updates = [.. steps.Select(partial => UpdateWithout(sensor, partial, dense))];
        if (steps is [{ Suits.IsTrue: true }])
        {
            site.Body.Add(Call(site, updates[0]));
        }
        else
        {
            site.Body.Add(steps.Select((partial, i) => new If(partial.Suits, Call(site, updates[i]))));
            site.Body.Add(CallDense(site, dense));
        }

        string name = filter.Names.TakeMember($"Update{sensor.Name}Partly");
        Method partly = site.AsHelper(name, Types.UpdateResult, site.Gate) with { Jit = Jit.OutOfLine };
        Array.ForEach([partly, .. updates], filter.AddLast);
        return partly;
    }

    private Method UpdateWithout(MethodSpec sensor, PartialStep partial, Method dense)
    {
        CallSite site = filter.Site(sensor);
        AddFusedUpdate(site, partial.Step, dense);

        string name = filter.Names.TakeMember($"Update{sensor.Name}{partial.Suffix}");
        return site.AsHelper(name, Types.UpdateResult, site.Gate) with { Jit = Jit.Optimized };
    }

    private Method Score(MethodSpec sensor, Method dense)
    {
        CallSite site = filter.Site(sensor);
        var stepDensely = new Return(Expression.This.Call(dense.Name, [.. site.Arguments, Expression.Default, false]));
        site.CheckArguments();
        if (gaussian.StepOf(sensor) is { } step)
        {
            site.Body.Add(new If(NeedsDenseSteps, stepDensely));
            new FusedStep(moments, site, step).AddScore();
        }

        site.Body.Add(stepDensely);
        return site.AsScore with { Jit = Jit.Optimized };
    }

    private Method PredictDense(MethodSpec transition)
    {
        CallSite site = filter.Site(transition);
        site.Body.Add(DenseUnit.DivertPredict(filter, site, hasSigmaPoints: false), DenseUnit.Predict(site));
        return site.AsHelper(filter.Names.TakeMember("PredictDense"), Types.Void) with { Jit = Jit.OutOfLine };
    }

    private Method UpdateDense(MethodSpec sensor)
    {
        CallSite site = filter.Site(sensor);
        Variable apply = site.Body.Variable("apply", Types.Bool);
        site.Body.Add(DenseUnit.DivertUpdate(filter, site, hasSigmaPoints: false, apply));
        site.Body.Add(DenseUnit.Update(site, site.Gate, apply));
        string name = filter.Names.TakeMember($"Update{sensor.Name}Dense");
        return site.AsHelper(name, Types.UpdateResult, site.Gate, apply) with { Jit = Jit.OutOfLine };
    }
}
