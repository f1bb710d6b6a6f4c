using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Reading;

/// <summary>Symbols and syntax as text, for generated code and for messages.</summary>
internal static class Spelling
{
    private const int LongestExcerpt = 30;

    private static readonly SymbolDisplayFormat Annotated =
        SymbolDisplayFormat.FullyQualifiedFormat.AddMiscellaneousOptions(
            SymbolDisplayMiscellaneousOptions.IncludeNullableReferenceTypeModifier
        );

    public static string FullName(this ITypeSymbol type) =>
        type.ToDisplayString(SymbolDisplayFormat.FullyQualifiedFormat);

    public static string AnnotatedName(this ITypeSymbol type) => type.ToDisplayString(Annotated);

    public static string ShortName(this ISymbol symbol) =>
        symbol switch
        {
            ITypeSymbol => symbol.ToDisplayString(SymbolDisplayFormat.MinimallyQualifiedFormat),
            IMethodSymbol { AssociatedSymbol: { } property } => property.ShortName(),
            IMethodSymbol { MethodKind: MethodKind.Constructor } => "new " + symbol.ContainingType.Name,
            _ => $"{symbol.ContainingType?.Name}.{symbol.Name}".TrimStart('.'),
        };

    /// <summary>
    /// For a type of .NET or of the runtime, a name such as <c>System.Span</c>, without type arguments. For any other
    /// it is empty, so that a user's namesake is never taken for one.
    /// </summary>
    public static string PlainName(this ITypeSymbol? type)
    {
        string assembly = type?.ContainingAssembly?.Name ?? "";
        bool isLibrary =
            assembly is "ModelGen" or "System" or "mscorlib" or "netstandard"
            || assembly.StartsWith("System.", StringComparison.Ordinal);
        return isLibrary && type is INamedTypeSymbol { ContainingType: null }
            ? $"{type.ContainingNamespace.ToDisplayString()}.{type.Name}"
            : "";
    }

    /// <summary>What the user calls a field, whose own name the compiler may have made up.</summary>
    public static string WrittenName(this ISymbol field) => field.Name.TrimStart('<').Split('>')[0];

    public static string Identifier(this ISymbol symbol) =>
        SyntaxFacts.GetKeywordKind(symbol.Name) == SyntaxKind.None ? symbol.Name : "@" + symbol.Name;

    /// <summary>C# that turns a double, which must bind tightly, into a number of this type.</summary>
    public static string FromDouble(this ITypeSymbol type, string code) =>
        type.SpecialType switch
        {
            SpecialType.System_Double => code,
            SpecialType.System_Single => $"((float){code})",
            SpecialType.System_Boolean => $"({code} != 0)",
            SpecialType.System_Int32 => $"unchecked((int){code})",
            _ => $"unchecked(({type.FullName()})(int){code})",
        };

    /// <summary>C# that turns a number of this type, which must bind tightly, into a double.</summary>
    public static string ToDouble(this ITypeSymbol type, string code) =>
        type.SpecialType switch
        {
            SpecialType.System_Double => code,
            SpecialType.System_Boolean => $"({code} ? 1.0 : 0.0)",
            _ => $"(double){code}",
        };

    /// <summary>A constant of any type as C#.</summary>
    public static string Literal(this ITypeSymbol type, object? value)
    {
        string Cast(string digits) => $"(({type.FullName()})({digits}))";
        static string? Digits(object number) =>
            SymbolDisplay.FormatPrimitive(number, quoteStrings: false, useHexadecimalNumbers: false);
        return value switch
        {
            null => $"default({type.FullName()})",
            string text => Literals.Of(text),
            bool flag => Literals.Of(flag),
            char character => Cast(Literals.Of((int)character)),
            double or float => Cast(Literals.Of(Convert.ToDouble(value, null))),
            decimal => Cast(Digits(value) + "m"),
            _ => Cast(Digits(value)!),
        };
    }

    /// <summary>Source text without its comments and layout, which must not make a model differ.</summary>
    public static string Excerpt(this SyntaxNode syntax)
    {
        SyntaxToken[] tokens = [.. syntax.DescendantTokens().Take(LongestExcerpt + 1)];
        string text = string.Concat(tokens.Take(LongestExcerpt).Select(Spaced));
        return tokens.Length > LongestExcerpt ? text + "…" : text;
    }

    private static bool StartsWord(SyntaxToken token) =>
        token is { Parent: not BinaryExpressionSyntax, Text.Length: > 0 } && char.IsLetterOrDigit(token.Text[0]);

    private static string Spaced(SyntaxToken token) =>
        token switch
        {
            { Parent: BinaryExpressionSyntax or ConditionalExpressionSyntax } => $" {token.Text} ",
            _ when token.IsKind(SyntaxKind.CommaToken) => ", ",
            _ when SyntaxFacts.IsKeywordKind(token.Kind()) && StartsWord(token.GetNextToken()) => token.Text + " ",
            _ => token.Text,
        };
}
