using Microsoft.CodeAnalysis;
using ModelGen.Generator.Models;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Reading;

/// <summary>Lists the values within an argument, by which a timeline orders calls that have the same stamp.</summary>
internal sealed class SortKeyReader(Access access)
{
    // An object may lead to any number of others.
    private const int MostObjectsDeep = 3;
    private const int MostParts = 4 * Limits.Fields;

    private int visited;

    public static SortKeyPart[] Read(Access access, ITypeSymbol type) =>
        [.. new SortKeyReader(access).PartsOf(type, new SortKeyPart("", Template.Hole(0)), objects: 0)];

    private IEnumerable<SortKeyPart> PartsOf(ITypeSymbol type, SortKeyPart whole, int objects)
    {
        if (type.IsFloating() || type.SpecialType == SpecialType.System_String)
        {
            return [whole];
        }

        if (type.IsWhole() || type.IsWide() || type.IsBoolean())
        {
            return
            [
                whole with
                {
                    Read = type.IsBoolean() ? $"({whole.Read} ? 1 : 0)" : $"unchecked((long){whole.Read})",
                },
            ];
        }

        if (type.IsNullable())
        {
            SortKeyPart content = whole with { Read = whole.Read + ".GetValueOrDefault()" };
            SortKeyPart hasValue = new(whole.Path + ".HasValue", $"({whole.Read}.HasValue ? 1 : 0)");
            return [hasValue, .. PartsOf(type.NullableContent(), content, objects)];
        }

        visited++;
        IEnumerable<SortKeyPart>? members = type switch
        {
            _ when visited > MostParts => null,
            INamedTypeSymbol { TypeKind: TypeKind.Class } named => PartsOfObject(named, whole, objects),
            _ => PartsOfStruct(type, whole, objects),
        };
        return members ?? (type.IsUnmanagedType ? [whole with { IsBytes = true }] : []);
    }

    private List<SortKeyPart>? PartsOfStruct(ITypeSymbol type, SortKeyPart whole, int objects)
    {
        if (access.LayoutOf(type) is not { Members.Length: <= Limits.Fields } layout)
        {
            return null;
        }

        List<SortKeyPart> parts = [];
        for (int i = 0; i < layout.Members.Length; i++)
        {
            Member member = layout.Members[i];

            // The private fields that a reference assembly shows need not be the real ones.
            bool isReal = layout.IsInlineArray || access.CanName(member.Symbol) || type.Place().IsInSource;
            if (!isReal || access.Read(layout, i, whole.Read) is not { } read)
            {
                return null;
            }

            string path = layout.IsInlineArray ? $"{whole.Path}[{i}]" : $"{whole.Path}.{member.Name}";
            parts.AddRange(PartsOf(member.Type, new SortKeyPart(path, read), objects));
        }

        return parts;
    }

    private List<SortKeyPart> PartsOfObject(INamedTypeSymbol type, SortKeyPart whole, int objects)
    {
        List<SortKeyPart> parts = [];
        foreach (IFieldSymbol field in objects < MostObjectsDeep ? type.InstanceFields() : [])
        {
            ISymbol member =
                field.AssociatedSymbol is IPropertySymbol property && property.IsAutomatic() ? property : field;
            if (access.CanName(member, type) && access.Read(member, whole.Read, type) is { } read)
            {
                parts.AddRange(PartsOf(field.Type, new SortKeyPart($"{whole.Path}.{member.Name}", read), objects + 1));
            }
        }

        return parts.ConvertAll(part => part with { Read = $"({whole.Read} is null ? default : {part.Read})" });
    }
}
