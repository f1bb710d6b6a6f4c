using Microsoft.CodeAnalysis;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>Checks the vectors and matrices that the runtime's own functions are given.</summary>
internal sealed class VectorArguments(Interpreter interpreter) : Part(interpreter)
{
    /// <summary>The input that a table is, if it is one, which is then to blame for its faults.</summary>
    public static string? InputBehind(Table table) => table.Span is null ? null : InputBehind(table.Span());

    /// <summary>How many fields a type has, which must all be doubles.</summary>
    public int CountDoubles(ITypeSymbol type)
    {
        if (type.SpecialType == SpecialType.System_Double)
        {
            return 1;
        }

        if (type.PlainName() == "ModelGen.Geometry.Rotation")
        {
            throw Cursor.Unsupported(
                $"a Rotation as a vector of numbers in '{Cursor.Excerpt}'",
                "Keep it out of that struct, and turn it with Rotation.Exp"
            );
        }

        return Access.LayoutOf(type) is { Members.Length: > 0 } layout
            ? layout.Members.Sum(member => CountDoubles(member.Type))
            : throw Cursor.Unsupported(
                $"a '{type.ShortName()}' as part of a vector in '{Cursor.Excerpt}'",
                "Give it a double, or a struct or tuple made only of doubles"
            );
    }

    /// <summary>An argument that is a rectangular array. If it has another shape, the method fails.</summary>
    public Table Matrix(Call call, int argument, int rows, int columns)
    {
        IParameterSymbol parameter = call.Method.Parameters[argument];
        Table table = Tables.Of(Store.Read(call.Arguments[argument]), parameter.Type);
        Node hasShape = table.Lengths[0].EqualTo(rows) & table.Lengths[1].EqualTo(columns);
        string needs = $"needs a {rows} × {columns} {parameter.Name} in '{Cursor.Excerpt}'";
        Faults.FailIf(!hasShape, new Failure(needs) { Argument = InputBehind(table) });
        return table;
    }

    private static string? InputBehind(Node span) =>
        span.Op == Op.External && span.Args is [_, var table] && !span.Detail.Text.Contains("{1}.")
            ? InputBehind(table)
            : Host.InputName(span);
}
