using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>Declares a method's Jacobian, with a body unless the user has written one, and its check.</summary>
internal static class JacobianUnit
{
    public static IEnumerable<Member> Declare(Support support, GaussianModel gaussian, MethodSpec method)
    {
        string summary =
            $"The Jacobian of <c>{method.Name}</c> in the state, with each draw at its mean: "
            + $"{method.Output.Count} × {support.Model.State.Count}, row-major.";
        bool hasTape = gaussian.TapeOf(method) is not null;
        Method check = Check(support, method, hasTape);
        if (method.UserJacobian is { } user)
        {
            return [new Verbatim(user.Declaration) { Summary = summary }, check];
        }

        var site = new CallSite(support, method);
        Method derived =
            gaussian.HasFilters && gaussian.IsLarge(method) ? Share(support, site) : Derive(support, site, hasTape);
        return [derived with { Body = null, Summary = summary }, derived, check];
    }

    /// <summary>The derived Jacobian, for a user to start from.</summary>
    public static Method Stub(ModelSpec model, MethodSpec method)
    {
        var support = new Support(model);
        var site = new CallSite(support, method);
        site.Body.Add(
            new Comment(
                "Each differencedSlope stands for the derivative of a call that ModelGen cannot see into. "
                    + "Replace it with the exact one."
            )
        );
        return Derive(support, site, hasTape: false);
    }

    private static string NameOf(MethodSpec method) => method.Name + "Jacobian";

    private static Method Derive(Support support, CallSite site, bool hasTape)
    {
        MethodSpec method = site.Method;
        ShapeSpec shape = support.Model.State;
        Body atMean = Linearized.WithoutNoise(method.Body.Thaw());
        Node[] fields = shape.Leaves(atMean.Graph);
        Linearized linearized = hasTape
            ? Linearized.Tested(atMean, fields, shape.Continuous.Select(field => fields[field]))
            : Linearized.Of(atMean, fields);

        Routine body = site.Body;
        (Method declared, Variable state, Variable jacobian) = Begin(support, site);
        body.Bind(Op.Model, _ => Expression.This);
        body.Bind(Op.State, field => state.Read(shape.Fields[field.Index]));
        body.ThrowIfAny(linearized.Checks.Where(check => check.Fault.IsFatal));
        string Entry(int row, int column) => $"d {method.Output.Fields[row].Name} / d {shape.Fields[column].Name}";
        body.AssignNonZeros(jacobian, linearized.Jacobian, Entry);
        if (hasTape)
        {
            Expression[] tape = support.TapeOf(method, [Expression.This, .. site.Inputs]);
            var numbers = new Collection(state.ReadAll(shape.Fields));
            Expression correct = TapeUnit.Runtime.Call("CorrectOrThrow", [site.Signature, .. tape, numbers, jacobian]);
            body.Add(new Gap(), new If(TapeUnit.NeedsTape(linearized, jacobian), new Evaluate(correct)));
        }

        return declared;
    }

    private static Method Share(Support support, CallSite site)
    {
        (Method declared, Variable state, Variable jacobian) = Begin(support, site);
        string type = Types.Nested(support.Name, support.FunctionStruct(site.Method));
        var function = new Creation(type, [Expression.This, .. site.Inputs]);
        var numbers = new Collection(state.ReadAll(support.Model.State.Fields));
        Expression fill = Expression.Library("StateJacobian").Call("Fill", site.Signature, function, numbers, jacobian);
        site.Body.Add(new Evaluate(fill));
        return declared;
    }

    // The method and its parameters, with a body that so far only clears the span.
    private static (Method Declared, Variable State, Variable Jacobian) Begin(Support support, CallSite site)
    {
        MethodSpec method = site.Method;
        ShapeSpec shape = support.Model.State;
        Routine body = site.Body;
        Variable state = body.Variable(method.StateName, shape.TypeName);
        Variable jacobian = body.Span("jacobian", Types.Span);
        int entries = method.Output.Count * shape.Count;
        body.Add(new Evaluate(Expression.Library("Require").Call("Cleared", jacobian, entries)));

        var declared = new Method(NameOf(method), Types.Void, [state, .. site.Inputs, jacobian])
        {
            Access = method.Accessibility,
            Form = MethodForm.Partial,
            Body = body,
        };
        return (declared, state, jacobian);
    }

    private static Method Check(Support support, MethodSpec method, bool hasTape)
    {
        ShapeSpec shape = support.Model.State;
        var site = new CallSite(support, method);
        Routine body = site.Body;
        Variable state = body.Variable(method.StateName, shape.TypeName);
        Variable check = body.Variable("check", Types.Library("JacobianCheck"));
        Variable result = body.Variable("result", method.Output.TypeName);

        bool hasFloat = shape.Fields.Concat(method.Output.Fields).Any(field => field.Kind == FieldKind.Float);
        hasFloat |= Walk.Find(Op.External, method.Body.Thaw().Outputs).Any(CentralDifference.TakesFloat);
        Expression[] setUp =
        [
            site.Signature,
            support.SignatureOf(support.Model.Initial),
            new Labelled("singlePrecision", hasFloat),
        ];
        Expression fillJacobian = method.UserJacobian is { } user
            ? new Filled(user.Call, Expression.This, state, check.Dot("Jacobian"))
            : Expression.This.Call(NameOf(method), [state, .. site.Inputs, check.Dot("Jacobian")]);
        Expression nudged = support.Shape.Call("Build", check.Dot("State"));
        body.Add(
            new Declare(check, new Creation(check.Type, [.. setUp, .. state.ReadAll(shape.Fields)])),
            new Evaluate(fillJacobian)
        );
        if (hasTape)
        {
            body.Add(new Evaluate(check.Call("Consult", support.TapeOf(method, [Expression.This, .. site.Inputs]))));
        }

        var probe = new Attempt(
            check.Dot("IsProbing"),
            new Declare(result, new Filled(method.Call, Expression.This, nudged)),
            new Evaluate(check.Call("Record", result.ReadAll(method.Output.Fields)))
        );
        body.Add(new While(check.Call("MoveNext"), probe), new Return(check.Call("Report")));
        return new Method("Check" + NameOf(method), Types.Library("JacobianReport"), [state, .. site.Inputs])
        {
            Access = method.Accessibility,
            Body = body,
            Summary =
                $"Compares <c>{NameOf(method)}</c> with finite differences of <c>{method.Name}</c>, "
                + "and names any wrong entry.",
        };
    }
}
