using System.Text.RegularExpressions;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Printing;

/// <summary>How tightly a piece of C# holds together, loosest first.</summary>
internal enum Binding
{
    Conditional,
    Logical,
    Comparison,
    Sum,
    Product,
    Unary,
    Primary,
}

/// <summary>A C# expression.</summary>
/// <param name="Text">The expression.</param>
/// <param name="Binding">Whether it needs parentheses inside another.</param>
/// <param name="Cost">Roughly how many instructions it is.</param>
internal readonly record struct Code(string Text, Binding Binding = Binding.Primary, int Cost = 0)
{
    // In a form such as "{0} + {1}", where the operator is.
    private const int OperatorPlace = 4;

    private static readonly Regex CastLiteral = new(@"unchecked\(\(int\)(\d{1,9})\.0\)|\(int\)(\d{1,9})\.0\b");

    public bool IsName => Text.All(c => char.IsLetterOrDigit(c) || c is '_' or '@');

    public static Code Literal(Node constant) =>
        constant.Sort == Sort.Boolean ? new Code(Literals.Of(constant.IsTrue)) : Literal(constant.Value);

    public static Code Literal(double value) => Foreign(Literals.Of(value), cost: 0);

    /// <summary>C# from elsewhere, which may be a cast but otherwise brings its own parentheses.</summary>
    public static Code Foreign(string text, int cost = 1) =>
        new(text, text[0] is '(' or '-' or '~' or '!' or '+' ? Binding.Unary : Binding.Primary, cost);

    /// <summary>Fills in the form of an operation, with the parentheses that keep its order of evaluation.</summary>
    public static Code Apply(string form, int cost, params Code[] args)
    {
        Binding binding = BindingOf(form);
        string text = Template.Fill(form, i => args[i].Within(NeededIn(form, binding, i, args[i])));
        if (form.Contains("(int)"))
        {
            text = CastLiteral.Replace(text, "$1$2");
        }

        return new Code(text, binding, cost + args.Sum(arg => arg.Cost));
    }

    public string Within(Binding needed) => Binding >= needed ? Text : $"({Text})";

    private static Binding BindingOf(string form) =>
        form[0] switch
        {
            '-' or '!' or '~' or '(' => Binding.Unary,
            '{' => BindingOfOperator(form[OperatorPlace]),
            _ => Binding.Primary,
        };

    private static Binding BindingOfOperator(char symbol) =>
        symbol switch
        {
            '?' => Binding.Conditional,
            '&' or '|' => Binding.Logical,
            '<' or '=' => Binding.Comparison,
            '+' or '-' => Binding.Sum,
            _ => Binding.Product,
        };

    private static Binding NeededIn(string form, Binding binding, int hole, Code operand)
    {
        bool followsCast = form.Contains(")" + Template.Hole(hole));
        bool followsSign = binding == Binding.Unary && form[0] != '(';
        if (followsCast || followsSign)
        {
            return Binding.Primary;
        }

        // An argument of a call needs none.
        if (binding is Binding.Primary or Binding.Unary)
        {
            return Binding.Conditional;
        }

        bool continuesToTheLeft = hole == 0 && binding >= Binding.Sum;
        char otherLogical = form[OperatorPlace] == '&' ? '|' : '&';
        bool isSameLogical = binding == Binding.Logical && !operand.Text.Contains(otherLogical);
        return continuesToTheLeft || isSameLogical ? binding : binding + 1;
    }
}
