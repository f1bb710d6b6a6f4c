using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>
/// Makes tuples, structs, objects and arrays. None of them exists at run time, so a filter never allocates one.
/// </summary>
internal sealed class Objects(Interpreter interpreter) : Part(interpreter)
{
    private readonly Constructors constructors = new(interpreter);

    public Compound Tuple(ITupleOperation tuple, ITypeSymbol type)
    {
        Layout layout = Access.LayoutOf(type) ?? throw Cursor.NotModelled();
        Value Element(IOperation element, int i) =>
            Conversions.Convert(Evaluate(element), TypeOf(element), layout.Members[i].Type);
        return new Compound(layout, [.. tuple.Elements.Select(Element)]);
    }

    public Value Create(IObjectCreationOperation creation)
    {
        IMethodSymbol constructor = Scopes.Types.ResolveMember(creation.Constructor ?? throw Cursor.NotModelled());
        Purity.Check(constructor, Cursor);
        Value made = constructors.Construct(new Call(constructor, null, Calls.Arguments(creation.Arguments)));
        return Initialize(made, TypeOf(creation), creation.Initializer);
    }

    public Value Create(ITypeParameterObjectCreationOperation creation)
    {
        ITypeSymbol type = TypeOf(creation);
        IMethodSymbol? constructor = (type as INamedTypeSymbol)?.InstanceConstructors.FirstOrDefault(each =>
            each.Parameters.IsEmpty
        );
        Value made = constructor is null
            ? throw Cursor.Unsupported(
                $"'new {type.ShortName()}()' of the model's own type parameter",
                "Keep one in a field of the model"
            )
            : constructors.Construct(new Call(constructor, null, []));
        return Initialize(made, type, creation.Initializer);
    }

    /// <summary>Runs a constructor on an object or struct that another constructor is making.</summary>
    public void Chain(Call call) => constructors.Run(call);

    public Value With(IWithOperation copy)
    {
        Value original = Evaluate(copy.Operand);
        Value made = TypeOf(copy).IsValueType
            ? original
            : Flow.Continuing(Flow.ForEach(Calls.Dereference(original), Clone));
        return Initialize(made, TypeOf(copy), copy.Initializer);
    }

    public LocalArray Array(IArrayCreationOperation array)
    {
        int[] lengths = [.. array.DimensionSizes.Select(ConstantLength)];
        Value[]? elements = array.Initializer is null ? null : [.. Flatten(array.Initializer).Select(Evaluate)];
        return Tables.New(TypeOf(array).TableElement()!, lengths, elements);
    }

    public LocalArray StackAlloc(IOperation allocation)
    {
        IOperation[] parts = [.. allocation.ChildOperations];
        ITypeSymbol type = TypeOf(allocation);
        ITypeSymbol element = (type as IPointerTypeSymbol)?.PointedAtType
            ?? type.TableElement()
            ?? throw Cursor.NotModelled();
        int length = ConstantLength(parts[0]);
        return Tables.New(element, [length], parts.Length > 1 ? [.. parts.Skip(1).Select(Evaluate)] : null);
    }

    public LocalArray Collection(ICollectionExpressionOperation collection)
    {
        ITypeSymbol type = TypeOf(collection);
        ITypeSymbol element = (type is IArrayTypeSymbol || type.IsSpan() ? type.TableElement() : type.ReadOnlyElement())
            ?? throw Cursor.Unsupported(
                $"a collection expression that makes a '{type.ShortName()}' on the heap",
                "Make it an array or a span"
            );
        IEnumerable<Value> ValuesOf(IOperation each) =>
            each is ISpreadOperation spread ? Spread(spread.Operand, element) : [Evaluate(each)];
        Value[] elements = [.. collection.Elements.SelectMany(ValuesOf)];
        return Tables.New(element, [elements.Length], elements);
    }

    private static IEnumerable<IOperation> Flatten(IOperation element) =>
        element is IArrayInitializerOperation nested ? nested.ElementValues.SelectMany(Flatten) : [element];

    private int ConstantLength(IOperation size)
    {
        Value length = Conversions.Convert(Evaluate(size), TypeOf(size), Special(SpecialType.System_Double));
        return NodeOf(length) is { IsConstant: true, Value: >= 0 } constant
            ? (int)Math.Min(constant.Value, int.MaxValue)
            : throw Cursor.Unsupported(
                "a local array whose length is not a constant",
                "Give it a constant length, or keep a running total instead"
            );
    }

    private Value[] Spread(IOperation collection, ITypeSymbol elementType)
    {
        ITypeSymbol type = TypeOf(collection);
        Value source = Tables.IsInlineArray(type)
            ? Tables.ViewOfInlineArray(Variables.Locate(collection), type)
            : Evaluate(collection);
        if (Queries.SequenceOf(source, type) is not { Count.IsConstant: true, IsFiltered: false } sequence)
        {
            throw Cursor.Unsupported("a spread whose length is not a constant", "List the elements");
        }

        return
        [
            .. Queries
                .ValuesOf(sequence)
                .Select(value => Conversions.Convert(value, sequence.ElementType, elementType)),
        ];
    }

    private Value Clone(Reference original)
    {
        static bool CopiesAsItIs(INamedTypeSymbol type) =>
            type.InstanceConstructors.All(each =>
                each.IsImplicitlyDeclared || each.Parameters is not [var only] || !only.Type.Is(type)
            );
        if (original is LocalObject made && ((INamedTypeSymbol)made.Type).Ancestry().All(CopiesAsItIs))
        {
            return made.With(
                [.. made.Cells.Select(cell => Store.NewCell(cell.Type, Store.Read(cell), cell.Name))],
                Store.TakeSerial()
            );
        }

        throw Cursor.Unsupported(
            "'with' on a record class that the method did not make, or that has its own copy constructor",
            "Make it a record struct, or call its constructor"
        );
    }

    private Value Initialize(Value made, ITypeSymbol type, IObjectOrCollectionInitializerOperation? initializer)
    {
        if (initializer is null)
        {
            return made;
        }

        Cell temporary = Store.NewCell(type, made);
        Initialize(temporary, initializer);
        return Store.Take(temporary);
    }

    private void Initialize(Place target, IObjectOrCollectionInitializerOperation initializer)
    {
        using IDisposable scope = Variables.WithImplicit(ImplicitKind.Initializer, target);
        foreach (IOperation member in initializer.Initializers)
        {
            if (member is IMemberInitializerOperation nested)
            {
                Initialize(Variables.Locate(nested.InitializedMember), nested.Initializer);
            }
            else
            {
                Expressions.Discard(member);
            }
        }
    }
}
