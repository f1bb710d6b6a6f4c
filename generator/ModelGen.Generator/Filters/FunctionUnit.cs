using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>Declares each method in the form that the runtime's dense algorithms call.</summary>
internal sealed class FunctionUnit(Support support, GaussianModel gaussian)
{
    private bool HasSigmaPoints => support.Model.Filters.HasFlag(FilterKinds.Ukf);

    /// <summary>How many draws the runtime must make room for.</summary>
    public Labelled[] DrawCounts(MethodSpec method)
    {
        var linear = new Labelled("Draws", gaussian.Linearize(method).NoiseJacobian.Columns);
        return HasSigmaPoints ? [linear, new Labelled("AllDraws", DrawsOf(Standardized(method)).Count)] : [linear];
    }

    public TypeDeclaration Declare(MethodSpec method)
    {
        var bound = new BoundMethod(support, method);
        Method[] linear = [Linearize(bound, method), Explain(bound, method)];
        Member[] unscented = HasSigmaPoints
            ? [Evaluate(bound, method), .. new SigmaUnit(support, method, gaussian.TransformOf(method)).Declare()]
            : [];
        TypeDeclaration type = bound.Declare(
            support.FunctionStruct(method),
            [.. linear, .. unscented.OfType<Method>()]
        );
        return type with
        {
            Members = [.. type.Members, .. unscented.OfType<Kernel>()],
            Summary = $"<c>{method.Name}</c> with its inputs bound, for the runtime to linearise.",
        };
    }

    private static Body Standardized(MethodSpec method) => Linearized.Standardize(method.Body.Thaw()).Expanded();

    private static List<Node> DrawsOf(Body standardized) => [.. Walk.Find(Op.UnitDraw, standardized.Outputs)];

    private static Method Evaluate(BoundMethod bound, MethodSpec method)
    {
        Routine body = bound.NewBody().Body;
        Variable state = body.Span("state", Types.ReadOnlySpan);
        Variable draws = body.Span("draws", Types.ReadOnlySpan);
        Variable value = body.Span("value", Types.Span);

        // A draw that only a check depends on has no sigma points, and stays at its mean.
        Body standardized = Standardized(method);
        List<Node> units = DrawsOf(standardized);
        body.Bind(Op.State, field => state[field.Index]);
        body.Bind(Op.UnitDraw, draw => units.Contains(draw) ? draws[units.IndexOf(draw)] : new Literal(0.0));
        body.ThrowIfAny(standardized.Checks);
        body.AssignAll(value, standardized.Outputs);
        return new Method("Evaluate", Types.Void, state, draws, value)
        {
            Interface = Types.Library("IEvaluable"),
            Body = body,
        };
    }

    private Expression[] TapeOf(MethodSpec method, Variable model) =>
        support.TapeOf(method, [model, .. new CallSite(support, method).Inputs]);

    private Method Explain(BoundMethod bound, MethodSpec method)
    {
        bool hasTape = gaussian.TapeOf(method) is not null;
        (Routine body, Variable[] fields) = bound.NewScope();
        Variable state = body.Span("state", Types.ReadOnlySpan);
        Variable output = body.Variable("output", Types.Int);
        Expression[] tape = support.TapeOf(method, [.. fields.Select(field => Expression.This.Dot(field.Name))]);
        body.Add(new Return(hasTape ? TapeUnit.Runtime.Call("Explain", [.. tape, state, output]) : Expression.Null));
        return new Method("Explain", Types.Nullable("string"), state, output)
        {
            Interface = Types.Library("ILinearizable"),
            Body = body,
        };
    }

    private Method Linearize(BoundMethod bound, MethodSpec method)
    {
        (Routine body, Variable model) = bound.NewBody();
        Variable state = body.Span("state", Types.ReadOnlySpan);
        Variable value = body.Span("value", Types.Span);
        Variable jacobian = body.Span("jacobian", Types.Span);
        Variable noiseJacobian = body.Span("noiseJacobian", Types.Span);

        Linearized linearized = gaussian.Linearize(method);
        body.Bind(Op.State, field => state[field.Index]);
        body.ThrowIfAny(linearized.Checks);
        body.AssignNonZeros(value, Matrix.ColumnOf(linearized.Jacobian.Graph, linearized.Value));
        body.AssignNonZeros(jacobian, linearized.Jacobian);
        body.AssignNonZeros(noiseJacobian, linearized.NoiseJacobian);
        if (gaussian.TapeOf(method) is not null)
        {
            Expression derived = method.UserJacobian is null ? jacobian : Expression.Default;
            Expression[] arguments = [.. TapeOf(method, model), state, derived, noiseJacobian];
            var correct = new Evaluate(TapeUnit.Runtime.Call("Correct", arguments));
            body.Add(new Gap(), new If(TapeUnit.NeedsTape(linearized, jacobian, noiseJacobian), correct));
        }

        if (method.UserJacobian is { } user)
        {
            body.Add(new Evaluate(new Filled(user.Call, model, support.Shape.Call("Build", state), jacobian)));
        }

        return new Method("Linearize", Types.Void, state, value, jacobian, noiseJacobian)
        {
            Interface = Types.Library("ILinearizable"),
            Body = body,
        };
    }
}
