using Microsoft.CodeAnalysis;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>What foreach and LINQ can run over.</summary>
/// <param name="ElementType">The type of its elements.</param>
/// <param name="Count">How many there are, before any filter.</param>
/// <param name="At">The element at an index. If it is filtered, this gives an <see cref="Optional"/>.</param>
internal sealed record Sequence(ITypeSymbol ElementType, Node Count, Func<Node, Place> At)
{
    public bool IsFiltered { get; init; }

    /// <summary>Whether getting an element runs the user's code, so that each must be got once and in order.</summary>
    public bool RunsCode { get; init; }

    /// <summary>The table that it is all of, if it is one.</summary>
    public Table? Table { get; init; }
}

/// <summary>
/// LINQ's operators that give a sequence. A query is read as the loop that it stands for, so nothing allocates.
/// </summary>
internal sealed class Queries(Interpreter interpreter) : Part(interpreter), ILibrary
{
    private readonly Reductions reductions = new(interpreter);

    /// <summary>A value as a sequence; null if its elements cannot be seen.</summary>
    public Sequence? SequenceOf(Value value, ITypeSymbol type)
    {
        if (value is Query query)
        {
            return query.Sequence;
        }

        // An ImmutableArray is boxed on its way to most operators.
        if (value is Box box)
        {
            return box.Type.TableElement() is null ? null : SequenceOf(Store.Read(box.Content), box.Type);
        }

        // An array that is passed as a plain IEnumerable is still known to be one.
        ITypeSymbol own = (value as Opaque)?.Type ?? (value as Allocation)?.Type ?? type;
        ITypeSymbol seenAs = own is IArrayTypeSymbol ? own : type;
        Table? table = (value as View)?.Table ?? (Tables.CanSee(value, seenAs) ? Tables.Of(value, seenAs) : null);
        return table is null ? null : new Sequence(table.ElementType, table.Count, table.At) { Table = table };
    }

    public void ForEach(Sequence sequence, object exit, Action<Place> visit) =>
        Loops.Over(sequence.Count, exit, index =>
        {
            Place element = sequence.At(index);
            if (sequence.IsFiltered)
            {
                var maybe = (Optional)Store.Read(element);
                Flow.If(maybe.HasValue, () => visit(new FixedPlace(maybe.Content)));
            }
            else
            {
                visit(element);
            }
        });

    /// <summary>The elements of a sequence with no filter, whose count must be a constant.</summary>
    public Value[] ValuesOf(Sequence sequence)
    {
        var table = new Table(sequence.ElementType, [sequence.Count], index => new FixedPlace(
            Store.Read(sequence.At(index))
        ));
        return [.. Tables.Elements(table).Select(Store.Read)];
    }

    /// <summary>Calls the delegate that is one of an operator's arguments.</summary>
    public Value Apply(Call call, int argument, params Value[] values)
    {
        var type = (INamedTypeSymbol)call.Method.Parameters[argument].Type;
        var invoke = new Call(
            type.DelegateInvokeMethod!,
            call.Arguments[argument],
            [.. values.Select(each => new FixedPlace(each))]
        );
        return Flow.Continuing(Calls.Make(invoke with { Through = type }));
    }

    /// <summary>The sequence of what an operator's delegate gives for each element.</summary>
    public Sequence Select(Call call, Sequence source)
    {
        ITypeSymbol type = DelegateOf(call, 1).ReturnType;
        return Map(source, type, (element, index) => Apply(call, 1, ArgumentsFor(call, element, index))) with
        {
            RunsCode = true,
        };
    }

    /// <summary>The elements that an operator's delegate accepts.</summary>
    public Sequence Where(Call call, Sequence source)
    {
        Place At(Node index)
        {
            Value element = Store.Read(source.At(index));
            Optional maybe = source.IsFiltered ? (Optional)element : new Optional(Graph.True, element);
            Node isKept = Flow.AndAlso(maybe.HasValue, () =>
                NodeOf(Apply(call, 1, ArgumentsFor(call, maybe.Content, index)))
            );
            return new FixedPlace(new Optional(isKept, maybe.Content));
        }

        return new Sequence(source.ElementType, source.Count, At) { IsFiltered = true, RunsCode = true };
    }

    public bool TryCall(Call call, out Value? result)
    {
        result = null;
        if (
            call.Library is not ("System.Linq.Enumerable" or "System.Linq.ImmutableArrayExtensions")
            || call.Arguments.Length == 0
        )
        {
            return false;
        }

        Sequence? source = SourceAt(call, 0);
        if ((source is null ? Generate(call) : Transform(call, source)) is { } sequence)
        {
            result = new Query(sequence) { AsOpaque = () => CallOpaque(call) };
            return true;
        }

        result = (source is null ? null : reductions.Reduce(call, source)) ?? CallOpaque(call);
        return true;
    }

    private static IMethodSymbol DelegateOf(Call call, int argument) =>
        ((INamedTypeSymbol)call.Method.Parameters[argument].Type).DelegateInvokeMethod!;

    private static bool TakesIndex(Call call) => DelegateOf(call, 1).Parameters.Length == 2;

    private static Value[] ArgumentsFor(Call call, Value element, Node index) =>
        TakesIndex(call) ? [element, new Scalar(index)] : [element];

    private static ITypeSymbol ResultElement(Call call) => ((INamedTypeSymbol)call.Method.ReturnType).TypeArguments[0];

    private Value? CallOpaque(Call call)
    {
        if (
            call.Arguments.Any(argument =>
                Store.Read(argument) is Closure or LocalArray or Query { Sequence.RunsCode: true }
            )
        )
        {
            throw call.Name == "ToArray"
                ? Cursor.Unsupported(
                    "LINQ's ToArray on elements whose number is not a constant",
                    "Use the query without it, or select from a Range of constant length"
                )
                : Cursor.Unsupported($"LINQ's {call.Name} in a form that is not read as a loop", "Write the loop out");
        }

        return OpaqueCalls.Make(call);
    }

    // Elements that the operator sees as another type would need converting.
    private Sequence? SourceAt(Call call, int argument)
    {
        ITypeSymbol type = call.Method.Parameters[argument].Type;
        Value value = Store.Read(call.Arguments[argument]);
        Sequence? sequence = value is Scalar or Aggregate ? null : SequenceOf(value, type);
        ITypeSymbol? seen =
            call.Name == "Cast" ? call.Method.TypeArguments[0] : type.TableElement() ?? type.InterfaceElement();
        bool isSame =
            sequence is not null
            && (Access.AreSame(seen, sequence.ElementType) || (call.Name != "Cast" && seen?.IsReferenceType == true));
        return isSame ? sequence : null;
    }

    private Sequence? Generate(Call call)
    {
        if (call.Name is not ("Range" or "Repeat"))
        {
            return null;
        }

        Value first = Store.Read(call.Arguments[0]);
        Node count = NodeOf(Store.Read(call.Arguments[1]));
        Faults.FailIf(count < 0, $"gives a negative count to '{Cursor.Excerpt}'");
        return new Sequence(ResultElement(call), count, index => new FixedPlace(
            call.Name == "Range" ? new Scalar(NodeOf(first) + index) : first
        ));
    }

    private Sequence? Transform(Call call, Sequence source)
    {
        Node? Count() =>
            call.Arguments is [_, var place] && Store.Read(place) is Scalar n ? Clamp(n.Node, source.Count) : null;
        bool isPlain = !source.IsFiltered && !source.RunsCode;
        return (call.Name, call.Arguments.Length) switch
        {
            ("AsEnumerable" or "Cast", 1) => source,
            ("Select", 2) when !source.IsFiltered || !TakesIndex(call) => Select(call, source),
            ("Where", 2) when !source.IsFiltered || !TakesIndex(call) => Where(call, source),
            ("Index", 1) when !source.IsFiltered => Map(source, ResultElement(call), (each, index) =>
                Tuple(call, new Scalar(index), each)
            ),
            ("Zip", 2 or 3) when !source.IsFiltered => Zip(call, source),
            ("Take", 2) when !source.IsFiltered && Count() is { } count => source with { Count = count, Table = null },
            ("Skip", 2) when isPlain && Count() is { } count => new Sequence(
                source.ElementType,
                source.Count - count,
                index => source.At(index + count)
            ),
            ("Reverse", 1) when isPlain && source.Table?.IsFixed != false => new Sequence(
                source.ElementType,
                source.Count,
                index => source.At(source.Count - 1 - index)
            ),
            _ => null,
        };
    }

    private Node Clamp(Node count, Node most) => Op.Min.Of(Op.Max.Of(count, Graph.Zero), most);

    private Compound Tuple(Call call, params Value[] elements) =>
        new(Access.LayoutOf(ResultElement(call))!, [.. elements]);

    private Sequence Map(Sequence source, ITypeSymbol type, Func<Value, Node, Value> map)
    {
        Place At(Node index)
        {
            Value element = Store.Read(source.At(index));
            if (!source.IsFiltered)
            {
                return new FixedPlace(map(element, index));
            }

            var maybe = (Optional)element;
            Value mapped = Flow.Either(maybe.HasValue, () => map(maybe.Content, index), () => Store.DefaultOf(type));
            return new FixedPlace(new Optional(maybe.HasValue, mapped));
        }

        return source with
        {
            ElementType = type,
            At = At,
            Table = null,
        };
    }

    private Sequence? Zip(Call call, Sequence first)
    {
        bool hasSelector = call.Method.Parameters.Last().Type.TypeKind == TypeKind.Delegate;
        if (SourceAt(call, 1) is not { IsFiltered: false } second || (call.Arguments.Length == 3 && !hasSelector))
        {
            return null;
        }

        Value Pair(Value element, Node index)
        {
            Value other = Store.Read(second.At(index));
            return hasSelector ? Apply(call, 2, element, other) : Tuple(call, element, other);
        }

        Node count = first.Count == second.Count ? first.Count : Op.Min.Of(first.Count, second.Count);
        return Map(first, ResultElement(call), Pair) with
        {
            Count = count,
            RunsCode = hasSelector || first.RunsCode || second.RunsCode,
        };
    }
}
