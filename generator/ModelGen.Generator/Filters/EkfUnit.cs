using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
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

    private readonly MomentLayout layout = new(filter);

    public static Foundation BuiltOn(Expression[] arguments) =>
        new("GaussianFilter", "EkfEngine", Foundation.Options("EkfOptions"), arguments);

    public TypeDeclaration Declare()
    {
        ModelSpec model = filter.Model;
        filter.Add(DenseUnit.Reset(filter.Site(model.Initial)));

        Method predictDense = PredictDense(model.Transition);
        filter.Add(Predict(model.Transition, predictDense), predictDense);
        foreach (MethodSpec sensor in model.Sensors)
        {
            Method updateDense = UpdateDense(sensor);
            filter.Add(Update(sensor, updateDense), Score(sensor, updateDense), updateDense);
        }

        if (gaussian.HasAnyEquations)
        {
            filter.Add(layout.Declare());
        }

        string kind = gaussian.IsLinear
            ? "The model is linear and Gaussian, so this is the exact Kalman filter."
            : "The extended Kalman filter.";
        return filter.Declare(BuiltOn(filter.Support.Signatures), $"{kind}\n{gaussian.Describe()}");
    }

    private static Compute ValueAndJacobian(Linearized method)
    {
        IEnumerable<Node> slopes = method.Jacobian.Entries.Select(entry => entry.Opposite ?? entry);
        return new Compute([.. method.Value, .. slopes.Where(slope => !slope.IsConstant)]);
    }

    private Method Predict(MethodSpec transition, Method dense)
    {
        CallSite site = filter.Site(transition);
        Routine body = site.Body;
        var stepDensely = new Evaluate(Expression.This.Call(dense.Name, site.Arguments));
        site.CheckArguments();
        if (gaussian.StepOf(transition) is { } step)
        {
            body.Add(new If(Engine.Dot("PredictNeedsDetour"), stepDensely, new Return()));
            DeclareNow(body);
            Variable next = DeclareNext(body);
            body.Add(new Comment($"{transition.Name}, and its Jacobians F in the state and L in the draws."));
            body.Add(ValueAndJacobian(step.Linearized));
            body.Add(new Comment("P′ = F P Fᵀ + L Lᵀ"));
            AssignMoments(body, next, step);
            var advance = new Evaluate(Engine.Call("Advance"));
            body.Add(new If(step.IsOrdinary, [.. NoteProcessNoise(body, step), advance, new Return()]));
        }

        body.Add(stepDensely);
        return site.AsPredict with { Jit = Jit.Optimized };
    }

    private Method Update(MethodSpec sensor, Method dense)
    {
        CallSite site = filter.Site(sensor);
        Routine body = site.Body;
        var stepDensely = new Return(Expression.This.Call(dense.Name, [.. site.Arguments, site.Gate, true]));
        site.CheckArguments();
        if (gaussian.StepOf(sensor) is { Innovation: { } innovation } step)
        {
            body.Add(new If(NeedsDetour, stepDensely));
            DeclareNow(body);
            Variable next = DeclareNext(body);
            body.Add(new Comment($"{sensor.Name}, and its Jacobians H in the state and M in the draws."));
            body.Add(ValueAndJacobian(step.Linearized));
            body.Add(new Comment("S = H P Hᵀ + M Mᵀ, factored as L D Lᵀ, and the innovation y, whitened by L⁻¹."));
            body.Add(new Compute(innovation.Determinant, innovation.Nis, innovation.IsOrdinary));
            body.Add(new Comment("x′ = x + K y and P′ = P − K S Kᵀ"));
            AssignMoments(body, next, step);

            Expression apply = Engine.Call(
                "Apply",
                innovation.Nis,
                innovation.Determinant,
                sensor.Output.Count,
                site.Gate
            );
            body.Add(new If(step.IsOrdinary, new Return(apply)));
        }

        body.Add(stepDensely);
        return site.AsUpdate with { Jit = Jit.Optimized };
    }

    private Method Score(MethodSpec sensor, Method dense)
    {
        CallSite site = filter.Site(sensor);
        Routine body = site.Body;
        var stepDensely = new Return(Expression.This.Call(dense.Name, [.. site.Arguments, Expression.Default, false]));
        site.CheckArguments();
        if (gaussian.StepOf(sensor) is { Innovation: { } innovation })
        {
            body.Add(new If(NeedsDenseSteps, stepDensely));
            DeclareNow(body);
            Expression score = Expression
                .Library("EkfEngine")
                .Call("Score", innovation.Nis, innovation.Determinant, sensor.Output.Count);
            body.Add(new Gap(), new If(innovation.IsOrdinary, new Return(score)));
        }

        body.Add(stepDensely);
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

    private void DeclareNow(Routine body)
    {
        Variable now = body.Span("now", Types.ReadOnlySpan);
        body.Add(new Declare(now, Engine.Call("Current", layout.Count)));
        body.Bind(Op.State, mean => now[layout[mean.Index]]);
        body.Bind(Op.Moment, covariance => now[layout[covariance.Index]]);
    }

    private Variable DeclareNext(Routine body)
    {
        Variable next = body.Span("next", Types.Span);
        body.Add(new Declare(next, Engine.Call("Next", layout.Count)));
        return next;
    }

    private Statement[] NoteProcessNoise(Routine body, KalmanStep step)
    {
        Node[] variances = step.ProcessNoise;
        int[] noisy = [.. Enumerable.Range(0, variances.Length).Where(field => !variances[field].IsZero)];
        if (noisy.Length == 0)
        {
            return [];
        }

        Variable noise = body.Span("processNoise", Types.Span);
        return
        [
            new Declare(noise, Engine.Call("ProcessNoise", variances.Length)),
            .. noisy.Select(field => new Assign(noise[layout[field]], variances[field])),
        ];
    }

    private void AssignMoments(Routine body, Variable next, KalmanStep step)
    {
        // Wrapping an angle is a branch, which costs spills in the midst of the arithmetic, so it comes last.
        List<Statement> wraps = [];
        Node[] moments = [.. step.Moments];
        for (int i = 0; i < moments.Length; i++)
        {
            var assign = new Assign(next[layout[i]], moments[i]);
            if (moments[i].Op == Op.WrapAngle)
            {
                body.Add(new Compute(moments[i].Args[0]));
                wraps.Add(assign);
            }
            else
            {
                body.Add(assign);
            }
        }

        body.Add(wraps);
        body.Add(new Gap());
    }
}
