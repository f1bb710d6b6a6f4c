using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;
using ModelGen.Generator.Printing;

namespace ModelGen.Generator.Filters;

/// <summary>
/// A generated method that stands for one of the model's: its parameters, the checks of its arguments, and names for its
/// own variables that keep clear of the user's.
/// </summary>
internal sealed class CallSite
{
    private readonly List<Variable> variables;

    public CallSite(MethodSpec method)
    {
        Method = method;
        Names = new NameScope(method.Inputs.Select(input => input.Name));
        variables =
        [
            .. method.Inputs.Select(input => new Variable(input.Name, input.TypeName) { IsRefLike = input.IsRefLike }),
        ];
        Reading = Take("reading", "measured");
        Gate = Take("gate", "outlierGate");
        Model = Names.Take("model");
    }

    public MethodSpec Method { get; }

    public NameScope Names { get; }

    public string Reading { get; }

    public string Gate { get; }

    public string Model { get; }

    public bool HasReading => Method.Kind == MethodKind.Measurement;

    /// <summary>The runtime's description of the method.</summary>
    public string Signature => SupportUnit.SignatureOf(Method);

    public IEnumerable<string> InputNames => Method.Inputs.Select(input => input.Name);

    /// <summary>The inputs as parameters, without defaults.</summary>
    public IEnumerable<string> InputDeclarations => Method.Inputs.Select(input => $"{input.TypeName} {input.Name}");

    /// <summary>The reading's numbers, as a collection expression.</summary>
    public string ReadingNumbers =>
        $"[{(HasReading ? string.Join(", ", Method.Output.Fields.Select(each => Template.Fill(each.Read, Reading))) : "")}]";

    public string PredictHeader => $"void Predict({List(Parameters())})";

    public string UpdateHeader =>
        $"§UpdateResult Update{Method.Name}({List(Parameters(), HasReading ? [$"§Gate {Gate} = default"] : [])})";

    public string ScoreHeader => $"§UpdateResult Score{Method.Name}({List(Parameters())})";

    /// <summary>The arguments that pass on the parameters of <see cref="ScoreHeader"/>.</summary>
    public IEnumerable<string> Arguments => HasReading ? [Reading, .. InputNames] : InputNames;

    /// <summary>The parameters of <see cref="ScoreHeader"/>, without defaults.</summary>
    public IEnumerable<string> Declarations =>
        HasReading ? [$"{Method.Output.TypeName} {Reading}", .. InputDeclarations] : InputDeclarations;

    /// <summary>Creates the method with its inputs bound, for the runtime to linearise.</summary>
    public string Function => $"new {SupportUnit.FunctionOf(Method)}({List(["this.model", .. InputNames])})";

    public static string List(params IEnumerable<string>[] parts) => string.Join(", ", parts.SelectMany(part => part));

    /// <summary>The statement that reports a fault.</summary>
    public static string Throw(Fault fault) =>
        fault.Argument is null
            ? $"throw new §FilterException({Template.Quote(fault.Message)});"
            : $"throw new §ArgumentException({Template.Quote(fault.Message)}, {Template.Quote(fault.Argument)});";

    public static Routine ThrowIfAny(Routine routine, IEnumerable<Check> checks) =>
        checks.Aggregate(routine, (steps, check) =>
            steps.Do(
                check.Failed.IsTrue ? $"if (§Require.Always) {Throw(check.Fault)}" : $"if ({{0}}) {Throw(check.Fault)}",
                check.Failed
            )
        );

    /// <summary>Takes a name for a span or a reference.</summary>
    public string Span(string wanted, string type = "§Span<double>")
    {
        variables.Add(new Variable(Names.Take(wanted), type) { IsRefLike = true });
        return variables[variables.Count - 1].Name;
    }

    public void WriteArgumentChecks(CodeWriter writer)
    {
        writer.Add(HasReading ? Checks("Reading", Reading, Method.Output.Fields) : []);
        writer.Add(Method.Inputs.SelectMany(input => Checks("Finite", input.Name, input.Fields)));
    }

    /// <summary>Prints a body of doubles.</summary>
    /// <param name="writer">Where to.</param>
    /// <param name="routine">What it does.</param>
    /// <param name="model">How to get the model.</param>
    /// <param name="number">The C# of a state, moment or unit draw.</param>
    public void Write(CodeWriter writer, Routine routine, string model, Func<Node, string>? number = null)
    {
        Code? Given(Node node) =>
            node.Op == Op.Model ? new Code(model == "this" ? model : Model)
            : node.Op == Op.Input ? Code.Foreign(node.Detail.Text)
            : node.Op == Op.Reading ? Code.Foreign(Template.Fill(Method.Output.Fields[node.Index].Read, Reading))
            : node.Op == Op.State || node.Op == Op.Moment || node.Op == Op.UnitDraw ? Code.Foreign(number!(node))
            : null;
        writer.Add(
            model != "this" && model != Model && Walk.Find(Op.Model, routine.Roots).Any()
                ? [$"var {Model} = {model};"]
                : []
        );
        string body = BodyPrinter.Print(routine, Given, Names.Copy(), variables).TrimEnd('\n');
        if (routine.Steps.FirstOrDefault(step => step.Text.Length > 0)?.Text[0] == '\n')
        {
            writer.Gap();
        }

        writer.Add(body.Length > 0 ? [body] : []);
    }

    /// <summary>Starts a ref struct that binds the model and the inputs. Disposing the result closes it.</summary>
    public CodeWriter.Scope OpenStruct(CodeWriter writer, ModelSpec model, string declaration, string interfaces)
    {
        string[] fields = [$"{model.Declaration.TypeName} {Model}", .. InputDeclarations];
        CodeWriter.Scope scope = writer.Block($"{declaration}({List(fields)}) : {interfaces}");
        writer.Add(fields.Zip(InputNames.Prepend(Model), (field, name) => $"private readonly {field} = {name};"));
        return scope;
    }

    /// <summary>Writes a method of such a struct. Its fields go into locals, which the parts of a long body can capture.</summary>
    public void WriteMember(CodeWriter writer, string header, Routine routine, Func<Node, string>? number = null)
    {
        writer.Gap();
        using (writer.Block(header))
        {
            writer.Add(InputNames.Prepend(Model).Select(name => $"var {name} = this.{name};"));
            Write(writer, routine, Model, number);
        }
    }

    private static IEnumerable<string> Checks(string rule, string name, IEnumerable<FieldSpec> fields) =>
        fields
            .Where(field => field.Kind <= FieldKind.Float)
            .Select(field =>
                $"§Require.{rule}({Template.Fill(field.Read, name)}, {Template.Quote(name.TrimStart('@') + field.Path)});"
            );

    private string Take(string wanted, string otherwise) =>
        Names.Take(InputNames.Any(name => name.TrimStart('@') == wanted) ? otherwise : wanted);

    // A default is kept only where every later input has one too.
    private IEnumerable<string> Parameters()
    {
        int firstOptional =
            Method.Inputs.Count - Method.Inputs.Reverse().TakeWhile(input => input.Default is not null).Count();
        IEnumerable<string> inputs = InputDeclarations.Select(
            (declaration, i) => i >= firstOptional ? $"{declaration} = {Method.Inputs[i].Default}" : declaration
        );
        return HasReading ? [Declarations.First(), .. inputs] : inputs;
    }
}
