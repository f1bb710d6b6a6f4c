using Microsoft.CodeAnalysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>Makes, reads and assigns places, and makes and joins the values in them.</summary>
internal sealed class Store(Interpreter interpreter) : Part(interpreter)
{
    /// <summary>Greater than that of every cell and allocation so far.</summary>
    public int NextSerial { get; private set; }

    /// <summary>Gives the nodes of a value the name of the variable that holds it.</summary>
    public static Value Named(Value value, string? name)
    {
        string? word = name?.TrimStart('_');
        if (word is not { Length: > 0 } || char.IsDigit(word[0]))
        {
            return value;
        }

        if (NodeIn(value) is { Args.Length: > 0 } node)
        {
            node.Named(word);
        }
        else if (value is Compound { Layout: var layout } compound)
        {
            for (int i = 0; i < compound.Parts.Length; i++)
            {
                string member = layout.IsInlineArray ? Literals.Of(i) : layout.Members[i].Name.TrimStart('_');
                Named(compound.Parts[i], member.Length == 0 ? word : word + member.Capitalized());
            }
        }

        return value;
    }

    public int TakeSerial()
    {
        NextSerial++;
        return NextSerial - 1;
    }

    public Cell NewCell(ITypeSymbol? type, Value? value, string? name = null, object? origin = null)
    {
        var cell = new Cell(TakeSerial(), type, name) { Origin = origin };
        if (value is not null)
        {
            Write(cell, value);
        }

        return cell;
    }

    public Cell NewFlag(string name, Node unset, object? origin = null) =>
        new(TakeSerial(), null, name) { Unset = new Scalar(unset), Origin = origin };

    /// <summary>Reads a temporary for the last time.</summary>
    public Value Take(Cell temporary)
    {
        Value value = Read(temporary);
        temporary.IsDead = true;
        return value;
    }

    public Value Read(Place place) =>
        place switch
        {
            Cell { IsDead: true } => throw Cursor.Unsupported(
                "a reference that outlives its variable",
                "Use the value instead"
            ),
            Cell cell => Flow.State.Find(cell) ?? DefaultOf(cell),
            MemberPlace member => MemberOf(Read(member.Owner), member.Layout, member.Index),
            ChoicePlace choice => Select(choice.Options, Read),
            _ => ((FixedPlace)place).Value,
        };

    public void Write(Place place, Value value)
    {
        switch (place)
        {
            case Cell { IsFrozen: true }:
                throw Cursor.Unsupported(
                    "an assignment into an array or object that a loop has made and left in two variables",
                    "Give each variable a copy of its own"
                );
            case Cell cell:
                Flow.Set(cell, Named(value, cell.Name));
                break;
            case MemberPlace member:
                Compound owner = Open(Read(member.Owner), member.Layout);
                Write(member.Owner, owner.With(owner.Parts.SetItem(member.Index, value)));
                break;
            case ChoicePlace choice:
                foreach ((Node when, Place option) in choice.Options)
                {
                    Write(option, Choose(when, value, Read(option)));
                }

                break;
            case FixedPlace { IsCopy: true }:
                throw Cursor.Unsupported(
                    "an assignment into a copy of a table whose length is not a constant",
                    "Copy the elements that you need into an array of constant length"
                );
            case FixedPlace { Name: { } name }:
                throw Cursor.SideEffect($"assigns '{name}', which outlives the call");
            default:
                throw Cursor.SideEffect($"changes something that outlives the call, in '{Cursor.Excerpt}'");
        }
    }

    /// <summary>The place that a pointer, or a choice of pointers, refers to.</summary>
    public Place Follow(Value? pointer) =>
        PlaceAmong(OptionsOf(pointer), option => (option as Pointer)?.Target, type: null);

    /// <summary>
    /// The place that goes with whichever option is chosen. An option that has none is one that fails.
    /// </summary>
    public Place PlaceAmong<T>(IEnumerable<Option<T>> options, Func<T, Place?> placeOf, ITypeSymbol? type)
    {
        List<Option<Place>> places = [];
        foreach ((Node when, T item) in options)
        {
            if (!when.IsFalse && placeOf(item) is { } place)
            {
                places.Add(new Option<Place>(when, place));
            }
        }

        return places switch
        {
            [] => NewCell(type ?? throw Cursor.NotModelled(), null),
            [var only] => only.Item,
            _ => new ChoicePlace([.. places]),
        };
    }

    public Option<Reference>[] OptionsOf(Value? value) =>
        value switch
        {
            OneOf several => several.Options,
            Reference one => [new Option<Reference>(Graph.True, one)],
            _ => throw Cursor.NotModelled(),
        };

    /// <summary>The value that goes with whichever option is chosen. Getting it must have no effect.</summary>
    public Value Select<T>(IReadOnlyList<Option<T>> options, Func<T, Value> valueOf)
    {
        Value rest = valueOf(options[options.Count - 1].Item);
        for (int i = options.Count - 2; i >= 0; i--)
        {
            rest = Choose(options[i].When, valueOf(options[i].Item), rest);
        }

        return rest;
    }

    public Value Choose(Node condition, Value whenTrue, Value whenFalse)
    {
        if (condition.IsConstant || whenTrue.Equals(whenFalse))
        {
            return condition.IsFalse ? whenFalse : whenTrue;
        }

        if (whenTrue is Scalar first && whenFalse is Scalar second)
        {
            return new Scalar(condition.Choose(first.Node, second.Node));
        }

        if ((whenTrue as Aggregate ?? whenFalse as Aggregate) is not { } like)
        {
            return ChooseReference(condition, OptionsOf(whenTrue), OptionsOf(whenFalse));
        }

        IEnumerable<Value> parts = OpenLike(whenTrue, like)
            .Parts.Zip(OpenLike(whenFalse, like).Parts, (a, b) => Choose(condition, a, b));
        return like.With([.. parts]);
    }

    public Value DefaultOf(Cell cell) => cell.Unset ?? (cell.Type is null ? Null.Instance : DefaultOf(cell.Type));

    public Value DefaultOf(ITypeSymbol type)
    {
        // A struct can contain itself only in code that does not compile, which this stops.
        using Cursor.Visit visit = Cursor.At(Cursor.Operation);
        var start = new Position(Graph.Zero, Graph.False);
        return type switch
        {
            _ when type.IsNumber() => new Scalar(Graph.Zero),
            _ when type.IsBoolean() => new Scalar(Graph.False),
            _ when type.IsWide() => new Wide(Graph.Zero, Graph.Zero),
            _ when type.IsReferenceType => Null.Instance,
            _ when type.IsNullable() => new Optional(Graph.False, DefaultOf(type.NullableContent())),
            _ when type.IsSpan() => Tables.Empty(type.TableElement()!),
            _ when type.IsIndex() => start,
            _ when type.IsRange() => new Extent(start, start),
            _ when Access.LayoutOf(type) is { } layout => new Compound(
                layout,
                [.. layout.Members.Select(member => DefaultOf(member.Type))]
            ),
            _ => Host.Run($"default({type.FullName()})", type),
        };
    }

    public Value ConstantOf(object? constant, ITypeSymbol type) =>
        constant switch
        {
            null => DefaultOf(type),
            bool flag => new Scalar(Graph.Constant(flag)),
            char character => new Scalar(Graph.Constant(character)),
            _ when type.IsNumber() => new Scalar(Graph.Constant(Convert.ToDouble(constant, null))),
            _ when type.IsWide() => Longs.Constant(
                constant is ulong bits ? unchecked((long)bits) : Convert.ToInt64(constant, null)
            ),
            _ => Host.Run(type.Literal(constant), type),
        };

    /// <summary>Builds a value that is made only of numbers, from the real that each numbered field holds.</summary>
    public Value Assemble(ITypeSymbol type, Func<int, Node> field)
    {
        int count = 0;
        Value Build(ITypeSymbol part)
        {
            if (Access.LayoutOf(part) is { } layout)
            {
                return new Compound(layout, [.. layout.Members.Select(member => Build(member.Type))]);
            }

            Node number = field(count);
            count++;
            return new Scalar(part.IsBoolean() ? !number.EqualTo(0) : number);
        }

        return Build(type);
    }

    /// <summary>The fields of a value that is made only of numbers.</summary>
    public IEnumerable<Node> FieldsOf(Value value, ITypeSymbol type) =>
        Access.LayoutOf(type) is { } layout
            ? Open(value, layout).Parts.SelectMany((member, i) => FieldsOf(member, layout.Members[i].Type))
            : [NodeOf(value)];

    public Value MemberOf(Value owner, Layout layout, int index) =>
        owner is Compound compound
            ? compound.Parts[index]
            : Select(OptionsOf(owner), each => Host.MemberOf(each, layout, index));

    public Compound Open(Value value, Layout layout) =>
        value as Compound ?? new Compound(layout, [.. layout.Members.Select((_, i) => MemberOf(value, layout, i))]);

    /// <summary>A value with every struct in it taken apart, so that two of one type have the same parts.</summary>
    public Value OpenFully(Value value)
    {
        if (value is Aggregate aggregate)
        {
            return aggregate.With([.. aggregate.Parts.Select(OpenFully)]);
        }

        Opaque? sample = value is Scalar ? null : OptionsOf(value)[0].Item as Opaque;
        return Access.LayoutOf(sample?.Type) is { } layout ? OpenFully(Open(value, layout)) : value;
    }

    private static Node? NodeIn(Value value) => (value as Scalar)?.Node ?? (value as Opaque)?.Node;

    private Aggregate OpenLike(Value value, Aggregate like) =>
        like switch
        {
            Compound compound => Open(value, compound.Layout),
            _ when value.GetType() == like.GetType() => (Aggregate)value,
            _ => throw Cursor.NotModelled(),
        };

    private Value ChooseReference(Node condition, Option<Reference>[] first, Option<Reference>[] second)
    {
        ILookup<Reference, Node> whenFirst = first.ToLookup(option => option.Item, option => option.When);
        ILookup<Reference, Node> whenSecond = second.ToLookup(option => option.Item, option => option.When);
        Option<Reference> Merged(Reference item) =>
            new(condition.Choose(Graph.Any(whenFirst[item]), Graph.Any(whenSecond[item])), item);
        return OneOf.Of(first.Concat(second).Select(option => option.Item).Distinct().Select(Merged));
    }
}
