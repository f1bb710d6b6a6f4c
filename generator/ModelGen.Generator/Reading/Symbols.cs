using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Printing;

namespace ModelGen.Generator.Reading;

/// <summary>Questions about symbols, and their names as C#.</summary>
internal static class Symbols
{
    private static readonly SymbolDisplayFormat Annotated =
        SymbolDisplayFormat.FullyQualifiedFormat.AddMiscellaneousOptions(
            SymbolDisplayMiscellaneousOptions.IncludeNullableReferenceTypeModifier
        );

    public static bool Is(this ISymbol? a, ISymbol? b) => SymbolEqualityComparer.Default.Equals(a, b);

    public static string FullName(this ITypeSymbol type) =>
        type.ToDisplayString(SymbolDisplayFormat.FullyQualifiedFormat);

    public static string AnnotatedName(this ITypeSymbol type) => type.ToDisplayString(Annotated);

    public static string ShortName(this ISymbol symbol) =>
        symbol is ITypeSymbol ? symbol.ToDisplayString(SymbolDisplayFormat.MinimallyQualifiedFormat)
        : symbol is IMethodSymbol { AssociatedSymbol: { } property } ? property.ShortName()
        : symbol is IMethodSymbol { MethodKind: Microsoft.CodeAnalysis.MethodKind.Constructor }
            ? "new " + symbol.ContainingType.Name
        : $"{symbol.ContainingType.Name}.{symbol.Name}";

    /// <summary>Such as <c>System.Span</c>, without type arguments.</summary>
    public static string PlainName(this ITypeSymbol? type) =>
        type is INamedTypeSymbol ? $"{type.ContainingNamespace.ToDisplayString()}.{type.Name}" : "";

    public static string Identifier(this ISymbol symbol) =>
        (SyntaxFacts.GetKeywordKind(symbol.Name) == SyntaxKind.None ? "" : "@") + symbol.Name;

    public static Location Place(this ISymbol symbol) => symbol.Locations.FirstOrDefault() ?? Location.None;

    public static AttributeData? Attribute(this ISymbol symbol, string name) => symbol.GetAttributes().Attribute(name);

    public static AttributeData? Attribute(this IEnumerable<AttributeData> attributes, string name) =>
        attributes.FirstOrDefault(attribute =>
            attribute.AttributeClass?.Name == name + "Attribute"
            && attribute.AttributeClass.PlainName() == $"ModelGen.{name}Attribute"
        );

    public static bool IsNoise(this ITypeSymbol? type) => type?.Name == "Noise" && type.PlainName() == "ModelGen.Noise";

    public static bool IsFloating(this ITypeSymbol? type) =>
        type?.SpecialType is SpecialType.System_Double or SpecialType.System_Single;

    public static bool IsBoolean(this ITypeSymbol? type) => type?.SpecialType == SpecialType.System_Boolean;

    public static SpecialType Underlying(this ITypeSymbol? type) =>
        ((type as INamedTypeSymbol)?.EnumUnderlyingType ?? type)?.SpecialType ?? SpecialType.None;

    /// <summary>Whether it is an integer or enum whose every value is also an <see langword="int"/>.</summary>
    public static bool IsWhole(this ITypeSymbol? type) =>
        type.Underlying()
            is SpecialType.System_Int32
                or SpecialType.System_Int16
                or SpecialType.System_UInt16
                or SpecialType.System_Byte
                or SpecialType.System_SByte
                or SpecialType.System_Char;

    public static bool IsNumber(this ITypeSymbol? type) => type.IsFloating() || type.IsWhole();

    public static bool IsNullable(this ITypeSymbol? type) =>
        type?.OriginalDefinition.SpecialType == SpecialType.System_Nullable_T;

    public static bool IsSpan(this ITypeSymbol? type) =>
        type is { IsRefLikeType: true } && type.PlainName() is "System.Span" or "System.ReadOnlySpan";

    /// <summary>The type of the elements of an array, span, list or immutable array.</summary>
    public static ITypeSymbol? TableElement(this ITypeSymbol? type) =>
        type is IArrayTypeSymbol array ? array.ElementType
        : type is INamedTypeSymbol { TypeArguments: [var element] }
        && (
            type.IsSpan()
            || type.PlainName() is "System.Collections.Generic.List" or "System.Collections.Immutable.ImmutableArray"
        )
            ? element
        : null;

    /// <summary>C# that turns a double, which must bind tightly, into a number of this type.</summary>
    public static string FromDouble(this ITypeSymbol type, string code) =>
        type.SpecialType == SpecialType.System_Double ? code
        : type.SpecialType == SpecialType.System_Single ? $"((float){code})"
        : type.IsBoolean() ? $"({code} != 0)"
        : $"unchecked(({type.FullName()}){(type.SpecialType == SpecialType.System_Int32 ? "" : "(int)")}{code})";

    /// <summary>C# that turns a number of this type, which must bind tightly, into a double.</summary>
    public static string ToDouble(this ITypeSymbol type, string code) =>
        type.SpecialType == SpecialType.System_Double ? code
        : type.IsBoolean() ? $"({code} ? 1.0 : 0.0)"
        : $"(double){code}";

    /// <summary>A constant of any type as C#.</summary>
    public static string Literal(this ITypeSymbol type, object? value) =>
        value switch
        {
            null => $"default({type.FullName()})",
            string text => Template.Quote(text),
            bool flag => flag ? "true" : "false",
            double or float => $"(({type.FullName()})({Code.Literal(Convert.ToDouble(value, null)).Text}))",
            _ =>
                $"(({type.FullName()})({SymbolDisplay.FormatPrimitive(value is char c ? (int)c : value, quoteStrings: false, useHexadecimalNumbers: false)}{(value is decimal ? "m" : "")}))",
        };

    /// <summary>Whether a property only stands for a field. In another assembly, that can be seen only in a struct.</summary>
    public static bool IsAutomatic(this IPropertySymbol property)
    {
        if (
            property.IsAbstract
            || property.IsExtern
            || property.IsIndexer
            || property.PartialImplementationPart is not null
            || property.BackingField() is null
        )
        {
            return false;
        }

        return property.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax() switch
        {
            PropertyDeclarationSyntax syntax => syntax.AccessorList?.Accessors.All(accessor =>
                accessor.Body is null && accessor.ExpressionBody is null
            ) == true,
            ParameterSyntax => true,
            _ => new[] { property.GetMethod, property.SetMethod }.All(accessor =>
                accessor is null
                || accessor
                    .GetAttributes()
                    .Any(attribute => attribute.AttributeClass?.Name == "CompilerGeneratedAttribute")
            ),
        };
    }

    public static IFieldSymbol? BackingField(this IPropertySymbol property) =>
        property.ContainingType.GetMembers($"<{property.Name}>k__BackingField").OfType<IFieldSymbol>().FirstOrDefault();

    public static bool IsPrimaryConstructor(this ISymbol? symbol) =>
        symbol is IMethodSymbol { MethodKind: Microsoft.CodeAnalysis.MethodKind.Constructor }
        && symbol.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax() is TypeDeclarationSyntax;

    /// <summary>Whether a call could run code other than the member's own.</summary>
    public static bool CanBeOverridden(this ISymbol member, ITypeSymbol? receiver) =>
        (member.IsVirtual || member.IsAbstract || member.IsOverride)
        && !member.IsSealed
        && !member.ContainingType.IsSealed
        && !(receiver is { IsSealed: true } && !member.IsAbstract && receiver.Is(member.ContainingType));

    /// <summary>Source text without its comments and layout, which must not make a model differ.</summary>
    public static string Excerpt(this SyntaxNode syntax)
    {
        string text = string.Concat(
            syntax
                .DescendantTokens()
                .Take(30)
                .Select(token =>
                    token.Parent is BinaryExpressionSyntax or ConditionalExpressionSyntax ? $" {token.Text} "
                    : token.IsKind(SyntaxKind.CommaToken) ? ", "
                    : token.Text
                )
        );
        return syntax.DescendantTokens().Skip(30).Any() ? text + "…" : text;
    }
}
