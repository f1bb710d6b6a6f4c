using ModelGen.Generator.Members;
using ModelGen.Generator.Models;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Filters;

/// <summary>
/// The names in the private class that a model's filters share, which <see cref="SupportUnit"/> declares.
/// </summary>
internal sealed class Support
{
    private readonly Dictionary<string, string> signatures;
    private readonly Dictionary<string, string> functions;
    private readonly Dictionary<string, string> tapes;
    private readonly Dictionary<string, string> calls;
    private readonly Dictionary<string, string> plainMethods;
    private readonly Dictionary<string, string> batches;
    private readonly Dictionary<string, string> batchChecks;
    private readonly Dictionary<string, string> forecasts;
    private readonly NameScope names;

    public Support(ModelSpec model)
    {
        Model = model;
        names = NewScope();
        ShapeField = names.TakeMember("ShapeOfState");
        ShapeClass = names.TakeMember("StateShape");
        signatures = model.Methods.ToDictionary(each => each.Name, each => names.TakeMember(each.Name + "Signature"));
        functions = model.Methods.ToDictionary(each => each.Name, each => names.TakeMember(each.Name + "Function"));
        tapes = model.Methods.ToDictionary(each => each.Name, each => names.TakeMember(each.Name + "Tape"));
        calls = model.Methods.ToDictionary(each => each.Name, each => names.TakeMember(each.Name + "Calls"));
        plainMethods = model.Methods.ToDictionary(each => each.Name, each => names.TakeMember(each.Name + "Plain"));
        batches = model.Sensors.ToDictionary(each => each.Name, each => names.TakeMember(each.Name + "Batch"));
        batchChecks = model.Sensors.ToDictionary(each => each.Name, each => names.TakeMember($"Check{each.Name}Batch"));
        forecasts = model.Sensors.ToDictionary(each => each.Name, each => names.TakeMember($"To{each.Name}Forecast"));
        Steps = new StepNames(model);
    }

    public ModelSpec Model { get; }

    public string Name => Model.Declaration.Names.Support;

    public StepNames Steps { get; }

    public string ShapeField { get; }

    public string ShapeClass { get; }

    /// <summary>What turns the state into numbers and back.</summary>
    public Expression Shape => new Symbol(Name).Dot(ShapeField);

    /// <summary>The runtime's description of each method.</summary>
    public Expression[] Signatures => [.. Model.Methods.Select(SignatureOf)];

    /// <summary>
    /// A scope for the members of a generated type, in which no parameter or other type can hide them.
    /// </summary>
    public NameScope NewScope(params IEnumerable<string> alsoReserved)
    {
        Vocabulary vocabulary = Model.Declaration.Names;
        IEnumerable<string> inputs = Model.Methods.SelectMany(method => method.Inputs).Select(input => input.Name);
        IEnumerable<string> library = vocabulary.Library.Select(type => type.Name);
        return new NameScope([Name, .. inputs, .. library, .. vocabulary.Reserved, .. alsoReserved]);
    }

    /// <summary>A name for a further member of the class.</summary>
    public string TakeMember(string wanted) => names.TakeMember(wanted);

    public string SignatureField(MethodSpec method) => signatures[method.Name];

    public string FunctionStruct(MethodSpec method) => functions[method.Name];

    public string PlainStruct(MethodSpec method) => plainMethods[method.Name];

    public string BatchStruct(MethodSpec sensor) => batches[sensor.Name];

    public string BatchCheck(MethodSpec sensor) => batchChecks[sensor.Name];

    public string ForecastBuilder(MethodSpec sensor) => forecasts[sensor.Name];

    public string TapeField(MethodSpec method) => tapes[method.Name];

    public string CallsStruct(MethodSpec method) => calls[method.Name];

    /// <summary>A method's tape, and its calls with the model and inputs bound.</summary>
    public Expression[] TapeOf(MethodSpec method, params Expression[] arguments) =>
        [new Symbol(Name).Dot(TapeField(method)), new Creation(Types.Nested(Name, CallsStruct(method)), arguments)];

    public Expression SignatureOf(MethodSpec method) => new Symbol(Name).Dot(SignatureField(method));

    /// <summary>Creates a method with its model and inputs bound, for the runtime to linearise.</summary>
    public Expression FunctionOf(MethodSpec method, params Expression[] arguments) =>
        new Creation(Types.Nested(Name, FunctionStruct(method)), arguments);

    /// <summary>Creates a method with its model and inputs bound, for an audit to run as plain C#.</summary>
    public Expression PlainOf(MethodSpec method, params Expression[] arguments) =>
        new Creation(Types.Nested(Name, PlainStruct(method)), arguments);
}
