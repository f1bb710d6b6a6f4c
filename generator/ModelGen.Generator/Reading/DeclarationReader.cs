using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Reading;

/// <summary>Reads where a model lives, and checks that members can be generated there.</summary>
internal static class DeclarationReader
{
    public static IEnumerable<Diagnostic> Check(INamedTypeSymbol model, FilterKinds filters, Compilation compilation)
    {
        IEnumerable<string> generated = FilterSpec
            .In(filters)
            .Select(filter => filter.ClassName)
            .Append(FilterSpec.Interface);
        Diagnostic?[] faults =
        [
            .. model.Nesting().Select(type => CheckCanAddTo(type, model)),
            CheckKind(model, compilation),
            .. generated.Select(name => CheckIsFree(name, model)),
        ];
        return faults.OfType<Diagnostic>();
    }

    public static ModelDeclaration Read(INamedTypeSymbol model, IReadOnlyList<IMethodSymbol> methods, Vocabulary names)
    {
        string space = model.ContainingNamespace.IsGlobalNamespace ? "" : model.ContainingNamespace.ToDisplayString();
        string folder = space.Length > 0 ? space.Replace("@", "") + "." : "";
        string fileName = folder + string.Join("+", model.Nesting().Select(FileName));

        IEnumerable<ITypeSymbol> mentioned = methods.SelectMany(method =>
            method.Parameters.Select(parameter => parameter.Type).Append(method.ReturnType)
        );
        Accessibility least = mentioned.Min(type => Visibility(type, model));
        return new ModelDeclaration(
            space,
            [.. model.Nesting().Select(Header)],
            model.FullName(),
            fileName,
            SyntaxFacts.GetText(least),
            names
        );
    }

    /// <summary>The error, if the user has taken the name of a generated type.</summary>
    public static Diagnostic? CheckIsFree(string name, INamedTypeSymbol model)
    {
        const string Reason = "is the name of a type that is generated in the model. Rename it.";
        ISymbol[] candidates = [model, .. model.GetMembers(name), .. model.TypeParameters];
        ISymbol? owner = candidates.FirstOrDefault(symbol => symbol.Name == name && symbol.IsWrittenByUser());
        return owner is null ? null : Diagnostic.Create(Rules.NameTaken, owner.Place(), name, Reason);
    }

    private static Diagnostic? CheckCanAddTo(INamedTypeSymbol type, INamedTypeSymbol model)
    {
        if (type.IsFileLocal)
        {
            string reason = $"'{type.Name}' is file-local, and the filters go in another file. Make it internal";
            return Diagnostic.Create(Rules.BadModel, type.Place(), model.Name, reason);
        }

        static bool IsPartial(SyntaxReference part) =>
            part.GetSyntax() is TypeDeclarationSyntax syntax && syntax.Modifiers.Any(SyntaxKind.PartialKeyword);
        return type.DeclaringSyntaxReferences.All(IsPartial)
            ? null
            : Diagnostic.Create(Rules.NotPartial, type.Place(), type.Name);
    }

    private static Diagnostic? CheckKind(INamedTypeSymbol model, Compilation compilation)
    {
        Diagnostic Refusal(string reason) => Diagnostic.Create(Rules.BadModel, model.Place(), model.Name, reason);
        if (model.IsStatic || model.TypeKind != TypeKind.Class)
        {
            return Refusal("a filter holds an instance of its model. Make it a class that is not static");
        }

        bool isTooOld = compilation is CSharpCompilation { LanguageVersion: < LanguageVersion.CSharp13 };
        return isTooOld ? Refusal("the filters need C# 13 or later. Raise LangVersion") : null;
    }

    // Names of generated files must differ in more than case.
    private static string FileName(INamedTypeSymbol type)
    {
        bool IsEarlierNamesake(INamedTypeSymbol other) =>
            other.MetadataName.Equals(type.MetadataName, StringComparison.OrdinalIgnoreCase)
            && string.CompareOrdinal(other.MetadataName, type.MetadataName) < 0;
        var container = (INamespaceOrTypeSymbol)type.ContainingSymbol;
        return type.MetadataName + new string('_', container.GetTypeMembers().Count(IsEarlierNamesake));
    }

    private static string Header(INamedTypeSymbol type)
    {
        string kind = type switch
        {
            { TypeKind: TypeKind.Interface } => "interface",
            { IsRecord: true } => type.IsValueType ? "record struct" : "record class",
            _ => type.IsValueType ? "struct" : "class",
        };
        string parameters = type.Arity == 0 ? "" : $"<{string.Join(", ", type.TypeParameters.Select(Declare))}>";
        return $"partial {kind} {type.Identifier()}{parameters}";
    }

    private static string Declare(ITypeParameterSymbol parameter) =>
        parameter.Variance switch
        {
            VarianceKind.In => "in " + parameter.Identifier(),
            VarianceKind.Out => "out " + parameter.Identifier(),
            _ => parameter.Identifier(),
        };

    // How visible a nested class of the model may be if its signatures mention the type.
    private static Accessibility Visibility(ITypeSymbol type, INamedTypeSymbol model)
    {
        if (type is IArrayTypeSymbol array)
        {
            return Visibility(array.ElementType, model);
        }

        if (type is not INamedTypeSymbol named || model.Nesting().Any(each => each.Is(named.OriginalDefinition)))
        {
            return Accessibility.Public;
        }

        IEnumerable<ITypeSymbol> parts = named.TypeArguments.Append(named.ContainingType).OfType<ITypeSymbol>();
        return parts.Select(part => Visibility(part, model)).Append(OwnVisibility(named, model)).Min();
    }

    // A model that is itself no more visible than the type needs no limit.
    private static Accessibility OwnVisibility(INamedTypeSymbol type, INamedTypeSymbol model)
    {
        bool modelIsPublic = model.Nesting().All(each => each.DeclaredAccessibility == Accessibility.Public);
        bool IsPrivateBesideIt(INamedTypeSymbol each) =>
            each.DeclaredAccessibility == Accessibility.Private && each.ContainingType.Is(type.ContainingType);
        return type.DeclaredAccessibility switch
        {
            Accessibility.Public or Accessibility.NotApplicable => Accessibility.Public,
            Accessibility.Internal or Accessibility.ProtectedOrInternal when modelIsPublic => Accessibility.Internal,
            Accessibility.Internal or Accessibility.ProtectedOrInternal => Accessibility.Public,
            _ => model.Nesting().Any(IsPrivateBesideIt) ? Accessibility.Public : Accessibility.Private,
        };
    }
}
