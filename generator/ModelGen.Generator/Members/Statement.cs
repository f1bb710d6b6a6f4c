using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Members;

/// <summary>One step of a <see cref="Routine"/>.</summary>
internal abstract record Statement;

/// <summary>A blank line.</summary>
internal sealed record Gap : Statement;

/// <summary>The title of the steps that follow.</summary>
internal sealed record Comment(string Text) : Statement;

/// <summary>Has values computed into variables at this point.</summary>
internal sealed record Compute(params Node[] Values) : Statement;

internal sealed record Evaluate(Expression Call) : Statement;

internal sealed record Declare(Variable Variable, Expression Value) : Statement;

internal sealed record Assign(Expression Target, Expression Value, string? Remark = null) : Statement;

/// <summary>Writes a pair to a variable and to the one that follows it in memory.</summary>
internal sealed record StorePair(Expression First, Expression Pair) : Statement;

internal sealed record Return(Expression? Value = null) : Statement;

internal sealed record ThrowIf(Expression Condition, Fault Fault) : Statement;

internal sealed record If(Expression Condition, params Statement[] Body) : Statement;

internal sealed record While(Expression Condition, params Statement[] Body) : Statement;

/// <summary>Steps that are abandoned if one throws while a condition holds.</summary>
internal sealed record Attempt(Expression MayFail, params Statement[] Body) : Statement;

/// <summary>Counts from 0 up to, but not including, the count.</summary>
internal sealed record For(Variable Counter, Expression Count, params Statement[] Body) : Statement;

internal sealed record ForEach(Variable Element, Expression Sequence, params Statement[] Body) : Statement;
