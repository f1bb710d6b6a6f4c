using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>A receiver that the source does not write out.</summary>
internal enum ImplicitKind
{
    Initializer,
    Pattern,
    ConditionalAccess,
}

/// <summary>
/// Finds the place that an expression names, if C# counts it as a variable, and says whether that is read-only.
/// </summary>
internal sealed class Variables(Interpreter interpreter) : Part(interpreter)
{
    private readonly Dictionary<ImplicitKind, Place?> implicits = [];

    /// <summary>An expression's own place, or if it is not a variable, a read-only one for its value.</summary>
    public Place Locate(IOperation expression)
    {
        using Cursor.Visit visit = Cursor.At(expression);
        return TryLocate(expression) ?? new FixedPlace(Evaluate(expression));
    }

    /// <summary>An expression's own place. If it has none, this gives null and evaluates nothing.</summary>
    public Place? TryLocate(IOperation expression) =>
        expression switch
        {
            { ConstantValue.HasValue: true } => null,
            IDeclarationExpressionOperation declaration => Locate(declaration.Expression),
            IDiscardOperation => Store.NewCell(TypeOf(expression), null),
            ILocalReferenceOperation local => Scopes.PlaceOf(local.Local) ?? throw Cursor.NotModelled(),
            IParameterReferenceOperation { Parameter: var parameter } => Scopes.PlaceOf(parameter)
                ?? Captured(parameter),
            IInstanceReferenceOperation instance => Instance(instance.ReferenceKind) ?? throw Cursor.NotModelled(),
            IConditionalAccessInstanceOperation => implicits[ImplicitKind.ConditionalAccess],
            IFieldReferenceOperation field => Field(field),
            IArrayElementReferenceOperation element when !IsRange(element.Indices[0]) => ArrayElement(element),
            IInlineArrayAccessOperation element when !IsRange(element.Argument) => InlineElement(element),
            IConditionalOperation { IsRef: true } choice => Chosen(choice),
            ISimpleAssignmentOperation { IsRef: true } assignment => Rebind(assignment),
            IInvocationOperation call when RefKindOf(call) != RefKind.None => Follow(
                Calls.Invoke(call, isDiscarded: false)
            ),
            _ when RefKindOf(expression) != RefKind.None => Follow(Assignments.AccessorsOf(expression).Get()),
            _ => null,
        };

    /// <summary>Whether C# lets a variable be changed. If not, it calls a struct's methods on a copy.</summary>
    public bool IsWritable(IOperation expression) =>
        expression switch
        {
            ILocalReferenceOperation local => !local.Local.IsConst && local.Local.RefKind != RefKind.RefReadOnly,
            IParameterReferenceOperation { Parameter: var parameter } when IsCaptured(parameter) => !parameter
                .ContainingType
                .IsValueType || !Scopes.Frame.Member.IsReadOnly,
            IParameterReferenceOperation parameter => parameter.Parameter.RefKind
                is not (RefKind.In or RefKind.RefReadOnlyParameter),
            IInstanceReferenceOperation { ReferenceKind: InstanceReferenceKind.ContainingTypeInstance } => !Scopes
                .Frame
                .Member
                .IsReadOnly,
            IInstanceReferenceOperation instance => instance.ReferenceKind == InstanceReferenceKind.ImplicitReceiver,
            IConditionalAccessInstanceOperation or IArrayElementReferenceOperation => true,
            IFieldReferenceOperation field => IsWritable(field),
            IInlineArrayAccessOperation element => IsWritable(element.Instance),
            IConditionalOperation { IsRef: true } choice => IsWritable(choice.WhenTrue)
                && IsWritable(choice.WhenFalse!),
            ISimpleAssignmentOperation { IsRef: true } assignment => IsWritable(assignment.Target),
            _ => RefKindOf(expression) == RefKind.Ref,
        };

    /// <summary>
    /// What a method is called on: a struct's own place or a defensive copy, or a class's object as it is now.
    /// </summary>
    public Place Receiver(IOperation instance, IMethodSymbol method)
    {
        RefKind? extended = method.ContainingType.ExtensionParameter?.RefKind;
        ITypeSymbol type = TypeOf(instance);
        if (extended is not null ? extended == RefKind.None : !type.IsValueType)
        {
            return new FixedPlace(Evaluate(instance));
        }

        Place place = Locate(instance);
        bool needsCopy = extended is null && !method.IsReadOnly && !IsWritable(instance);
        return needsCopy ? Store.NewCell(type, Store.Read(place)) : place;
    }

    /// <summary>Sets an implicit receiver, until the result is disposed.</summary>
    public IDisposable WithImplicit(ImplicitKind kind, Place receiver)
    {
        implicits.TryGetValue(kind, out Place? outer);
        implicits[kind] = receiver;
        return new Restore(() => implicits[kind] = outer);
    }

    /// <summary>Where a field, an automatic property or a primary constructor's parameter is stored.</summary>
    /// <param name="member">The member, of its resolved type.</param>
    /// <param name="owner">The place of its struct, or of the reference to its object; null if it is static.</param>
    public Place Storage(ISymbol member, Place? owner)
    {
        ITypeSymbol type = Scopes.Types.Resolve(member.StoredType());
        INamedTypeSymbol container = (INamedTypeSymbol)Scopes.Types.Resolve(member.ContainingType);
        if (owner is null)
        {
            return Constant(member) ?? Host.Field(member, type, null);
        }

        if (Access.LayoutOf(container) is { } layout)
        {
            int index = layout.IsInlineArray ? 0 : layout.IndexOf(member);
            return index >= 0 ? new MemberPlace(owner, layout, index) : throw Cursor.NotModelled();
        }

        Value reference = Store.Read(owner);
        Host.FailIfNull(reference);
        Place? PlaceIn(Reference each) =>
            each switch
            {
                Null => null,
                LocalObject made when made.CellOf(member) is { } cell => cell,
                Opaque existing => Host.Field(member, type, existing),
                _ => throw Cursor.NotModelled(),
            };
        return Store.PlaceAmong(Store.OptionsOf(reference), PlaceIn, type);
    }

    private static RefKind RefKindOf(IOperation expression) =>
        expression switch
        {
            IInvocationOperation call => call.TargetMethod.RefKind,
            IPropertyReferenceOperation property => property.Property.RefKind,
            IImplicitIndexerReferenceOperation { IndexerSymbol: IPropertySymbol indexer } => indexer.RefKind,
            _ => RefKind.None,
        };

    private static bool IsRange(IOperation index) => index.Type.IsRange();

    private Place Follow(Value? pointer) => Store.Follow(Flow.Continuing(pointer));

    private Place? Instance(InstanceReferenceKind kind) =>
        kind switch
        {
            InstanceReferenceKind.ContainingTypeInstance => Scopes.Frame.This,
            InstanceReferenceKind.ImplicitReceiver => implicits[ImplicitKind.Initializer],
            InstanceReferenceKind.PatternInput => implicits[ImplicitKind.Pattern],
            _ => null,
        };

    private bool IsCaptured(IParameterSymbol parameter) =>
        parameter.ContainingSymbol.IsPrimaryConstructor() && Scopes.CellOf(parameter) is null;

    private Place Captured(IParameterSymbol parameter) =>
        IsCaptured(parameter) ? Storage(parameter, Scopes.Frame.This) : throw Cursor.NotModelled();

    private bool IsWritable(IFieldReferenceOperation field)
    {
        IMethodSymbol member = Scopes.Frame.Member;
        bool isInitializing =
            (member.MethodKind == MethodKind.Constructor || member.IsInitOnly)
            && member.ContainingType.OriginalDefinition.Is(field.Field.ContainingType.OriginalDefinition)
            && field.Instance
                is IInstanceReferenceOperation { ReferenceKind: InstanceReferenceKind.ContainingTypeInstance };
        bool isInReadOnlyStruct = field.Instance is { } owner && TypeOf(owner).IsValueType && !IsWritable(owner);
        return !field.Field.IsConst && (!field.Field.IsReadOnly || isInitializing) && !isInReadOnlyStruct;
    }

    private Place Field(IFieldReferenceOperation reference)
    {
        Place? owner = reference.Instance is null ? null : Locate(reference.Instance);
        return Storage(Scopes.Types.ResolveMember(reference.Field), owner);
    }

    // A static readonly field that can only hold its constant initialiser, which may then size an array.
    private FixedPlace? Constant(ISymbol member)
    {
        bool isSetOnce =
            member is IFieldSymbol { IsReadOnly: true } field
            && field.Type.IsNumber()
            && field.ContainingType.StaticConstructors.All(constructor => constructor.IsImplicitlyDeclared);
        return isSetOnce && Source.InitializerOf(member)?.Value.ConstantValue is { HasValue: true } constant
            ? new FixedPlace(Store.ConstantOf(constant.Value, member.StoredType()), member.Name)
            : null;
    }

    private Place ArrayElement(IArrayElementReferenceOperation element)
    {
        Operand array = Expressions.OperandOf(element.ArrayReference);
        Operand[] indices = [.. element.Indices.Select(Expressions.OperandOf)];
        return Tables.Element(Tables.Of(array.Value, array.Type), indices);
    }

    private Place InlineElement(IInlineArrayAccessOperation element)
    {
        View whole = Tables.ViewOfInlineArray(Locate(element.Instance), TypeOf(element.Instance));
        return Tables.Element(whole.Table, Expressions.OperandOf(element.Argument));
    }

    private Place Chosen(IConditionalOperation choice)
    {
        Node condition = NodeOf(choice.Condition);
        return Follow(
            Flow.Branch(
                condition,
                () => new Pointer(Locate(choice.WhenTrue)),
                () => new Pointer(Locate(choice.WhenFalse!))
            )
        );
    }

    private Place Rebind(ISimpleAssignmentOperation assignment)
    {
        ISymbol? variable = assignment.Target switch
        {
            ILocalReferenceOperation local => local.Local,
            IParameterReferenceOperation parameter => parameter.Parameter,
            _ => null,
        };
        if (variable is null || Scopes.CellOf(variable) is not { Type: null } pointer)
        {
            throw Cursor.Unsupported("a ref field", "Keep a span, or pass the reference as a parameter");
        }

        Place target = Locate(assignment.Value);
        Store.Write(pointer, new Pointer(target));
        return target;
    }

    private sealed class Restore(Action undo) : IDisposable
    {
        public void Dispose() => undo();
    }
}
