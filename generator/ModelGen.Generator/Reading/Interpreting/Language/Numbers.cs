using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>
/// The built-in operators and casts of Booleans, of floating-point numbers, and of integers that fit an int.
/// </summary>
internal sealed class Numbers(Interpreter interpreter) : Part(interpreter)
{
    /// <summary>A sum or difference that must round as the user wrote it.</summary>
    public static Node AsWritten(Op op, Node a, Node b)
    {
        Node result = op.Of(a, b);
        result.IsAsWritten = !result.IsConstant;
        return result;
    }

    public static Node? Compare(BinaryOperatorKind kind, Node a, Node b) =>
        kind switch
        {
            BinaryOperatorKind.Equals => AreEqual(a, b),
            BinaryOperatorKind.NotEquals => !AreEqual(a, b),
            BinaryOperatorKind.LessThan => a < b,
            BinaryOperatorKind.LessThanOrEqual => a <= b,
            BinaryOperatorKind.GreaterThan => a > b,
            BinaryOperatorKind.GreaterThanOrEqual => a >= b,
            _ => null,
        };

    public static Node AreEqual(Node a, Node b) => a.Sort == Sort.Boolean ? a.Choose(b, !b) : a.EqualTo(b);

    public static (double Least, double Most) RangeOf(ITypeSymbol type) =>
        type.Underlying() switch
        {
            SpecialType.System_Byte => (byte.MinValue, byte.MaxValue),
            SpecialType.System_SByte => (sbyte.MinValue, sbyte.MaxValue),
            SpecialType.System_Int16 => (short.MinValue, short.MaxValue),
            SpecialType.System_Int32 => (int.MinValue, int.MaxValue),
            _ => (ushort.MinValue, ushort.MaxValue),
        };

    /// <summary>The type that C# does arithmetic on a type in.</summary>
    public ITypeSymbol Promoted(ITypeSymbol type) =>
        type switch
        {
            _ when type.IsWhole() => Int32,
            INamedTypeSymbol { EnumUnderlyingType: { } wide } => wide,
            _ => type,
        };

    public Node Binary(Operator op, Operand left, Operand right, ITypeSymbol type)
    {
        Node a = NodeOf(left.Value);
        Node b = NodeOf(right.Value);
        if (Compare(op.Kind, a, b) is { } comparison)
        {
            return comparison;
        }

        if (a.Sort == Sort.Boolean)
        {
            return Logical(op.Kind, a, b);
        }

        return type.IsFloating() ? Real(op.Kind, a, b) : Narrow(Integer(op, a, b), type, op.IsChecked);
    }

    public Node Unary(UnaryOperatorKind kind, bool isChecked, Operand operand, ITypeSymbol type)
    {
        Node node = NodeOf(operand.Value);
        return kind switch
        {
            UnaryOperatorKind.Plus => node,
            UnaryOperatorKind.Not => !node,
            UnaryOperatorKind.Minus when type.IsFloating() => Op.Negate.Of(node),
            UnaryOperatorKind.Minus => Integer(new Operator(BinaryOperatorKind.Subtract, isChecked), Graph.Zero, node),
            UnaryOperatorKind.BitwiseNegation when type.IsWhole() => Narrow(
                Op.IntXor.Of(node, Graph.Constant(-1)),
                type,
                isChecked: false
            ),
            _ => throw Cursor.NotModelled(),
        };
    }

    public Node Convert(Node value, ITypeSymbol from, ITypeSymbol to, bool isChecked)
    {
        if (to.IsFloating())
        {
            return value;
        }

        (double least, double most) = RangeOf(to);
        if (from.IsWhole() && RangeOf(from).Least >= least && RangeOf(from).Most <= most)
        {
            return value;
        }

        if (isChecked)
        {
            CheckRange(value, to);
        }
        else if (Overflows.AreChecked)
        {
            Overflows.CheckCast(value, to);
        }

        return Narrow(from.IsFloating() ? Op.ToInt32.Of(value) : value, to, isChecked: false);
    }

    public void CheckRange(Node value, ITypeSymbol type)
    {
        (double least, double most) = RangeOf(type);
        Faults.FailIf(!(value > least - 1 & value < most + 1), $"overflows in '{Cursor.Excerpt}'");
    }

    /// <summary>Keeps the low bits of an int, as a cast to a narrower integer does.</summary>
    public Node Narrow(Node value, ITypeSymbol type, bool isChecked)
    {
        if (type.Underlying() == SpecialType.System_Int32)
        {
            return value;
        }

        if (isChecked)
        {
            CheckRange(value, type);
        }

        (double least, double most) = RangeOf(type);
        Node fromLeast = least == 0 ? value : Op.IntSubtract.Of(value, Graph.Constant(least));
        return Op.IntAnd.Of(fromLeast, Graph.Constant(most - least)) + least;
    }

    private Node Logical(BinaryOperatorKind kind, Node a, Node b) =>
        kind switch
        {
            BinaryOperatorKind.And => a & b,
            BinaryOperatorKind.Or => a | b,
            BinaryOperatorKind.ExclusiveOr => !AreEqual(a, b),
            _ => throw Cursor.NotModelled(),
        };

    private Node Real(BinaryOperatorKind kind, Node a, Node b) =>
        kind switch
        {
            BinaryOperatorKind.Add => AsWritten(Op.Add, a, b),
            BinaryOperatorKind.Subtract => AsWritten(Op.Subtract, a, b),
            BinaryOperatorKind.Multiply => Op.Multiply.Of(a, b),
            BinaryOperatorKind.Divide => Op.Divide.Of(a, b),
            BinaryOperatorKind.Remainder => Op.Remainder.Of(a, b),
            _ => throw Cursor.NotModelled(),
        };

    private Node Integer(Operator op, Node a, Node b)
    {
        if (op.Kind is BinaryOperatorKind.Divide or BinaryOperatorKind.Remainder)
        {
            Faults.FailIf(b.EqualTo(0), $"divides an integer by zero in '{Cursor.Excerpt}'");
            CheckRange(b.EqualTo(-1).Choose(-a, 0), Int32);

            // A double's quotient of two ints never rounds across a whole number.
            Node quotient = Op.ToInt32.Of(Op.Divide.Of(a, b));
            return op.Kind == BinaryOperatorKind.Divide
                ? quotient
                : Op.IntSubtract.Of(a, Op.IntMultiply.Of(quotient, b));
        }

        bool isArithmetic =
            op.Kind is BinaryOperatorKind.Add or BinaryOperatorKind.Subtract or BinaryOperatorKind.Multiply;
        if (isArithmetic && Overflows.AreChecked)
        {
            return WithoutWrapping(op.Kind, a, b);
        }

        if (isArithmetic && op.IsChecked)
        {
            CheckRange(Real(op.Kind, a, b), Int32);
        }

        Op operation = op.Kind switch
        {
            BinaryOperatorKind.Add => Op.IntAdd,
            BinaryOperatorKind.Subtract => Op.IntSubtract,
            BinaryOperatorKind.Multiply => Op.IntMultiply,
            BinaryOperatorKind.And => Op.IntAnd,
            BinaryOperatorKind.Or => Op.IntOr,
            BinaryOperatorKind.ExclusiveOr => Op.IntXor,
            BinaryOperatorKind.LeftShift => Op.ShiftLeft,
            BinaryOperatorKind.RightShift => Op.ShiftRight,
            BinaryOperatorKind.UnsignedRightShift => Op.UnsignedShiftRight,
            _ => throw Cursor.NotModelled(),
        };
        Node result = operation.Of(a, b);
        if (operation == Op.ShiftLeft && Overflows.AreChecked)
        {
            Node restored = Op.ShiftRight.Of(result, b);
            Overflows.FailIf(restored < a | restored > a);
        }

        return result;
    }

    // Whatever fits an int is exact in a double, whose arithmetic is faster in a vector.
    private Node WithoutWrapping(BinaryOperatorKind kind, Node a, Node b)
    {
        Node result = Real(kind, a, b);
        Overflows.CheckRange(result, Int32);

        // Adding 0 turns a product of −0 into 0.
        return kind == BinaryOperatorKind.Multiply ? Op.Add.Of(result, Graph.Zero) : result;
    }
}
