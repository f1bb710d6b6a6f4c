using ModelGen.Generator.Members;
using ModelGen.Generator.Models;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Filters;

/// <summary>
/// Declares a model's timeline: a stamped form of each step, which hands its arguments to the runtime, and the methods
/// by which the runtime makes those steps on the filter.
/// </summary>
internal sealed class TimelineUnit
{
    private static readonly Expression Filter = Expression.This.Dot("filter");

    private readonly Support support;
    private readonly TimelineSpec timeline;
    private readonly StampedMethod[] methods;

    public TimelineUnit(Support support, TimelineSpec timeline)
    {
        this.support = support;
        this.timeline = timeline;
        MethodSpec transition = Model.Transition;
        MethodSpec untimed = transition with
        {
            Inputs = [.. transition.Inputs.Where((_, i) => i != timeline.TimeStep)],
        };
        MethodSpec[] specs = [untimed, .. Model.Sensors];
        methods = [.. specs.Select((spec, number) => new StampedMethod(spec, number, timeline))];
    }

    private ModelSpec Model => support.Model;

    private StampedMethod Transition => methods[0];

    public TypeDeclaration Declare()
    {
        Member[] members =
        [
            new Field(FieldForm.ReadOnly, "filter", FilterSpec.Interface) { Access = Accesses.Private },
            Constructor(),
            .. methods.Select(Stamped),
            RunPredict(),
            RunUpdate(),
        ];
        return new TypeDeclaration(TypeForm.SealedClass, TimelineSpec.ClassName, members)
        {
            Access = Model.Declaration.Accessibility,
            Bases = [Types.Library("FilterTimeline", Model.State.TypeName)],
            Summary = "Takes stamped calls in any order, and leaves a filter as if they had come in order.",
        };
    }

    private Constructor Constructor()
    {
        var body = new Routine();
        Variable filter = body.Variable("filter", FilterSpec.Interface);
        Variable start = body.Variable("start", Types.Double);
        Variable capacity = body.Variable("capacity", Types.Int);
        body.Add(new Assign(Filter, filter));

        EquatableArray<InputSpec> inputs = Transition.Spec.Inputs;
        if (inputs.All(input => input.Default is not null))
        {
            Variable[] defaults = [.. inputs.Select(input => body.Variable(input.Name.Unescaped(), input.TypeName))];
            body.Add(new Comment("The transition can be run before any Predict has come."));
            body.Add(defaults.Select((variable, i) => new Declare(variable, new Filled(inputs[i].Default!))));
            Transition.Write(body, start, defaults);
            body.Add(new Evaluate(Expression.This.Call("EndDefaultCall")));
        }

        var layout = new Creation(
            Types.Library("CallLayout"),
            new Collection([.. methods.Select(method => new Literal(method.Description))]),
            new Labelled("words", methods.Max(method => method.Words)),
            new Labelled("boxes", methods.Sum(method => method.Boxes))
        );
        return new Constructor([filter, start, capacity], ChainsToBase: true, [filter, start, capacity, layout], body)
        {
            Summary =
                "Steps a filter whose estimate is for the time <paramref name=\"start\"/>.\n"
                + "It keeps the latest <paramref name=\"capacity\"/> calls, each with a copy of the filter.",
        };
    }

    private Method Stamped(StampedMethod method)
    {
        var site = new CallSite(support, method.Spec);
        Routine body = site.Body;
        bool hasOwnTime = site.Inputs.Any(input => input.Name.Unescaped() == "time");
        Variable time = body.Variable(hasOwnTime ? "stamp" : "time", Types.Double);
        body.Add(new Evaluate(Expression.Library("Require").Call("Finite", time, new Literal(time.Name))));
        site.CheckArguments();
        body.Add(new Gap());
        method.Write(body, time, site.HasReading ? [.. site.Arguments, site.Gate] : site.Arguments);

        Expression end = Expression.This.Call("EndCall");
        bool isPredict = method == Transition;
        body.Add(isPredict ? new Evaluate(end) : new Return(end));
        Method plain = isPredict ? site.AsPredict : site.AsUpdate;
        return plain with
        {
            Parameters = [time, .. plain.Parameters],
            InheritsSummary = false,
            Summary = isPredict
                ? $"Moves up to a time through <c>{method.Spec.Name}</c>, with the inputs since the Predict before.\n"
                    + "A time before <c>EarliestTime</c> throws <c>ArgumentOutOfRangeException</c>."
                : $"Updates with <c>{method.Spec.Name}</c> at a time.\n"
                    + "A time before <c>EarliestTime</c> gives <c>UpdateStatus.TooLate</c>, and changes nothing.",
        };
    }

    private Method RunPredict()
    {
        var inputs = new Variable("inputs", Types.Library("CallReader"));
        var timeStep = new Variable("timeStep", Types.Double);
        List<Expression> arguments = [.. Transition.Read(inputs)];
        arguments.Insert(timeline.TimeStep, timeStep);
        return new Method("RunPredict", Types.Void, inputs, timeStep)
        {
            Access = Accesses.Protected,
            Form = MethodForm.Override,
            InheritsSummary = true,
            Body = Routine.Of(new Evaluate(Filter.Call("Predict", arguments))),
        };
    }

    private Method RunUpdate()
    {
        var sensor = new Variable("sensor", Types.Int);
        var arguments = new Variable("arguments", Types.Library("CallReader"));
        Return Update(StampedMethod method) =>
            new(Filter.Call(CallSite.UpdateName(method.Spec), method.Read(arguments)));

        // The last sensor needs no test.
        var body = new Routine(sensor, arguments);
        foreach (StampedMethod method in methods.Skip(1).Take(methods.Length - 2))
        {
            body.Add(new If(new Equality(sensor, method.Number), Update(method)));
        }

        body.Add(Model.Sensors.Count == 0 ? new Return(Expression.Default) : Update(methods[methods.Length - 1]));
        return new Method("RunUpdate", Types.UpdateResult, sensor, arguments)
        {
            Access = Accesses.Protected,
            Form = MethodForm.Override,
            InheritsSummary = true,
            Body = body,
        };
    }
}
