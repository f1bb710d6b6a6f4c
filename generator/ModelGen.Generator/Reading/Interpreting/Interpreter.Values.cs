using Microsoft.CodeAnalysis;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

// Making, joining, reading and assigning values.
internal sealed partial class Interpreter
{
    private static Value Name(Value value, string? name)
    {
        if (name is not null && value is Scalar { Node: { Args.Length: > 0 } node })
        {
            node.Named(name.TrimStart('_') is { Length: > 0 } trimmed && !char.IsDigit(trimmed[0]) ? trimmed : null);
        }
        else if (name is not null && value is Compound compound)
        {
            for (int i = 0; i < compound.Members.Length; i++)
            {
                string member = compound.Layout.IsInlineArray ? $"{i}" : compound.Layout.Members[i].Name.TrimStart('_');
                Name(
                    compound.Members[i],
                    member.Length == 0 ? name : name + char.ToUpperInvariant(member[0]) + member.Substring(1)
                );
            }
        }

        return value;
    }

    private Node NodeOf(Value value) =>
        value is Scalar scalar
            ? scalar.Node
            : throw Unsupported("a struct, array or delegate where a number is needed", "Use its members");

    /// <summary>Builds a value that is made only of numbers, from one real a field.</summary>
    private Value Assemble(ITypeSymbol type, Func<Node> next) =>
        access.LayoutOf(type) is { } layout
            ? new Compound(layout, [.. layout.Members.Select(member => Assemble(member.Type, next))])
            : new Scalar(type.IsBoolean() ? !next().EqualTo(0) : next());

    /// <summary>The fields of a value that is made only of numbers.</summary>
    private IEnumerable<Node> Numbers(Value value, ITypeSymbol type) =>
        access.LayoutOf(type) is { } layout
            ? Open(value, layout).Members.SelectMany((member, i) => Numbers(member, layout.Members[i].Type))
            : [NodeOf(value)];

    private Value DefaultOf(ITypeSymbol type) =>
        type.IsNumber() ? new Scalar(graph.Zero)
        : type.IsBoolean() ? new Scalar(graph.False)
        : type.IsSpan() ? new LocalTable(type.TableElement()!, [])
        : access.LayoutOf(type) is { } layout
            ? new Compound(layout, [.. layout.Members.Select(member => Nested(() => DefaultOf(member.Type)))])
        : External($"default({type.FullName()})", type, graph.True);

    // A struct can contain itself only in code that does not compile.
    private Value Nested(Func<Value> make)
    {
        IOperation? outer = Enter(current!);
        Value value = make();
        Leave(outer);
        return value;
    }

    private Value ConstantOf(object? constant, ITypeSymbol type) =>
        constant is bool flag ? new Scalar(graph.Constant(flag))
        : constant is not null && type.IsNumber()
            ? new Scalar(graph.Constant(System.Convert.ToDouble(constant is char c ? (int)c : constant, null)))
        : constant is null ? DefaultOf(type)
        : External(type.Literal(constant), type, graph.True);

    private Value Choose(Node condition, Value first, Value second)
    {
        if (first == second || condition.IsConstant)
        {
            return condition.IsFalse ? second : first;
        }

        if ((first as Compound ?? second as Compound)?.Layout is { } layout)
        {
            return new Compound(
                layout,
                [.. Open(first, layout).Members.Zip(Open(second, layout).Members, (a, b) => Choose(condition, a, b))]
            );
        }

        if (first is Scalar a && second is Scalar b && a.Node.Sort == b.Node.Sort)
        {
            Node chosen = condition.Choose(a.Node, b.Node);
            return chosen.Sort == Sort.Object ? Host(chosen, objectTypes[a.Node]) : new Scalar(chosen);
        }

        if (first is LocalTable left && second is LocalTable right && left.Lengths.SequenceEqual(right.Lengths))
        {
            Node index = condition.Choose(0, 1);
            return new LocalTable(
                left.ElementType,
                [.. left.Elements.Zip(right.Elements, (x, y) => x == y ? x : new ChoicePlace(index, [x, y]))],
                left.Lengths
            );
        }

        throw Unsupported(
            "a choice between delegates, sources of noise, or arrays of different kinds or lengths",
            "Choose between the results instead"
        );
    }

    private Cell NewCell(ITypeSymbol? type, Value? value, string? name = null, ISymbol? origin = null)
    {
        var cell = new Cell(cells++, type, name) { Origin = origin };
        if (value is not null)
        {
            Write(cell, value);
        }

        return cell;
    }

    private Value Read(Place place) =>
        place switch
        {
            Cell cell => State.Find(cell) ?? DefaultOf(cell.Type!),
            MemberPlace member => MemberOf(Read(member.Owner), member.Layout, member.Index),
            ChoicePlace choice => Enumerable
                .Range(0, choice.Options.Length - 1)
                .Reverse()
                .Aggregate(Read(choice.Options[choice.Options.Length - 1]), (rest, i) =>
                    Choose(choice.Index.EqualTo(i), Read(choice.Options[i]), rest)
                ),
            AccessorPlace accessor => accessor.Get(),
            _ => ((FixedPlace)place).Value,
        };

    private void Write(Place place, Value value)
    {
        RejectIfFrozen(place);
        switch (place)
        {
            case Cell cell:
                state = State.With(cell, Name(value, cell.Name));
                break;
            case MemberPlace member:
                Write(
                    member.Owner,
                    new Compound(
                        member.Layout,
                        Open(Read(member.Owner), member.Layout).Members.SetItem(member.Index, value)
                    )
                );
                break;
            case ChoicePlace choice:
                for (int i = 0; i < choice.Options.Length; i++)
                {
                    Write(choice.Options[i], Choose(choice.Index.EqualTo(i), value, Read(choice.Options[i])));
                }

                break;
            case AccessorPlace accessor:
                accessor.Set(value);
                break;
            default:
                throw SideEffect($"changes something that outlives the call, in '{Excerpt}'");
        }
    }

    private Value MemberOf(Value owner, Layout layout, int index) =>
        owner is Compound compound
            ? compound.Members[index]
            : External(
                access.Read(layout, index, "{1}") ?? throw Unreachable(layout.Members[index].Symbol),
                layout.Members[index].Type,
                graph.True,
                NodeOf(owner)
            );

    private Compound Open(Value value, Layout layout) =>
        value as Compound ?? new Compound(layout, [.. layout.Members.Select((_, i) => MemberOf(value, layout, i))]);
}
