using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Members;

/// <summary>
/// A value in generated code. Arithmetic is never built from these: it is a <see cref="Computed"/> node.
/// </summary>
internal abstract record Expression
{
    public static Expression This { get; } = new Symbol("this");

    public static Expression Default { get; } = new Symbol("default");

    public static Expression Null { get; } = new Symbol("null");

    public Expression this[Expression index] => new Indexing(this, index);

    public static implicit operator Expression(Node value) => new Computed(value);

    public static implicit operator Expression(int value) => new Literal(value);

    public static implicit operator Expression(bool value) => new Literal(value);

    /// <summary>A type of .NET or of the runtime, for its static members.</summary>
    public static Expression Library(string type) => new Symbol(Types.Library(type));

    public Expression Dot(string member) => new MemberAccess(this, member);

    public Expression Call(string method, params IEnumerable<Expression> arguments) =>
        new Invocation(Dot(method), [.. arguments]);

    /// <summary>One number of this state, reading or input, as a double.</summary>
    public Expression Read(FieldSpec field) => new Filled(field.Read, this);

    /// <summary>Every number of this state, reading or input.</summary>
    public Expression[] ReadAll(IEnumerable<FieldSpec> fields) => [.. fields.Select(Read)];
}

/// <summary>A type, or a static member of the type that is being generated.</summary>
internal sealed record Symbol(string Name) : Expression;

/// <summary>A local or a parameter.</summary>
internal sealed record Variable(string Name, string Type) : Expression
{
    /// <summary>Whether a local function cannot capture it, and must be handed it.</summary>
    public bool IsRefLike { get; init; }
}

/// <summary>A bool, int, double or string.</summary>
internal sealed record Literal(object Value) : Expression;

/// <summary>A value of the graph, which is computed before the statement that first needs it.</summary>
internal sealed record Computed(Node Value) : Expression;

/// <summary>A template from the reader, with an expression for each hole.</summary>
internal sealed record Filled(string Template, params Expression[] Holes) : Expression;

internal sealed record MemberAccess(Expression Owner, string Name) : Expression;

internal sealed record Indexing(Expression Owner, Expression Index) : Expression;

internal sealed record Invocation(Expression Method, params Expression[] Arguments) : Expression;

internal sealed record Creation(string Type, params Expression[] Arguments) : Expression
{
    public IReadOnlyList<Labelled> Properties { get; init; } = [];
}

/// <summary>A named argument, or a property to set.</summary>
internal sealed record Labelled(string Name, Expression Value) : Expression;

internal sealed record Collection(params Expression[] Elements) : Expression;

internal sealed record Pair(Expression First, Expression Second) : Expression;

internal sealed record AllOf(params Expression[] Conditions) : Expression;

internal sealed record Not(Expression Condition) : Expression;

internal sealed record Equality(Expression Left, Expression Right) : Expression;
