using ModelGen.Generator.Members;
using ModelGen.Generator.Models;
using static ModelGen.Generator.Filters.FilterClass;

namespace ModelGen.Generator.Filters;

/// <summary>
/// Declares what an audit needs. An audited step takes the ordinary one with the audit paused, and then has the auditor
/// check it. It is kept out of line, so that without an audit a step pays for one test.
/// </summary>
internal static class AuditUnit
{
    private static readonly Expression IsAudited = Engine.Dot("IsAudited");

    /// <summary>Calls one of the auditor's checks.</summary>
    public static Statement Check(string name, params Expression[] arguments) =>
        new Evaluate(Engine.Dot("Auditor").Call(name, arguments));

    /// <summary>Declares a method in the form that an audit runs as plain C#.</summary>
    public static TypeDeclaration DeclarePlain(Support support, MethodSpec method)
    {
        var bound = new BoundMethod(support, method);
        (Routine body, Variable model) = bound.NewBody();
        Variable state = body.Span("state", Types.ReadOnlySpan);
        Variable noise = body.Variable("noise", Types.Library("Noise"));
        Variable value = body.Span("value", Types.Span);
        Variable result = body.Variable("result", method.Output.TypeName);

        body.Add(
            new Declare(result, new Filled(method.CallWithNoise, model, support.Shape.Call("Build", state), noise))
        );
        body.Add(method.Output.Fields.Select((field, i) => new Assign(value[i], result.Read(field))));
        var run = new Method("Run", Types.Void, state, noise, value)
        {
            Interface = Types.Library("IPlainMethod"),
            Body = body,
        };
        return bound.Declare(support.PlainStruct(method), run) with
        {
            Summary = $"<c>{method.Name}</c> itself with its inputs bound, for an audit.",
        };
    }

    /// <summary>Adds the audited prediction to a filter, and gives the statement that turns aside to it.</summary>
    /// <param name="filter">The filter.</param>
    /// <param name="from">The method that the statement is for.</param>
    /// <param name="checks">Gives the calls to the auditor.</param>
    public static Statement DivertPredict(FilterClass filter, CallSite from, Func<CallSite, Statement[]> checks)
    {
        CallSite site = Begin(filter, from.Method);
        site.Body.Add(new Evaluate(Expression.This.Call("Predict", site.Arguments)));
        site.Body.Add(checks(site));

        string name = filter.Names.TakeMember("PredictAudited");
        filter.AddLast(site.AsHelper(name, Types.Void) with { Jit = Jit.OutOfLine });
        return new If(IsAudited, new Evaluate(Expression.This.Call(name, from.Arguments)), new Return());
    }

    /// <summary>Adds an audited update to a filter, and gives the statement that turns aside to it.</summary>
    /// <param name="filter">The filter.</param>
    /// <param name="from">The method that the statement is for.</param>
    /// <param name="checks">Gives the calls to the auditor, from the update's result.</param>
    /// <param name="applies">Whether that method is updating, if it may be only scoring.</param>
    public static Statement DivertUpdate(
        FilterClass filter,
        CallSite from,
        Func<CallSite, Variable, Statement[]> checks,
        Expression? applies = null
    )
    {
        CallSite site = Begin(filter, from.Method);
        string update = CallSite.UpdateName(site.Method);
        Variable[] gate = site.HasReading ? [site.Gate] : [];
        Variable result = site.Body.Variable("result", Types.UpdateResult);
        site.Body.Add(new Declare(result, Expression.This.Call(update, [.. site.Arguments, .. gate])));
        site.Body.Add([.. checks(site, result), new Return(result)]);

        string name = filter.Names.TakeMember(update + "Audited");
        filter.AddLast(site.AsHelper(name, Types.UpdateResult, gate) with { Jit = Jit.OutOfLine });

        // Two sites of one method give their parameters the same names.
        var divert = new Return(Expression.This.Call(name, [.. from.Arguments, .. gate]));
        return new If(applies is null ? IsAudited : new AllOf(applies, IsAudited), divert);
    }

    private static CallSite Begin(FilterClass filter, MethodSpec method)
    {
        CallSite site = filter.Site(method);
        Variable pause = site.Body.Variable("pause", Types.Using(Types.Library("AuditPause")));
        site.Body.Add(new Declare(pause, Engine.Dot("Auditor").Call("BeginStep")));
        return site;
    }
}
