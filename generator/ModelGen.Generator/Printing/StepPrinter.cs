using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Printing;

/// <summary>Spells statements and expressions, leaving a hole for each value of the graph.</summary>
internal sealed class StepPrinter
{
    private readonly List<Node> values = [];

    public static Step StepOf(Statement statement)
    {
        if (statement is Compute compute)
        {
            return new Step("", compute.Values);
        }

        var printer = new StepPrinter();
        string text = printer.Spell(statement);
        bool isMovable = statement is Gap or Comment or Assign or StorePair or ThrowIf;
        return new Step(text, [.. printer.values]) { StaysInMethod = !isMovable };
    }

    /// <summary>An expression that holds no value of the graph.</summary>
    public static string TextOf(Expression expression) => new StepPrinter().Spell(expression);

    private static string Throw(Fault fault) =>
        fault.Argument is null
            ? $"throw new §FilterException({Literals.Of(fault.Message)});"
            : $"throw new §ArgumentException({Literals.Of(fault.Message)}, {Literals.Of(fault.Argument)});";

    private static string Spell(Literal literal) =>
        literal.Value switch
        {
            bool flag => Literals.Of(flag),
            int number => Literals.Of(number),
            double number => Literals.Of(number),
            _ => Literals.Of((string)literal.Value),
        };

    private string Spell(Statement statement) =>
        statement switch
        {
            Gap => "\n",
            Comment(var text) => "\n// " + text,
            Evaluate(var call) => Spell(call) + ";",
            Declare(var variable, var value) => $"{variable.Type} {variable.Name} = {Spell(value)};",
            Assign(var target, var value, null) => $"{Spell(target)} = {Spell(value)};",
            Assign(var target, var value, var remark) => $"{Spell(target)} = {Spell(value)}; // {remark}",
            StorePair(var first, var pair) => $"§Vector128.StoreUnsafe({Spell(pair)}, ref {Spell(first)});",
            Return(null) => "return;",
            Return({ } value) => $"return {Spell(value)};",
            ThrowIf(var condition, var fault) => CodeWriter.Braced($"if ({Test(condition)})", Throw(fault)) + "\n",
            If(var condition, var body) => Block($"if ({Test(condition)})", body),
            While(var condition, var body) => Block($"while ({Test(condition)})", body),
            Attempt(var mayFail, var body) => Block("try", body) + $"catch when ({Test(mayFail)}) {{ }}",
            For({ Name: var i }, var count, var body) => Block($"for (int {i} = 0; {i} < {Spell(count)}; {i}++)", body),
            ForEach(var each, var all, var body) => Block($"foreach ({each.Type} {each.Name} in {Spell(all)})", body),
            _ => throw new ArgumentException($"{statement.GetType().Name} cannot be nested.", nameof(statement)),
        };

    private string Spell(Expression expression) =>
        expression switch
        {
            Symbol(var name) => name,
            Variable(var name, _) => name,
            Literal literal => Spell(literal),
            Computed(var value) => HoleFor(value),
            Filled(var template, var holes) => Template.Fill(template, i => Spell(holes[i])),
            MemberAccess(var owner, var name) => $"{Spell(owner)}.{name}",
            Indexing(var owner, var index) => $"{Spell(owner)}[{Spell(index)}]",
            Invocation(var method, var arguments) => $"{Spell(method)}({List(arguments)})",
            Creation creation => Spell(creation),
            Labelled(var name, var value) => $"{name}: {Spell(value)}",
            Collection(var elements) => $"[{List(elements)}]",
            Pair(var first, var second) => $"({List([first, second])})",
            AllOf(var conditions) => string.Join(" && ", conditions.Select(Operand)),
            Not(var condition) => "!" + Operand(condition),
            Equality(var left, var right) => $"{Operand(left)} == {Operand(right)}",
            _ => throw new ArgumentException($"{expression.GetType().Name} has no spelling.", nameof(expression)),
        };

    private string Spell(Creation creation)
    {
        bool needsArguments = creation.Arguments.Length > 0 || creation.Properties.Count == 0;
        string arguments = needsArguments ? $"({List(creation.Arguments)})" : "";
        string[] settings = [.. creation.Properties.Select(property => $"{property.Name} = {Spell(property.Value)}")];
        string initializer = settings.Length == 0 ? "" : $" {{ {string.Join(", ", settings)} }}";
        return $"new {creation.Type}{arguments}{initializer}";
    }

    private string Block(string header, Statement[] body) =>
        CodeWriter.Braced(header, string.Join("\n", body.Select(Spell))) + "\n";

    // A constant condition would draw a warning about unreachable code.
    private string Test(Expression condition) =>
        condition switch
        {
            Computed({ IsTrue: true }) => "§Require.Always",
            Computed({ IsFalse: true }) => "!§Require.Always",
            _ => Spell(condition),
        };

    private string Operand(Expression operand) =>
        operand is Computed or AllOf { Conditions.Length: > 1 } ? $"({Test(operand)})" : Spell(operand);

    private string List(Expression[] items) => string.Join(", ", items.Select(Spell));

    private string HoleFor(Node value)
    {
        values.Add(value);
        return Template.Hole(values.Count - 1);
    }
}
