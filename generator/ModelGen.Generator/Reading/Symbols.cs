using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ModelGen.Generator.Reading;

/// <summary>Questions about symbols.</summary>
internal static class Symbols
{
    // Roslyn puts the generator's type name in the path of each file that it writes.
    private const string GeneratedPath = "ModelGen.Generator.ModelGenerator";

    public static bool Is(this ISymbol? a, ISymbol? b) => SymbolEqualityComparer.Default.Equals(a, b);

    /// <summary>False for what this generator wrote, which the analyzer sees.</summary>
    public static bool IsWrittenByUser(this ISymbol symbol) =>
        symbol.Place().SourceTree is { } tree && !tree.FilePath.Contains(GeneratedPath);

    /// <summary>The containing types from the outermost, and last the type itself.</summary>
    public static IEnumerable<INamedTypeSymbol> Nesting(this INamedTypeSymbol type) =>
        type.ContainingType is null ? [type] : [.. type.ContainingType.Nesting(), type];

    /// <summary>The type, and then its base types.</summary>
    public static IEnumerable<INamedTypeSymbol> Ancestry(this INamedTypeSymbol type) =>
        type.BaseType is null ? [type] : [type, .. type.BaseType.Ancestry()];

    /// <summary>One of .NET's attributes, by the name of its class.</summary>
    public static AttributeData? SystemAttribute(this ISymbol symbol, string name) =>
        symbol
            .GetAttributes()
            .FirstOrDefault(attribute =>
                attribute.AttributeClass?.Name == name + "Attribute" && IsInSystem(attribute.AttributeClass)
            );

    public static Location Place(this ISymbol symbol) => symbol.Locations.FirstOrDefault() ?? Location.None;

    public static AttributeData? Attribute(this ISymbol symbol, string name) => symbol.GetAttributes().Attribute(name);

    public static AttributeData? Attribute(this IEnumerable<AttributeData> attributes, string name) =>
        attributes.FirstOrDefault(attribute =>
            attribute.AttributeClass?.Name == name + "Attribute"
            && attribute.AttributeClass.PlainName() == $"ModelGen.{name}Attribute"
        );

    public static bool IsNoise(this ITypeSymbol? type) => type?.Name == "Noise" && type.PlainName() == "ModelGen.Noise";

    public static bool IsRotation(this ITypeSymbol? type) =>
        type?.Name == "Rotation" && type.PlainName() == "ModelGen.Geometry.Rotation";

    public static bool IsVector3d(this ITypeSymbol? type) =>
        type?.Name == "Vector3d" && type.PlainName() == "ModelGen.Geometry.Vector3d";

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

    /// <summary>Whether it is an integer or enum that has values which an <see langword="int"/> has not.</summary>
    public static bool IsWide(this ITypeSymbol? type) =>
        type.Underlying() is SpecialType.System_Int64 or SpecialType.System_UInt64 or SpecialType.System_UInt32;

    public static bool IsIndex(this ITypeSymbol? type) => type?.Name == "Index" && type.PlainName() == "System.Index";

    public static bool IsRange(this ITypeSymbol? type) => type?.Name == "Range" && type.PlainName() == "System.Range";

    public static bool IsNumber(this ITypeSymbol? type) => type.IsFloating() || type.IsWhole();

    public static bool IsNullable(this ITypeSymbol? type) =>
        type?.OriginalDefinition.SpecialType == SpecialType.System_Nullable_T;

    /// <summary>What a nullable struct holds. Any other type is itself.</summary>
    public static ITypeSymbol NullableContent(this ITypeSymbol type) =>
        type.IsNullable() ? ((INamedTypeSymbol)type).TypeArguments[0] : type;

    public static bool IsSpan(this ITypeSymbol? type) =>
        type is { IsRefLikeType: true } && type.PlainName() is "System.Span" or "System.ReadOnlySpan";

    /// <summary>The type of the elements of an array, span, list or immutable array.</summary>
    public static ITypeSymbol? TableElement(this ITypeSymbol? type) =>
        type switch
        {
            IArrayTypeSymbol array => array.ElementType,
            INamedTypeSymbol { TypeArguments: [var element] } when type.IsSpan() || IsList(type) => element,
            _ => null,
        };

    /// <summary>The type of the elements of an interface that has a count and an indexer.</summary>
    public static ITypeSymbol? ListElement(this ITypeSymbol type) =>
        type.OriginalDefinition.SpecialType
            is SpecialType.System_Collections_Generic_IReadOnlyList_T
                or SpecialType.System_Collections_Generic_IList_T
            ? ((INamedTypeSymbol)type).TypeArguments[0]
            : null;

    /// <summary>The type of the elements of an interface through which a collection cannot be changed.</summary>
    public static ITypeSymbol? ReadOnlyElement(this ITypeSymbol type) =>
        type.OriginalDefinition.SpecialType
            is SpecialType.System_Collections_Generic_IEnumerable_T
                or SpecialType.System_Collections_Generic_IReadOnlyCollection_T
                or SpecialType.System_Collections_Generic_IReadOnlyList_T
            ? ((INamedTypeSymbol)type).TypeArguments[0]
            : null;

    /// <summary>The type of the elements of an interface that arrays and lists have.</summary>
    public static ITypeSymbol? InterfaceElement(this ITypeSymbol type) => type.ReadOnlyElement() ?? type.ListElement();

    public static ITypeSymbol PropertyType(this ITypeSymbol type, string name) => type.GetMembers(name)[0].StoredType();

    /// <summary>The type of a field, a property or a parameter.</summary>
    public static ITypeSymbol StoredType(this ISymbol member) =>
        member switch
        {
            IFieldSymbol field => field.Type,
            IPropertySymbol property => property.Type,
            _ => ((IParameterSymbol)member).Type,
        };

    /// <summary>An accessor of a property, which an override need not repeat.</summary>
    public static IMethodSymbol? Inherited(
        this IPropertySymbol property,
        Func<IPropertySymbol, IMethodSymbol?> accessor
    ) => accessor(property) ?? property.OverriddenProperty?.Inherited(accessor);

    /// <summary>
    /// Whether a property only stands for a field. In another assembly, that can be seen only in a struct.
    /// </summary>
    public static bool IsAutomatic(this IPropertySymbol property)
    {
        bool hasOwnCode = property.IsAbstract || property.IsExtern || property.PartialImplementationPart is not null;
        if (hasOwnCode || property.IsIndexer || property.BackingField() is null)
        {
            return false;
        }

        static bool HasNoBody(AccessorDeclarationSyntax accessor) => accessor is { Body: null, ExpressionBody: null };
        static bool IsGenerated(IMethodSymbol? accessor) =>
            accessor is null || accessor.SystemAttribute("CompilerGenerated") is not null;
        return property.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax() switch
        {
            PropertyDeclarationSyntax syntax => syntax.AccessorList?.Accessors.All(HasNoBody) == true,
            ParameterSyntax => true,
            _ => IsGenerated(property.GetMethod) && IsGenerated(property.SetMethod),
        };
    }

    public static IFieldSymbol? BackingField(this IPropertySymbol property) =>
        property.ContainingType.GetMembers(Layout.KeyOf(property)).OfType<IFieldSymbol>().FirstOrDefault();

    public static bool IsPrimaryConstructor(this ISymbol? symbol) =>
        symbol is IMethodSymbol { MethodKind: MethodKind.Constructor }
        && symbol.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax() is TypeDeclarationSyntax;

    /// <summary>Whether a call could run code other than the member's own.</summary>
    public static bool CanBeOverridden(this ISymbol member, ITypeSymbol? receiver) =>
        (member.IsVirtual || member.IsAbstract || member.IsOverride)
        && !member.IsSealed
        && !member.ContainingType.IsSealed
        && !(receiver is { IsSealed: true } && !member.IsAbstract && receiver.Is(member.ContainingType));

    // A project for an older framework may declare such an attribute itself.
    private static bool IsInSystem(INamedTypeSymbol type) =>
        (type.ContainingNamespace.ToDisplayString() + ".").StartsWith("System.", StringComparison.Ordinal);

    private static bool IsList(ITypeSymbol type) =>
        type.PlainName() is "System.Collections.Generic.List" or "System.Collections.Immutable.ImmutableArray";
}
