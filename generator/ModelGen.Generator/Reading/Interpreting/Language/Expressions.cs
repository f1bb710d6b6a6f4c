using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>Evaluates expressions. This is the list of the kinds that are modelled; any other is refused.</summary>
internal sealed class Expressions(Interpreter interpreter) : Part(interpreter)
{
    public new Value Evaluate(IOperation expression)
    {
        using Cursor.Visit visit = Cursor.At(expression);
        return Flow.Continuing(Read(expression, isDiscarded: false));
    }

    /// <summary>Evaluates an expression for its effect alone.</summary>
    public void Discard(IOperation expression)
    {
        using Cursor.Visit visit = Cursor.At(expression);
        Read(expression, isDiscarded: true);
    }

    public Operand OperandOf(IOperation expression) => new(Evaluate(expression), TypeOf(expression));

    private static bool IsStackAlloc(IOperation operation) =>
        operation
            is {
                Kind: OperationKind.None,
                Syntax: StackAllocArrayCreationExpressionSyntax or ImplicitStackAllocArrayCreationExpressionSyntax
            };

    private Value? Read(IOperation expression, bool isDiscarded)
    {
        if (expression is { ConstantValue.HasValue: true, Type: not null })
        {
            return Store.ConstantOf(expression.ConstantValue.Value, TypeOf(expression));
        }

        if (
            expression.Type is { TypeKind: TypeKind.Pointer or TypeKind.FunctionPointer or TypeKind.Dynamic }
            && !IsStackAlloc(expression)
        )
        {
            throw Cursor.Unsupported($"a '{expression.Type.ShortName()}'", "Use a span, a ref or the value's own type");
        }

        return Variables.TryLocate(expression) is { } place ? Store.Read(place) : ReadValue(expression, isDiscarded);
    }

    private Value? ReadValue(IOperation expression, bool isDiscarded) =>
        expression switch
        {
            IBinaryOperation binary => Operators.Binary(binary),
            IUnaryOperation unary => Operators.Unary(unary),
            IConversionOperation conversion => Conversions.Convert(conversion),
            IInvocationOperation call => Calls.Invoke(call, isDiscarded),
            IPropertyReferenceOperation or IImplicitIndexerReferenceOperation => Assignments.TargetOf(expression).Get(),
            IArrayElementReferenceOperation slice => Tables.CopyOfRange(
                OperandOf(slice.ArrayReference),
                (Extent)Evaluate(slice.Indices[0])
            ),
            IInlineArrayAccessOperation slice => RangeOfInlineArray(slice),
            IConditionalOperation { WhenFalse: { } otherwise } choice => Flow.Branch(
                NodeOf(choice.Condition),
                () => Evaluate(choice.WhenTrue),
                () => Evaluate(otherwise)
            ),
            IAssignmentOperation or IIncrementOrDecrementOperation => Assignments.Assign(expression),
            IIsPatternOperation test => new Scalar(Patterns.Matches(OperandOf(test.Value), test.Pattern)),
            IIsTypeOperation test => new Scalar(
                TypeTests.Narrow(OperandOf(test.ValueOperand), Scopes.Types.Resolve(test.TypeOperand)).HasValue
            ),
            ISwitchExpressionOperation choice => Patterns.Switch(choice),
            ITupleBinaryOperation tuples => Equalities.OfTuples(tuples),
            ICoalesceOperation coalesce => Coalesce(coalesce),
            IConditionalAccessOperation access => ConditionalAccess(access, isDiscarded),
            IDefaultValueOperation => Store.DefaultOf(TypeOf(expression)),
            IThrowOperation thrown => Throw(thrown),
            IRangeOperation { IsLifted: false } range => new Extent(
                EndOf(range.LeftOperand, Graph.False),
                EndOf(range.RightOperand, Graph.True)
            ),
            IDelegateCreationOperation creation => Calls.Delegate(creation),
            ITranslatedQueryOperation query => Evaluate(query.Operation),
            ITupleOperation tuple => Objects.Tuple(tuple, TypeOf(tuple)),
            IObjectCreationOperation creation => Objects.Create(creation),
            ITypeParameterObjectCreationOperation creation => Objects.Create(creation),
            IWithOperation copy => Objects.With(copy),
            IArrayCreationOperation array => Objects.Array(array),
            ICollectionExpressionOperation collection => Objects.Collection(collection),
            _ when IsStackAlloc(expression) => Objects.StackAlloc(expression),
            _ => throw Refuse(expression),
        };

    private ModelException Refuse(IOperation expression) =>
        expression switch
        {
            IInterpolatedStringOperation => Cursor.Unsupported("an interpolated string", "Use an enum"),
            IAnonymousObjectCreationOperation => Cursor.Unsupported("an anonymous type", "Use a tuple"),
            ITypeOfOperation => Cursor.Unsupported("typeof", "Test a value with 'is' instead"),
            IAwaitOperation => Cursor.Unsupported("await", "Await it outside the model, and pass in the result"),
            IEventAssignmentOperation or IEventReferenceOperation => Cursor.SideEffect(
                $"uses the event in '{Cursor.Excerpt}'"
            ),
            _ => Cursor.NotModelled(),
        };

    private Value? Throw(IThrowOperation thrown)
    {
        Statements.Throw(thrown);
        return null;
    }

    private Position EndOf(IOperation? end, Node ifOpenIsFromEnd) =>
        end is null ? new Position(Graph.Zero, ifOpenIsFromEnd) : (Position)Evaluate(end);

    private View RangeOfInlineArray(IInlineArrayAccessOperation slice)
    {
        View whole = Tables.ViewOfInlineArray(Variables.Locate(slice.Instance), TypeOf(slice.Instance));
        return new View(Tables.Slice(whole.Table, (Extent)Evaluate(slice.Argument)));
    }

    private Value? Coalesce(ICoalesceOperation coalesce)
    {
        if (coalesce.Value.Type is null)
        {
            return Evaluate(coalesce.WhenNull);
        }

        Operand first = OperandOf(coalesce.Value);
        Operand content = Conversions.ContentOf(first);
        return Flow.Branch(
            Host.IsNull(first.Value),
            () => Evaluate(coalesce.WhenNull),
            () => Conversions.Convert(content.Value, content.Type, TypeOf(coalesce))
        );
    }

    private Value? ConditionalAccess(IConditionalAccessOperation access, bool isDiscarded)
    {
        // Only a type parameter's struct is not copied first.
        ITypeSymbol type = TypeOf(access.Operation);
        Place subject = Variables.Locate(access.Operation);
        Value value = Store.Read(subject);
        bool isInPlace = type.IsValueType && !type.IsNullable() && Variables.IsWritable(access.Operation);
        Operand content = Conversions.ContentOf(new Operand(value, type));
        Place receiver = isInPlace ? subject : Store.NewCell(content.Type, content.Value);

        Value? WhenNotNull()
        {
            using IDisposable scope = Variables.WithImplicit(ImplicitKind.ConditionalAccess, receiver);
            if (isDiscarded || TypeOf(access).SpecialType == SpecialType.System_Void)
            {
                Discard(access.WhenNotNull);
                return null;
            }

            return Conversions.Convert(Evaluate(access.WhenNotNull), TypeOf(access.WhenNotNull), TypeOf(access));
        }

        bool hasResult = !isDiscarded && TypeOf(access).SpecialType != SpecialType.System_Void;
        return Flow.Branch(Host.IsNull(value), () => hasResult ? Store.DefaultOf(TypeOf(access)) : null, WhenNotNull);
    }
}
