using Microsoft.CodeAnalysis;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>.NET's members of arrays, spans and lists that can be done on the elements.</summary>
internal sealed class TableMethods(Interpreter interpreter) : Part(interpreter), ILibrary
{
    public bool TryCall(Call call, out Value? result)
    {
        result = null;
        if (call is { Library: "System.Array", Name: "Empty" })
        {
            result = Tables.New(call.Method.TypeArguments[0], [0], []);
            return true;
        }

        if (!IsAboutTables(call.Method.ContainingType) || OperandsOf(call) is not [var subject, ..] operands)
        {
            return TryEmptySpan(call, out result);
        }

        Operand[] arguments = [.. operands.Skip(1)];
        return Tables.CanSee(subject.Value, subject.Type)
            && (TryRead(call, subject, arguments, out result) || TryChange(call, subject, arguments));
    }

    private static bool IsAboutTables(INamedTypeSymbol type) =>
        type.PlainName() is "System.Array" or "System.MemoryExtensions"
        || (type.TableElement() ?? type.InterfaceElement()) is not null;

    private bool TryEmptySpan(Call call, out Value? result)
    {
        bool isEmpty = call.Method.ContainingType.IsSpan() && call.Name == "get_Empty";
        result = isEmpty ? Tables.Empty(call.Method.ContainingType.TypeArguments[0]) : null;
        return isEmpty;
    }

    // A parameter of type Array says less than its argument does.
    private Operand[] OperandsOf(Call call)
    {
        Operand Known(Place place, ITypeSymbol declared)
        {
            Value value = Store.Read(place);
            ITypeSymbol? own = declared.SpecialType == SpecialType.System_Array ? TypeOfArray(value) : null;
            return new Operand(value, own ?? declared);
        }

        IEnumerable<Operand> arguments = call.Arguments.Select(
            (place, i) => Known(place, call.Method.Parameters[i].Type)
        );
        return call.Receiver is null
            ? [.. arguments]
            : [Known(call.Receiver, call.Through ?? call.Method.ContainingType), .. arguments];
    }

    private ITypeSymbol? TypeOfArray(Value value) =>
        Store
            .OptionsOf(value)
            .Select(option => (option.Item as Allocation)?.Type ?? (option.Item as Opaque)?.Type)
            .FirstOrDefault(type => type is not null);

    private bool TryRead(Call call, Operand subject, Operand[] arguments, out Value? result)
    {
        // A span of null is empty.
        Table Elements() =>
            Tables.Of(
                call.Name is "AsSpan" or ".ctor" ? Tables.AsSpan(subject, SpanType(call)) : subject.Value,
                subject.Type
            );
        result = (call.Name, arguments) switch
        {
            ("get_Length" or "get_Count", []) => new Scalar(Elements().Count),
            ("get_IsEmpty", []) => new Scalar(Elements().Count.EqualTo(0)),
            ("GetLength", [{ Value: Scalar { Node.IsConstant: true } dimension }]) => LengthOf(
                Elements(),
                dimension.Node.Value
            ),
            ("get_Item", [{ Value: Scalar } index]) => Item(call, Tables.Element(Elements(), index)),
            ("Slice" or "AsSpan" or ".ctor", _) when IsSlice(call) => Slice(call, Elements(), arguments),
            ("ToArray" or "Clone", []) => Tables.CopyOf(Elements(), () => OpaqueCalls.Make(call)),
            _ => null,
        };
        return result is not null;
    }

    private static ITypeSymbol SpanType(Call call) =>
        call.Name == ".ctor" ? call.Method.ContainingType : call.Method.ReturnType;

    private static bool IsSlice(Call call) =>
        SpanType(call).IsSpan() && call.Method.Parameters.All(each => each.RefKind == RefKind.None);

    private static Scalar? LengthOf(Table table, double dimension) =>
        dimension >= 0 && dimension < table.Lengths.Length ? new Scalar(table.Lengths[(int)dimension]) : null;

    private Value Item(Call call, Place element) =>
        call.Method.RefKind == RefKind.None ? Store.Read(element) : new Pointer(element);

    private View Slice(Call call, Table whole, Operand[] arguments)
    {
        Node Start() => Tables.OffsetOf(arguments[0], whole.Count);
        Table slice = arguments switch
        {
            [] => whole,
            [{ Value: Extent range }] => Tables.Slice(whole, range),
            [_] => Tables.Slice(whole, Start(), whole.Count - Start()),
            _ => Tables.Slice(whole, Start(), NodeOf(arguments[1].Value)),
        };
        return new View(slice);
    }

    private bool TryChange(Call call, Operand subject, Operand[] arguments)
    {
        if (
            call.Library is "System.Collections.Generic.List" or "System.Collections.Generic.IList"
            && call.Name != "CopyTo"
        )
        {
            return false;
        }

        Table Whole(Operand table) => Tables.Of(table.Value, table.Type);
        Table Part(Operand table, Operand start, Node length) =>
            Tables.Slice(Whole(table), NodeOf(start.Value), length);
        Node Number(int i) => NodeOf(arguments[i].Value);
        var zero = new Operand(new Scalar(Graph.Zero), Int32);
        bool IsTable(Operand other) =>
            Tables.CanSee(other.Value, other.Type) && other.Type.TableElement().Is(subject.Type.TableElement());
        switch (call.Name, arguments)
        {
            case ("Clear", []):
                Fill(call, Whole(subject), value: null);
                return true;
            case ("Clear", [_, _]):
                Fill(call, Part(subject, arguments[0], Number(1)), value: null);
                return true;
            case ("Fill", [var value]):
                Fill(call, Whole(subject), value.Value);
                return true;
            case ("Fill", [var value, _, _]):
                Fill(call, Part(subject, arguments[1], Number(2)), value.Value);
                return true;
            case ("Reverse", []) when call.Method.ReturnsVoid:
                Table table = Whole(subject);
                Write(call, table, () => [.. Tables.Elements(table).Select(Store.Read).Reverse()]);
                return true;
            case ("CopyTo", [var target, ..] and ([_] or [_, { Value: Scalar }])) when IsTable(target):
                Copy(
                    call,
                    Whole(subject),
                    Part(target, arguments.Length == 2 ? arguments[1] : zero, Whole(subject).Count)
                );
                return true;
            case ("Copy", [var target, { Value: Scalar }]) when IsTable(target):
                Copy(call, Part(subject, zero, Number(1)), Part(target, zero, Number(1)));
                return true;
            case ("Copy", [{ Value: Scalar } from, var target, var to, _]) when IsTable(target):
                Copy(call, Part(subject, from, Number(3)), Part(target, to, Number(3)));
                return true;
            default:
                return false;
        }
    }

    private void Fill(Call call, Table table, Value? value) =>
        Write(call, table, () => [.. Tables.Elements(table).Select(_ => value ?? Store.DefaultOf(table.ElementType))]);

    private void Copy(Call call, Table source, Table target) =>
        Write(call, target, () => [.. Tables.Elements(source).Select(Store.Read)]);

    // All are read before any is written, since the two may overlap.
    private void Write(Call call, Table target, Func<Value[]> read)
    {
        if (target.IsFixed && !target.Count.IsZero)
        {
            throw Cursor.SideEffect($"calls {call.Name} on a table that outlives the call");
        }

        Value[] values = read();
        Place[] places = Tables.Elements(target);
        for (int i = 0; i < values.Length; i++)
        {
            Store.Write(places[i], values[i]);
        }
    }
}
