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
    private readonly List<StampedMethod> methods = [];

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
        for (int i = 0; i < specs.Length; i++)
        {
            methods.Add(new StampedMethod(specs[i], timeline.Calls[i], isBatch: false, methods));
            if (i > 0 && BatchSite.Suits(specs[i]))
            {
                methods.Add(new StampedMethod(specs[i], timeline.Calls[i], isBatch: true, methods));
            }
        }
    }

    private ModelSpec Model => support.Model;

    private StampedMethod Transition => methods[0];

    public TypeDeclaration Declare()
    {
        Member[] members =
        [
            new Field(FieldForm.ReadOnly, "filter", FilterSpec.Interface) { Access = Accesses.Private },
            Constructor(),
            .. methods.Select(method => method.IsBatch ? StampedBatch(method) : Stamped(method)),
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

    /// <summary>Makes the parameter for a call's stamp, and adds its check.</summary>
    private static Variable AddStamp(Routine body, MethodSpec method)
    {
        bool hasOwnTime = method.Inputs.Any(input => input.Name.Unescaped() == "time");
        Variable time = body.Variable(hasOwnTime ? "stamp" : "time", Types.Double);
        body.Add(new Evaluate(Expression.Library("Require").Call("Finite", time, new Literal(time.Name))));
        return time;
    }

    /// <summary>Its name on the timeline, which is that on the filter.</summary>
    private string NameOf(StampedMethod method)
    {
        if (method == Transition)
        {
            return "Predict";
        }

        return method.IsBatch ? support.Steps.BatchOf(method.Spec) : CallSite.UpdateName(method.Spec);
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
            new Collection([.. methods.Select(method => new Literal(NameOf(method)))]),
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
        Variable time = AddStamp(body, method.Spec);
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

    private Method StampedBatch(StampedMethod method)
    {
        var site = new BatchSite(support, method.Spec);
        Routine body = site.Body;
        Variable time = AddStamp(body, method.Spec);
        Variable count = body.Variable("count", Types.Int);
        body.Add(new Declare(count, site.Count), new Gap());
        method.Write(body, time, site.ArgumentsAndGate, count);
        body.Add(new Return(Expression.This.Call("EndBatch", count, site.Results)));

        Method plain = site.AsUpdate;
        return plain with
        {
            Parameters = [time, .. plain.Parameters],
            InheritsSummary = false,
            Summary =
                $"One update with any number of <c>{method.Spec.Name}</c> at a time, as the filter's own batch.\n"
                + "A time before <c>EarliestTime</c> gives <c>UpdateStatus.TooLate</c> for all, and changes nothing.",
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
        var number = new Variable("method", Types.Int);
        var arguments = new Variable("arguments", Types.Library("CallReader"));
        var results = new Variable("results", Types.Library("Span", Types.UpdateResult)) { IsRefLike = true };
        Return Update(StampedMethod method)
        {
            Expression[] room = method.IsBatch ? [results] : [];
            return new Return(Filter.Call(NameOf(method), [.. method.Read(arguments), .. room]));
        }

        // The last method needs no test.
        var body = new Routine(number, arguments, results);
        foreach (StampedMethod method in methods.Skip(1).Take(methods.Count - 2))
        {
            body.Add(new If(new Equality(number, method.Number), Update(method)));
        }

        body.Add(Model.Sensors.Count == 0 ? new Return(Expression.Default) : Update(methods[methods.Count - 1]));
        return new Method("RunUpdate", Types.UpdateResult, number, arguments, results)
        {
            Access = Accesses.Protected,
            Form = MethodForm.Override,
            InheritsSummary = true,
            Body = body,
        };
    }
}
