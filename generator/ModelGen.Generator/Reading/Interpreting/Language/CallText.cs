using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>Spells a call of a member of any kind.</summary>
internal static class CallText
{
    /// <summary>Whether it is ++ or --, whose operand must be a variable.</summary>
    public static bool IsStep(IMethodSymbol method) =>
        method.MethodKind == MethodKind.UserDefinedOperator
        && (method.Name.Contains("Increment") || method.Name.Contains("Decrement"));

    /// <param name="call">The call.</param>
    /// <param name="operands">The C# of its receiver, if it has one, and of its arguments.</param>
    public static string Of(Call call, string[] operands)
    {
        IMethodSymbol method = call.Method;
        string target = call.Receiver is null ? method.ContainingType.FullName() : operands[0];
        string[] arguments = [.. operands.Skip(call.Receiver is null ? 0 : 1)];
        string list = string.Join(", ", arguments);
        string? property = method.AssociatedSymbol?.Identifier();
        string context = method.Name.StartsWith("op_Checked", StringComparison.Ordinal) ? "checked" : "unchecked";
        string typeArguments =
            method.Arity == 0 ? "" : $"<{string.Join(", ", method.TypeArguments.Select(Spelling.FullName))}>";
        return method.MethodKind switch
        {
            MethodKind.Constructor => $"new {target}({list})",
            MethodKind.Conversion => $"{context}(({method.ReturnType.FullName()})({list}))",
            MethodKind.UserDefinedOperator => OfOperator(method, operands, context),
            MethodKind.PropertyGet => arguments.Length == 0 ? $"{target}.{property}" : $"{target}[{list}]",
            MethodKind.PropertySet when arguments.Length == 1 => $"{target} = {target} with {{ {property} = {list} }}",
            MethodKind.PropertySet =>
                $"{target}[{string.Join(", ", arguments.Take(arguments.Length - 1))}] = {arguments.Last()}",
            _ => $"{target}.{method.Identifier()}{typeArguments}({list})",
        };
    }

    private static string OfOperator(IMethodSymbol method, string[] operands, string context)
    {
        string symbol = SyntaxFacts.GetText(SyntaxFacts.GetOperatorKind(method.Name));
        string text = operands switch
        {
            [var only] when method.Name == WellKnownMemberNames.TrueOperatorName => $"{only} ? true : false",
            [var only] => symbol + only,
            _ => $"{operands[0]} {symbol} {operands[1]}",
        };

        // An operator that changes its left side is a statement.
        return method.IsStatic ? $"{context}({text})" : $"{context} {{ {text}; }}";
    }
}
