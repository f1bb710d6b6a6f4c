using Microsoft.CodeAnalysis;

namespace ModelGen.Generator.Reading;

/// <summary>Whether a copy of a value can be changed through the original.</summary>
internal static class Immutability
{
    /// <summary>True if it cannot, as far as the source shows.</summary>
    public static bool Holds(ITypeSymbol type) => Holds(type, new HashSet<ITypeSymbol>(SymbolEqualityComparer.Default));

    /// <summary>The fields that each value of a type has, its base types' too.</summary>
    public static IEnumerable<IFieldSymbol> InstanceFields(this INamedTypeSymbol type) =>
        type.Ancestry().SelectMany(each => each.GetMembers()).OfType<IFieldSymbol>().Where(field => !field.IsStatic);

    private static bool Holds(ITypeSymbol type, HashSet<ITypeSymbol> seen)
    {
        // A generic type that nests itself has no end.
        const int MostTypes = 256;
        if (type.IsUnmanagedType || type.SpecialType == SpecialType.System_String || !seen.Add(type))
        {
            return true;
        }

        if (type is not INamedTypeSymbol named || seen.Count > MostTypes)
        {
            return false;
        }

        if (named.IsNullable() || named.PlainName() == "System.Collections.Immutable.ImmutableArray")
        {
            return Holds(named.TypeArguments[0], seen);
        }

        // Another assembly does not show the private fields of its classes.
        static bool IsKnown(INamedTypeSymbol each) =>
            each.SpecialType == SpecialType.System_Object || !each.DeclaringSyntaxReferences.IsEmpty;
        bool isFixedClass =
            named is { TypeKind: TypeKind.Class, IsAbstract: false, BaseType: not null }
            && named.Ancestry().All(IsKnown)
            && named.InstanceFields().All(field => field.IsReadOnly);
        return (isFixedClass || Layout.Of(named) is not null)
            && named.InstanceFields().All(field => Holds(field.Type, seen));
    }
}
