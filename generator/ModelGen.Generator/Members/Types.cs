namespace ModelGen.Generator.Members;

/// <summary>
/// The names of types that generated code uses. The mark § stands before one of .NET or of the runtime.
/// </summary>
internal static class Types
{
    public const string Void = "void";
    public const string Bool = "bool";
    public const string Int = "int";
    public const string Double = "double";

    public static string Span { get; } = Library("Span", Double);

    public static string ReadOnlySpan { get; } = Library("ReadOnlySpan", Double);

    public static string Gate { get; } = Library("Gate");

    public static string UpdateResult { get; } = Library("UpdateResult");

    public static string Library(string name) => "§" + name;

    public static string Library(string name, string argument) => $"§{name}<{argument}>";

    /// <summary>The runtime's interface, which the model's own of the same name hides.</summary>
    public static string FilterInterface(string state) => $"global::ModelGen.IFilter<{state}>";

    public static string Nested(string outer, string inner) => $"{outer}.{inner}";

    public static string Nullable(string type) => type + "?";

    /// <summary>The type of a local that is disposed when its method ends.</summary>
    public static string Using(string type) => "using " + type;

    public static string ArrayOf(string type) => type + "[]";
}
