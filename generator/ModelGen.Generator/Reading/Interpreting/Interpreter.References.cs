using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

namespace ModelGen.Generator.Reading.Interpreting;

// Finding the place that a variable, field or property stands for.
internal sealed partial class Interpreter
{
    private Place Locate(IOperation operation)
    {
        IOperation? outer = Enter(operation);
        Place place = operation switch
        {
            IDeclarationExpressionOperation declaration => Locate(declaration.Expression),
            IDiscardOperation => NewCell(operation.Type, null),
            ILocalReferenceOperation { IsDeclaration: true } local => Declare(local.Local),
            ILocalReferenceOperation local => frame.Find(local.Local) ?? Declare(local.Local),
            IParameterReferenceOperation { Parameter: var parameter } => frame.Find(parameter)
                ?? (
                    parameter.ContainingSymbol.IsPrimaryConstructor()
                        ? LocateMember(parameter, frame.This, Resolve(parameter.ContainingType))
                        : frame.This ?? throw Broken()
                ),
            IInstanceReferenceOperation { ReferenceKind: InstanceReferenceKind.ContainingTypeInstance } => frame.This
                ?? throw Broken(),
            IInstanceReferenceOperation or IConditionalAccessInstanceOperation => implicitReceiver ?? throw Broken(),
            IArrayElementReferenceOperation element => LocateElement(element.ArrayReference, element.Indices),
            IInlineArrayAccessOperation element => LocateElement(element.Instance, [element.Argument]),
            IImplicitIndexerReferenceOperation element => LocateElement(element.Instance, [element.Argument]),
            IPropertyReferenceOperation { Instance: { } table, Arguments: [var index] }
                when TypeOf(table).TableElement() is not null => LocateElement(table, [index.Value]),
            IPropertyReferenceOperation { Instance: { } table, Property.Name: "Length" or "Count" or "IsEmpty" } size
                when TypeOf(table).TableElement() is not null => new FixedPlace(
                new Scalar(size.Property.Name == "IsEmpty" ? TableOf(table)!.Count.EqualTo(0) : TableOf(table)!.Count)
            ),
            IPropertyReferenceOperation { Arguments.IsEmpty: false, Instance: { } owner } indexer => LocateAccessors(
                indexer.Property,
                Receiver(owner),
                TypeOf(owner),
                Arguments(indexer.Arguments, indexer.Property.Parameters.Length)
            ),
            IFieldReferenceOperation { ConstantValue.HasValue: false }
            or IPropertyReferenceOperation when operation is IMemberReferenceOperation member => LocateMember(
                member.Member,
                member.Instance is null ? null : Receiver(member.Instance),
                StaticTypeOf(member.Instance, (member as IPropertyReferenceOperation)?.ConstrainedToType)
            ),
            _ => NewTemporary(operation),
        };
        Leave(outer);
        return place;
    }

    private Cell NewTemporary(IOperation operation) =>
        operation is IConditionalOperation { IsRef: true } or IInvocationOperation { TargetMethod.ReturnsByRef: true }
            ? throw Unsupported("a reference that is chosen or returned", "Return the value instead")
            : NewCell(TypeOf(operation), Evaluate(operation));

    /// <summary>A struct's own place, so that its members can be assigned; for a class, the object as it is now.</summary>
    private Place Receiver(IOperation instance)
    {
        Place place = Locate(instance);
        return place is AccessorPlace ? NewCell(TypeOf(instance), Read(place))
            : TypeOf(instance).IsValueType ? place
            : new FixedPlace(Read(place));
    }

    /// <summary>The type through which a member is reached; null for <c>base</c>, which calls exactly the member named.</summary>
    private ITypeSymbol? StaticTypeOf(IOperation? instance, ITypeSymbol? constrainedTo) =>
        constrainedTo is not null ? Resolve(constrainedTo)
        : instance is null || instance.Syntax is BaseExpressionSyntax ? null
        : TypeOf(instance);

    private Place LocateMember(ISymbol member, Place? owner, ITypeSymbol? ownerType)
    {
        member = Implementation(member, ownerType);
        if (KnownMember(member, owner) is { } known)
        {
            return new FixedPlace(known);
        }

        bool isStored =
            member is not IPropertySymbol property
            || (
                property.IsAutomatic()
                && !property.CanBeOverridden(ownerType)
                && (property.ContainingType.IsValueType || IsInSource(property))
            );
        if (!isStored)
        {
            return LocateAccessors((IPropertySymbol)member, owner, ownerType, []);
        }

        if (
            owner is not null
            && access.LayoutOf(ownerType) is { } layout
            && (layout.IsInlineArray ? 0 : layout.IndexOf(member)) is >= 0 and int index
        )
        {
            return new MemberPlace(owner, layout, index);
        }

        return new AccessorPlace(AtThisPlace(() => ReadStored(member, owner)), _ =>
            throw SideEffect($"assigns '{member.Name}', which outlives the call")
        );
    }

    private AccessorPlace LocateAccessors(
        IPropertySymbol property,
        Place? owner,
        ITypeSymbol? ownerType,
        Place[] indices
    ) =>
        new(
            AtThisPlace(() =>
                Call(property.GetMethod ?? throw Broken(), owner, indices, isDiscarded: false, ownerType)!
            ),
            value =>
                Call(
                    property.SetMethod
                        ?? throw Unsupported("a reference that is returned", "Give the property a setter"),
                    owner,
                    [.. indices, NewCell(property.Type, value)],
                    isDiscarded: true,
                    ownerType
                )
        );

    /// <summary>Makes a read that happens later report its faults at the source that is being read now.</summary>
    private Func<Value> AtThisPlace(Func<Value> read)
    {
        IOperation operation = current!;
        return () =>
        {
            IOperation? outer = Enter(operation);
            Value value = read();
            Leave(outer);
            return value;
        };
    }

    /// <summary>The member that a call reaches, as far as the receiver's type decides it.</summary>
    private static ISymbol Implementation(ISymbol member, ITypeSymbol? receiver)
    {
        if (
            member.ContainingType is not { TypeKind: TypeKind.Interface } declaring
            || receiver is not { TypeKind: TypeKind.Struct or TypeKind.Class }
        )
        {
            return member;
        }

        IEnumerable<ISymbol> candidates = receiver
            .AllInterfaces.Where(each => each.OriginalDefinition.Is(declaring.OriginalDefinition))
            .SelectMany(each => each.GetMembers(member.Name))
            .Where(each => each.OriginalDefinition.Is(member.OriginalDefinition));
        ISymbol? found = candidates.Take(2).ToArray() is [var only]
            ? receiver.FindImplementationForInterfaceMember(only)
            : null;
        return found is IMethodSymbol { Arity: > 0 } generic
            ? generic.Construct([.. ((IMethodSymbol)member).TypeArguments])
            : found ?? member;
    }

    private bool IsInSource(ISymbol symbol) =>
        symbol.DeclaringSyntaxReferences.Any(reference => access.Compilation.ContainsSyntaxTree(reference.SyntaxTree));

    /// <summary>The value of a static readonly field that can only hold its constant initialiser, which may then size an array.</summary>
    private Value? FoldStatic(ISymbol member) =>
        member is IFieldSymbol { IsStatic: true, IsReadOnly: true } field
        && field.Type.IsNumber()
        && IsInSource(field)
        && field.ContainingType.StaticConstructors.All(constructor => constructor.IsImplicitlyDeclared)
        && InitializerOf(field) is { ConstantValue.HasValue: true } initializer
            ? ConstantOf(initializer.ConstantValue.Value, field.Type)
            : null;

    private IOperation? InitializerOf(ISymbol member) =>
        member.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax(cancellation) switch
        {
            VariableDeclaratorSyntax { Initializer: { } field } => (
                OperationOf(field) as ISymbolInitializerOperation
            )?.Value,
            PropertyDeclarationSyntax { Initializer: { } property } => (
                OperationOf(property) as ISymbolInitializerOperation
            )?.Value,
            _ => null,
        };
}
