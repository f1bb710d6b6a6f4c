using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>
/// What can be assigned: a variable, or a property whose receiver and indices have been evaluated, once.
/// </summary>
internal sealed record Target(Func<Value> Get, Action<Value> Set);

/// <summary>
/// Reads assignments of every kind. C# first finds the target, then evaluates the source, then assigns.
/// </summary>
internal sealed class Assignments(Interpreter interpreter) : Part(interpreter)
{
    public Value? Assign(IOperation assignment) =>
        assignment switch
        {
            ISimpleAssignmentOperation simple => Simple(simple),
            ICompoundAssignmentOperation { OperatorMethod: { IsStatic: false } inPlace } compound => InPlace(
                inPlace,
                compound.Target,
                compound.Value
            ),
            IIncrementOrDecrementOperation { OperatorMethod: { IsStatic: false } inPlace } step => InPlace(
                inPlace,
                step.Target
            ),
            ICompoundAssignmentOperation compound => Compound(compound),
            IIncrementOrDecrementOperation step => Step(step),
            ICoalesceAssignmentOperation coalesce => Coalesce(coalesce),
            IDeconstructionAssignmentOperation { Syntax: AssignmentExpressionSyntax syntax } parts => Deconstruct(
                parts.Target,
                parts.SemanticModel!.GetDeconstructionInfo(syntax),
                () => Expressions.OperandOf(parts.Value)
            ),
            _ => throw Cursor.NotModelled(),
        };

    public Target TargetOf(IOperation expression)
    {
        using Cursor.Visit visit = Cursor.At(expression);
        return Variables.TryLocate(expression) is { } place
            ? new Target(() => Store.Read(place), value => Store.Write(place, value))
            : AccessorsOf(expression);
    }

    /// <summary>
    /// A property's or an indexer's accessors. The getter of one that returns by reference gives a pointer.
    /// </summary>
    public Target AccessorsOf(IOperation expression)
    {
        (IPropertySymbol property, Call call) = expression switch
        {
            IPropertyReferenceOperation reference => Bind(reference),
            IImplicitIndexerReferenceOperation element => Bind(element),
            _ => throw Cursor.NotModelled(),
        };
        Value Get()
        {
            using Cursor.Visit visit = Cursor.At(expression);
            return Flow.Continuing(Calls.Make(call));
        }

        // A constructor may assign an automatic property that has no setter.
        void Set(Value value)
        {
            if (property.Inherited(each => each.SetMethod) is not { } setter)
            {
                Store.Write(Variables.Storage(property, call.Receiver), value);
                return;
            }

            Calls.Make(
                call with
                {
                    Method = setter,
                    Arguments = [.. call.Arguments, new FixedPlace(value)],
                    IsDiscarded = true,
                }
            );
        }

        return new Target(Get, Set);
    }

    /// <summary>Assigns the parts of a value to a tuple of targets, and gives the tuple of what was assigned.</summary>
    public Value Deconstruct(IOperation targets, DeconstructionInfo how, Func<Operand> source)
    {
        Func<Operand, Assigned> split = Prepare(targets, how);
        Assigned assigned = split(source());
        assigned.Store();
        return assigned.Value;
    }

    /// <summary>The elements of a tuple, or what a <c>Deconstruct</c> method gives.</summary>
    public Operand[] Split(Operand whole, IMethodSymbol? method)
    {
        if (method is null)
        {
            Layout layout = Access.LayoutOf(whole.Type) is { Type.IsTupleType: true } tuple
                ? tuple
                : throw Cursor.NotModelled();
            return
            [
                .. layout.Members.Select(
                    (member, i) => new Operand(Store.MemberOf(whole.Value, layout, i), member.Type)
                ),
            ];
        }

        method = Scopes.Types.ResolveMember(method.GetConstructedReducedFrom() ?? method);
        IEnumerable<IParameterSymbol> results = method.Parameters.Where(parameter => parameter.RefKind == RefKind.Out);
        Cell[] parts = [.. results.Select(parameter => Store.NewCell(parameter.Type, null))];
        ITypeSymbol takes = method.IsStatic ? method.Parameters[0].Type : whole.Type;
        Cell copy = Store.NewCell(takes, Conversions.Convert(whole.Value, whole.Type, takes));
        Call call = method.IsStatic ? new Call(method, null, [copy, .. parts]) : new Call(method, copy, [.. parts]);
        Calls.Make(call with { Through = whole.Type, IsDiscarded = true });
        return [.. parts.Select(part => new Operand(Store.Take(part), part.Type!))];
    }

    private (IPropertySymbol, Call) Bind(IPropertyReferenceOperation reference)
    {
        IPropertySymbol property = Scopes.Types.ResolveMember(reference.Property);
        IMethodSymbol? getter = property.Inherited(each => each.GetMethod);
        IMethodSymbol accessor = getter ?? property.SetMethod ?? throw Cursor.NotModelled();
        Call call = Calls.Bind(accessor, reference.Instance, reference.ConstrainedToType);
        return (property, call with { Arguments = Calls.Arguments(reference.Arguments) });
    }

    // An Index or a Range on a type that has a length, and an indexer or a Slice that takes ints.
    private (IPropertySymbol, Call) Bind(IImplicitIndexerReferenceOperation element)
    {
        var length = (IPropertySymbol)Scopes.Types.ResolveMember(element.LengthSymbol);
        ISymbol indexer = Scopes.Types.ResolveMember(element.IndexerSymbol);
        IMethodSymbol method =
            indexer as IMethodSymbol ?? ((IPropertySymbol)indexer).Inherited(each => each.GetMethod)!;
        Call call = Calls.Bind(method, element.Instance, constrainedTo: null);
        Value index = Evaluate(element.Argument);

        Node Count() => NodeOf(Calls.Make(call with { Method = length.Inherited(each => each.GetMethod)! }));
        Node Offset(Position position) => position.IsFromEnd.IsFalse ? position.Offset : position.Within(Count());
        Node[] arguments = index is Extent range
            ? [Offset(range.Start), Offset(range.End) - Offset(range.Start)]
            : [Offset((Position)index)];
        return (
            indexer as IPropertySymbol ?? length,
            call with
            {
                Arguments = [.. arguments.Select(each => new FixedPlace(new Scalar(each)))],
            }
        );
    }

    private Value Simple(ISimpleAssignmentOperation assignment)
    {
        Target target = TargetOf(assignment.Target);
        Value value = Evaluate(assignment.Value);
        target.Set(value);
        return value;
    }

    // An operator that changes its left side, which must be a variable.
    private Value InPlace(IMethodSymbol method, IOperation target, params IOperation[] operands)
    {
        Call call = Calls.Bind(Scopes.Types.ResolveMember(method), target, constrainedTo: null);
        Place[] arguments = [.. operands.Select((operand, i) => Calls.Argument(operand, method.Parameters[i].RefKind))];
        Calls.Make(call with { Arguments = arguments, IsDiscarded = true });
        return Store.Read(call.Receiver!);
    }

    private Value Compound(ICompoundAssignmentOperation compound)
    {
        Target target = TargetOf(compound.Target);
        ITypeSymbol type = TypeOf(compound.Target);
        Operator op = Operators.OperatorOf(
            compound.OperatorKind,
            compound.OperatorMethod,
            compound.ConstrainedToType,
            compound.IsChecked
        );
        ITypeSymbol Lifted(ITypeSymbol plain) => compound.IsLifted ? Conversions.NullableOf(plain) : plain;

        // The right side has already been converted to the type that a built-in operator works in.
        bool keepsLeftType = op.IsShift || type.NullableContent().TypeKind is TypeKind.Enum or TypeKind.Delegate;
        ITypeSymbol builtIn = keepsLeftType ? Lifted(Numbers.Promoted(type.NullableContent())) : TypeOf(compound.Value);
        ITypeSymbol leftType = op.Method is null ? builtIn : Lifted(op.Method.Parameters[0].Type);
        ITypeSymbol resultType = op.Method is null ? builtIn : Lifted(op.Method.ReturnType);

        var left = new Operand(Conversions.Convert(target.Get(), type, leftType), leftType);
        Value result = Operators.Apply(
            op with
            {
                IsLifted = compound.IsLifted,
            },
            left,
            Expressions.OperandOf(compound.Value),
            resultType
        );
        Value value = Conversions.Convert(result, resultType, type, op.IsChecked);
        target.Set(value);
        return value;
    }

    private Value Step(IIncrementOrDecrementOperation step)
    {
        Target target = TargetOf(step.Target);
        Value before = target.Get();
        Value after = Operators.Step(step, new Operand(before, TypeOf(step.Target)));
        target.Set(after);
        return step.IsPostfix ? before : after;
    }

    private Value? Coalesce(ICoalesceAssignmentOperation coalesce)
    {
        Target target = TargetOf(coalesce.Target);
        var before = new Operand(target.Get(), TypeOf(coalesce.Target));
        Operand content = Conversions.ContentOf(before);
        Value Replace()
        {
            Operand value = Expressions.OperandOf(coalesce.Value);
            target.Set(Conversions.Convert(value.Value, value.Type, before.Type));
            return Conversions.Convert(value.Value, value.Type, TypeOf(coalesce));
        }

        return Flow.Branch(Host.IsNull(before.Value), Replace, () =>
            Conversions.Convert(content.Value, content.Type, TypeOf(coalesce))
        );
    }

    // Finds the targets now. The result splits a value for them, and leaves the assigning until all is split.
    private Func<Operand, Assigned> Prepare(IOperation targets, DeconstructionInfo how)
    {
        IOperation inner = targets is IDeclarationExpressionOperation declaration ? declaration.Expression : targets;
        if (inner is not ITupleOperation tuple)
        {
            Target target = TargetOf(inner);
            return part =>
            {
                Value value = Conversions.Convert(part.Value, part.Type, TypeOf(inner));
                return new Assigned(value, () => target.Set(value));
            };
        }

        Func<Operand, Assigned>[] elements =
        [
            .. tuple.Elements.Select((each, i) => Prepare(each, how.Nested.ElementAtOrDefault(i))),
        ];
        return whole =>
        {
            Operand[] parts = Split(whole, how.Method);
            Assigned[] all = [.. elements.Select((element, i) => element(parts[i]))];
            var value = new Compound(Access.LayoutOf(TypeOf(tuple))!, [.. all.Select(each => each.Value)]);
            return new Assigned(value, () => Array.ForEach(all, each => each.Store()));
        };
    }

    private sealed record Assigned(Value Value, Action Store);
}
