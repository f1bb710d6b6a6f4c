using System.Globalization;
using System.Text.RegularExpressions;
using ModelGen.Generator.Graphs;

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
    private static readonly Regex CastLiteral = new(@"unchecked\(\(int\)(\d{1,9})\.0\)|\(int\)(\d{1,9})\.0\b");

    public static Code Literal(Node constant) =>
        constant.Sort == Sort.Boolean ? new Code(constant.IsTrue ? "true" : "false") : Literal(constant.Value);

    /// <summary>A double that reads back exactly, in any culture.</summary>
    public static Code Literal(double value)
    {
        if (double.IsNaN(value) || double.IsInfinity(value))
        {
            return new Code(
                double.IsNaN(value) ? "double.NaN"
                : value > 0 ? "double.PositiveInfinity"
                : "double.NegativeInfinity"
            );
        }

        if (value == double.MaxValue)
        {
            return new Code("double.MaxValue");
        }

        // On .NET Framework, where an IDE may run this, "R" can lose the last digit.
        string digits = Math.Abs(value).ToString("R", CultureInfo.InvariantCulture);
        digits =
            double.Parse(digits, CultureInfo.InvariantCulture) == Math.Abs(value)
                ? digits
                : Math.Abs(value).ToString("G17", CultureInfo.InvariantCulture);
        digits += digits.All(char.IsDigit) ? ".0" : "";
        return BitConverter.DoubleToInt64Bits(value) < 0 ? new Code("-" + digits, Binding.Unary) : new Code(digits);
    }

    /// <summary>C# from elsewhere, which may be a cast but otherwise brings its own parentheses.</summary>
    public static Code Foreign(string text, int cost = 1) =>
        new(text, text[0] is '(' or '-' or '~' or '!' or '+' ? Binding.Unary : Binding.Primary, cost);

    /// <summary>Fills in the form of an operation, with the parentheses that keep its order of evaluation.</summary>
    public static Code Apply(string form, int cost, params Code[] args)
    {
        Binding binding =
            form[0] is '-' or '!' or '~' or '(' ? Binding.Unary
            : form[0] != '{' ? Binding.Primary
            : form[4] switch
            {
                '?' => Binding.Conditional,
                '&' or '|' => Binding.Logical,
                '<' or '=' => Binding.Comparison,
                '+' or '-' => Binding.Sum,
                _ => Binding.Product,
            };
        string text = Template.Fill(form, i =>
        {
            bool isCast = form.Contains(")" + Template.Hole(i));
            Binding needed =
                isCast || (binding == Binding.Unary && form[0] != '(') ? Binding.Primary
                : binding is Binding.Primary or Binding.Unary ? Binding.Conditional
                : (i == 0 && binding >= Binding.Sum)
                || (binding == Binding.Logical && !args[i].Text.Contains(form[4] == '&' ? '|' : '&'))
                    ? binding
                : binding + 1;
            return args[i].Within(needed);
        });
        return new Code(
            form.Contains("(int)") ? CastLiteral.Replace(text, "$1$2") : text,
            binding,
            cost + args.Sum(arg => arg.Cost)
        );
    }

    public string Within(Binding needed) => Binding >= needed ? Text : $"({Text})";
}
