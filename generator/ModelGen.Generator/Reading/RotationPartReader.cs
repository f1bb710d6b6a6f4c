using Microsoft.CodeAnalysis;
using ModelGen.Generator.Models;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Reading;

/// <summary>Lists the rotations within an input, through the structs whose members generated code can name.</summary>
internal sealed class RotationPartReader(Access access)
{
    // Structs of structs can have any number of members.
    private const int MostParts = 4 * Limits.Fields;

    private int visited;

    public static RotationPart[] Read(Access access, ITypeSymbol type, string name) =>
        [.. new RotationPartReader(access).PartsOf(type, new RotationPart(name, Template.Hole(0)))];

    private List<RotationPart> PartsOf(ITypeSymbol type, RotationPart whole)
    {
        if ((type.IsNullable() ? type.NullableContent() : type).IsRotation())
        {
            return [whole];
        }

        if (type.IsNumber() || type.IsNullable() || access.LayoutOf(type) is not { } layout)
        {
            return [];
        }

        List<RotationPart> parts = [];
        for (int i = 0; i < layout.Members.Length && visited < MostParts; i++)
        {
            visited++;
            Member member = layout.Members[i];
            bool canName = layout.IsInlineArray || access.CanName(member.Symbol);
            if (canName && access.Read(layout, i, whole.Read) is { } read)
            {
                string name = layout.IsInlineArray ? $"{whole.Name}[{i}]" : $"{whole.Name}.{member.Name}";
                parts.AddRange(PartsOf(member.Type, new RotationPart(name, read)));
            }
        }

        return parts;
    }
}
