using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;
using ModelGen.Generator.Diagnostics;

namespace ModelGen.Generator.Reading.Interpreting;

// Making structs, tuples, arrays and spans.
internal sealed partial class Interpreter
{
    /// <summary>What an expression makes, or null if it is not one that makes something.</summary>
    private Value? Create(IOperation operation)
    {
        switch (operation)
        {
            case ITupleOperation tuple:
                return new Compound(
                    access.LayoutOf(TypeOf(tuple)) ?? throw Broken(),
                    [.. tuple.Elements.Select(Evaluate)]
                );
            case IObjectCreationOperation { Constructor: { } constructor } creation:
                RejectUncontrolled(constructor);
                return Initialize(
                    Construct(
                        WithTypeArguments(constructor),
                        Arguments(creation.Arguments, constructor.Parameters.Length)
                    ),
                    TypeOf(creation),
                    creation.Initializer
                );
            case IWithOperation { CloneMethod: null } with:
                return Initialize(Evaluate(with.Operand), TypeOf(with), with.Initializer);
            case IArrayCreationOperation array:
                int[] lengths = [.. array.DimensionSizes.Select(ConstantLength)];
                return NewTable(
                    TypeOf(array).TableElement()!,
                    lengths,
                    array.Initializer is null ? null : Flatten(array.Initializer).Select(Evaluate)
                );
            case ICollectionExpressionOperation collection
                when TypeOf(collection) is IArrayTypeSymbol || TypeOf(collection).IsSpan():
                ITypeSymbol elementType = TypeOf(collection).TableElement()!;
                Value[] elements =
                [
                    .. collection.Elements.SelectMany(element =>
                        element is ISpreadOperation spread ? Spread(spread.Operand, elementType) : [Evaluate(element)]
                    ),
                ];
                return NewTable(elementType, [elements.Length], elements);
            case { Syntax: StackAllocArrayCreationExpressionSyntax or ImplicitStackAllocArrayCreationExpressionSyntax }:
                IOperation[] parts = [.. operation.ChildOperations];
                ITypeSymbol allocated = (TypeOf(operation) as IPointerTypeSymbol)?.PointedAtType
                    ?? TypeOf(operation).TableElement()
                    ?? throw Broken();
                return NewTable(
                    allocated,
                    [ConstantLength(parts[0])],
                    parts.Length > 1 ? parts.Skip(1).Select(Evaluate) : null
                );
            default:
                return null;
        }
    }

    /// <summary>The copy that a cast of an array's <c>Clone()</c> gives; null for any other conversion.</summary>
    private LocalTable? CloneOf(IConversionOperation cast)
    {
        if (
            cast.Operand
                is not IInvocationOperation
                {
                    TargetMethod.Name: "Clone",
                    Instance: { Type: IArrayTypeSymbol } original
                }
            || !TypeOf(cast).Is(TypeOf(original))
        )
        {
            return null;
        }

        Table table = TableOf(original)!;
        return table.Count.IsConstant
            ? NewTable(
                table.ElementType,
                [.. table.Lengths.Select(length => (int)length.Value)],
                Slice(table, graph.Zero, table.Count).Elements.Select(Read)
            )
            : throw Unsupported("a copy of an array whose length is not a constant", "List the elements that you need");
    }

    private static IEnumerable<IOperation> Flatten(IOperation element) =>
        element is IArrayInitializerOperation nested ? nested.ElementValues.SelectMany(Flatten) : [element];

    private int ConstantLength(IOperation size) =>
        Number(size) is { IsConstant: true, Value: >= 0 } length
            ? (int)length.Value
            : throw Unsupported(
                "a local array whose length is not a constant",
                "Give it a constant length, or keep a running total instead"
            );

    private IEnumerable<Value> Spread(IOperation collection, ITypeSymbol elementType) =>
        TableOf(collection) is { Count.IsConstant: true } table
            ?
            [
                .. Enumerable
                    .Range(0, (int)table.Count.Value)
                    .Select(i =>
                        ConvertValue(
                            Read(table.At(graph.Constant(i))),
                            table.ElementType,
                            elementType,
                            isChecked: false
                        )
                    ),
            ]
            : throw Unsupported("a spread whose length is not a constant", "List the elements");

    private LocalTable NewTable(ITypeSymbol elementType, int[] lengths, IEnumerable<Value>? values)
    {
        double count = lengths.Aggregate(1.0, (product, length) => product * length);
        if (count > Limits.ArrayElements)
        {
            throw new ModelException(
                Rules.TooLarge,
                Here,
                root.Name,
                $"makes an array of more than {Limits.ArrayElements} elements. Keep a large table in a field of the model."
            );
        }

        Value[] elements = [.. values ?? Enumerable.Repeat(DefaultOf(elementType), (int)count)];
        return elements.Length == count
            ? new LocalTable(elementType, [.. elements.Select(value => NewCell(elementType, value))], lengths)
            : throw Broken();
    }

    private Value Initialize(Value value, ITypeSymbol type, IObjectOrCollectionInitializerOperation? initializer)
    {
        if (initializer is null)
        {
            return value;
        }

        void Apply(Place target, IObjectOrCollectionInitializerOperation members) => WithReceiver(target, () =>
            {
                foreach (IOperation member in members.Initializers)
                {
                    if (member is IMemberInitializerOperation nested)
                    {
                        Apply(Locate(nested.InitializedMember), nested.Initializer);
                    }
                    else
                    {
                        Discard(member);
                    }
                }

                return null;
            });
        Cell made = NewCell(type, value);
        Apply(made, initializer);
        return Take(made);
    }

    private Value Take(Cell temporary)
    {
        Value value = Read(temporary);
        state = State with { Values = State.Values.Remove(temporary) };
        return value;
    }

    private Value Construct(IMethodSymbol constructor, Place[] arguments)
    {
        INamedTypeSymbol type = constructor.ContainingType;
        if (!type.IsValueType)
        {
            throw Unsupported(
                $"'new {type.ShortName()}', an object on the heap",
                "Make it a struct, or keep one in a field of the model"
            );
        }

        if (constructor.IsImplicitlyDeclared && arguments.Length == 0)
        {
            return DefaultOf(type);
        }

        if (KnownFunction(constructor, null, arguments) is { } known)
        {
            return known;
        }

        if (access.LayoutOf(type) is not { } layout || !IsInSource(constructor))
        {
            return CallOpaque(constructor, null, null, arguments, isDiscarded: false)!;
        }

        Cell made = NewCell(type, DefaultOf(type));
        IOperation? body = constructor.IsPrimaryConstructor() ? null : BodyOf(constructor) ?? throw Broken();
        bool chains =
            body is IConstructorBodyOperation
            {
                Initializer: IExpressionStatementOperation
                {
                    Operation: IInvocationOperation { TargetMethod.IsImplicitlyDeclared: false }
                }
            };
        Inline(constructor, body, made, arguments, null, () =>
            InitializeMembers(made, layout, chains ? [] : layout.Members, body is null ? constructor : null)
        );
        return Take(made);
    }

    // A primary constructor's parameter goes into the member that stands for it, unless that has an initialiser of its own.
    private void InitializeMembers(Cell made, Layout layout, Member[] members, IMethodSymbol? primary)
    {
        foreach (
            (Member member, int index) in members
                .Select((member, index) => (member, index))
                .OrderBy(each => !each.member.Key.EndsWith(">P", StringComparison.Ordinal))
        )
        {
            ISymbol declared = (member.Symbol as IFieldSymbol)?.AssociatedSymbol ?? member.Symbol;
            bool isPositional =
                member.Key.EndsWith(">P", StringComparison.Ordinal)
                || declared.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax(cancellation) is ParameterSyntax;
            IParameterSymbol? parameter = isPositional
                ? primary?.Parameters.FirstOrDefault(each => each.Name == member.Name)
                : null;
            if (
                (
                    parameter is not null ? Read(frame.Find(parameter)!)
                    : InitializerOf(declared) is { } initializer ? Evaluate(initializer)
                    : null
                ) is
                { } value
            )
            {
                Write(new MemberPlace(made, layout, index), value);
            }
        }
    }
}
