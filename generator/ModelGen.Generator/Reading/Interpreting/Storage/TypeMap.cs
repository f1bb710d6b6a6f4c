using System.Collections.Immutable;
using Microsoft.CodeAnalysis;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>
/// The type arguments of a call. It turns the symbols in a generic body into those that the call means.
/// </summary>
internal sealed class TypeMap
{
    private readonly Compilation compilation;
    private readonly ImmutableDictionary<ITypeSymbol, ITypeSymbol> arguments;

    public TypeMap(Compilation compilation)
        : this(compilation, ImmutableDictionary.Create<ITypeSymbol, ITypeSymbol>(SymbolEqualityComparer.Default)) { }

    private TypeMap(Compilation compilation, ImmutableDictionary<ITypeSymbol, ITypeSymbol> arguments)
    {
        this.compilation = compilation;
        this.arguments = arguments;
    }

    /// <summary>These arguments, and those of a method that has been resolved.</summary>
    public TypeMap With(IMethodSymbol method)
    {
        TypeMap map = With(Source.DefinitionOf(method).TypeParameters, method.TypeArguments);

        // A local function shares its containing types' arguments with the code around it.
        bool isMember = method.ContainingSymbol is INamedTypeSymbol;
        foreach (INamedTypeSymbol type in isMember ? method.ContainingType.Nesting() : [])
        {
            map = map.With(type.OriginalDefinition.TypeParameters, type.TypeArguments);
        }

        return map;
    }

    public ITypeSymbol Resolve(ITypeSymbol type) =>
        type switch
        {
            _ when arguments.IsEmpty || !IsOpen(type) => type,
            ITypeParameterSymbol => arguments.TryGetValue(type.OriginalDefinition, out ITypeSymbol? argument)
                ? argument
                : type,
            IArrayTypeSymbol array => compilation.CreateArrayTypeSymbol(Resolve(array.ElementType), array.Rank),
            _ => Resolve((INamedTypeSymbol)type),
        };

    /// <summary>
    /// A field, property or method, as a member of its resolved type and with its own type arguments resolved.
    /// </summary>
    public T ResolveMember<T>(T member)
        where T : class, ISymbol
    {
        ISymbol resolved = member;
        if (
            member.ContainingSymbol is INamedTypeSymbol { IsTupleType: false } type
            && !arguments.IsEmpty
            && IsOpen(type)
        )
        {
            resolved = Resolve(type).GetMembers(member.Name).FirstOrDefault(each => IsSameDefinition(each, member))
                ?? member;
        }

        if (member is IMethodSymbol { Arity: > 0 } generic)
        {
            resolved = ((IMethodSymbol)resolved).ConstructedFrom.Construct([.. generic.TypeArguments.Select(Resolve)]);
        }

        return (T)resolved;
    }

    private static bool IsSameDefinition(ISymbol a, ISymbol b) => a.OriginalDefinition.Is(b.OriginalDefinition);

    private static bool IsOpen(ITypeSymbol? type) =>
        type switch
        {
            ITypeParameterSymbol => true,
            IArrayTypeSymbol array => IsOpen(array.ElementType),
            INamedTypeSymbol named => named.TypeArguments.Any(IsOpen) || IsOpen(named.ContainingType),
            _ => false,
        };

    private TypeMap With(ImmutableArray<ITypeParameterSymbol> parameters, ImmutableArray<ITypeSymbol> types)
    {
        var pairs = parameters.Zip(types, (key, type) => new KeyValuePair<ITypeSymbol, ITypeSymbol>(key, type));
        return parameters.IsEmpty ? this : new TypeMap(compilation, arguments.SetItems(pairs));
    }

    private INamedTypeSymbol Resolve(INamedTypeSymbol type)
    {
        INamedTypeSymbol definition = type.ConstructedFrom;
        if (IsOpen(type.ContainingType))
        {
            definition = Resolve(type.ContainingType).GetTypeMembers().First(each => IsSameDefinition(each, type));
        }

        return type.Arity == 0 ? definition : definition.Construct([.. type.TypeArguments.Select(Resolve)]);
    }
}
