using ModelGen.Generator.Members;
using ModelGen.Generator.Models;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Filters;

/// <summary>A <see cref="CallSite"/> for a batch of one sensor's readings.</summary>
internal sealed class BatchSite
{
    private static readonly Expression Checks = Expression.Library("RequireEach");

    private readonly Support support;
    private readonly CallSite site;
    private readonly PerItemInputs inputs;
    private readonly Variable readings;

    public BatchSite(Support support, MethodSpec sensor)
    {
        this.support = support;
        site = new CallSite(support, sensor);
        inputs = new PerItemInputs(site);
        readings = Body.Span("readings", Types.Library("ReadOnlySpan", sensor.Output.TypeName));
        Results = Body.Span("results", Types.Library("Span", Types.UpdateResult));
        Index = Body.Variable("index", Types.Int);
    }

    public Routine Body => site.Body;

    public Variable Results { get; }

    public Variable Index { get; }

    public Expression Gate => site.HasReading ? site.Gate : Expression.Default;

    /// <summary>The readings, if the sensor has any, and the inputs.</summary>
    public Variable[] Arguments => site.HasReading ? [readings, .. inputs.Variables] : inputs.Variables;

    /// <summary>Those, and the gate if there are readings.</summary>
    public Variable[] ArgumentsAndGate => site.HasReading ? [.. Arguments, site.Gate] : Arguments;

    /// <summary>The reading at <see cref="Index"/>.</summary>
    public Expression Reading => readings[Index];

    /// <summary>The inputs at <see cref="Index"/>.</summary>
    public Expression[] Inputs => inputs.At(Index);

    /// <summary>The call that checks the arguments, and gives the number of readings.</summary>
    public Expression Count => new Symbol(support.Name).Call(support.BatchCheck(Sensor), [.. Arguments, Results]);

    public Method AsUpdate
    {
        get
        {
            Parameter[] gate = site.HasReading ? [new(site.Gate, Expression.Default)] : [];
            Parameter[] parameters = [.. Arguments, .. gate, new(Results, Expression.Default)];
            return new Method(support.Steps.BatchOf(Sensor), Types.UpdateResult, parameters)
            {
                InheritsSummary = true,
                Body = Body,
            };
        }
    }

    private MethodSpec Sensor => site.Method;

    /// <summary>Whether a sensor has anything that can differ from one item of a batch to the next.</summary>
    public static bool Suits(MethodSpec sensor) => sensor.ReadingCount + sensor.InputCount > 0;

    /// <summary>The method that <see cref="Count"/> calls, which all the filters share.</summary>
    public Method DeclareCheck()
    {
        Variable count = Body.Variable("count", Types.Int);
        Expression CountAfter(Expression earlier, Variable input) => Checks.Call("Count", earlier, input);
        Expression length = site.HasReading
            ? readings.Dot("Length")
            : new Filled("{0} ?? 1", inputs.Numeric.Aggregate(Expression.Null, CountAfter));
        Body.Add([new Declare(count, length), .. inputs.CheckLengths(count)]);
        Body.Add(new Evaluate(Checks.Call("Results", Results.Dot("Length"), count, NameOf(Results))));

        Statement CheckReading(FieldSpec field) =>
            new Evaluate(Checks.Call("Reading", Reading.Read(field), NameOf(readings), Index, new Literal(field.Path)));
        IEnumerable<FieldSpec> components = site.HasReading ? Sensor.Output.Fields : [];
        Statement[] checks =
        [
            .. components.Where(each => each is { IsFloating: true, RotationAxis: null }).Select(CheckReading),
            .. inputs.CheckValues(Index),
        ];
        Body.Add(new For(Index, count, checks), new Return(count));
        return new Method(support.BatchCheck(Sensor), Types.Int, [.. Arguments, Results])
        {
            Form = MethodForm.Static,
            Summary = $"Checks a batch of <c>{Sensor.Name}</c>, and gives its length.",
            Body = Body,
        };
    }

    /// <summary>
    /// A ref struct that holds an owner and the arguments. Its methods implement an interface explicitly.
    /// </summary>
    public TypeDeclaration DeclareStruct(string name, Variable owner, string contract, params Method[] methods)
    {
        Variable[] fields = [owner, .. Arguments];
        Field Hold(Variable field) =>
            new(FieldForm.ReadOnly, field.Name, field.Type, field) { Access = Accesses.Private };
        IEnumerable<Method> implemented = methods.Select(method => method with { Interface = contract });
        return new TypeDeclaration(TypeForm.ReadOnlyRefStruct, name, [.. fields.Select(Hold), .. implemented])
        {
            Parameters = [.. fields],
            Bases = [contract],
            Summary = $"A batch of <c>{Sensor.Name}</c>.",
        };
    }

    private static Literal NameOf(Variable argument) => new(argument.Name.Unescaped());
}
