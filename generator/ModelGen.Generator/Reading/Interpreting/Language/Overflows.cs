using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>
/// Keeps a count from wrapping silently. Where the state has one, integer arithmetic and casts are checked unless the
/// source says <c>unchecked</c>.
/// </summary>
/// <remarks>
/// A draw with bad parameters gives NaN, and costs its particle only its weight. So NaN is never an overflow here.
/// </remarks>
internal sealed class Overflows(Interpreter interpreter, bool hasCounts, bool isInSensor) : Part(interpreter)
{
    /// <summary>Whether the model's state has a count.</summary>
    public bool HasCounts => hasCounts;

    /// <summary>Whether the method that is being read is a sensor, and so returns no state.</summary>
    public bool IsInSensor => isInSensor;

    /// <summary>Whether the operation that is being read must not wrap.</summary>
    public bool AreChecked => hasCounts && !IsMarkedUnchecked(Cursor.Operation?.Syntax);

    public void FailIf(Node overflows) => Faults.FailIf(overflows, $"overflows in '{Cursor.Excerpt}'");

    /// <summary>Fails if a number is beyond an integer type, once it is truncated.</summary>
    public void CheckRange(Node value, ITypeSymbol type)
    {
        (double least, double most) = Numbers.RangeOf(type);
        FailIf(value <= least - 1 | value >= most + 1);
    }

    /// <summary>Checks a cast of a floating-point number, which would turn NaN into 0.</summary>
    public void CheckCast(Node value, ITypeSymbol type)
    {
        Faults.FailIf(Op.IsNaN.Of(value), new Failure($"casts NaN in '{Cursor.Excerpt}'") { IsFatal = false });
        CheckRange(value, type);
    }

    private static bool IsMarkedUnchecked(SyntaxNode? syntax)
    {
        SyntaxNode? context = syntax?.FirstAncestorOrSelf<SyntaxNode>(node =>
            node is CheckedExpressionSyntax or CheckedStatementSyntax
        );
        return context?.Kind() is SyntaxKind.UncheckedExpression or SyntaxKind.UncheckedStatement;
    }
}
