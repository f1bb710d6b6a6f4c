using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using ModelGen.Generator.Models;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Reading;

/// <summary>Gives the C# by which generated code reads and builds the user's values.</summary>
internal sealed class Access(Compilation compilation, INamedTypeSymbol model)
{
    private readonly HelperMembers helpers = new(VocabularyReader.FreeSupportName(model));
    private readonly Dictionary<ITypeSymbol, Layout?> layouts = new(SymbolEqualityComparer.IncludeNullability);

    public Compilation Compilation => compilation;

    public INamedTypeSymbol Model => model;

    public string Support => helpers.Support;

    public EquatableArray<string> Helpers => helpers.Methods;

    public EquatableArray<string> ParameterProperties => helpers.ParameterProperties;

    public Layout? LayoutOf(ITypeSymbol? type)
    {
        // Tuples that differ only in their elements' names are equal as symbols.
        if (type is null || type.IsTupleType)
        {
            return Layout.Of(type);
        }

        if (!layouts.TryGetValue(type, out Layout? layout))
        {
            layout = Layout.Of(type);
            layouts[type] = layout;
        }

        return layout;
    }

    public bool AreSame(ITypeSymbol? a, ITypeSymbol b) =>
        a is not null && compilation.ClassifyConversion(a, b).IsIdentity;

    /// <summary>Where a symbol is, if that is in this project's source.</summary>
    public Location? OwnPlaceOf(ISymbol? symbol) =>
        symbol?.Place() is { SourceTree: { } tree } place && compilation.ContainsSyntaxTree(tree) ? place : null;

    /// <summary>Whether generated code can mention a type, or use a member on a receiver of some type.</summary>
    public bool CanName(ISymbol? symbol, ITypeSymbol? receiver = null) =>
        symbol switch
        {
            null or INamedTypeSymbol { IsFileLocal: true } or ITypeSymbol { IsAnonymousType: true } => false,
            IArrayTypeSymbol array => CanName(array.ElementType),
            ITypeParameterSymbol => true,
            INamedTypeSymbol type when !type.TypeArguments.All(argument => CanName(argument)) => false,
            // In metadata, a public static member that implements an interface is also listed as explicit.
            IMethodSymbol
            {
                ExplicitInterfaceImplementations.IsEmpty: false,
                DeclaredAccessibility: Accessibility.Private
            } => false,
            IPropertySymbol
            {
                ExplicitInterfaceImplementations.IsEmpty: false,
                DeclaredAccessibility: Accessibility.Private
            } => false,
            IFieldSymbol { CanBeReferencedByName: false } => false,
            { ContainingType: { } container } when !CanName(container) => false,
            _ => compilation.IsSymbolAccessibleWithin(symbol, model, symbol is ITypeSymbol ? null : receiver),
        };

    /// <summary>Whether a member's name, on a receiver of some type, means that member and no other.</summary>
    public static bool Finds(ISymbol member, ITypeSymbol receiver)
    {
        INamedTypeSymbol declaring = member.ContainingType.OriginalDefinition;
        INamedTypeSymbol[] ancestry = [.. (receiver as INamedTypeSymbol)?.Ancestry() ?? []];
        int depth = Array.FindIndex(ancestry, type => type.OriginalDefinition.Is(declaring));
        return depth >= 0
            && ancestry.Take(depth).SelectMany(type => type.GetMembers(member.Name)).All(other => other.IsOverride);
    }

    /// <summary>A template that calls a method of the model {0}.</summary>
    public string Call(IMethodSymbol method, IEnumerable<string> arguments)
    {
        string receiver = method.IsStatic ? model.FullName() : Template.Hole(0);
        return $"{receiver}.{method.Identifier()}({string.Join(", ", arguments)})";
    }

    /// <summary>
    /// C# that reads a field, an automatic property or a primary constructor parameter; null if that is impossible.
    /// </summary>
    /// <param name="member">What to read.</param>
    /// <param name="owner">C# for its owner; null if it is static.</param>
    /// <param name="ownerType">The type of that C#, if it is not the member's own.</param>
    public string? Read(ISymbol member, string? owner, ITypeSymbol? ownerType = null)
    {
        ITypeSymbol type = member.StoredType();
        return CanName(type) ? ReadByName(member, owner, ownerType) ?? ReadByAccessor(member, type, owner) : null;
    }

    public string? Read(Layout layout, int index, string owner) =>
        layout.IsInlineArray ? $"{owner}[{index}]" : Read(layout.Members[index].Symbol, owner);

    /// <summary>
    /// C# that makes a struct with exactly these members, running none of the user's code that could change them.
    /// </summary>
    public string? Build(Layout layout, IReadOnlyList<string> members)
    {
        if (!CanName(layout.Type) || !layout.Members.All(member => CanName(member.Type)))
        {
            return null;
        }

        string type = layout.Type.FullName();
        string list = string.Join(", ", members);
        string Assignment(Member member, int i) => $"{member.Symbol.Identifier()} = {members[i]}";
        return layout switch
        {
            { IsInlineArray: true } => $"§Tables.Inline<{type}, {layout.Members[0].Type.FullName()}>({list})",
            { Type.IsTupleType: true, Members.Length: > 1 } => $"({list})",
            _ when layout.Type.IsRotation() => $"§RotationFields.FromParts({list})",
            _ when HasStoringConstructor(layout) || layout.Type.IsVector3d() => $"new {type}({list})",
            _ when layout.Members.All(CanSet) =>
                $"(default({type}) with {{ {string.Join(", ", layout.Members.Select(Assignment))} }})",
            { Type.IsGenericType: false } => $"{helpers.Maker(layout)}({list})",
            _ => null,
        };
    }

    /// <inheritdoc cref="HelperMembers.Declare"/>
    public string Helper(string stem, Func<string, string> declare) => helpers.Declare(stem, declare);

    private string? ReadByName(ISymbol member, string? owner, ITypeSymbol? ownerType)
    {
        if (member is IParameterSymbol parameter)
        {
            return member.ContainingType.Is(model) ? $"{owner}.{helpers.PropertyFor(parameter)}" : null;
        }

        // A property that can be overridden names whichever override there is, and not its own storage.
        if (member.CanBeOverridden(ownerType))
        {
            return null;
        }

        bool isHidden = ownerType is not null && !Finds(member, ownerType);
        ITypeSymbol? receiver = isHidden ? member.ContainingType : ownerType;
        string target = isHidden
            ? $"(({member.ContainingType.FullName()}){owner})"
            : owner ?? member.ContainingType.FullName();
        return CanName((member as IPropertySymbol)?.GetMethod ?? member, receiver)
            ? $"{target}.{member.Identifier()}"
            : null;
    }

    private string? ReadByAccessor(ISymbol member, ITypeSymbol type, string? owner)
    {
        INamedTypeSymbol container = member.ContainingType;
        if (!CanName(container) || container.IsGenericType)
        {
            return null;
        }

        return $"{helpers.Reader(container, Layout.KeyOf(member), type, isStatic: owner is null)}({owner})";
    }

    // A positional record whose members are exactly its parameters has a constructor that only stores them.
    private bool HasStoringConstructor(Layout layout)
    {
        static bool IsPositional(Member member) =>
            member.Symbol.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax() is ParameterSyntax;
        bool TakesAll(IMethodSymbol constructor) =>
            constructor.IsPrimaryConstructor() && constructor.Parameters.Length == layout.Members.Length;
        return layout.Type.IsRecord
            && layout.Type.ContainingAssembly.Is(compilation.Assembly)
            && layout.Members.All(IsPositional)
            && layout.Type.InstanceConstructors.Any(TakesAll);
    }

    private bool CanSet(Member member) =>
        member.Symbol switch
        {
            IFieldSymbol field => !field.IsReadOnly && CanName(field),
            IPropertySymbol property => CanName(property.SetMethod),
            _ => false,
        };
}
