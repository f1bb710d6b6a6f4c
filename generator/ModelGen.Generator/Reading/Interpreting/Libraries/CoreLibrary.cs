using Microsoft.CodeAnalysis;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>
/// The members of .NET's types that belong to the language: nullables, tuples, indices and enums, and its guards.
/// </summary>
internal sealed class CoreLibrary(Interpreter interpreter) : Part(interpreter), ILibrary
{
    public bool TryCall(Call call, out Value? result)
    {
        Value? self = call.Receiver is null ? null : Store.Read(call.Receiver);
        Value[] arguments = [.. call.Arguments.Select(Store.Read)];
        result = (call.Library, call.Name, self, arguments) switch
        {
            ("System.Nullable", ".ctor", _, [var content]) => new Optional(Graph.True, content),
            ("System.Nullable", _, Optional optional, _) => OfNullable(call.Name, optional, arguments),
            ("System.ValueTuple", ".ctor" or "Create", _, { Length: > 1 and < 8 }) => new Compound(
                Access.LayoutOf(call.Method.IsStatic ? call.Method.ReturnType : call.Method.ContainingType)!,
                [.. arguments]
            ),
            ("System.Index", "op_Implicit", _, [Scalar offset]) => IndexAt(offset.Node),
            ("System.Enum", "HasFlag", _, [var flag]) => HasFlag(Unboxed(self!), Unboxed(flag)),
            ("System.Object", "ReferenceEquals", _, [var a, var b]) => new Scalar(Equalities.AreOneObject(a, b)),
            _ => null,
        };
        return result is not null || TryGuard(call, arguments);
    }

    private static Scalar? HasFlag(Value flags, Value wanted) =>
        flags is Scalar all && wanted is Scalar some
            ? new Scalar(Op.IntAnd.Of(all.Node, some.Node).EqualTo(some.Node))
            : null;

    private Value Unboxed(Value value) => value is Box box ? Store.Read(box.Content) : value;

    private Position IndexAt(Node offset)
    {
        Faults.FailIf(offset < 0, $"has a negative index in '{Cursor.Excerpt}'");
        return new Position(offset, Graph.False);
    }

    private Value? OfNullable(string name, Optional optional, Value[] arguments)
    {
        if (name == "get_Value")
        {
            Faults.FailIf(!optional.HasValue, $"reads '{Cursor.Excerpt}', which has no value");
        }

        return (name, arguments) switch
        {
            ("get_HasValue", _) => new Scalar(optional.HasValue),
            ("get_Value" or "GetValueOrDefault", []) => optional.Content,
            ("GetValueOrDefault", [var otherwise]) => Store.Choose(optional.HasValue, optional.Content, otherwise),
            _ => null,
        };
    }

    // A guard such as ArgumentOutOfRangeException.ThrowIfNegative is the test and the throw that it stands for.
    private bool TryGuard(Call call, Value[] arguments)
    {
        if (call is { Library: "System.ArgumentNullException", Name: "ThrowIfNull" })
        {
            Host.FailIfNull(arguments[0]);
            return true;
        }

        if (
            call.Library != "System.ArgumentOutOfRangeException"
            || arguments is not [Scalar { Node: { Sort: Sort.Real } x }, var second, ..]
        )
        {
            return false;
        }

        // The guards order numbers as CompareTo does, with NaN below all others and equal to itself.
        Node y = (second as Scalar)?.Node ?? Graph.Zero;
        Node isEqual = x.EqualTo(y) | (Op.IsNaN.Of(x) & Op.IsNaN.Of(y));
        Node isLess = x < y | (Op.IsNaN.Of(x) & !Op.IsNaN.Of(y));
        Node isNegative = call.Method.Parameters[0].Type.IsWhole() ? x < 0 : Op.IsNegative.Of(x);
        Node? fails = call.Name switch
        {
            "ThrowIfNegative" => isNegative,
            "ThrowIfNegativeOrZero" => isNegative | isEqual,
            "ThrowIfZero" or "ThrowIfEqual" => isEqual,
            "ThrowIfNotEqual" => !isEqual,
            "ThrowIfLessThan" => isLess,
            "ThrowIfLessThanOrEqual" => isLess | isEqual,
            "ThrowIfGreaterThan" => !isLess & !isEqual,
            "ThrowIfGreaterThanOrEqual" => !isLess,
            _ => null,
        };
        Faults.FailIf(fails ?? Graph.False, $"fails its check '{Cursor.Excerpt}'");
        return fails is not null;
    }
}
