using Microsoft.CodeAnalysis;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>The elements of an array, span, list or inline array.</summary>
/// <param name="ElementType">Their type.</param>
/// <param name="Lengths">Of each dimension.</param>
/// <param name="At">The element at an index that counts row after row. It does not check the index.</param>
internal sealed record Table(ITypeSymbol ElementType, Node[] Lengths, Func<Node, Place> At)
{
    /// <summary>Gets a read-only span of them, if they exist at run time.</summary>
    public Func<Node>? Span { get; init; }

    /// <summary>Whether none of them can be changed by the method.</summary>
    public bool IsFixed { get; init; }

    public Node Count => Lengths.Aggregate((a, b) => a * b);
}

/// <summary>Gives one view of all tables: those that the method makes, and those that exist at run time.</summary>
internal sealed class Tables(Interpreter interpreter) : Part(interpreter)
{
    /// <summary>How many elements have been looked for so far.</summary>
    public int Indexings { get; private set; }

    public bool IsInlineArray(ITypeSymbol type) => Access.LayoutOf(type) is { IsInlineArray: true };

    public View Empty(ITypeSymbol element) => new(OfPlaces(element, [0], []) with { IsFixed = true });

    public LocalArray New(ITypeSymbol element, int[] lengths, IReadOnlyList<Value>? values)
    {
        double count = lengths.Aggregate(1.0, (product, length) => product * length);
        if (count > Limits.ArrayElements)
        {
            throw Cursor.TooLarge(Limits.TooManyElements);
        }

        values ??= [.. Enumerable.Repeat(Store.DefaultOf(element), (int)count)];
        if (values.Count != count)
        {
            throw Cursor.NotModelled();
        }

        Cell[] cells = [.. values.Select((value, i) => Store.NewCell(element, value, origin: (Cursor.Operation, i)))];
        return new LocalArray(
            Access.Compilation.CreateArrayTypeSymbol(element, lengths.Length),
            lengths,
            cells,
            Store.TakeSerial()
        );
    }

    /// <summary>Whether <see cref="Of"/> can see the elements of a value.</summary>
    public bool CanSee(Value value, ITypeSymbol type)
    {
        bool CanSeeOne(Reference each) =>
            each is Null or LocalArray or View || (each is Opaque existing && TableTypeOf(existing, type) is not null);
        return value is Reference or OneOf
            && (type.TableElement() ?? type.InterfaceElement()) is not null
            && Store.OptionsOf(value).All(each => CanSeeOne(each.Item));
    }

    /// <summary>A value's elements. If it is null, the method fails.</summary>
    public Table Of(Value value, ITypeSymbol type)
    {
        Host.FailIfNull(value);
        return Unchecked(value, type);
    }

    /// <summary>An array or a span as a span, which is empty for null.</summary>
    public Value AsSpan(Operand source, ITypeSymbol span) =>
        source.Value is LocalArray or View || source.Type.Is(span)
            ? source.Value
            : ViewOf(Unchecked(source.Value, source.Type), source, span);

    /// <summary>A view of a table, which becomes a cast of its source if it must be passed to an opaque call.</summary>
    public View ViewOf(Table table, Operand source, ITypeSymbol type)
    {
        Value Cast() => Host.Run(code => $"(({type.FullName()}){code[0]})", type, Graph.True, source);
        return new View(table) { AsOpaque = table.Span is null ? null : Cast };
    }

    public View ViewOfInlineArray(Place owner, ITypeSymbol type)
    {
        Layout layout = Access.LayoutOf(type)!;
        ITypeSymbol element = layout.Members[0].Type;
        int length = layout.Members.Length;
        Place At(Node index)
        {
            if (owner.IsLocal || index.IsConstant || Store.Read(owner) is not Opaque whole)
            {
                return Pick(index, length, i => new MemberPlace(owner, layout, i), element);
            }

            string code =
                $"§Tables.InlineElement<{type.FullName()}, {element.FullName()}>({{1}}, unchecked((int){{2}}))";
            return new FixedPlace(Host.Run(code, element, whole.Node, index));
        }

        return new View(new Table(element, [Graph.Constant(length)], At) { IsFixed = !owner.IsLocal });
    }

    /// <summary>An element. If an index is outside the table, the method fails.</summary>
    public Place Element(Table table, params Operand[] indices)
    {
        Node flat = Graph.Zero;
        for (int i = 0; i < indices.Length; i++)
        {
            Node index = OffsetOf(indices[i], table.Lengths[i]);
            string dimension = indices.Length == 1 ? "" : $"dimension {i} of ";
            Faults.FailIf(
                index < 0 | index >= table.Lengths[i],
                $"has an index outside {dimension}its table in '{Cursor.Excerpt}'"
            );
            flat = flat * table.Lengths[i] + index;
        }

        return table.At(flat);
    }

    public Node OffsetOf(Operand index, Node length) =>
        index.Value switch
        {
            Position position => position.Within(length),
            _ => NodeOf(Conversions.Convert(index.Value, index.Type, Special(SpecialType.System_Double))),
        };

    /// <summary>All the elements, whose number must be a constant.</summary>
    public Place[] Elements(Table table) =>
        table.Count is { IsConstant: true, Value: <= Limits.ArrayElements } count
            ? [.. Enumerable.Range(0, (int)Math.Max(0, count.Value)).Select(i => table.At(Graph.Constant(i)))]
            : throw Cursor.Unsupported(
                $"'{Cursor.Excerpt}' on elements whose number is not a small constant",
                "Loop over the indices"
            );

    public Table Slice(Table table, Extent range)
    {
        Node start = range.Start.Within(table.Count);
        return Slice(table, start, range.End.Within(table.Count) - start);
    }

    public Table Slice(Table table, Node start, Node length)
    {
        Node isOutside = start < 0 | length < 0 | start + length > table.Count;
        Faults.FailIf(isOutside, $"takes a slice outside its table in '{Cursor.Excerpt}'");
        Node Span()
        {
            Node whole = table.Span!();
            Detail detail = whole.Detail with { Text = "{1}.Slice(unchecked((int){2}), unchecked((int){3}))" };
            return Graph.External(detail with { Number = 0 }, !isOutside, whole, start, length);
        }

        // A length that fails is taken as none, so that no loop runs over it.
        Node count = length.IsConstant ? Graph.Constant(Math.Max(0, length.Value)) : isOutside.Choose(0, length);
        return new Table(table.ElementType, [count], index => table.At(start + index))
        {
            Span = table.Span is null ? null : Span,
            IsFixed = table.IsFixed,
        };
    }

    public Value CopyOfRange(Operand array, Extent range) => CopyOf(Slice(Of(array.Value, array.Type), range));

    /// <summary>
    /// A new array of the elements. If there may be any number of them but they cannot change, a view does as well.
    /// </summary>
    public Value CopyOf(Table table, Func<Value?>? asOpaque = null)
    {
        if (table.IsFixed && table.Count is not { IsConstant: true, Value: <= Limits.ArrayElements })
        {
            Place ReadOnly(Node index) => new FixedPlace(Store.Read(table.At(index))) { IsCopy = true };
            return new View(table with { At = ReadOnly }) { AsOpaque = asOpaque };
        }

        Value[] values = [.. Elements(table).Select(Store.Read)];
        return New(table.ElementType, [.. table.Lengths.Select(length => (int)length.Value)], values);
    }

    /// <summary>The value of a table's span at run time.</summary>
    public Value? SpanOf(Table table, ITypeSymbol type) =>
        table.Span is null || type.PlainName() != "System.ReadOnlySpan"
            ? null
            : Host.Wrap(table.Span(), ReadOnlySpanOf(table.ElementType));

    // The value's own type may be known better than the one that it is used through.
    private static ITypeSymbol? TableTypeOf(Opaque value, ITypeSymbol usedAs) =>
        new[] { value.Type, usedAs }.FirstOrDefault(each => (each.TableElement() ?? each.ListElement()) is not null);

    private INamedTypeSymbol ReadOnlySpanOf(ITypeSymbol element) =>
        Access.Compilation.GetTypeByMetadataName("System.ReadOnlySpan`1")!.Construct(element);

    private Table Unchecked(Value value, ITypeSymbol type)
    {
        ITypeSymbol element = type.TableElement() ?? type.InterfaceElement() ?? throw Cursor.NotModelled();
        Table TableOf(Reference reference) =>
            reference switch
            {
                LocalArray array => OfPlaces(array.ElementType, array.Lengths, array.Cells),
                View view => view.Table,
                Opaque existing when TableTypeOf(existing, type) is { } known => AtRunTime(
                    Host.Whole(existing, known),
                    known
                ),
                Null => OfPlaces(element, new int[(type as IArrayTypeSymbol)?.Rank ?? 1], []) with { IsFixed = true },
                _ => throw Cursor.NotModelled(),
            };

        Option<Table>[] tables =
        [
            .. Store.OptionsOf(value).Select(each => new Option<Table>(each.When, TableOf(each.Item))),
        ];
        return tables.Length == 1 ? tables[0].Item : Merge(tables, element);
    }

    private Table Merge(Option<Table>[] tables, ITypeSymbol element)
    {
        Node Selected(Func<Table, Node> nodeOf) =>
            tables
                .Take(tables.Length - 1)
                .Reverse()
                .Aggregate(nodeOf(tables.Last().Item), (rest, each) => each.When.Choose(nodeOf(each.Item), rest));
        Node[] lengths = [.. tables[0].Item.Lengths.Select((_, i) => Selected(table => table.Lengths[i]))];
        Place At(Node index) => Store.PlaceAmong(tables, table => table.Count.IsZero ? null : table.At(index), element);
        bool allExist = tables.All(each => each.Item.Span is not null && each.Item.ElementType.Is(element));
        return new Table(element, lengths, At)
        {
            Span = allExist ? () => Selected(table => table.Span!()) : null,
            IsFixed = tables.All(each => each.Item.IsFixed),
        };
    }

    private Table OfPlaces(ITypeSymbol element, int[] lengths, Cell[] places) =>
        new(element, [.. lengths.Select(length => Graph.Constant(length))], index =>
            Pick(index, places.Length, i => places[i], element)
        );

    private Place Pick(Node index, int count, Func<int, Place> placeAt, ITypeSymbol element)
    {
        Indexings++;
        if (index.IsConstant)
        {
            return index.Value >= 0 && index.Value < count ? placeAt((int)index.Value) : Store.NewCell(element, null);
        }

        return Store.PlaceAmong(
            Enumerable.Range(0, count).Select(i => new Option<int>(index.EqualTo(i), i)),
            placeAt,
            element
        );
    }

    private Table AtRunTime(Node table, ITypeSymbol type)
    {
        if (type.TableElement() is not { } element)
        {
            return OfList(table, type);
        }

        Node span = SpanOver(table, type, element);
        Node Length(string code, Node of) => NodeOf(Host.Run(code, Special(SpecialType.System_Double), of));
        Node[] lengths = type is IArrayTypeSymbol { Rank: > 1 } array
            ?
            [
                .. Enumerable
                    .Range(0, array.Rank)
                    .Select(dimension => Length($"(double)§Tables.Length({{1}}, {dimension})", table)),
            ]
            : [Length("(double){1}.Length", span)];
        Place At(Node index)
        {
            Indexings++;
            // A lookup is flat, so numbers that a call computes are read as a part of that call, and differenced.
            bool isComputed = element.IsFloating() && OpaqueCalls.MayVary(span);
            Value value = element switch
            {
                _ when element.IsBoolean() => new Scalar(!Op.Lookup.Of(span, index).EqualTo(0)),
                { TypeKind: not TypeKind.Enum } when element.IsNumber() && !isComputed => new Scalar(
                    Op.Lookup.Of(span, index)
                ),
                _ => Host.Run("§Tables.Element({1}, unchecked((int){2}))", element, span, index),
            };
            return new FixedPlace(value);
        }

        return new Table(element, lengths, At) { Span = () => span, IsFixed = true };
    }

    private Node SpanOver(Node table, ITypeSymbol type, ITypeSymbol element)
    {
        INamedTypeSymbol span = ReadOnlySpanOf(element);
        string code = type switch
        {
            IArrayTypeSymbol { Rank: > 1 } => $"§Tables.Flatten<{element.FullName()}>({{1}})",
            { IsReferenceType: true } => "§Tables.Of({1})",
            { IsRefLikeType: true } => $"(({span.FullName()}){{1}})",
            _ => "{1}.AsSpan()",
        };
        return type.Is(span) ? table : ((Opaque)Host.Run(code, span, table)).Node.Named(table.Name);
    }

    private Table OfList(Node list, ITypeSymbol type)
    {
        ITypeSymbol element = type.ListElement()!;
        var whole = new Operand(new Opaque(list, type), type);
        Node count = NodeOf(Host.Run(code => $"{code[0]}.Count", Int32, !Host.IsNull(whole.Value), whole));
        Place At(Node index) =>
            new FixedPlace(
                Host.Run(
                    code => $"{code[0]}[{code[1]}]",
                    element,
                    index >= 0 & index < count,
                    whole,
                    new Operand(new Scalar(index), Int32)
                )
            );
        return new Table(element, [count], At) { IsFixed = true };
    }
}
