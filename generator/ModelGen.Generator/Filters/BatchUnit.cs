using ModelGen.Generator.Members;
using ModelGen.Generator.Models;
using static ModelGen.Generator.Filters.FilterClass;

namespace ModelGen.Generator.Filters;

/// <summary>
/// Declares the updates with a batch. Each hands its engine a struct through which the runtime reaches any one reading.
/// </summary>
internal static class BatchUnit
{
    /// <summary>What the filters share for each sensor.</summary>
    public static IEnumerable<Member> DeclareShared(Support support)
    {
        FilterSpec[] filters =
        [
            .. FilterSpec
                .In(support.Model.Filters)
                .Where(each => each.Kind is not (FilterKinds.EkfBank or FilterKinds.Tracker)),
        ];
        bool hasBatches = filters.Length > 0 || support.Model.Timeline is not null;
        foreach (MethodSpec sensor in support.Model.Sensors.Where(sensor => hasBatches && BatchSite.Suits(sensor)))
        {
            yield return new BatchSite(support, sensor).DeclareCheck();
            if (filters.Any(filter => filter.IsGaussian))
            {
                yield return GaussianStruct(support, sensor);
            }
        }
    }

    /// <summary>A Gaussian filter's update.</summary>
    /// <param name="filter">The filter.</param>
    /// <param name="sensor">The sensor.</param>
    /// <param name="audits">What else an audit is to check, after the runtime has checked the batch.</param>
    public static Method Gaussian(FilterClass filter, MethodSpec sensor, Statement[] audits)
    {
        Support support = filter.Support;
        var site = new BatchSite(support, sensor);
        string batch = Types.Nested(support.Name, support.BatchStruct(sensor));
        string function = Types.Nested(support.Name, support.FunctionStruct(sensor));
        string plain = Types.Nested(support.Name, support.PlainStruct(sensor));
        Expression update = Engine.Call(
            $"UpdateBatch<{batch}, {function}, {plain}>",
            support.SignatureOf(sensor),
            new Creation(batch, [ModelField, .. site.Arguments]),
            site.Count,
            site.Gate,
            site.Results
        );

        Variable result = site.Body.Variable("result", Types.UpdateResult);
        site.Body.Add(new Declare(result, update));
        site.Body.Add(audits.Length == 0 ? [] : [new If(Engine.Dot("IsAudited"), audits)]);
        site.Body.Add(new Return(result));
        return site.AsUpdate;
    }

    /// <summary>Adds the update of a filter of weighted points, which calls its methods for one reading.</summary>
    /// <param name="filter">The filter.</param>
    /// <param name="sensor">The sensor.</param>
    /// <param name="weigh">Takes a reading, its inputs, a gate, and what to do.</param>
    /// <param name="check">Takes a reading, its inputs and its result, and audits it.</param>
    public static void AddWeighted(FilterClass filter, CloudSensor sensor, Method weigh, Method check)
    {
        string name = filter.Names.TakeMember(sensor.Method.Name + "Batch");
        var site = new BatchSite(filter.Support, sensor.Method);
        var batch = new Creation(name, [Expression.This, .. site.Arguments]);
        site.Body.Add(
            new Return(Engine.Call("UpdateBatch", sensor.Likelihood.Plan, batch, site.Count, site.Gate, site.Results))
        );
        filter.Add(site.AsUpdate);
        filter.AddLast(WeightedStruct(filter, sensor.Method, name, weigh, check));
    }

    /// <summary>Adds an <c>ImmFilter</c>'s update, which calls its method for one reading.</summary>
    /// <param name="filter">The filter.</param>
    /// <param name="sensor">The sensor.</param>
    /// <param name="weigh">Takes a reading, its inputs, a gate, and whether to apply it.</param>
    public static void AddByModes(FilterClass filter, MethodSpec sensor, Method weigh)
    {
        string name = filter.Names.TakeMember(sensor.Name + "Batch");
        var site = new BatchSite(filter.Support, sensor);
        var batch = new Creation(name, [Expression.This, .. site.Arguments]);
        site.Body.Add(new Return(Engine.Call("UpdateBatch", batch, site.Count, site.Gate, site.Results)));
        filter.Add(site.AsUpdate);

        var item = new BatchSite(filter.Support, sensor);
        Variable owner = item.Body.Variable("filter", filter.Name);
        Variable gate = item.Body.Variable("limit", Types.Gate);
        Variable apply = item.Body.Variable("apply", Types.Bool);
        var weighOne = new Method("Weigh", Types.UpdateResult, item.Index, gate, apply)
        {
            Body = Routine.Of(new Return(owner.Call(weigh.Name, [item.Reading, .. item.Inputs, gate, apply]))),
        };
        TypeDeclaration holder = item.DeclareStruct(name, owner, Types.Library("IModeBatch"), weighOne);
        filter.AddLast(holder with { Access = Accesses.Private });
    }

    private static TypeDeclaration GaussianStruct(Support support, MethodSpec sensor)
    {
        var site = new BatchSite(support, sensor);
        Variable model = site.Body.Variable("model", support.Model.Declaration.TypeName);
        Method Bind(string name, string type) =>
            new(name, type, site.Index) { Body = Routine.Of(new Return(new Creation(type, [model, .. site.Inputs]))) };

        string function = support.FunctionStruct(sensor);
        string plain = support.PlainStruct(sensor);
        Method[] methods = [Read(support, sensor), Bind("FunctionAt", function), Bind("PlainAt", plain)];
        string contract = Types.Library("IBatch", $"{function}, {plain}");
        return site.DeclareStruct(support.BatchStruct(sensor), model, contract, methods);
    }

    private static Method Read(Support support, MethodSpec sensor)
    {
        // The parts of a long body can capture a local, but not a ref struct's fields.
        var site = new BatchSite(support, sensor);
        var body = new Routine();
        Variable index = body.Variable("index", Types.Int);
        Variable components = body.Span("components", Types.Span);
        Variable reading = body.Variable("reading", sensor.Output.TypeName);
        body.Add(new Declare(reading, Expression.This.Dot(site.Arguments[0].Name)[index]));
        body.Add(sensor.Output.Fields.Select((field, i) => new Assign(components[i], reading.Read(field))));
        return new Method("Read", Types.Void, index, components) { Body = body };
    }

    private static TypeDeclaration WeightedStruct(
        FilterClass filter,
        MethodSpec sensor,
        string name,
        Method weigh,
        Method check
    )
    {
        var site = new BatchSite(filter.Support, sensor);
        Variable owner = site.Body.Variable("filter", filter.Name);
        Variable gate = site.Body.Variable("limit", Types.Gate);
        Variable weighing = site.Body.Variable("weighing", CloudSensor.Weighing);
        Variable result = site.Body.Variable("result", Types.UpdateResult);
        Expression[] item = sensor.ReadingCount > 0 ? [site.Reading, .. site.Inputs] : site.Inputs;
        Method[] methods =
        [
            new("Weigh", Types.UpdateResult, site.Index, gate, weighing)
            {
                Body = Routine.Of(new Return(owner.Call(weigh.Name, [.. item, gate, weighing]))),
            },
            new("Check", Types.Void, site.Index, result)
            {
                Body = Routine.Of(new Evaluate(owner.Call(check.Name, [.. item, result]))),
            },
        ];
        return site.DeclareStruct(name, owner, Types.Library("ICloudBatch"), methods) with
        {
            Access = Accesses.Private,
        };
    }
}
