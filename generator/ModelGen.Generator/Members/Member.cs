namespace ModelGen.Generator.Members;

/// <summary>A generated member of the model, or of a type within it.</summary>
internal abstract record Member
{
    /// <summary>As C# spells it; empty in an interface and for an explicit implementation.</summary>
    public string Access { get; init; } = Accesses.Public;

    /// <summary>Its documentation, which may have several lines.</summary>
    public string? Summary { get; init; }

    /// <summary>Whether the interface or the base class documents it.</summary>
    public bool InheritsSummary { get; init; }
}

internal static class Accesses
{
    public const string Public = "public";
    public const string Protected = "protected";
    public const string Private = "private";
    public const string Implied = "";
}

/// <summary>The members that go in one generated file.</summary>
/// <param name="Name">What the file is named after, besides the model; null for what the filters share.</param>
/// <param name="Members">Members of the model.</param>
internal sealed record ModelPart(string? Name, IReadOnlyList<Member> Members);

internal enum TypeForm
{
    SealedClass,
    StaticClass,
    Interface,
    Struct,
    RefStruct,
    ReadOnlyRefStruct,
}

internal sealed record TypeDeclaration(TypeForm Form, string Name, IReadOnlyList<Member> Members) : Member
{
    public IReadOnlyList<string> Bases { get; init; } = [];

    /// <summary>Each as it stands between the brackets.</summary>
    public IReadOnlyList<Expression> Attributes { get; init; } = [];

    /// <summary>Those of its primary constructor, if it has one.</summary>
    public IReadOnlyList<Parameter> Parameters { get; init; } = [];
}

internal enum FieldForm
{
    ReadOnly,
    StaticReadOnly,
    Constant,
    Mutable,
}

internal sealed record Field(FieldForm Form, string Name, string Type, Expression? Value = null) : Member;

internal enum MethodForm
{
    Plain,
    Static,
    Override,
    Partial,
}

/// <summary>What the JIT is asked to do with a method.</summary>
internal enum Jit
{
    Default,

    /// <summary>Optimise it from its first call.</summary>
    Optimized,

    /// <summary>Never inline it.</summary>
    OutOfLine,
}

internal sealed record Method(string Name, string ReturnType, params Parameter[] Parameters) : Member
{
    public MethodForm Form { get; init; }

    public Jit Jit { get; init; }

    /// <summary>The interface that it implements explicitly, if any.</summary>
    public string? Interface { get; init; }

    /// <summary>Null if it is only declared.</summary>
    public Routine? Body { get; init; }
}

/// <param name="Parameters">What it takes.</param>
/// <param name="ChainsToBase">Whether it first calls the base class's constructor, and not another of its own.</param>
/// <param name="Arguments">What it passes to that.</param>
/// <param name="Body">What it then does.</param>
internal sealed record Constructor(Parameter[] Parameters, bool ChainsToBase, Expression[] Arguments, Routine Body)
    : Member;

/// <summary>A member that the reader has already spelled.</summary>
internal sealed record Verbatim(string Code) : Member;

internal enum Passing
{
    ByValue,
    In,
    Ref,
    Params,
}

internal sealed record Parameter(Variable Variable, Expression? Default = null, Passing Passing = Passing.ByValue)
{
    public static implicit operator Parameter(Variable variable) => new(variable);
}
