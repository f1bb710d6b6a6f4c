using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

internal sealed partial class Interpreter
{
    // What the nearest ?. or object initialiser applies to.
    private Place? implicitReceiver;

    private Node Number(IOperation operation) => NodeOf(Evaluate(operation));

    private Value Evaluate(IOperation operation)
    {
        IOperation? outer = Enter(operation);
        Value? value =
            operation.ConstantValue.HasValue && operation.Type is not null
                ? ConstantOf(operation.ConstantValue.Value, TypeOf(operation))
                : EvaluateExpression(operation);
        Leave(outer);
        return state is null ? throw new PathEndedException() : value ?? throw Broken();
    }

    private void Discard(IOperation operation)
    {
        IOperation? outer = Enter(operation);
        if (operation is IInvocationOperation call)
        {
            Invoke(call, isDiscarded: true);
        }
        else
        {
            EvaluateExpression(operation);
        }

        Leave(outer);
    }

    private Value? EvaluateExpression(IOperation operation)
    {
        switch (operation)
        {
            case ILocalReferenceOperation
            or IParameterReferenceOperation
            or IInstanceReferenceOperation
            or IFieldReferenceOperation
            or IPropertyReferenceOperation
            or IArrayElementReferenceOperation
            or IInlineArrayAccessOperation
            or IImplicitIndexerReferenceOperation
            or IConditionalAccessInstanceOperation:
                return Read(Locate(operation));
            case IBinaryOperation binary:
                return EvaluateBinary(binary);
            case IUnaryOperation unary:
                return EvaluateUnary(unary);
            case IConversionOperation conversion:
                return CloneOf(conversion) ?? EvaluateConversion(conversion);
            case IConditionalOperation { WhenFalse: { } whenFalse } conditional:
                return Branch(
                    Number(conditional.Condition),
                    () => Evaluate(conditional.WhenTrue),
                    () => Evaluate(whenFalse)
                );
            case IInvocationOperation call:
                return Invoke(call, isDiscarded: false);
            case IAssignmentOperation or IIncrementOrDecrementOperation:
                return EvaluateAssignment(operation);
            case IIsPatternOperation test:
                return new Scalar(Matches(Evaluate(test.Value), test.Pattern, null));
            case ISwitchExpressionOperation choice:
                return EvaluateArms(Evaluate(choice.Value), choice, 0);
            case ITupleBinaryOperation tuples:
                Node equal = AreEqual(
                    Evaluate(tuples.LeftOperand),
                    Evaluate(tuples.RightOperand),
                    TypeOf(tuples.LeftOperand)
                );
                return new Scalar(tuples.OperatorKind == BinaryOperatorKind.Equals ? equal : !equal);
            case ICoalesceOperation coalesce:
                return EvaluateCoalesce(coalesce);
            case IConditionalAccessOperation conditional:
                return EvaluateConditionalAccess(conditional);
            case IDefaultValueOperation:
                return DefaultOf(TypeOf(operation));
            case IThrowOperation:
                ExecuteStatement(operation);
                return null;
            case IDelegateCreationOperation { Target: IAnonymousFunctionOperation lambda }:
                return new Closure(lambda.Symbol, lambda.Body, frame, null);
            case IDelegateCreationOperation { Target: IMethodReferenceOperation group }:
                return new Closure(
                    group.Method,
                    null,
                    frame,
                    group.Instance is null || group.Method.IsStatic && !group.Method.IsExtensionMethod
                        ? null
                        : new FixedPlace(Evaluate(group.Instance))
                );
            case IInvalidOperation:
                throw Broken();
            default:
                return Create(operation)
                    ?? throw (
                        operation.Kind == OperationKind.None
                        && operation.Syntax is NameSyntax or MemberAccessExpressionSyntax
                            ? Broken()
                            : Unsupported(
                                $"'{operation.Syntax.Excerpt()}'",
                                "Compute it outside the model, and pass it in as an input or a parameter"
                            )
                    );
        }
    }

    private Value EvaluateAssignment(IOperation operation)
    {
        switch (operation)
        {
            case IDeconstructionAssignmentOperation deconstruction:
                return Deconstruct(deconstruction.Target, () =>
                    (Evaluate(deconstruction.Value), TypeOf(deconstruction.Value))
                );
            case ISimpleAssignmentOperation { IsRef: false } assignment:
                Place target = Locate(assignment.Target);
                return Assign(target, Evaluate(assignment.Value));
            case ICompoundAssignmentOperation { OperatorMethod: { IsStatic: false } inPlace } compound:
                Place receiver = Locate(compound.Target);
                Call(inPlace, receiver, [new FixedPlace(Evaluate(compound.Value))], isDiscarded: true);
                return Read(receiver);
            case ICompoundAssignmentOperation compound:
                Place place = Locate(compound.Target);
                ITypeSymbol type = TypeOf(compound.Target),
                    operandType = TypeOf(compound.Value);
                ITypeSymbol working =
                    type.IsWhole() && operandType.IsWhole()
                        ? access.Compilation.GetSpecialType(SpecialType.System_Int32)
                    : compound.OperatorMethod is { } method ? Resolve(method.Parameters[0].Type)
                    : compound.InConversion.IsIdentity ? type
                    : operandType;
                Value left = Convert(Read(place), compound.InConversion, type, working);
                Value result = Combine(
                    compound.OperatorKind,
                    compound.OperatorMethod,
                    left,
                    Evaluate(compound.Value),
                    working,
                    operandType,
                    null,
                    compound.IsChecked
                );
                return Assign(
                    place,
                    Convert(
                        result,
                        compound.OutConversion,
                        compound.OperatorMethod is { } declared ? Resolve(declared.ReturnType) : working,
                        type
                    )
                );
            case IIncrementOrDecrementOperation step:
                Place counter = Locate(step.Target);
                Value before = Read(counter),
                    after = Assign(counter, Step(step, before));
                return step.IsPostfix ? before : after;
            default:
                throw Unsupported($"'{operation.Syntax.Excerpt()}'", "Assign to a new variable instead");
        }
    }

    private Value Assign(Place place, Value value)
    {
        Write(place, value);
        return value;
    }

    private Value Step(IIncrementOrDecrementOperation step, Value value)
    {
        ITypeSymbol type = TypeOf(step.Target),
            working = type.IsWhole() ? access.Compilation.GetSpecialType(SpecialType.System_Int32) : type;
        BinaryOperatorKind kind =
            step.Kind == OperationKind.Increment ? BinaryOperatorKind.Add : BinaryOperatorKind.Subtract;
        return step.OperatorMethod is { } method && !type.IsNumber()
            ? CallOperator(method, type, value)
            : ConvertValue(
                Combine(kind, null, value, ConstantOf(1, working), working, working, null, step.IsChecked),
                working,
                type,
                step.IsChecked
            );
    }

    // C# finds all the targets, then evaluates the source, then assigns.
    private Value Deconstruct(IOperation target, Func<(Value Value, ITypeSymbol Type)> source)
    {
        Action<Value, ITypeSymbol> Prepare(IOperation part)
        {
            if (
                (part is IDeclarationExpressionOperation declaration ? declaration.Expression : part)
                is not ITupleOperation tuple
            )
            {
                Place place = Locate(part);
                return (value, type) =>
                    Write(
                        place,
                        part is IDiscardOperation ? value : ConvertValue(value, type, TypeOf(part), isChecked: false)
                    );
            }

            Action<Value, ITypeSymbol>[] elements = [.. tuple.Elements.Select(Prepare)];
            return (value, type) =>
            {
                (Value Value, ITypeSymbol Type)[] parts = Split(value, type, elements.Length);
                for (int i = 0; i < elements.Length; i++)
                {
                    elements[i](parts[i].Value, parts[i].Type);
                }
            };
        }

        Action<Value, ITypeSymbol> assign = Prepare(target);
        (Value whole, ITypeSymbol wholeType) = source();
        assign(whole, wholeType);
        return whole;
    }

    /// <summary>The elements of a tuple, or what a type's <c>Deconstruct</c> gives.</summary>
    private (Value Value, ITypeSymbol Type)[] Split(Value value, ITypeSymbol type, int count)
    {
        if (type.IsTupleType && access.LayoutOf(type) is { } layout && layout.Members.Length == count)
        {
            return [.. layout.Members.Select((member, i) => (MemberOf(value, layout, i), member.Type))];
        }

        IMethodSymbol method = current!
            .SemanticModel!.LookupSymbols(
                current.Syntax.SpanStart,
                type,
                "Deconstruct",
                includeReducedExtensionMethods: true
            )
            .OfType<IMethodSymbol>()
            .FirstOrDefault(each => each.Parameters.Length == count)
            ?? throw Broken();
        Place self = NewCell(type, value);
        if (
            type.IsRecord
            && (
                method.IsImplicitlyDeclared
                || method
                    .GetAttributes()
                    .Any(attribute => attribute.AttributeClass?.Name == "CompilerGeneratedAttribute")
            )
        )
        {
            return
            [
                .. method.Parameters.Select(parameter =>
                    (
                        Read(
                            LocateMember(type.GetMembers(parameter.Name).FirstOrDefault() ?? throw Broken(), self, type)
                        ),
                        parameter.Type
                    )
                ),
            ];
        }

        Place[] outs = [.. method.Parameters.Select(parameter => NewCell(parameter.Type, null))];
        Call(
            method.ReducedFrom is null ? method : method.GetConstructedReducedFrom()!,
            method.ReducedFrom is null ? self : null,
            method.ReducedFrom is null ? outs : [self, .. outs],
            isDiscarded: true
        );
        return [.. outs.Select((place, i) => (Read(place), method.Parameters[i].Type))];
    }

    private Value? EvaluateCoalesce(ICoalesceOperation coalesce)
    {
        (Value value, ITypeSymbol type) = (Evaluate(coalesce.Value), TypeOf(coalesce.Value));
        (Value inner, ITypeSymbol innerType) = Unwrap(value, type);
        return Branch(
            IsNull(value, type),
            () => Evaluate(coalesce.WhenNull),
            () => ConvertValue(inner, innerType, TypeOf(coalesce), isChecked: false)
        );
    }

    private Value? EvaluateConditionalAccess(IConditionalAccessOperation conditional)
    {
        (Value value, ITypeSymbol type) = (Evaluate(conditional.Operation), TypeOf(conditional.Operation));
        if (TypeOf(conditional).SpecialType == SpecialType.System_Void)
        {
            throw SideEffect($"runs '{conditional.Syntax.Excerpt()}' only for its effect");
        }

        return Branch(
            IsNull(value, type),
            () => DefaultOf(TypeOf(conditional)),
            () =>
                WithReceiver(new FixedPlace(Unwrap(value, type).Value), () =>
                    ConvertValue(
                        Evaluate(conditional.WhenNotNull),
                        TypeOf(conditional.WhenNotNull),
                        TypeOf(conditional),
                        isChecked: false
                    )
                )
        );
    }

    private Value? WithReceiver(Place receiver, Func<Value?> read)
    {
        Place? outer = implicitReceiver;
        implicitReceiver = receiver;
        try
        {
            return read();
        }
        finally
        {
            implicitReceiver = outer;
        }
    }
}
