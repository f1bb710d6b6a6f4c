using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>A binary operator as the C# compiler has bound it.</summary>
/// <param name="Kind">Its symbol.</param>
/// <param name="IsChecked">Whether an overflow throws.</param>
internal sealed record Operator(BinaryOperatorKind Kind, bool IsChecked = false)
{
    /// <summary>Null if it is built in.</summary>
    public IMethodSymbol? Method { get; init; }

    /// <summary>For an operator of an interface, the type that implements it.</summary>
    public ITypeSymbol? ConstrainedTo { get; init; }

    /// <summary>Whether it has been extended to nullable operands.</summary>
    public bool IsLifted { get; init; }

    public bool IsShift =>
        Kind is BinaryOperatorKind.LeftShift or BinaryOperatorKind.RightShift or BinaryOperatorKind.UnsignedRightShift;

    public bool IsEquality => Kind is BinaryOperatorKind.Equals or BinaryOperatorKind.NotEquals;

    public string Symbol =>
        Kind switch
        {
            BinaryOperatorKind.Add => "+",
            BinaryOperatorKind.Subtract => "-",
            BinaryOperatorKind.Multiply => "*",
            BinaryOperatorKind.Divide => "/",
            BinaryOperatorKind.Remainder => "%",
            BinaryOperatorKind.And => "&",
            BinaryOperatorKind.Or => "|",
            BinaryOperatorKind.ExclusiveOr => "^",
            BinaryOperatorKind.LeftShift => "<<",
            BinaryOperatorKind.RightShift => ">>",
            BinaryOperatorKind.UnsignedRightShift => ">>>",
            BinaryOperatorKind.Equals => "==",
            BinaryOperatorKind.NotEquals => "!=",
            BinaryOperatorKind.LessThan => "<",
            BinaryOperatorKind.LessThanOrEqual => "<=",
            BinaryOperatorKind.GreaterThan => ">",
            _ => ">=",
        };

    /// <summary>The result of == or !=, given whether the operands are equal.</summary>
    public Scalar Given(Node areEqual) => new(Kind == BinaryOperatorKind.Equals ? areEqual : !areEqual);
}

/// <summary>
/// Sends each operator to what gives it its meaning: the user's method, or the arithmetic of its operands' type.
/// </summary>
internal sealed class Operators(Interpreter interpreter) : Part(interpreter)
{
    public static bool IsNullLiteral(IOperation operand) =>
        operand is { ConstantValue: { HasValue: true, Value: null } }
        || (operand is IConversionOperation { OperatorMethod: null } conversion && IsNullLiteral(conversion.Operand));

    public Operator OperatorOf(
        BinaryOperatorKind kind,
        IMethodSymbol? method,
        ITypeSymbol? constrainedTo,
        bool isChecked
    )
    {
        ITypeSymbol? implementer = constrainedTo is null ? null : Scopes.Types.Resolve(constrainedTo);
        if (method is null || IsGenericMath(method, implementer))
        {
            return new Operator(
                kind,
                method is null ? isChecked : method.Name.StartsWith("op_Checked", StringComparison.Ordinal)
            );
        }

        return new Operator(kind, isChecked)
        {
            Method = Scopes.Types.ResolveMember(method),
            ConstrainedTo = implementer,
        };
    }

    // A long sum is a deep tree down its left side, so that side is walked in a loop.
    public Value Binary(IBinaryOperation outermost)
    {
        var chain = new Stack<IBinaryOperation>([outermost]);
        while (
            chain.Peek().LeftOperand is IBinaryOperation { ConstantValue.HasValue: false } inner
            && !TakesIn(chain.Peek())
        )
        {
            chain.Push(inner);
        }

        IBinaryOperation first = chain.Pop();
        Value value = TakesIn(first) ? ByReference(first) : Continue(first, EvaluateSide(first.LeftOperand));
        foreach (IBinaryOperation binary in chain)
        {
            value = Continue(binary, value);
        }

        return value;
    }

    public Value Apply(Operator op, Operand left, Operand right, ITypeSymbol type) =>
        op switch
        {
            { IsLifted: true } => Lifted(op with { IsLifted = false }, left, right, type),
            { Method: { } method } => Call(method, op.ConstrainedTo, left.Value, right.Value),
            _ when left.Value is Scalar && right.Value is Scalar => new Scalar(Numbers.Binary(op, left, right, type)),
            _ when left.Value is Wide || right.Value is Wide => Longs.Binary(op, left, right, type),
            { IsEquality: true } when ComparesReferences(left.Type, right.Type) => op.Given(
                Equalities.AreOneObject(left.Value, right.Value)
            ),
            _ when type.SpecialType == SpecialType.System_String => throw Cursor.Unsupported(
                "string concatenation",
                "Use an enum"
            ),
            _ when type.TypeKind == TypeKind.Delegate => throw Cursor.Unsupported(
                "a combination of delegates",
                "Call each in turn"
            ),
            _ => AtRunTime(op.IsChecked, code => $"{code[0]} {op.Symbol} {code[1]}", type, left, right),
        };

    public Value Unary(IUnaryOperation unary)
    {
        if (unary is { OperatorKind: UnaryOperatorKind.Hat, IsLifted: false })
        {
            Node offset = NodeOf(unary.Operand);
            Faults.FailIf(offset < 0, $"has a negative index in '{Cursor.Excerpt}'");
            return new Position(offset, Graph.True);
        }

        Operator op = OperatorOf(
            BinaryOperatorKind.None,
            unary.OperatorMethod,
            unary.ConstrainedToType,
            unary.IsChecked
        );
        Value OfPlain(Operand operand, ITypeSymbol type) =>
            operand.Value switch
            {
                _ when op.Method is { } method => Call(method, op.ConstrainedTo, operand.Value),
                Scalar when unary.OperatorKind != UnaryOperatorKind.Hat => new Scalar(
                    Numbers.Unary(unary.OperatorKind, op.IsChecked, operand, type)
                ),
                _ when unary.OperatorKind == UnaryOperatorKind.Plus => operand.Value,
                _ => AtRunTime(op.IsChecked, code => unary.Syntax.GetFirstToken().Text + code[0], type, operand),
            };
        Operand whole = Expressions.OperandOf(unary.Operand);
        return unary.IsLifted ? Conversions.Lift(whole, TypeOf(unary), OfPlain) : OfPlain(whole, TypeOf(unary));
    }

    /// <summary>The value that ++ or -- assigns.</summary>
    public Value Step(IIncrementOrDecrementOperation step, Operand before)
    {
        BinaryOperatorKind kind =
            step.Kind == OperationKind.Increment ? BinaryOperatorKind.Add : BinaryOperatorKind.Subtract;
        Operator op = OperatorOf(kind, step.OperatorMethod, step.ConstrainedToType, step.IsChecked);
        Value OfPlain(Operand operand, ITypeSymbol type)
        {
            if (op.Method is { } method)
            {
                Value argument = Conversions.Convert(operand.Value, type, method.Parameters[0].Type);
                return Conversions.Convert(Call(method, op.ConstrainedTo, argument), method.ReturnType, type);
            }

            if (!type.IsNumber() && !type.IsWide() && type.SpecialType == SpecialType.None)
            {
                throw Cursor.Unsupported($"'{Cursor.Excerpt}' by way of a conversion", "Write the addition out");
            }

            ITypeSymbol working = Numbers.Promoted(type);
            var left = new Operand(Conversions.Convert(operand.Value, type, working), working);
            var one = new Operand(Conversions.Convert(new Scalar(Graph.One), Int32, working), working);
            return Conversions.Convert(Apply(op, left, one, working), working, type, op.IsChecked);
        }

        bool isLifted = before.Type.IsNullable() && op.Method?.Parameters[0].Type.IsNullable() != true;
        return isLifted ? Conversions.Lift(before, before.Type, OfPlain) : OfPlain(before, before.Type);
    }

    /// <summary>Leaves a built-in operator or cast to generated code, where it may throw.</summary>
    public Value AtRunTime(bool isChecked, Func<string[], string> code, ITypeSymbol type, params Operand[] operands)
    {
        string context = isChecked ? "checked" : "unchecked";
        return Host.Run(parts => $"{context}({code(parts)})", type, Flow.Guard, operands);
    }

    private static bool IsGenericMath(IMethodSymbol method, ITypeSymbol? implementer) =>
        method.ContainingType.PlainName().StartsWith("System.Numerics.I", StringComparison.Ordinal)
        && (implementer.IsFloating() || implementer?.SpecialType == SpecialType.System_Int32);

    private static bool ComparesReferences(ITypeSymbol left, ITypeSymbol right)
    {
        static bool ComparesContent(ITypeSymbol type) =>
            type.SpecialType == SpecialType.System_String || type.TypeKind == TypeKind.Delegate;
        return !left.IsValueType && !right.IsValueType && !(ComparesContent(left) && ComparesContent(right));
    }

    private static bool TakesIn(IBinaryOperation binary) =>
        binary is { IsLifted: false, OperatorMethod: { } method }
        && method.Parameters.Any(each => each.RefKind != RefKind.None);

    private Value EvaluateSide(IOperation side) =>
        side.Type is null && IsNullLiteral(side) ? Null.Instance : Evaluate(side);

    // The right operand may change a variable that the left one is passed as.
    private Value ByReference(IBinaryOperation binary)
    {
        using Cursor.Visit visit = Cursor.At(binary);
        if (binary.OperatorKind is BinaryOperatorKind.ConditionalAnd or BinaryOperatorKind.ConditionalOr)
        {
            throw RefuseShortCircuit();
        }

        Operator op = OperatorOf(
            binary.OperatorKind,
            binary.OperatorMethod,
            binary.ConstrainedToType,
            binary.IsChecked
        );
        Place left = Calls.Argument(binary.LeftOperand, op.Method!.Parameters[0].RefKind);
        Place right = Calls.Argument(binary.RightOperand, op.Method.Parameters[1].RefKind);
        return Flow.Continuing(Calls.Make(new Call(op.Method, null, [left, right]) { Through = op.ConstrainedTo }));
    }

    private ModelException RefuseShortCircuit() =>
        Cursor.Unsupported("a user-defined && or ||", "Call a method instead");

    private Value Continue(IBinaryOperation binary, Value left)
    {
        using Cursor.Visit visit = Cursor.At(binary);
        if (binary.OperatorKind is BinaryOperatorKind.ConditionalAnd or BinaryOperatorKind.ConditionalOr)
        {
            Node first = binary.OperatorMethod is null ? NodeOf(left) : throw RefuseShortCircuit();
            Node Second() => NodeOf(binary.RightOperand);
            return new Scalar(
                binary.OperatorKind == BinaryOperatorKind.ConditionalAnd
                    ? Flow.AndAlso(first, Second)
                    : Flow.OrElse(first, Second)
            );
        }

        Operator op = OperatorOf(
            binary.OperatorKind,
            binary.OperatorMethod,
            binary.ConstrainedToType,
            binary.IsChecked
        );
        Value right = EvaluateSide(binary.RightOperand);
        bool hasNull = IsNullLiteral(binary.LeftOperand) || IsNullLiteral(binary.RightOperand);
        if (op.IsEquality && hasNull && (op.Method is null || binary.IsLifted))
        {
            return op.Given(Host.IsNull(left) & Host.IsNull(right));
        }

        var leftOperand = new Operand(left, TypeOf(binary.LeftOperand));
        return Apply(
            op with
            {
                IsLifted = binary.IsLifted,
            },
            leftOperand,
            new Operand(right, TypeOf(binary.RightOperand)),
            TypeOf(binary)
        );
    }

    private Value Call(IMethodSymbol method, ITypeSymbol? constrainedTo, params Value[] operands) =>
        Flow.Continuing(
            Calls.Make(
                new Call(method, null, [.. operands.Select(each => new FixedPlace(each))]) { Through = constrainedTo }
            )
        );

    private Value Lifted(Operator op, Operand left, Operand right, ITypeSymbol type)
    {
        Node hasLeft = !Host.IsNull(left.Value);
        Node hasRight = !Host.IsNull(right.Value);
        Operand a = Conversions.ContentOf(left);
        Operand b = Conversions.ContentOf(right);
        ITypeSymbol plain = type.NullableContent();

        // In three-valued logic, one operand can settle & or | even if the other is null.
        if (op is { Method: null, Kind: BinaryOperatorKind.And or BinaryOperatorKind.Or } && plain.IsBoolean())
        {
            bool isAnd = op.Kind == BinaryOperatorKind.And;
            Node Settles(Node has, Operand operand) => has & (isAnd ? !NodeOf(operand.Value) : NodeOf(operand.Value));
            return new Optional(
                (hasLeft & hasRight) | Settles(hasLeft, a) | Settles(hasRight, b),
                Apply(op, a, b, plain)
            );
        }

        Node hasBoth = hasLeft & hasRight;
        Value Otherwise() => op.IsEquality ? op.Given(!hasLeft & !hasRight) : Store.DefaultOf(plain);
        Value result = Flow.Either(hasBoth, () => Apply(op, a, b, plain), Otherwise);
        return type.IsNullable() ? new Optional(hasBoth, result) : result;
    }
}
