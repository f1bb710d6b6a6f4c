using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

// Arrays, spans, lists and inline arrays: those that the method makes, and those that exist at run time.
internal sealed partial class Interpreter
{
    private Table? TableOf(IOperation collection)
    {
        ITypeSymbol type = TypeOf(collection);
        if (access.LayoutOf(type) is not { IsInlineArray: true } layout)
        {
            return type.TableElement() is null ? null : TableOf(Evaluate(collection), type);
        }

        Place owner = Receiver(collection);
        ITypeSymbol element = layout.Members[0].Type;
        return new Table(element, [graph.Constant(layout.Members.Length)], index =>
            Read(owner) is Scalar whole && !index.IsConstant && owner is not Cell
                ? new FixedPlace(
                    External(
                        $"§Tables.InlineElement<{type.FullName()}, {element.FullName()}>({{1}}, unchecked((int){{2}}))",
                        element,
                        graph.True,
                        whole.Node,
                        index
                    )
                )
                : Pick(
                    index,
                    [.. Enumerable.Range(0, layout.Members.Length).Select(i => new MemberPlace(owner, layout, i))],
                    element
                )
        );
    }

    private Table TableOf(Value value, ITypeSymbol type)
    {
        if (value is LocalTable local)
        {
            return new Table(local.ElementType, [.. local.Lengths.Select(length => graph.Constant(length))], index =>
                Pick(index, local.Elements, local.ElementType)
            );
        }

        ITypeSymbol element = type.TableElement()!;
        Node table = NodeOf(value),
            span = SpanOf(table, type);
        FailIfNull(value, type, InputName(table));
        Node Length(string code, Node of) =>
            graph.External(new Detail(Sort.Real, Text: "(double)" + code), graph.True, of);
        Node[] lengths = type is IArrayTypeSymbol { Rank: > 1 } array
            ?
            [
                .. Enumerable
                    .Range(0, array.Rank)
                    .Select(dimension => Length($"§Tables.Length({{1}}, {dimension})", table)),
            ]
            : [Length("{1}.Length", span)];
        return new Table(element, lengths, index => new FixedPlace(
            element.IsBoolean() ? new Scalar(!Op.Lookup.Of(span, index).EqualTo(0))
            : element.IsNumber() && element.TypeKind != TypeKind.Enum ? new Scalar(Op.Lookup.Of(span, index))
            : External("§Tables.Element({1}, unchecked((int){2}))", element, graph.True, span, index)
        ));
    }

    private static string? InputName(Node node) =>
        node.Op == Op.Input ? node.Detail.Text.TrimStart('@')
        : node.Op == Op.External && node.Detail.Text.StartsWith("unchecked((", StringComparison.Ordinal)
            ? InputName(node.Args[1])
        : null;

    private Node SpanOf(Node table, ITypeSymbol type)
    {
        string element = type.TableElement()!.FullName(),
            span = $"global::System.ReadOnlySpan<{element}>";
        string code =
            type is IArrayTypeSymbol { Rank: > 1 } ? $"§Tables.Flatten<{element}>({{1}})"
            : type.IsReferenceType ? "§Tables.Of({1})"
            : type.IsSpan() ? $"(({span}){{1}})"
            : "{1}.AsSpan()";
        return type.Name == "ReadOnlySpan"
            ? table
            : graph
                .External(new Detail(Sort.Object, Text: code, TypeName: "*" + span), graph.True, table)
                .Named(table.Name);
    }

    private Place Pick(Node index, Place[] options, ITypeSymbol elementType) =>
        options.Length == 0 || (index.IsConstant && !(index.Value >= 0 && index.Value < options.Length))
            ? NewCell(elementType, DefaultOf(elementType))
        : index.IsConstant ? options[(int)index.Value]
        : new ChoicePlace(index, options);

    private Place LocateElement(IOperation collection, IReadOnlyList<IOperation> indices)
    {
        Table table = TableOf(collection)
            ?? throw Unsupported(
                $"an index from the end, or a range, on a '{TypeOf(collection).ShortName()}'",
                "Use a plain index"
            );
        if (indices[0] is IRangeOperation range)
        {
            Node start = range.LeftOperand is null ? graph.Zero : Position(range.LeftOperand, table.Count);
            LocalTable slice = Slice(
                table,
                start,
                (range.RightOperand is null ? table.Count : Position(range.RightOperand, table.Count)) - start
            );
            return new FixedPlace(
                TypeOf(collection) is IArrayTypeSymbol
                    ? NewTable(slice.ElementType, slice.Lengths, slice.Elements.Select(Read))
                    : slice
            );
        }

        Node flat = graph.Zero;
        for (int i = 0; i < indices.Count; i++)
        {
            Node index = Position(indices[i], table.Lengths[i]);
            FailIf(
                index < 0 | index >= table.Lengths[i],
                $"has an index outside {(indices.Count == 1 ? "" : $"dimension {i} of ")}its table in '{Excerpt}'"
            );
            flat = flat * table.Lengths[i] + index;
        }

        return table.At(flat);
    }

    private Node Position(IOperation index, Node length) =>
        index switch
        {
            IUnaryOperation { OperatorKind: UnaryOperatorKind.Hat } fromEnd => length - Number(fromEnd.Operand),
            IConversionOperation { Type.Name: "Index" } conversion => Position(conversion.Operand, length),
            _ when TypeOf(index).IsWhole() || TypeOf(index).SpecialType != SpecialType.None => NodeOf(
                ConvertValue(
                    Evaluate(index),
                    TypeOf(index),
                    access.Compilation.GetSpecialType(SpecialType.System_Double),
                    isChecked: false
                )
            ),
            _ => throw Unsupported("an Index or Range that is held in a variable", "Write it between the brackets"),
        };

    private LocalTable Slice(Table table, Node start, Node length)
    {
        if (length is not { IsConstant: true, Value: >= 0 and <= Limits.ArrayElements })
        {
            throw Unsupported(
                "a range whose length is not a constant",
                "Loop over the indices, or call Slice on a span that is a parameter or an input"
            );
        }

        FailIf(start < 0 | start + length > table.Count, $"takes a slice outside its table in '{Excerpt}'");
        return new LocalTable(
            table.ElementType,
            [.. Enumerable.Range(0, (int)length.Value).Select(i => table.At(start + i))]
        );
    }

    /// <summary>The framework's methods on arrays and spans that can be done on the elements.</summary>
    private bool TryTableMethod(IInvocationOperation call, out Value? result)
    {
        result = null;
        IOperation? subject = call.Instance ?? call.Arguments.FirstOrDefault()?.Value;
        subject =
            subject is IConversionOperation { IsImplicit: true } conversion
            && conversion.Operand.Type.TableElement() is not null
                ? conversion.Operand
                : subject;
        IOperation[] arguments = InParameterOrder(call.Arguments.Skip(call.Instance is null ? 1 : 0));
        string name = call.TargetMethod.Name;
        bool changes = (name, arguments.Length) is ("Clear", 0) or ("Fill", 1) or ("CopyTo", 1);
        bool isKnown =
            changes
            || (name, arguments.Length) is ("GetLength", 1) or ("AsSpan" or "Slice", <= 2) or ("ToArray" or "Sum", 0);
        if (
            !isKnown
            || subject?.Type.TableElement() is null
            || !call.TargetMethod.ContainingType.PlainName().StartsWith("System.", StringComparison.Ordinal)
            || IsInSource(call.TargetMethod)
        )
        {
            return false;
        }

        FlowState before = State;
        Table table = TableOf(subject)!;
        if (
            name == "GetLength"
            && Number(arguments[0]) is { IsConstant: true } dimension
            && dimension.Value >= 0
            && dimension.Value < table.Lengths.Length
        )
        {
            result = new Scalar(table.Lengths[(int)dimension.Value]);
            return true;
        }

        if (name == "GetLength" || !table.Count.IsConstant)
        {
            state = changes ? throw SideEffect($"calls {name} on a table that outlives the call") : before;
            return false;
        }

        Node start =
            name is "AsSpan" or "Slice" && arguments.Length > 0 ? Position(arguments[0], table.Count) : graph.Zero;
        LocalTable slice = Slice(table, start, arguments.Length == 2 ? Number(arguments[1]) : table.Count - start);
        Value[] values = name is "Clear" or "Fill"
            ?
            [
                .. Enumerable.Repeat(
                    name == "Fill" ? Evaluate(arguments[0]) : DefaultOf(table.ElementType),
                    slice.Elements.Length
                ),
            ]
            : [.. slice.Elements.Select(Read)];
        Place[] targets =
            name == "CopyTo"
                ? Slice(TableOf(arguments[0]) ?? throw Broken(), graph.Zero, table.Count).Elements
                : slice.Elements;
        for (int i = 0; changes && i < values.Length; i++)
        {
            Write(targets[i], values[i]);
        }

        result =
            name == "ToArray" ? NewTable(table.ElementType, slice.Lengths, values)
            : name == "Sum"
                ? new Scalar(values.Select(NodeOf).Aggregate(graph.Zero, (sum, value) => AsWritten(Op.Add, sum, value)))
            : slice;
        return true;
    }

    private bool TryArrayCopy(IInvocationOperation call)
    {
        IOperation[] operands = Array.ConvertAll(InParameterOrder(call.Arguments), Unconverted);
        if (
            call.TargetMethod is not { Name: "Copy", ContainingType.SpecialType: SpecialType.System_Array }
            || TypeOf(operands[0]).TableElement() is not { } element
            || TypeOf(operands[operands.Length / 2]).TableElement()?.Is(element) != true
        )
        {
            return false;
        }

        (Table Table, Node Start) Side(int at) =>
            (TableOf(operands[at])!, operands.Length == 5 ? Number(operands[at + 1]) : graph.Zero);
        var (source, target, length) = (Side(0), Side(operands.Length / 2), Number(operands[operands.Length - 1]));
        Value[] values = [.. Slice(source.Table, source.Start, length).Elements.Select(Read)];
        foreach (
            (Place place, Value value) in Slice(target.Table, target.Start, length)
                .Elements.Zip(values, (place, value) => (place, value))
        )
        {
            Write(place, value);
        }

        return true;
    }

    /// <param name="ElementType">The type of its elements.</param>
    /// <param name="Lengths">Of each dimension.</param>
    /// <param name="At">The element at an index that counts row after row. It does not check the index.</param>
    private sealed record Table(ITypeSymbol ElementType, Node[] Lengths, Func<Node, Place> At)
    {
        public Node Count => Lengths.Aggregate((a, b) => a * b);
    }
}
