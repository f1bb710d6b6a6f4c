using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>
/// The operators and casts of long, ulong and uint, exactly, on two halves. What a counter needs is arithmetic of the
/// graph, and the rest is left to generated code.
/// </summary>
internal sealed class Longs(Interpreter interpreter) : Part(interpreter)
{
    private const double Half = 4294967296;

    public static Node AreEqual(Wide a, Wide b) => a.High.EqualTo(b.High) & a.Low.EqualTo(b.Low);

    // Both terms are exact, so the sum rounds once, as the cast does.
    public static Node ToDouble(Wide value, ITypeSymbol type) =>
        Numbers.AsWritten(Op.Add, Half * HighOf(value, type), value.Low);

    public Wide Constant(long bits) => new(Graph.Constant(bits >> 32), Graph.Constant(bits & uint.MaxValue));

    public Value Binary(Operator op, Operand left, Operand right, ITypeSymbol type)
    {
        if (left.Value is Wide a && right.Value is Wide b)
        {
            Value? known = (Value?)Compare(op, a, b, left.Type)
                ?? (op.IsChecked ? null : Arithmetic(op.Kind, a, b, type));
            if (known is not null)
            {
                return known;
            }

            if (op.Kind is BinaryOperatorKind.Divide or BinaryOperatorKind.Remainder)
            {
                return Divide(op, left, right, type);
            }
        }

        string Code(string[] parts) => $"{parts[0]} {op.Symbol} {parts[1]}";
        return op.IsChecked
            ? Operators.AtRunTime(isChecked: true, Code, type, left, right)
            : Host.Run(parts => $"unchecked({Code(parts)})", type, Graph.True, left, right);
    }

    /// <summary>A cast between numbers of which at least one is wide.</summary>
    public Value Convert(Value value, ITypeSymbol from, ITypeSymbol to, bool isChecked)
    {
        if (to.IsFloating())
        {
            return new Scalar(ToDouble((Wide)value, from));
        }

        if (to.IsWhole())
        {
            return new Scalar(ToWhole((Wide)value, from, to, isChecked || Overflows.AreChecked));
        }

        bool isAlwaysInRange =
            to.Underlying() == SpecialType.System_Int64 && from.Underlying() != SpecialType.System_UInt64;
        if (from.IsFloating() || (isChecked && !isAlwaysInRange))
        {
            return CastAtRunTime(value, from, to, isChecked);
        }

        if (value is Wide wide)
        {
            return As(wide, to);
        }

        Node isNegative = NodeOf(value) < 0;
        return As(new Wide(isNegative.Choose(-1, 0), NodeOf(value) + isNegative.Choose(Half, 0)), to);
    }

    private static Node HighOf(Wide value, ITypeSymbol type) =>
        type.Underlying() == SpecialType.System_UInt64 ? value.High + (value.High < 0).Choose(Half, 0) : value.High;

    private static long? BitsOf(Wide value) =>
        value.High.IsConstant && value.Low.IsConstant ? ((long)value.High.Value << 32) | (long)value.Low.Value : null;

    private static Scalar? Compare(Operator op, Wide a, Wide b, ITypeSymbol type)
    {
        if (op.IsEquality)
        {
            return op.Given(AreEqual(a, b));
        }

        Node? byLow = Numbers.Compare(op.Kind, a.Low, b.Low);
        Node? byHigh = Numbers.Compare(op.Kind, HighOf(a, type), HighOf(b, type));
        return byLow is null ? null : new Scalar(a.High.EqualTo(b.High).Choose(byLow, byHigh!));
    }

    private static Wide Sum(Wide a, Wide b)
    {
        Node low = a.Low + b.Low;
        Node carries = low >= Half;
        return new Wide(
            Op.IntAdd.Of(Op.IntAdd.Of(a.High, b.High), carries.Choose(1, 0)),
            low - carries.Choose(Half, 0)
        );
    }

    private static Wide Difference(Wide a, Wide b)
    {
        Node low = a.Low - b.Low;
        Node borrows = low < 0;
        return new Wide(
            Op.IntSubtract.Of(Op.IntSubtract.Of(a.High, b.High), borrows.Choose(1, 0)),
            low + borrows.Choose(Half, 0)
        );
    }

    private Wide As(Wide value, ITypeSymbol type) =>
        type.Underlying() == SpecialType.System_UInt32 ? new Wide(Graph.Zero, value.Low) : value;

    private Wide? Arithmetic(BinaryOperatorKind kind, Wide a, Wide b, ITypeSymbol type)
    {
        Wide? result = kind switch
        {
            BinaryOperatorKind.Add => Sum(a, b),
            BinaryOperatorKind.Subtract => Difference(a, b),
            BinaryOperatorKind.Multiply when BitsOf(a) is long x && BitsOf(b) is long y => Constant(unchecked(x * y)),
            _ => null,
        };
        return result is null ? null : As(result, type);
    }

    private Value Divide(Operator op, Operand left, Operand right, ITypeSymbol type)
    {
        var divisor = (Wide)right.Value;
        if (BitsOf((Wide)left.Value) is long x and >= 0 && BitsOf(divisor) is long y and > 0)
        {
            return Constant(op.Kind == BinaryOperatorKind.Divide ? x / y : x % y);
        }

        Node isZero = AreEqual(divisor, Constant(0));
        Node isLeastOverMinusOne =
            AreEqual(divisor, Constant(-1)) & AreEqual((Wide)left.Value, Constant(long.MinValue));
        Node overflows = type.Underlying() == SpecialType.System_Int64 ? isLeastOverMinusOne : Graph.False;
        Faults.FailIf(isZero, $"divides an integer by zero in '{Cursor.Excerpt}'");
        Faults.FailIf(overflows, $"overflows in '{Cursor.Excerpt}'");
        return Host.Run(
            parts => $"unchecked({parts[0]} {op.Symbol} {parts[1]})",
            type,
            !isZero & !overflows,
            left,
            right
        );
    }

    private Node ToWhole(Wide value, ITypeSymbol from, ITypeSymbol to, bool isChecked)
    {
        if (isChecked)
        {
            Numbers.CheckRange(ToDouble(value, from), to);
        }

        Node signed = value.Low - (value.Low >= Half / 2).Choose(Half, 0);
        return Numbers.Narrow(signed, to, isChecked: false);
    }

    // Truncating first changes nothing, but tells derivatives that the result is flat.
    private Value CastAtRunTime(Value value, ITypeSymbol from, ITypeSymbol to, bool isChecked)
    {
        var operand = new Operand(from.IsFloating() ? new Scalar(Op.Truncate.Of(NodeOf(value))) : value, from);
        string Code(string[] parts) => $"({to.FullName()})({parts[0]})";
        return isChecked
            ? Operators.AtRunTime(isChecked: true, Code, to, operand)
            : Host.Run(parts => $"unchecked({Code(parts)})", to, Graph.True, operand);
    }
}
