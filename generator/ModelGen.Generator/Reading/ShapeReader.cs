using Microsoft.CodeAnalysis;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Models;
using ModelGen.Generator.Text;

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
    private const int LongestPlainInlineArray = 16;

    private readonly Access access;
    private readonly ShapeRole role;
    private readonly ITypeSymbol root;
    private readonly Location fallback;
    private readonly List<FieldSpec> fields = [];

    private ShapeReader(Access access, ShapeRole role, ITypeSymbol root, Location fallback)
    {
        this.access = access;
        this.role = role;
        this.root = root;
        this.fallback = fallback;
    }

    /// <param name="access">How to reach members.</param>
    /// <param name="type">The type.</param>
    /// <param name="role">What it is for.</param>
    /// <param name="isAngle">Whether all of it is marked as an angle.</param>
    /// <param name="location">Where to report a fault that has no place of its own.</param>
    /// <param name="bounds">The <c>[Bounds]</c> of all of it, if it has any.</param>
    public static ShapeSpec Read(
        Access access,
        ITypeSymbol type,
        ShapeRole role,
        bool isAngle,
        Location location,
        AttributeData? bounds = null
    )
    {
        var reader = new ShapeReader(access, role, type, location);
        var whole = new Part(type, Path: "", Template.Hole(0), isAngle, location, Depth: 0)
        {
            Bounds = Narrowed(null, bounds),
        };
        string build = reader.Add(whole);
        if (reader.fields.Count == 0)
        {
            throw reader.Reject(whole, "it has no fields");
        }

        return new ShapeSpec(type.FullName(), [.. reader.fields], build);
    }

    /// <summary>
    /// Whether a type has only numbers that generated code can name, and few enough to be taken apart at once.
    /// </summary>
    public static bool IsPlain(Access access, ITypeSymbol type)
    {
        int budget = Limits.Fields;
        bool Visit(ITypeSymbol part)
        {
            budget--;
            if (budget < 0 || part.IsNumber() || part.IsBoolean())
            {
                return budget >= 0;
            }

            if (access.LayoutOf(part) is not { Members.Length: > 0, Type.IsRefLikeType: false } layout)
            {
                return false;
            }

            bool canReadMembers = layout.IsInlineArray
                ? layout.Members.Length <= LongestPlainInlineArray
                : layout.Members.All(member => access.CanName(member.Symbol));
            return access.CanName(part) && canReadMembers && layout.Members.All(member => Visit(member.Type));
        }

        return Visit(type);
    }

    private FieldKind KindOf(ITypeSymbol type) =>
        type switch
        {
            { SpecialType: SpecialType.System_Double } => FieldKind.Double,
            { SpecialType: SpecialType.System_Single } => FieldKind.Float,
            { SpecialType: SpecialType.System_Boolean } or { TypeKind: TypeKind.Enum } => FieldKind.Discrete,
            { SpecialType: SpecialType.System_Int32 } when role == ShapeRole.State => FieldKind.Count,
            _ => FieldKind.Integer,
        };

    private static EquatableArray<(int Value, string Name)> ValuesOf(ITypeSymbol discrete)
    {
        if (discrete.IsBoolean())
        {
            return [(0, "false"), (1, "true")];
        }

        IEnumerable<IFieldSymbol> members = discrete
            .GetMembers()
            .OfType<IFieldSymbol>()
            .Where(each => each.HasConstantValue);
        var byValue = members.GroupBy(each => Convert.ToInt32(each.ConstantValue, null));
        return [.. byValue.Select(synonyms => (synonyms.Key, synonyms.First().Name))];
    }

    // Adds a part's fields, and gives the template that builds it from them.
    private string Add(Part part)
    {
        if (part.Type.IsNumber() || part.Type.IsBoolean())
        {
            return AddField(part);
        }

        if (part.Type.IsRotation() && role != ShapeRole.Input)
        {
            return AddRotation(part);
        }

        string type = part.Type.ShortName();
        if (access.LayoutOf(part.Type) is not { Type.IsRefLikeType: false } layout || part.Depth > MostNesting)
        {
            string advice =
                part.Type.IsNullable() && role == ShapeRole.Reading
                    ? "Use a double, even for a count, and pass NaN when it is missing"
                    : "Use a double, float, int, bool or enum, or a struct, record struct or [InlineArray] of them";
            throw Reject(part, $"its type is '{type}'. {advice}");
        }

        string[] members = [.. layout.Members.Select((_, i) => Add(MemberOf(part, layout, i)))];
        if (role == ShapeRole.Input)
        {
            return "";
        }

        const string BuildAdvice = "Give it settable members, and do not make it file-local";
        return access.Build(layout, members)
            ?? throw Reject(part, $"generated code cannot build a '{type}'. {BuildAdvice}");
    }

    private Part MemberOf(Part owner, Layout layout, int index)
    {
        Member member = layout.Members[index];
        string path = layout.IsInlineArray ? $"{owner.Path}[{index}]" : $"{owner.Path}.{member.Name}";
        string read = access.Read(layout, index, owner.Read)
            ?? throw Reject(owner, $"generated code cannot read '{member.Name}'. Make it public");
        Location location = access.OwnPlaceOf(member.Symbol) ?? owner.Location;
        return new Part(member.Type, path, read, owner.IsAngle || member.IsAngle, location, owner.Depth + 1)
        {
            Bounds = Narrowed(owner.Bounds, member.Bounds),
        };
    }

    private string AddField(Part part)
    {
        FieldKind kind = KindOf(part.Type);
        EquatableArray<(int, string)> values = kind == FieldKind.Discrete ? ValuesOf(part.Type) : [];
        var field = new FieldSpec(part.Path, kind, part.IsAngle, part.Type.ToDouble(part.Read), values);
        if (role == ShapeRole.State && part.Bounds is var (min, max))
        {
            field = field with { Min = min, Max = max };
        }

        if (role != ShapeRole.Input && (FaultOf(field, part.Type) ?? FaultOfBounds(field)) is { } fault)
        {
            throw Reject(part, fault);
        }

        // An estimate of a count need not be whole, and a cast alone would truncate it.
        string hole = Append(field);
        return part.Type.FromDouble(field.IsCount ? $"double.Round({hole})" : hole);
    }

    // A rotation is kept as its rotation vector.
    private string AddRotation(Part part)
    {
        if (part.IsAngle || (role == ShapeRole.State && part.Bounds is not null))
        {
            throw Reject(part, "it is a Rotation, which needs no [Angle] and can have no [Bounds]");
        }

        string vector = $"§RotationFields.Of({part.Read}, {Literals.Of(root.ShortName() + part.Path)})";
        string Axis(char name, int axis) =>
            Append(
                new FieldSpec($"{part.Path}.{name}", FieldKind.Double, IsAngle: false, $"{vector}.{name}", [])
                {
                    RotationAxis = axis,
                }
            );
        return $"§RotationFields.Build({string.Join(", ", "XYZ".Select(Axis))})";
    }

    // Gives the field's hole in the template.
    private string Append(FieldSpec field)
    {
        if (fields.Count == Limits.Fields)
        {
            throw new ModelException(Rules.TooLarge, fallback, root.ShortName(), Limits.TooManyFields);
        }

        fields.Add(field);
        return Template.Hole(fields.Count - 1);
    }

    // A member's bounds hold together with those of the struct around it.
    private static (double Min, double Max)? Narrowed((double Min, double Max)? outer, AttributeData? own) =>
        own?.ConstructorArguments is [{ Value: double min }, { Value: double max }]
            ? (Math.Max(min, outer?.Min ?? min), Math.Min(max, outer?.Max ?? max))
            : outer;

    private static string? FaultOfBounds(FieldSpec field) =>
        field switch
        {
            _ when !(field.Min < field.Max) => FormattableString.Invariant(
                $"its [Bounds], within any on the struct around it, run from {field.Min} to {field.Max}"
            ) + ". The minimum comes first, and must be the smaller",
            { IsCount: true } when !IsBoundOfCount(field.Min) || !IsBoundOfCount(field.Max) =>
                "it is a count, so each of its [Bounds] must be an int or infinite",
            { IsBounded: true, IsDiscrete: true } => "it has [Bounds], which only a double, a float or an int can have",
            { IsBounded: true, IsAngle: true } =>
                "it has [Bounds], but an [Angle] goes round. For a joint with end stops, keep only the [Bounds]",
            _ => null,
        };

    private static bool IsBoundOfCount(double bound) =>
        double.IsInfinity(bound) || (Math.Floor(bound) == bound && bound is >= int.MinValue and <= int.MaxValue);

    private string? FaultOf(FieldSpec field, ITypeSymbol type) =>
        field switch
        {
            { IsAngle: true, IsFloating: false } => "it is marked [Angle], which only a double or a float can be",
            { Kind: FieldKind.Integer } when role == ShapeRole.State =>
                $"its type is '{type.ShortName()}'. Use an int for a count, or an enum for a few values",
            { IsDiscrete: true, Values.Count: 0 } => "its enum has no members",
            _ when type.SystemAttribute("Flags") is not null => "it is a [Flags] enum. Use one bool for each flag",
            _ => null,
        };

    private ModelException Reject(Part part, string reason)
    {
        string purpose = role == ShapeRole.State ? "state" : "reading";
        return new ModelException(Rules.BadShape, part.Location, root.ShortName() + part.Path, purpose, reason);
    }

    /// <summary>The whole value or a member of it, with the template that reads it.</summary>
    private sealed record Part(ITypeSymbol Type, string Path, string Read, bool IsAngle, Location Location, int Depth)
    {
        public (double Min, double Max)? Bounds { get; init; }
    }
}
