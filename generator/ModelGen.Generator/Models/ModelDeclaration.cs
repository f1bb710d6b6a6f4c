namespace ModelGen.Generator.Models;

/// <summary>Where a model lives, and what that allows generated code to say.</summary>
/// <param name="Namespace">Empty for the global namespace.</param>
/// <param name="Types">The partial declaration of each containing type, and last of the model.</param>
/// <param name="TypeName">The model's full C# name.</param>
/// <param name="FileName">A name for generated files that no other model has.</param>
/// <param name="Accessibility">The most that the types in the filters' signatures allow.</param>
/// <param name="Names">What names mean there.</param>
internal sealed record ModelDeclaration(
    string Namespace,
    EquatableArray<string> Types,
    string TypeName,
    string FileName,
    string Accessibility,
    Vocabulary Names
);

/// <summary>What names mean inside a model.</summary>
/// <param name="Support">A free name for the private class that holds what the filters share.</param>
/// <param name="Library">The types that generated code may mention with the mark §.</param>
/// <param name="Reserved">What generated classes see unqualified: inherited members, and type parameters.</param>
/// <param name="Unqualified">The user's types and namespaces that need no qualifier there, innermost first.</param>
internal sealed record Vocabulary(
    string Support,
    EquatableArray<LibraryType> Library,
    EquatableArray<string> Reserved,
    EquatableArray<QualifiedName> Unqualified
);

/// <param name="Name">Its simple name.</param>
/// <param name="Namespace">Where it is.</param>
/// <param name="IsShadowed">Whether the user has given that name another meaning.</param>
internal sealed record LibraryType(string Name, string Namespace, bool IsShadowed);

/// <param name="Qualifier">Such as <c>global::Space.Model.</c>, with its last dot or colons.</param>
/// <param name="Name">The name that follows it.</param>
internal sealed record QualifiedName(string Qualifier, string Name);
