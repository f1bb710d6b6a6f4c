using Microsoft.CodeAnalysis;
using ModelGen.Generator.Models;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Reading;

/// <summary>
/// The members through which generated code reaches what it cannot name. An inlined method may use private fields of
/// its own type, for which there are <c>[UnsafeAccessor]</c> methods.
/// </summary>
/// <param name="support">The name of the class that will hold them.</param>
internal sealed class HelperMembers(string support)
{
    private readonly Dictionary<string, string> names = [];
    private readonly List<string> methods = [];
    private readonly List<string> parameterProperties = [];

    public string Support => support;

    public EquatableArray<string> Methods => [.. methods];

    public EquatableArray<string> ParameterProperties => [.. parameterProperties];

    /// <summary>Declares a static method once, and returns its full name.</summary>
    public string Declare(string stem, Func<string, string> declare)
    {
        string key = declare(stem);
        if (!names.TryGetValue(key, out string? name))
        {
            name = stem + Literals.Of(methods.Count + 1);
            names[key] = name;
            methods.Add(declare(name));
        }

        return $"{support}.{name}";
    }

    /// <summary>
    /// A property of the model, since a nested class cannot read its primary constructor's parameters.
    /// </summary>
    public string PropertyFor(IParameterSymbol parameter)
    {
        string name = $"{support}_{parameter.Name}";

        // Within a property, this name is a keyword.
        string identifier = parameter.Name == "field" ? "@field" : parameter.Identifier();
        string declaration = $"private {parameter.Type.FullName()} {name} => {identifier};";
        if (!parameterProperties.Contains(declaration))
        {
            parameterProperties.Add(declaration);
        }

        return name;
    }

    /// <summary>A method that reads a field.</summary>
    public string Reader(INamedTypeSymbol container, string field, ITypeSymbol type, bool isStatic)
    {
        string accessor = Accessor(container, field, type, isStatic);
        string parameter = isStatic ? "" : $"{container.FullName()} owner";
        string instance = container.IsValueType ? "ref owner" : "owner";
        string argument = isStatic ? "default" : instance;
        return Declare("Read", name =>
            $"public static {type.FullName()} {name}({parameter}) => {accessor}({argument});"
        );
    }

    /// <summary>A method that makes a struct from all its members.</summary>
    public string Maker(Layout layout)
    {
        string type = layout.Type.FullName();
        string Assignment(Member member, int i) =>
            $"    {Accessor(layout.Type, member.Key, member.Type, isStatic: false)}(ref value) = member{i};\n";
        string parameters = string.Join(
            ", ",
            layout.Members.Select((member, i) => $"{member.Type.FullName()} member{i}")
        );
        string body =
            $"    {type} value = default;\n{string.Concat(layout.Members.Select(Assignment))}    return value;";
        return Declare("Make", name => $"public static {type} {name}({parameters})\n{{\n{body}\n}}");
    }

    private static string MetadataName(INamedTypeSymbol type) =>
        type switch
        {
            { ContainingType: { } outer } => $"{MetadataName(outer)}+{type.MetadataName}",
            { ContainingNamespace.IsGlobalNamespace: true } => type.MetadataName,
            _ => $"{type.ContainingNamespace.ToDisplayString().Replace("@", "")}.{type.MetadataName}",
        };

    private string Accessor(INamedTypeSymbol container, string field, ITypeSymbol type, bool isStatic)
    {
        string owner = container switch
        {
            // A static class cannot be a parameter's type, so it is named in a string.
            { IsStatic: true } => $"[§UnsafeAccessorType({Literals.Of(MetadataName(container))})] object",
            { IsValueType: true } when !isStatic => "ref " + container.FullName(),
            _ => container.FullName(),
        };
        string kind = isStatic ? "StaticField" : "Field";
        string attribute = $"[§UnsafeAccessor(§UnsafeAccessorKind.{kind}, Name = {Literals.Of(field)})]";
        return Declare("Field", name =>
            $"{attribute}\nprivate static extern ref {type.FullName()} {name}({owner} owner);"
        );
    }
}
