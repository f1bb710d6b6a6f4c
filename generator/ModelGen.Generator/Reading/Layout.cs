using Microsoft.CodeAnalysis;

namespace ModelGen.Generator.Reading;

/// <summary>One stored part of a struct.</summary>
/// <param name="Key">The name of its field, which the compiler may have made up.</param>
/// <param name="Name">What the user calls it; empty for an element of an inline array.</param>
/// <param name="Type">Its type.</param>
/// <param name="Symbol">The property that only stands for it, or else its field.</param>
/// <param name="IsAngle">Whether it is marked as an angle.</param>
internal sealed record Member(string Key, string Name, ITypeSymbol Type, ISymbol Symbol, bool IsAngle)
{
    /// <summary>Its <c>[Bounds]</c>, if it has any.</summary>
    public AttributeData? Bounds { get; init; }
}

/// <summary>The stored parts of a struct, tuple or inline array, in declaration order.</summary>
internal sealed class Layout
{
    private const int LongestInlineArray = 65536;

    private Layout(INamedTypeSymbol type, Member[] members, bool isInlineArray = false)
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
        if (symbol is not INamedTypeSymbol { TypeKind: TypeKind.Struct, SpecialType: SpecialType.None } type)
        {
            return null;
        }

        if (type.TableElement() is not null || type.IsNullable() || type.IsIndex() || type.IsRange())
        {
            return null;
        }

        if (type.IsTupleType)
        {
            return new Layout(type, [.. type.TupleElements.Select(DescribeElement)]);
        }

        IFieldSymbol[] fields = [.. type.GetMembers().OfType<IFieldSymbol>().Where(field => !field.IsStatic)];
        if (type.SystemAttribute("InlineArray") is { ConstructorArguments: [{ Value: int length }] })
        {
            return fields is [var element] ? OfInlineArray(type, element, length) : null;
        }

        bool mayHaveLostFields = fields.Length == 0 && type.DeclaringSyntaxReferences.IsEmpty;
        return mayHaveLostFields || fields.Any(HidesContent) ? null : new Layout(type, [.. fields.Select(Describe)]);
    }

    public static string KeyOf(ISymbol member) =>
        member switch
        {
            IFieldSymbol field => (field.CorrespondingTupleField ?? field).Name,
            IParameterSymbol => $"<{member.Name}>P",
            _ => $"<{member.Name}>k__BackingField",
        };

    public int IndexOf(ISymbol member) => Array.FindIndex(Members, each => each.Key == KeyOf(member));

    private static Layout? OfInlineArray(INamedTypeSymbol type, IFieldSymbol element, int length)
    {
        if (length is <= 0 or > LongestInlineArray)
        {
            return null;
        }

        Member each = Describe(element) with { Name = "" };
        return new Layout(type, [.. Enumerable.Repeat(each, length)], isInlineArray: true);
    }

    // Fields that overlap, or that a reference assembly has replaced by a dummy, do not say what the struct holds.
    private static bool HidesContent(IFieldSymbol field) =>
        field.IsFixedSizeBuffer
        || field.RefKind != RefKind.None
        || field.Name is "_dummy" or "_dummyPrimitive"
        || field.SystemAttribute("FieldOffset") is not null;

    private static Member DescribeElement(IFieldSymbol element) =>
        new(KeyOf(element), element.Name, element.Type, element.CorrespondingTupleField!, IsAngle: false);

    private static Member Describe(IFieldSymbol field)
    {
        INamedTypeSymbol type = field.ContainingType;
        bool isMadeUp = field.Name.StartsWith("<", StringComparison.Ordinal);
        string name = field.WrittenName();
        IPropertySymbol? property = isMadeUp ? type.GetMembers(name).OfType<IPropertySymbol>().FirstOrDefault() : null;
        ISymbol symbol = property is not null && property.IsAutomatic() ? property : field;

        bool isAngle = FieldMarks.Find(field, "Angle") is not null;
        return new Member(field.Name, name, field.Type, symbol, isAngle) { Bounds = FieldMarks.Find(field, "Bounds") };
    }
}
