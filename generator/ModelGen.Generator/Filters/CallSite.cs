using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Filters;

/// <summary>
/// One generated method that stands for one of the model's: its parameters, and its body as that is built.
/// </summary>
internal sealed class CallSite
{
    public const string RestartName = "Restart";

    private readonly Support support;

    public CallSite(Support support, MethodSpec method)
    {
        this.support = support;
        Method = method;
        Inputs =
        [
            .. method.Inputs.Select(each => new Variable(each.Name, each.TypeName) { IsRefLike = each.IsRefLike }),
        ];
        Body = new Routine(Inputs);
        Reading = Body.Variable(Unless("reading", "measured"), method.Output.TypeName);
        Gate = Body.Variable(Unless("gate", "outlierGate"), Types.Gate);

        Body.Bind(Op.Model, _ => FilterClass.ModelField);
        Body.Bind(Op.Input, input => new Filled(input.Detail.Text));
        Body.Bind(Op.Reading, number => Reading.Read(method.Output.Fields[number.Index]));
    }

    public MethodSpec Method { get; }

    public Routine Body { get; }

    public Variable[] Inputs { get; }

    public Variable Reading { get; }

    public Variable Gate { get; }

    public bool HasReading => Method.Kind == MethodKind.Measurement;

    /// <summary>The reading, if there is one, and the inputs.</summary>
    public Variable[] Arguments => HasReading ? [Reading, .. Inputs] : Inputs;

    /// <summary>The runtime's description of the method.</summary>
    public Expression Signature => support.SignatureOf(Method);

    /// <summary>The method with its inputs bound, for the runtime to linearise.</summary>
    public Expression Function => support.FunctionOf(Method, [FilterClass.ModelField, .. Inputs]);

    /// <summary>The user's own method with its inputs bound, for an audit.</summary>
    public Expression Plain => support.PlainOf(Method, [FilterClass.ModelField, .. Inputs]);

    public Expression ReadingNumbers => new Collection(HasReading ? Reading.ReadAll(Method.Output.Fields) : []);

    public Method AsReset => Documented("Reset", Types.Void) with { Form = MethodForm.Override };

    public Method AsRestart => Documented(RestartName, Types.Void, Parameters());

    public Method AsPredict => Documented("Predict", Types.Void, Parameters());

    public Method AsUpdate =>
        Documented(
            UpdateName(Method),
            Types.UpdateResult,
            HasReading ? [.. Parameters(), new(Gate, Expression.Default)] : Parameters()
        );

    public Method AsScore => Documented(ScoreName(Method), Types.UpdateResult, Parameters());

    public static string UpdateName(MethodSpec sensor) => "Update" + sensor.Name;

    public static string ScoreName(MethodSpec sensor) => "Score" + sensor.Name;

    /// <summary>The inputs. A default is kept only where every later input has one too.</summary>
    public Parameter[] InputParameters()
    {
        int lastRequired = Method.Inputs.ToList().FindLastIndex(input => input.Default is null);
        Parameter Declare(Variable input, int i) =>
            new(input, i > lastRequired ? new Filled(Method.Inputs[i].Default!) : null);
        return [.. Inputs.Select(Declare)];
    }

    /// <summary>A private method that takes the <see cref="Arguments"/> and then some more.</summary>
    public Method AsHelper(string name, string returnType, params Variable[] more) =>
        new(name, returnType, [.. Arguments, .. more]) { Access = Accesses.Private, Body = Body };

    /// <summary>Adds the checks that the reading and the inputs are numbers.</summary>
    public void CheckArguments()
    {
        if (HasReading)
        {
            Require("Reading", Reading, Method.Output.Fields);
        }

        CheckInputs();
    }

    /// <summary>Adds the checks that the inputs are numbers.</summary>
    public void CheckInputs()
    {
        for (int i = 0; i < Inputs.Length; i++)
        {
            Require("Finite", Inputs[i], Method.Inputs[i].Fields);
        }
    }

    private void Require(string rule, Variable argument, IEnumerable<FieldSpec> fields)
    {
        foreach (FieldSpec field in fields.Where(field => field is { IsFloating: true, RotationAxis: null }))
        {
            var name = new Literal(argument.Name.Unescaped() + field.Path);
            Body.Add(new Evaluate(Expression.Library("Require").Call(rule, argument.Read(field), name)));
        }
    }

    private Method Documented(string name, string returnType, params Parameter[] parameters) =>
        new(name, returnType, parameters) { InheritsSummary = true, Body = Body };

    // A public parameter's name is part of the API, so where an input has taken it, it has a second one.
    private string Unless(string wanted, string otherwise) =>
        Inputs.Any(input => input.Name.Unescaped() == wanted) ? otherwise : wanted;

    private Parameter[] Parameters() => HasReading ? [Reading, .. InputParameters()] : InputParameters();
}
