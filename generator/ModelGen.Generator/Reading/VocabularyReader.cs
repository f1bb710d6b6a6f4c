using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Reading;

/// <summary>
/// Finds what names mean inside a model, so that generated code can be brief without changing meaning.
/// </summary>
internal sealed class VocabularyReader
{
    private const string SupportStem = "ModelGenSupport";

    private static readonly Dictionary<string, string[]> SystemTypes = new()
    {
        ["System"] = ["ArgumentException", "ReadOnlySpan", "Span"],
        ["System.CodeDom.Compiler"] = ["GeneratedCode"],
        ["System.Numerics"] = ["Vector"],
        ["System.Runtime.InteropServices"] = ["LayoutKind", "StructLayout"],
        ["System.Runtime.Intrinsics"] = ["Vector128", "Vector512"],
        ["System.Runtime.CompilerServices"] =
        [
            "MethodImpl",
            "MethodImplOptions",
            "UnsafeAccessor",
            "UnsafeAccessorKind",
            "UnsafeAccessorType",
        ],
    };

    private readonly INamedTypeSymbol model;
    private readonly SemanticModel semantics;
    private readonly int position;
    private readonly INamedTypeSymbol[] runtimeTypes;
    private readonly HashSet<string> innerNames;

    /// <param name="model">The model.</param>
    /// <param name="methods">Its annotated methods.</param>
    /// <param name="compilation">Its compilation.</param>
    public VocabularyReader(INamedTypeSymbol model, IReadOnlyList<IMethodSymbol> methods, Compilation compilation)
    {
        this.model = model;
        SyntaxReference member = methods[0].DeclaringSyntaxReferences[0];
        semantics = compilation.GetSemanticModel(member.SyntaxTree);
        position = member.Span.Start;

        INamespaceSymbol runtime = model.Attribute("StateSpaceModel")!.AttributeClass!.ContainingNamespace;
        runtimeTypes =
        [
            .. runtime
                .GetNamespaceMembers()
                .Prepend(runtime)
                .SelectMany(space => space.GetTypeMembers())
                .Where(IsPublic),
        ];
        innerNames = [.. InnerSymbols(model).Select(symbol => symbol.Name)];
    }

    /// <summary>A name for the support class, with which none of the user's names starts.</summary>
    public static string FreeSupportName(INamedTypeSymbol model)
    {
        string[] taken =
        [
            .. InnerSymbols(model)
                .Append(model)
                .Where(symbol => symbol.Name.StartsWith(SupportStem, StringComparison.Ordinal))
                .Where(symbol => symbol.IsWrittenByUser())
                .Select(symbol => symbol.Name),
        ];
        string name = SupportStem;
        while (taken.Any(each => each.StartsWith(name, StringComparison.Ordinal)))
        {
            name += "_";
        }

        return name;
    }

    /// <param name="support">The support class's name.</param>
    /// <param name="fragments">All the C# that was read, which is searched for qualified names.</param>
    public Vocabulary Read(string support, IEnumerable<string> fragments)
    {
        IEnumerable<LibraryType> system = SystemTypes.SelectMany(space =>
            space.Value.Select(name => Describe(name, space.Key))
        );
        IEnumerable<LibraryType> runtime = runtimeTypes.Select(type =>
            Describe(type.Name, type.ContainingNamespace.ToDisplayString())
        );
        IEnumerable<string> inherited = runtimeTypes
            .Where(type => type is { IsAbstract: true, IsGenericType: true })
            .SelectMany(type => type.Ancestry())
            .SelectMany(type => type.GetMembers())
            .Where(member => IsPublic(member) || member.DeclaredAccessibility == Accessibility.Protected)
            .Select(member => member.Name);
        IEnumerable<string> typeParameters = model
            .Nesting()
            .SelectMany(type => type.TypeParameters)
            .Select(each => each.Name);
        string text = string.Join(" ", fragments.Where(each => each.Contains("global::")).Distinct());
        return new Vocabulary(
            support,
            [.. system.Concat(runtime).Distinct()],
            [.. inherited.Union(typeParameters)],
            [.. Unqualified(text + " global::System global::ModelGen")]
        );
    }

    private static bool IsPublic(ISymbol symbol) => symbol.DeclaredAccessibility == Accessibility.Public;

    // All that could hide a name from generated code: members, type parameters, and the parameters that it repeats.
    private static IEnumerable<ISymbol> InnerSymbols(INamedTypeSymbol model)
    {
        IEnumerable<INamedTypeSymbol> types = model.Nesting().SelectMany(type => type.Ancestry());
        IEnumerable<ISymbol> members = types.SelectMany(type => type.GetMembers().Concat(type.TypeParameters));
        IEnumerable<ISymbol> parameters = model
            .GetMembers()
            .OfType<IMethodSymbol>()
            .SelectMany(method => method.Parameters);
        return members.Concat(parameters);
    }

    private static string QualifierOf(ISymbol? scope) =>
        scope switch
        {
            INamespaceSymbol { IsGlobalNamespace: true } => "global::",
            INamespaceOrTypeSymbol named => named.ToDisplayString(SymbolDisplayFormat.FullyQualifiedFormat) + ".",
            _ => "",
        };

    // Those of another model's filters are seen too, from a model that is nested in it or derives from it.
    private static bool MayBeGenerated(string name) =>
        name is FilterSpec.Interface or TimelineSpec.ClassName
        || FilterSpec.All.Any(filter => filter.ClassName == name)
        || name.EndsWith("Jacobian", StringComparison.Ordinal)
        || name.StartsWith(SupportStem, StringComparison.Ordinal);

    private LibraryType Describe(string name, string space)
    {
        bool MeansSomethingElse(string spelling) =>
            innerNames.Contains(spelling)
            || semantics
                .LookupNamespacesAndTypes(position, name: spelling)
                .Any(symbol => symbol is IAliasSymbol || symbol.ContainingNamespace?.ToDisplayString() != space);
        return new LibraryType(name, space, MeansSomethingElse(name) || MeansSomethingElse(name + "Attribute"));
    }

    // Only names that start with a capital are taken, which keeps clear of contextual keywords and generated locals.
    private IEnumerable<QualifiedName> Unqualified(string text)
    {
        for (ISymbol? scope = model; scope is INamespaceOrTypeSymbol; scope = scope.ContainingSymbol)
        {
            string qualifier = QualifierOf(scope);
            MatchCollection mentions = Regex.Matches(text, Regex.Escape(qualifier) + @"(\p{Lu}\w*)");
            IEnumerable<string> names = mentions.Cast<Match>().Select(mention => mention.Groups[1].Value).Distinct();
            foreach (string name in names.Where(name => IsFoundOnlyIn(qualifier, name)))
            {
                yield return new QualifiedName(qualifier, name);
            }
        }
    }

    private bool IsFoundOnlyIn(string qualifier, string name)
    {
        ISymbol[] meanings = [.. semantics.LookupSymbols(position, name: name)];
        bool IsTheType(ISymbol symbol) =>
            symbol is INamespaceSymbol or INamedTypeSymbol && QualifierOf(symbol.ContainingSymbol) == qualifier;
        return meanings.Length > 0 && meanings.All(IsTheType) && !MayBeGenerated(name);
    }
}
