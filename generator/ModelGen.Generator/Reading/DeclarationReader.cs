using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Filters;
using ModelGen.Generator.Models;
using ModelGen.Generator.Printing;

namespace ModelGen.Generator.Reading;

/// <summary>Reads where a model lives, and checks that members can be generated there.</summary>
internal static class DeclarationReader
{
    public static IEnumerable<Diagnostic> Check(INamedTypeSymbol model, FilterKinds filters, Compilation compilation)
    {
        foreach (INamedTypeSymbol type in Nesting(model))
        {
            if (type.IsFileLocal)
            {
                yield return Diagnostic.Create(
                    Rules.BadModel,
                    type.Place(),
                    model.Name,
                    $"'{type.Name}' is file-local, and the filters go in another file. Make it internal"
                );
            }
            else if (
                type.DeclaringSyntaxReferences.Any(part =>
                    part.GetSyntax() is not TypeDeclarationSyntax syntax
                    || !syntax.Modifiers.Any(SyntaxKind.PartialKeyword)
                )
            )
            {
                yield return Diagnostic.Create(Rules.NotPartial, type.Place(), type.Name);
            }
        }

        string? fault =
            model.IsStatic || model.TypeKind != TypeKind.Class
                ? "a filter holds an instance of its model. Make it a class that is not static"
            : compilation is CSharpCompilation { LanguageVersion: < LanguageVersion.CSharp13 }
                ? "the filters need C# 13 or later. Raise LangVersion"
            : null;
        if (fault is not null)
        {
            yield return Diagnostic.Create(Rules.BadModel, model.Place(), model.Name, fault);
        }

        foreach (
            string name in Units
                .All.Where(unit => filters.HasFlag(unit.Kind))
                .Select(unit => unit.Class)
                .Concat(["IFilter", ModelSpec.Support])
        )
        {
            if (
                (
                    model.Name == name
                        ? model
                        : model
                            .GetMembers(name)
                            .Concat<ISymbol>(model.TypeParameters.Where(each => each.Name == name))
                            .FirstOrDefault(IsWrittenByUser)
                ) is
                { } member
            )
            {
                yield return Diagnostic.Create(
                    Rules.NameTaken,
                    member.Place(),
                    name,
                    "is the name of a type that is generated in the model. Rename it."
                );
            }
        }
    }

    /// <summary>False for what this generator wrote, which the analyzer sees.</summary>
    public static bool IsWrittenByUser(ISymbol member) =>
        member.Place().SourceTree is { } tree && !tree.FilePath.Contains(typeof(ModelGenerator).FullName);

    public static ModelDeclaration Read(
        INamedTypeSymbol model,
        IReadOnlyList<IMethodSymbol> methods,
        Compilation compilation
    )
    {
        var syntax = (TypeDeclarationSyntax)model.DeclaringSyntaxReferences[0].GetSyntax();
        SemanticModel semantics = compilation.GetSemanticModel(syntax.SyntaxTree);
        HashSet<string> inner =
        [
            .. methods.SelectMany(method => method.Parameters).Select(parameter => parameter.Name),
            .. Nesting(model)
                .SelectMany(Ancestry)
                .SelectMany(type =>
                    type.MemberNames.Concat(
                        type.GetTypeMembers().Concat<ISymbol>(type.TypeParameters).Select(each => each.Name)
                    )
                ),
        ];
        bool MeansSomethingElse(string name, string space) =>
            inner.Contains(name)
            || semantics
                .LookupNamespacesAndTypes(syntax.SpanStart, name: name)
                .Any(symbol => symbol.ContainingNamespace.ToDisplayString() != space);
        bool IsShadowed(KeyValuePair<string, string> name) =>
            MeansSomethingElse(name.Key, name.Value) || MeansSomethingElse(name.Key + "Attribute", name.Value);

        string space = model.ContainingNamespace.IsGlobalNamespace ? "" : model.ContainingNamespace.ToDisplayString();
        string fileName =
            (space.Length > 0 ? space.Replace("@", "") + "." : "") + string.Join("+", Nesting(model).Select(FileName));
        Accessibility least = methods
            .SelectMany(method => method.Parameters.Select(parameter => parameter.Type).Append(method.ReturnType))
            .Min(type => Visibility(type, model));
        return new ModelDeclaration(
            space,
            [.. Nesting(model).Select(Header)],
            model.FullName(),
            fileName,
            least == Accessibility.Public ? "public"
                : least == Accessibility.Internal ? "internal"
                : "private",
            [.. LibraryNames.Namespaces.Where(IsShadowed).Select(name => name.Key)]
        );
    }

    private static IEnumerable<INamedTypeSymbol> Nesting(INamedTypeSymbol type) =>
        type.ContainingType is null ? [type] : [.. Nesting(type.ContainingType), type];

    private static IEnumerable<INamedTypeSymbol> Ancestry(INamedTypeSymbol type) =>
        type.BaseType is null ? [type] : [type, .. Ancestry(type.BaseType)];

    // Names of generated files must differ in more than case.
    private static string FileName(INamedTypeSymbol type) =>
        type.MetadataName
        + new string(
            '_',
            ((INamespaceOrTypeSymbol)type.ContainingSymbol)
                .GetTypeMembers()
                .Count(other =>
                    other.MetadataName.Equals(type.MetadataName, StringComparison.OrdinalIgnoreCase)
                    && string.CompareOrdinal(other.MetadataName, type.MetadataName) < 0
                )
        );

    private static string Header(INamedTypeSymbol type)
    {
        string kind =
            type.TypeKind == TypeKind.Interface
                ? "interface"
                : (type.IsRecord ? "record " : "") + (type.IsValueType ? "struct" : "class");
        IEnumerable<string> parameters = type.TypeParameters.Select(each =>
            (
                each.Variance == VarianceKind.None ? ""
                : each.Variance == VarianceKind.In ? "in "
                : "out "
            ) + each.Identifier()
        );
        return $"partial {kind} {type.Identifier()}{(type.Arity == 0 ? "" : $"<{string.Join(", ", parameters)}>")}";
    }

    // How visible a nested class of the model may be if its signatures mention the type.
    private static Accessibility Visibility(ITypeSymbol type, INamedTypeSymbol model)
    {
        if (
            type is not INamedTypeSymbol named
            || Nesting(model).Contains(named.OriginalDefinition, SymbolEqualityComparer.Default)
        )
        {
            return type is IArrayTypeSymbol array ? Visibility(array.ElementType, model) : Accessibility.Public;
        }

        bool modelIsPublic = Nesting(model).All(each => each.DeclaredAccessibility == Accessibility.Public);
        Accessibility own = named.DeclaredAccessibility switch
        {
            Accessibility.Public or Accessibility.NotApplicable => Accessibility.Public,
            Accessibility.Internal or Accessibility.ProtectedOrInternal => modelIsPublic
                ? Accessibility.Internal
                : Accessibility.Public,
            _ => Nesting(model)
                .Any(each =>
                    each.DeclaredAccessibility == Accessibility.Private && each.ContainingType.Is(named.ContainingType)
                )
                ? Accessibility.Public
                : Accessibility.Private,
        };
        return named
            .TypeArguments.Concat(named.ContainingType is null ? [] : [named.ContainingType])
            .Select(part => Visibility(part, model))
            .Append(own)
            .Min();
    }
}
