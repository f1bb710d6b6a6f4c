using Microsoft.CodeAnalysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Reading;

/// <summary>
/// Writes the C# by which generated code reads and builds the user's values. An inlined helper may use private fields of its
/// own type, which generated code then reaches through <c>[UnsafeAccessor]</c> methods.
/// </summary>
internal sealed class Access(Compilation compilation, INamedTypeSymbol model)
{
    private readonly Dictionary<string, string> helperNames = [];
    private readonly List<string> helpers = [];
    private readonly List<string> parameterProperties = [];
    private readonly Dictionary<ITypeSymbol, Layout?> layouts = new(SymbolEqualityComparer.IncludeNullability);

    public Compilation Compilation => compilation;

    public INamedTypeSymbol Model => model;

    public EquatableArray<string> Helpers => [.. helpers];

    public EquatableArray<string> ParameterProperties => [.. parameterProperties];

    public Layout? LayoutOf(ITypeSymbol? type) =>
        type is null ? null
        : type.IsTupleType ? Layout.Of(type)
        : layouts.TryGetValue(type, out Layout? layout) ? layout
        : layouts[type] = Layout.Of(type);

    public bool CanName(ISymbol? symbol) =>
        symbol is not null
        && (symbol is ITypeSymbol || symbol.CanBeReferencedByName || symbol is IMethodSymbol or IPropertySymbol)
        && symbol is not INamedTypeSymbol { IsFileLocal: true }
        && symbol.ContainingType is not { IsFileLocal: true }
        && compilation.IsSymbolAccessibleWithin(symbol, model);

    /// <summary>C# that reads a field, an automatic property or a primary constructor parameter; null if that is impossible.</summary>
    /// <param name="member">What to read.</param>
    /// <param name="owner">C# for its owner; null if it is static.</param>
    /// <param name="mayBeNull">Whether to give a default when the owner is null.</param>
    public string? Read(ISymbol member, string? owner, bool mayBeNull = false)
    {
        ITypeSymbol type = member switch
        {
            IFieldSymbol field => field.Type,
            IPropertySymbol property => property.Type,
            _ => ((IParameterSymbol)member).Type,
        };
        INamedTypeSymbol container = member.ContainingType;
        string? name =
            member is IParameterSymbol ? (container.Is(model) ? ParameterProperty(member, type) : null)
            : CanName(member is IPropertySymbol { GetMethod: { } getter } ? getter : member) ? member.Identifier()
            : null;
        if (!CanName(type) || (name is null && (!CanName(container) || container.IsGenericType)))
        {
            return null;
        }

        string read = name is not null
            ? $"{owner ?? container.FullName()}.{name}"
            : $"{Reader(container, Layout.KeyOf(member), type, owner is null)}({owner})";
        return mayBeNull ? $"({owner} is null ? default({type.FullName()}) : {read})" : read;
    }

    public string? Read(Layout layout, int index, string owner) =>
        layout.IsInlineArray ? $"{owner}[{index}]" : Read(layout.Members[index].Symbol, owner);

    /// <summary>C# that makes a struct with exactly these members, running none of the user's code that could change them.</summary>
    public string? Build(Layout layout, IReadOnlyList<string> members)
    {
        string type = layout.Type.FullName(),
            list = string.Join(", ", members);
        if (!CanName(layout.Type) || !Array.TrueForAll(layout.Members, member => CanName(member.Type)))
        {
            return null;
        }

        if (layout.IsInlineArray || (layout.Type.IsTupleType && members.Count > 1))
        {
            return layout.IsInlineArray
                ? $"§Tables.Inline<{type}, {layout.Members[0].Type.FullName()}>({list})"
                : $"({list})";
        }

        // A positional record whose members are exactly its parameters has a constructor that only stores them.
        if (
            layout.Type.IsRecord
            && Array.TrueForAll(layout.Members, member =>
                member.Symbol.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax()
                is Microsoft.CodeAnalysis.CSharp.Syntax.ParameterSyntax
            )
            && layout.Type.InstanceConstructors.Any(constructor =>
                constructor.IsPrimaryConstructor() && constructor.Parameters.Length == members.Count
            )
            && layout.Type.ContainingAssembly.Is(compilation.Assembly)
        )
        {
            return $"new {type}({list})";
        }

        if (
            Array.TrueForAll(layout.Members, member =>
                member.Symbol is IFieldSymbol { IsReadOnly: false }
                    ? CanName(member.Symbol)
                    : CanName((member.Symbol as IPropertySymbol)?.SetMethod)
            )
        )
        {
            return $"(default({type}) with {{ {string.Join(", ", layout.Members.Select((member, i) => $"{member.Symbol.Identifier()} = {members[i]}"))} }})";
        }

        if (layout.Type.IsGenericType)
        {
            return null;
        }

        string parameters = string.Join(
            ", ",
            layout.Members.Select((member, i) => $"{member.Type.FullName()} member{i}")
        );
        string assignments = string.Concat(
            layout.Members.Select(
                (member, i) => $"    {Field(layout.Type, member.Key, member.Type, false)}(ref value) = member{i};\n"
            )
        );
        return $"{Helper("Make", name => $"public static {type} {name}({parameters})\n{{\n    {type} value = default;\n{assignments}    return value;\n}}")}({list})";
    }

    /// <summary>Declares a static method once, and returns its full name.</summary>
    public string Helper(string stem, Func<string, string> declare)
    {
        string key = declare(stem);
        if (!helperNames.TryGetValue(key, out string? name))
        {
            helperNames[key] = name = stem + (helpers.Count + 1);
            helpers.Add(declare(name));
        }

        return $"{ModelSpec.Support}.{name}";
    }

    private string ParameterProperty(ISymbol parameter, ITypeSymbol type)
    {
        string name = $"{ModelSpec.Support}_{parameter.Name}",
            declaration = $"private {type.FullName()} {name} => {parameter.Identifier()};";
        parameterProperties.AddRange(parameterProperties.Contains(declaration) ? [] : [declaration]);
        return name;
    }

    private string Reader(INamedTypeSymbol container, string field, ITypeSymbol type, bool isStatic)
    {
        string accessor = Field(container, field, type, isStatic);
        string parameter = isStatic ? "" : $"{container.FullName()} owner",
            argument = isStatic ? "default"
            : container.IsValueType ? "ref owner"
            : "owner";
        return Helper("Read", name =>
            $"public static {type.FullName()} {name}({parameter}) => {accessor}({argument});"
        );
    }

    // A static class cannot be a parameter's type, so it is named in a string.
    private string Field(INamedTypeSymbol container, string field, ITypeSymbol type, bool isStatic)
    {
        static string MetadataName(INamedTypeSymbol named) =>
            named.ContainingType is { } outer ? $"{MetadataName(outer)}+{named.MetadataName}"
            : named.ContainingNamespace.IsGlobalNamespace ? named.MetadataName
            : $"{named.ContainingNamespace.ToDisplayString().Replace("@", "")}.{named.MetadataName}";
        string owner = container.IsStatic
            ? $"[§UnsafeAccessorType({Template.Quote(MetadataName(container))})] object owner"
            : $"{(container.IsValueType && !isStatic ? "ref " : "")}{container.FullName()} owner";
        return Helper("Field", name =>
            $"[§UnsafeAccessor(§UnsafeAccessorKind.{(isStatic ? "StaticField" : "Field")}, Name = {Template.Quote(field)})]\nprivate static extern ref {type.FullName()} {name}({owner});"
        );
    }
}
