using Microsoft.CodeAnalysis;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Models;
using ModelGen.Generator.Reading;

namespace ModelGen.Generator.Admission;

/// <summary>
/// Finds referenced libraries whose filters were generated for another version of <c>ModelGen.CompilerServices</c>.
/// That namespace may change with each minor version, so they would fail at run time.
/// </summary>
internal static class StaleLibraries
{
    private const string Runtime = "ModelGen";

    public static EquatableArray<Diagnostic> Find(Compilation compilation)
    {
        IAssemblySymbol[] references = [.. compilation.SourceModule.ReferencedAssemblySymbols];
        if (references.FirstOrDefault(each => each.Name == Runtime)?.Identity.Version.ToString(2) is not { } current)
        {
            return [];
        }

        IEnumerable<Diagnostic> errors =
            from library in references
            let builtWith = RuntimeVersionOf(library)
            where builtWith is not null && builtWith != current && HasFilters(library.GlobalNamespace)
            select Diagnostic.Create(Rules.StaleLibrary, Location.None, library.Name, builtWith, current);
        return [.. errors];
    }

    private static string? RuntimeVersionOf(IAssemblySymbol library)
    {
        IEnumerable<AssemblyIdentity> needs = library.Modules.SelectMany(module => module.ReferencedAssemblies);
        return needs.FirstOrDefault(each => each.Name == Runtime)?.Version.ToString(2);
    }

    private static bool HasFilters(INamespaceOrTypeSymbol scope)
    {
        if (scope.SystemAttribute("GeneratedCode") is { ConstructorArguments: [{ Value: Runtime }, _] })
        {
            return true;
        }

        IEnumerable<INamespaceOrTypeSymbol> inner = scope is INamespaceSymbol space
            ? space.GetMembers()
            : scope.GetTypeMembers();
        return inner.Any(HasFilters);
    }
}
