using Microsoft.CodeAnalysis;

namespace ModelGen.Generator.Reading;

/// <summary>One stored part of a struct.</summary>
/// <param name="Key">The name of its field, which the compiler may have made up.</param>
/// <param name="Name">What the user calls it; empty for an element of an inline array.</param>
/// <param name="Type">Its type.</param>
/// <param name="Symbol">The property that only stands for it, or else its field.</param>
/// <param name="IsAngle">Whether it is marked as an angle.</param>
internal sealed record Member(string Key, string Name, ITypeSymbol Type, ISymbol Symbol, bool IsAngle);

/// <summary>The stored parts of a struct, tuple or inline array, in declaration order.</summary>
internal sealed class Layout
{
    private Layout(INamedTypeSymbol type, Member[] members, bool isInlineArray)
    {
        Type = type;
        Members = members;
        IsInlineArray = isInlineArray;
    }

    public INamedTypeSymbol Type { get; }

    public Member[] Members { get; }

    public bool IsInlineArray { get; }

    /// <summary>The layout of a type, or null if it is not a struct that can be taken apart.</summary>
    public static Layout? Of(ITypeSymbol? symbol)
    {
        if (
            symbol is not INamedTypeSymbol { TypeKind: TypeKind.Struct, SpecialType: SpecialType.None } type
            || type.IsSpan()
            || type.IsNullable()
        )
        {
            return null;
        }

        if (type.IsTupleType)
        {
            return new Layout(
                type,
                [
                    .. type.TupleElements.Select(element => new Member(
                        KeyOf(element),
                        element.Name,
                        element.Type,
                        element.CorrespondingTupleField!,
                        false
                    )),
                ],
                false
            );
        }

        IFieldSymbol[] fields =
        [
            .. type.GetMembers().OfType<IFieldSymbol>().Where(field => !field.IsStatic && !field.IsConst),
        ];
        if (
            type.GetAttributes()
                .FirstOrDefault(attribute => attribute.AttributeClass?.Name == "InlineArrayAttribute") is
            { ConstructorArguments: [{ Value: int length }] }
        )
        {
            return fields.Length == 1 && length is > 0 and <= 65536
                ? new Layout(type, [.. Enumerable.Repeat(Describe(type, fields[0]) with { Name = "" }, length)], true)
                : null;
        }

        // Fields that overlap, or that a reference assembly has replaced by a dummy, do not say what the struct holds.
        bool IsHidden(IFieldSymbol field) =>
            field.IsFixedSizeBuffer
            || field.RefKind != RefKind.None
            || field.Name is "_dummy" or "_dummyPrimitive"
            || field.GetAttributes().Any(attribute => attribute.AttributeClass?.Name == "FieldOffsetAttribute");
        return Array.Exists(fields, IsHidden) || (fields.Length == 0 && type.DeclaringSyntaxReferences.IsEmpty)
            ? null
            : new Layout(type, [.. fields.Select(field => Describe(type, field))], false);
    }

    public static string KeyOf(ISymbol member) =>
        member switch
        {
            IFieldSymbol field => (field.CorrespondingTupleField ?? field).Name,
            IParameterSymbol => $"<{member.Name}>P",
            _ => $"<{member.Name}>k__BackingField",
        };

    public int IndexOf(ISymbol member) => Array.FindIndex(Members, each => each.Key == KeyOf(member));

    private static Member Describe(INamedTypeSymbol type, IFieldSymbol field)
    {
        string name = field.Name.StartsWith("<", StringComparison.Ordinal)
            ? field.Name.Substring(1, field.Name.IndexOf('>') - 1)
            : field.Name;
        IPropertySymbol? property =
            name == field.Name ? null : type.GetMembers(name).OfType<IPropertySymbol>().FirstOrDefault();
        IEnumerable<ISymbol> parameters = type
            .InstanceConstructors.SelectMany(constructor => constructor.Parameters)
            .Where(parameter => string.Equals(parameter.Name, name.TrimStart('_'), StringComparison.OrdinalIgnoreCase));
        IEnumerable<ISymbol> namesakes = type.GetMembers()
            .OfType<IPropertySymbol>()
            .Where(each => string.Equals(each.Name, name.TrimStart('_'), StringComparison.OrdinalIgnoreCase));
        bool isAngle = parameters.Concat(namesakes).Append(field).Any(symbol => symbol.Attribute("Angle") is not null);
        return new Member(
            field.Name,
            name,
            field.Type,
            property is not null && property.IsAutomatic() ? property : field,
            isAngle
        );
    }
}
