using Microsoft.CodeAnalysis;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>
/// Finds the method that a virtual call runs, by the symbols that override or implement it and never by name.
/// </summary>
internal sealed class Dispatch(Source source)
{
    /// <summary>The method that runs; null if that is not known until run time.</summary>
    /// <param name="method">The method that is named.</param>
    /// <param name="type">The receiver's type.</param>
    /// <param name="isExact">Whether the receiver cannot be of a type derived from that.</param>
    /// <param name="trustsProject">
    /// Whether to assume that no other project implements that type's interfaces anew.
    /// </param>
    public IMethodSymbol? Resolve(IMethodSymbol method, ITypeSymbol type, bool isExact, bool trustsProject = false)
    {
        if (!IsVirtual(method))
        {
            return method;
        }

        isExact |= type.IsSealed;
        IMethodSymbol? target = method.ConstructedFrom;
        if (method.ContainingType.TypeKind == TypeKind.Interface)
        {
            bool isSettled =
                isExact
                || (
                    trustsProject
                    && type.TypeKind == TypeKind.Class
                    && !source.Reimplements(type, method.ContainingType)
                );
            target = isSettled ? type.FindImplementationForInterfaceMember(target) as IMethodSymbol : null;
        }

        if (target is { ContainingType.TypeKind: not TypeKind.Interface } && IsVirtual(target))
        {
            target = OverrideOf(target, type, isExact);
        }

        return target is { Arity: > 0 } ? target.Construct([.. method.TypeArguments]) : target;
    }

    private static bool IsVirtual(IMethodSymbol method) => method.IsVirtual || method.IsAbstract || method.IsOverride;

    private static IMethodSymbol SlotOf(IMethodSymbol method) =>
        method.OverriddenMethod is { } overridden ? SlotOf(overridden) : method;

    private static IMethodSymbol? OverrideOf(IMethodSymbol method, ITypeSymbol type, bool isExact)
    {
        IMethodSymbol slot = SlotOf(method);
        IMethodSymbol? nearest = (type as INamedTypeSymbol)
            ?.Ancestry()
            .SelectMany(each => each.GetMembers(method.Name))
            .OfType<IMethodSymbol>()
            .FirstOrDefault(each => SlotOf(each).Is(slot));
        return nearest is { IsAbstract: false } && (isExact || nearest.IsSealed) ? nearest : null;
    }
}
