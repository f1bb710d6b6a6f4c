using Microsoft.CodeAnalysis;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>
/// One job of the interpreter. C#'s grammar is recursive, so each part can call the others, but keeps its state to
/// itself.
/// </summary>
internal abstract class Part(Interpreter interpreter)
{
    protected Interpreter Interpreter => interpreter;

    protected Graph Graph => interpreter.Graph;

    protected Access Access => interpreter.Access;

    protected Cursor Cursor => interpreter.Cursor;

    protected Source Source => interpreter.Source;

    protected Flow Flow => interpreter.Flow;

    protected Faults Faults => interpreter.Faults;

    protected Loops Loops => interpreter.Loops;

    protected Scopes Scopes => interpreter.Scopes;

    protected Store Store => interpreter.Store;

    protected Host Host => interpreter.Host;

    protected Statements Statements => interpreter.Statements;

    protected Expressions Expressions => interpreter.Expressions;

    protected Variables Variables => interpreter.Variables;

    protected Assignments Assignments => interpreter.Assignments;

    protected Operators Operators => interpreter.Operators;

    protected Numbers Numbers => interpreter.Numbers;

    protected Overflows Overflows => interpreter.Overflows;

    protected Longs Longs => interpreter.Longs;

    protected Equalities Equalities => interpreter.Equalities;

    protected Conversions Conversions => interpreter.Conversions;

    protected TypeTests TypeTests => interpreter.TypeTests;

    protected Patterns Patterns => interpreter.Patterns;

    protected Objects Objects => interpreter.Objects;

    protected Calls Calls => interpreter.Calls;

    protected OpaqueCalls OpaqueCalls => interpreter.OpaqueCalls;

    protected Tables Tables => interpreter.Tables;

    protected Queries Queries => interpreter.Queries;

    protected Draws Draws => interpreter.Draws;

    protected GeometryLibrary Geometry => interpreter.Geometry;

    protected ITypeSymbol Int32 => Special(SpecialType.System_Int32);

    protected ITypeSymbol Boolean => Special(SpecialType.System_Boolean);

    protected ITypeSymbol Special(SpecialType type) => Access.Compilation.GetSpecialType(type);

    /// <summary>An operation's type, with the type arguments of the call that is being read.</summary>
    protected ITypeSymbol TypeOf(IOperation operation) =>
        operation.Type is { TypeKind: not TypeKind.Error } type
            ? Scopes.Types.Resolve(type)
            : throw Cursor.NotModelled();

    protected Value Evaluate(IOperation expression) => Expressions.Evaluate(expression);

    /// <summary>The node of a number or a Boolean.</summary>
    protected Node NodeOf(Value? value) => value is Scalar scalar ? scalar.Node : throw Cursor.NotModelled();

    protected Node NodeOf(IOperation expression) => NodeOf(Evaluate(expression));
}

/// <summary>Some methods of .NET or of the runtime, whose meaning is known.</summary>
internal interface ILibrary
{
    /// <summary>Does a call if it is one of those. If not, it has no effect.</summary>
    /// <param name="call">The call, whose arguments have been evaluated.</param>
    /// <param name="result">Its result; null if it has none.</param>
    bool TryCall(Call call, out Value? result);
}
