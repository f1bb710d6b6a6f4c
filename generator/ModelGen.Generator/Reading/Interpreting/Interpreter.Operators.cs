using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Operations;
using ModelGen.Generator.Graphs;
using static Microsoft.CodeAnalysis.Operations.BinaryOperatorKind;

namespace ModelGen.Generator.Reading.Interpreting;

// Operators and conversions, with C#'s meaning for each type.
internal sealed partial class Interpreter
{
    private static Node AsWritten(Op op, Node a, Node b)
    {
        Node result = op.Of(a, b);
        result.IsAsWritten = !result.IsConstant;
        return result;
    }

    private static Node? Compare(BinaryOperatorKind kind, Node a, Node b) =>
        kind switch
        {
            BinaryOperatorKind.Equals => a.EqualTo(b),
            NotEquals => !a.EqualTo(b),
            LessThan => a < b,
            LessThanOrEqual => a <= b,
            GreaterThan => a > b,
            GreaterThanOrEqual => a >= b,
            _ => null,
        };

    private static string SymbolOf(BinaryOperatorKind kind) =>
        kind switch
        {
            Add => "+",
            Subtract => "-",
            Multiply => "*",
            Divide => "/",
            Remainder => "%",
            And => "&",
            Or => "|",
            ExclusiveOr => "^",
            LeftShift => "<<",
            RightShift => ">>",
            UnsignedRightShift => ">>>",
            BinaryOperatorKind.Equals => "==",
            NotEquals => "!=",
            LessThan => "<",
            LessThanOrEqual => "<=",
            GreaterThan => ">",
            _ => ">=",
        };

    private Node AndAlso(Node first, Func<Node> second) =>
        NodeOf(
            Branch(first, () => new Scalar(second()), () => new Scalar(graph.False)) ?? throw new PathEndedException()
        );

    private Node OrElse(Node first, Func<Node> second) =>
        NodeOf(
            Branch(first, () => new Scalar(graph.True), () => new Scalar(second())) ?? throw new PathEndedException()
        );

    // A long sum is a deep tree down its left side, so that side is walked in a loop.
    private Value EvaluateBinary(IBinaryOperation outermost)
    {
        var chain = new Stack<IBinaryOperation>([outermost]);
        while (chain.Peek().LeftOperand is IBinaryOperation { ConstantValue.HasValue: false } inner)
        {
            chain.Push(inner);
        }

        Value value = Evaluate(chain.Peek().LeftOperand);
        foreach (IBinaryOperation binary in chain)
        {
            current = binary;
            value = binary.OperatorKind switch
            {
                ConditionalAnd or ConditionalOr when binary.OperatorMethod is not null => throw Unsupported(
                    "a user-defined && or ||",
                    "Call a method instead"
                ),
                ConditionalAnd => new Scalar(AndAlso(NodeOf(value), () => Number(binary.RightOperand))),
                ConditionalOr => new Scalar(OrElse(NodeOf(value), () => Number(binary.RightOperand))),
                BinaryOperatorKind.Equals
                or NotEquals
                    when binary.RightOperand.ConstantValue is { HasValue: true, Value: null }
                        || binary.RightOperand
                            is IConversionOperation { Operand.ConstantValue: { HasValue: true, Value: null } } =>
                    new Scalar(
                        binary.OperatorKind == NotEquals
                            ? !IsNull(value, TypeOf(binary.LeftOperand))
                            : IsNull(value, TypeOf(binary.LeftOperand))
                    ),
                _ => Combine(
                    binary.OperatorKind,
                    binary.IsLifted ? null : binary.OperatorMethod,
                    value,
                    Evaluate(binary.RightOperand),
                    TypeOf(binary.LeftOperand),
                    TypeOf(binary.RightOperand),
                    TypeOf(binary),
                    binary.IsChecked
                ),
            };
        }

        return value;
    }

    private Value Combine(
        BinaryOperatorKind kind,
        IMethodSymbol? method,
        Value left,
        Value right,
        ITypeSymbol leftType,
        ITypeSymbol rightType,
        ITypeSymbol? resultType,
        bool isChecked
    )
    {
        resultType ??= leftType;
        if (leftType.IsNumber() && rightType.IsNumber())
        {
            (Node a, Node b) = (NodeOf(left), NodeOf(right));
            return new Scalar(
                Compare(kind, a, b)
                    ?? (
                        leftType.IsFloating() || rightType.IsFloating()
                            ? RealArithmetic(kind, a, b)
                            : Narrow(IntegerArithmetic(kind, a, b, isChecked), resultType)
                    )
            );
        }

        if (leftType.IsBoolean() && rightType.IsBoolean())
        {
            (Node a, Node b) = (NodeOf(left), NodeOf(right));
            return new Scalar(
                kind switch
                {
                    And => a & b,
                    Or => a | b,
                    BinaryOperatorKind.Equals => a.Choose(b, !b),
                    _ => a.Choose(!b, b),
                }
            );
        }

        if (
            method is { IsImplicitlyDeclared: true, ContainingType: { IsRecord: true, IsValueType: true } }
            && !leftType.GetMembers("Equals").Any(each => !each.IsImplicitlyDeclared)
        )
        {
            // A record compares with Equals, for which NaN equals itself.
            Node same = graph.All(
                Numbers(left, leftType)
                    .Zip(Numbers(right, rightType), (a, b) =>
                        a.Sort == Sort.Real ? a.EqualTo(b) | (Op.IsNaN.Of(a) & Op.IsNaN.Of(b)) : SameScalar(a, b)
                    )
            );
            return new Scalar(kind == NotEquals ? !same : same);
        }

        return method is not null ? CallOperator(method, leftType, left, right)
            : leftType.SpecialType == SpecialType.System_String && kind == Add
                ? throw Unsupported("string concatenation", "Use an enum")
            : HostOperator(
                isChecked,
                resultType,
                code => $"{code[0]} {SymbolOf(kind)} {code[1]}",
                (left, leftType),
                (right, rightType)
            );
    }

    private Node RealArithmetic(BinaryOperatorKind kind, Node a, Node b) =>
        kind switch
        {
            Add => AsWritten(Op.Add, a, b),
            Subtract => AsWritten(Op.Subtract, a, b),
            Multiply => Op.Multiply.Of(a, b),
            Divide => Op.Divide.Of(a, b),
            Remainder => Op.Remainder.Of(a, b),
            _ => throw Broken(),
        };

    private Node IntegerArithmetic(BinaryOperatorKind kind, Node a, Node b, bool isChecked)
    {
        if (kind is Divide or Remainder)
        {
            FailIf(b.EqualTo(0), $"divides an integer by zero in '{Excerpt}'");
            CheckRange(b.EqualTo(-1).Choose(-a, 0), int.MinValue, int.MaxValue);

            // A double's quotient of two ints never rounds across a whole number.
            Node quotient = Op.ToInt32.Of(Op.Divide.Of(a, b));
            return kind == Divide ? quotient : Op.IntSubtract.Of(a, Op.IntMultiply.Of(quotient, b));
        }

        if (isChecked && kind is Add or Subtract or Multiply)
        {
            CheckRange(RealArithmetic(kind, a, b), int.MinValue, int.MaxValue);
        }

        Op op = kind switch
        {
            Add => Op.IntAdd,
            Subtract => Op.IntSubtract,
            Multiply => Op.IntMultiply,
            And => Op.IntAnd,
            Or => Op.IntOr,
            ExclusiveOr => Op.IntXor,
            LeftShift => Op.ShiftLeft,
            RightShift => Op.ShiftRight,
            _ => Op.UnsignedShiftRight,
        };
        return op.Of(a, b);
    }

    private void CheckRange(Node value, double least, double most) =>
        FailIf(!(value > least - 1 & value < most + 1), $"overflows in '{Excerpt}'");

    private Value EvaluateUnary(IUnaryOperation unary)
    {
        (Value operand, ITypeSymbol type) = (Evaluate(unary.Operand), TypeOf(unary.Operand));
        if (unary.OperatorKind == UnaryOperatorKind.Hat || !(type.IsNumber() || type.IsBoolean()))
        {
            string symbol = unary.Syntax.GetFirstToken().Text;
            return unary.OperatorMethod is { } method && !unary.IsLifted && unary.OperatorKind != UnaryOperatorKind.Hat
                ? CallOperator(method, type, operand)
                : HostOperator(unary.IsChecked, TypeOf(unary), code => symbol + code[0], (operand, type));
        }

        Node node = NodeOf(operand);
        return new Scalar(
            unary.OperatorKind switch
            {
                UnaryOperatorKind.Not => !node,
                UnaryOperatorKind.Minus => type.IsFloating()
                    ? Op.Negate.Of(node)
                    : IntegerArithmetic(Subtract, graph.Zero, node, unary.IsChecked),
                UnaryOperatorKind.BitwiseNegation => Narrow(Op.IntXor.Of(node, graph.Constant(-1)), TypeOf(unary)),
                _ => node,
            }
        );
    }

    private Value EvaluateConversion(IConversionOperation conversion)
    {
        IOperation operand = conversion.Operand;
        ITypeSymbol target = TypeOf(conversion);
        if (operand is IThrowOperation || operand.Type is null)
        {
            return operand.ConstantValue.HasValue || operand is IDefaultValueOperation ? DefaultOf(target)
                : operand is ITupleOperation tuple && access.LayoutOf(target) is { } layout
                    ? new Compound(layout, [.. tuple.Elements.Select(Evaluate)])
                : Evaluate(operand);
        }

        if (!conversion.Conversion.Exists)
        {
            throw Broken();
        }

        if (conversion.GetConversion().IsInlineArray)
        {
            Table table = TableOf(operand)!;
            return new LocalTable(
                table.ElementType,
                [.. Enumerable.Range(0, (int)table.Count.Value).Select(i => table.At(graph.Constant(i)))]
            );
        }

        return conversion.OperatorMethod is null
            ? ConvertValue(Evaluate(operand), TypeOf(operand), target, conversion.IsChecked)
            : Convert(Evaluate(operand), conversion.Conversion, TypeOf(operand), target);
    }

    private Value Convert(Value value, CommonConversion conversion, ITypeSymbol from, ITypeSymbol to) =>
        conversion.MethodSymbol is { } method && !to.IsSpan()
            ? ConvertValue(
                CallOperator(method, from, ConvertValue(value, from, Resolve(method.Parameters[0].Type), false)),
                Resolve(method.ReturnType),
                to,
                false
            )
            : ConvertValue(value, from, to, isChecked: false);

    private Value ConvertValue(Value value, ITypeSymbol from, ITypeSymbol to, bool isChecked)
    {
        if (
            from.Is(to)
            || value is NoiseSource or Closure
            || (value is LocalTable && (to.IsSpan() || to is IArrayTypeSymbol))
            || (from.IsNumber() && to.IsFloating())
        )
        {
            return value;
        }

        if (from.IsNumber() && to.IsWhole())
        {
            (double least, double most) = RangeOf(to);
            CheckRange(isChecked ? NodeOf(value) : graph.Zero, least, most);
            return new Scalar(Narrow(from.IsFloating() ? Op.ToInt32.Of(NodeOf(value)) : NodeOf(value), to));
        }

        if (
            from.IsTupleType
            && to.IsTupleType
            && access.LayoutOf(from) is { } source
            && access.LayoutOf(to) is { } target
        )
        {
            return new Compound(
                target,
                [
                    .. source.Members.Select(
                        (member, i) =>
                            ConvertValue(MemberOf(value, source, i), member.Type, target.Members[i].Type, isChecked)
                    ),
                ]
            );
        }

        if (to.IsReferenceType && (from.IsValueType || value is LocalTable))
        {
            throw Unsupported(
                $"an allocating conversion from '{from.ShortName()}' to '{to.ShortName()}'",
                "Use the value's own type, a span, or a loop"
            );
        }

        if (
            !to.IsSpan()
            && !to.IsNullable()
            && access.Compilation.ClassifyCommonConversion(from, to) is { MethodSymbol: not null } userDefined
        )
        {
            return Convert(value, userDefined, from, to);
        }

        // Whole numbers too wide for a double live in objects. Truncating first tells derivatives that they are flat.
        Value operand =
            from.IsFloating() && to.SpecialType is >= SpecialType.System_UInt32 and <= SpecialType.System_UInt64
                ? new Scalar(Op.Truncate.Of(NodeOf(value)))
                : value;
        bool cannotThrow = !isChecked && access.Compilation.ClassifyCommonConversion(from, to).IsImplicit;
        return External([(operand, from)], to, cannotThrow ? graph.True : Guard, code =>
            $"{(isChecked ? "checked" : "unchecked")}(({to.FullName()})({code[0]}))"
        );
    }

    private static (double Least, double Most) RangeOf(ITypeSymbol type) =>
        type.Underlying() switch
        {
            SpecialType.System_Byte => (byte.MinValue, byte.MaxValue),
            SpecialType.System_SByte => (sbyte.MinValue, sbyte.MaxValue),
            SpecialType.System_Int16 => (short.MinValue, short.MaxValue),
            SpecialType.System_Int32 => (int.MinValue, int.MaxValue),
            _ => (ushort.MinValue, ushort.MaxValue),
        };

    // Keeps the low bits of an int, as a cast to a narrower integer does.
    private Node Narrow(Node value, ITypeSymbol type)
    {
        (double least, double most) = RangeOf(type);
        return type.Underlying() == SpecialType.System_Int32
            ? value
            : Op.IntAnd.Of(value - least, graph.Constant(most - least)) + least;
    }

    private Node SameScalar(Node a, Node b) =>
        a.Sort == Sort.Real ? a.EqualTo(b)
        : a.Sort == Sort.Boolean ? a.Choose(b, !b)
        : graph.External(new Detail(Sort.Boolean, Text: "({1} == {2})"), graph.True, a, b);

    private Node AreEqual(Value a, Value b, ITypeSymbol type) =>
        type.IsTupleType
            ? graph.All(Numbers(a, type).Zip(Numbers(b, type), SameScalar))
            : SameScalar(NodeOf(a), NodeOf(b));
}
