using Microsoft.CodeAnalysis;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>One inlined call.</summary>
/// <param name="method">What was called, with its type arguments.</param>
/// <param name="self">Its receiver.</param>
/// <param name="enclosing">For a lambda or local function, the call whose variables it can see.</param>
internal sealed class Frame(IMethodSymbol method, Place? self, Frame? enclosing)
{
    public IMethodSymbol Method { get; } = method;

    public Place? This { get; } = self ?? enclosing?.This;

    public Dictionary<ISymbol, Place> Variables { get; } = new(SymbolEqualityComparer.Default);

    /// <summary>The variable that <c>return</c> assigns.</summary>
    public Cell Result { get; set; } = null!;

    public Place? Find(ISymbol variable) =>
        Variables.TryGetValue(variable.OriginalDefinition, out Place? place) ? place : enclosing?.Find(variable);

    /// <summary>The call, among this one and those that enclose it, of the method that declares a local function.</summary>
    public Frame DeclarerOf(IMethodSymbol function) =>
        enclosing is null || function.ContainingSymbol.OriginalDefinition.Is(Method.OriginalDefinition)
            ? this
            : enclosing.DeclarerOf(function);

    /// <summary>A type from a generic body, with this call's type arguments put in.</summary>
    public ITypeSymbol Resolve(ITypeSymbol type, Compilation compilation) =>
        type switch
        {
            ITypeParameterSymbol parameter => ArgumentFor(parameter) ?? type,
            IArrayTypeSymbol array when IsOpen(array) => compilation.CreateArrayTypeSymbol(
                Resolve(array.ElementType, compilation),
                array.Rank
            ),
            INamedTypeSymbol { Arity: > 0 } named when IsOpen(named) => named.ConstructedFrom.Construct([
                .. named.TypeArguments.Select(argument => Resolve(argument, compilation)),
            ]),
            _ => type,
        };

    private static bool IsOpen(ITypeSymbol type) =>
        type is ITypeParameterSymbol
        || (
            type is IArrayTypeSymbol array
                ? IsOpen(array.ElementType)
                : type is INamedTypeSymbol named && named.TypeArguments.Any(IsOpen)
        );

    private ITypeSymbol? ArgumentFor(ITypeParameterSymbol parameter)
    {
        if (parameter.ContainingSymbol.OriginalDefinition.Is(Method.OriginalDefinition))
        {
            return Method.TypeArguments[parameter.Ordinal];
        }

        for (INamedTypeSymbol? type = Method.ContainingType; type is not null; type = type.ContainingType)
        {
            if (parameter.ContainingSymbol.OriginalDefinition.Is(type.OriginalDefinition) && enclosing is null)
            {
                return type.TypeArguments[parameter.Ordinal];
            }
        }

        return enclosing?.ArgumentFor(parameter);
    }
}
