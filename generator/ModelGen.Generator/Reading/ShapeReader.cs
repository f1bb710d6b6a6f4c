using Microsoft.CodeAnalysis;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Reading;

internal enum ShapeRole
{
    State,
    Reading,
    Input,
}

/// <summary>Flattens a type that is made only of numbers into its fields.</summary>
internal sealed class ShapeReader
{
    private const int MostNesting = 16;

    private readonly Access access;
    private readonly ShapeRole role;
    private readonly ITypeSymbol root;
    private readonly Location fallback;
    private readonly List<FieldSpec> fields = [];

    private ShapeReader(Access access, ShapeRole role, ITypeSymbol root, Location fallback) =>
        (this.access, this.role, this.root, this.fallback) = (access, role, root, fallback);

    /// <param name="access">How to reach members.</param>
    /// <param name="type">The type.</param>
    /// <param name="role">What it is for.</param>
    /// <param name="isAngle">Whether all of it is marked as an angle.</param>
    /// <param name="location">Where to report a fault that has no place of its own.</param>
    public static ShapeSpec Read(Access access, ITypeSymbol type, ShapeRole role, bool isAngle, Location location)
    {
        var reader = new ShapeReader(access, role, type, location);
        string build = reader.Add(type, "", "{0}", isAngle, location, 0);
        return reader.fields.Count > 0
            ? new ShapeSpec(type.FullName(), [.. reader.fields], build)
            : throw reader.Reject("", location, "it has no fields");
    }

    /// <summary>Whether a type has only numbers that generated code can name, and few enough to be taken apart at once.</summary>
    public static bool IsPlain(Access access, ITypeSymbol type)
    {
        const int LongestInlineArray = 16;
        int budget = Limits.Fields;
        bool Visit(ITypeSymbol part) =>
            --budget >= 0
            && (
                part.IsNumber()
                || part.IsBoolean()
                || (
                    access.LayoutOf(part) is { Members.Length: > 0, Type.IsRefLikeType: false } layout
                    && access.CanName(part)
                    && (!layout.IsInlineArray || layout.Members.Length <= LongestInlineArray)
                    && Array.TrueForAll(layout.Members, member =>
                        (layout.IsInlineArray || access.CanName(member.Symbol)) && Visit(member.Type)
                    )
                )
            );
        return Visit(type);
    }

    private string Add(ITypeSymbol type, string path, string read, bool isAngle, Location location, int depth)
    {
        if (type.IsNumber() || type.IsBoolean())
        {
            return AddField(type, path, read, isAngle, location);
        }

        if (access.LayoutOf(type) is not { Type.IsRefLikeType: false } layout || depth > MostNesting)
        {
            throw Reject(
                path,
                location,
                $"its type is '{type.ShortName()}'. Use a double, float, bool or enum, or a struct, record struct or [InlineArray] of them"
            );
        }

        string[] members =
        [
            .. layout.Members.Select(
                (member, i) =>
                    Add(
                        member.Type,
                        layout.IsInlineArray ? $"{path}[{i}]" : $"{path}.{member.Name}",
                        access.Read(layout, i, read)
                            ?? throw Reject(
                                path,
                                location,
                                $"generated code cannot read '{member.Name}'. Make it public"
                            ),
                        isAngle || member.IsAngle,
                        member.Symbol.Place().SourceTree is { } tree && access.Compilation.ContainsSyntaxTree(tree)
                            ? member.Symbol.Place()
                            : location,
                        depth + 1
                    )
            ),
        ];
        return role == ShapeRole.Input
            ? ""
            : access.Build(layout, members)
                ?? throw Reject(
                    path,
                    location,
                    $"generated code cannot build a '{type.ShortName()}'. Give it settable members, and do not make it file-local"
                );
    }

    private string AddField(ITypeSymbol type, string path, string read, bool isAngle, Location location)
    {
        FieldKind kind =
            type.SpecialType == SpecialType.System_Double ? FieldKind.Double
            : type.IsFloating() ? FieldKind.Float
            : type.IsBoolean() || type.TypeKind == TypeKind.Enum ? FieldKind.Discrete
            : FieldKind.Integer;
        (int Value, string Name)[] values =
            type.IsBoolean() ? [(0, "false"), (1, "true")]
            : kind == FieldKind.Discrete
                ?
                [
                    .. type.GetMembers()
                        .OfType<IFieldSymbol>()
                        .Where(each => each.HasConstantValue)
                        .GroupBy(
                            each => Convert.ToInt32(each.ConstantValue, null),
                            (value, members) => (value, members.First().Name)
                        ),
                ]
            : [];
        string? fault =
            role == ShapeRole.Input ? null
            : isAngle && kind > FieldKind.Float ? "it is marked [Angle], which only a double or a float can be"
            : kind == FieldKind.Integer && role == ShapeRole.State
                ? "it is an integer, whose possible values are not known. Use an enum for a few values, or a double for a count"
            : kind == FieldKind.Discrete && values.Length == 0 ? "its enum has no members"
            : type.GetAttributes().Any(attribute => attribute.AttributeClass?.Name == "FlagsAttribute")
                ? "it is a [Flags] enum. Use one bool for each flag"
            : null;
        if (fault is not null)
        {
            throw Reject(path, location, fault);
        }

        if (fields.Count == Limits.Fields)
        {
            throw new ModelException(
                Rules.TooLarge,
                fallback,
                root.ShortName(),
                $"has more than {Limits.Fields} fields. Split the model, or move constants out of it into parameters."
            );
        }

        fields.Add(new FieldSpec(path, kind, isAngle, type.ToDouble(read), [.. values]));
        return type.FromDouble(Template.Hole(fields.Count - 1));
    }

    private ModelException Reject(string path, Location location, string reason) =>
        new(Rules.BadShape, location, root.ShortName() + path, role == ShapeRole.State ? "state" : "reading", reason);
}
