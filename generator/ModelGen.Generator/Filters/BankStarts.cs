using ModelGen.Generator.Members;
using ModelGen.Generator.Models;
using static ModelGen.Generator.Filters.FilterClass;

namespace ModelGen.Generator.Filters;

/// <summary>Declares the methods that start a bank's tracks from the initial method.</summary>
internal sealed class BankStarts(FilterClass filter)
{
    private MethodSpec Initial => filter.Model.Initial;

    public Method[] Declare() =>
        Initial.Inputs.Count == 0 ? [Initialize()] : [RestartAll(), RestartOne(), Initialize()];

    private Evaluate RunInitial(IEnumerable<Expression> inputs)
    {
        Expression function = filter.Support.FunctionOf(Initial, [ModelField, .. inputs]);
        return new Evaluate(Engine.Dot("Fallback").Call("Initialize", filter.Support.SignatureOf(Initial), function));
    }

    private Method Initialize()
    {
        var track = new Variable("track", Types.Int);
        return new Method("Initialize", Types.Void, track)
        {
            Access = Accesses.Protected,
            Form = MethodForm.Override,
            InheritsSummary = true,
            Body = Routine.Of(RunInitial(filter.Kept.ValuesOf(track))),
        };
    }

    private Method RestartAll()
    {
        CallSite site = filter.Site(Initial);
        var inputs = new PerItemInputs(site);
        Variable track = site.Body.Variable("track", Types.Int);
        Expression count = Expression.This.Dot("Count");
        Expression[] own = inputs.At(track);
        Statement[] stage =
        [
            .. inputs.CheckValues(track),
            RunInitial(own),
            new Evaluate(Engine.Call("StageStart", track)),
        ];
        site.Body.Add([.. inputs.CheckLengths(count), new For(track, count, stage)]);
        site.Body.Add(new Evaluate(Engine.Call("RestartAll")));

        Statement Keep(Expression value, int input) =>
            Initial.Inputs[input].IsNumeric
                ? new For(track, count, filter.Kept.Keep(input, track, value))
                : filter.Kept.Keep(input, value);
        site.Body.Add(own.Select(Keep));
        return new Method(CallSite.RestartName, Types.Void, [.. inputs.Variables])
        {
            Summary =
                $"Starts every track again from <c>{Initial.Name}</c>, with inputs that <c>Reset</c> then repeats.",
            Body = site.Body,
        };
    }

    private Method RestartOne()
    {
        CallSite site = filter.Site(Initial);
        Variable track = site.Body.Variable("track", Types.Int);
        site.Body.Add(new Evaluate(Engine.Call("RequireTrack", track)));
        site.CheckInputs();
        site.Body.Add(RunInitial(site.Inputs), new Evaluate(Engine.Call("Restart", track)));
        site.Body.Add(site.Inputs.Select((input, i) => filter.Kept.Keep(i, track, input)));
        return new Method(CallSite.RestartName, Types.Void, [track, .. site.Inputs])
        {
            Summary = $"Starts one track again from <c>{Initial.Name}</c>, with inputs that <c>Reset</c> then repeats.",
            Body = site.Body,
        };
    }
}
