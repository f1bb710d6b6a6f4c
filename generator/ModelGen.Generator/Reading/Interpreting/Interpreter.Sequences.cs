using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

// What foreach and LINQ can run over. A query is read as the loop that it stands for, so nothing allocates.
internal sealed partial class Interpreter
{
    /// <summary>The name and arguments of a call of LINQ whose lambda, if it has one, takes only the element.</summary>
    private static (string Name, IOperation[] Arguments)? QueryOf(IOperation operation) =>
        operation is IInvocationOperation { TargetMethod: var method } call
        && method.ContainingType.PlainName() == "System.Linq.Enumerable"
        && (
            method.Name == "Range"
            || method.Parameters is [_] or [_, { Type: INamedTypeSymbol { DelegateInvokeMethod.Parameters.Length: 1 } }]
        )
            ? (method.Name, InParameterOrder(call.Arguments))
            : null;

    private static ITypeSymbol? ListElement(ITypeSymbol type) =>
        type is INamedTypeSymbol { TypeArguments: [var element] }
        && type.PlainName() is "System.Collections.Generic.IReadOnlyList" or "System.Collections.Generic.IList"
            ? element
            : null;

    private bool IsSequence(IOperation source) =>
        QueryOf(source = Unconverted(source)) is var (name, arguments)
            ? name == "Range" || (name is "Select" or "Index" && IsSequence(arguments[0]))
            : TypeOf(source) is var type
                && (
                    (type.TableElement() ?? ListElement(type)) is not null
                    || access.LayoutOf(type) is { IsInlineArray: true }
                );

    /// <summary>The elements of something that <see cref="IsSequence"/> accepts. Each must be read once, in order.</summary>
    private Table SequenceOf(IOperation source)
    {
        if (QueryOf(source = Unconverted(source)) is not var (name, arguments))
        {
            return TableOf(source) ?? ListOf(Evaluate(source), TypeOf(source));
        }

        ITypeSymbol element = ((INamedTypeSymbol)TypeOf(source)).TypeArguments[0];
        if (name == "Range")
        {
            (Node start, Node count) = (Number(arguments[0]), Number(arguments[1]));
            FailIf(count < 0, $"gives a negative count to '{source.Syntax.Excerpt()}'");
            return new Table(element, [count], index => new FixedPlace(new Scalar(start + index)));
        }

        Table inner = SequenceOf(arguments[0]);
        return name == "Select"
            ? Selected(inner, arguments[1])
            : new Table(element, inner.Lengths, index => new FixedPlace(
                new Compound(access.LayoutOf(element)!, [new Scalar(index), Read(inner.At(index))])
            ));
    }

    private Table ListOf(Value list, ITypeSymbol type)
    {
        ITypeSymbol element = ListElement(type)!;
        Node count = graph.External(
            new Detail(Sort.Real, Text: "(double){1}.Count"),
            !FailIfNull(list, type, InputName(NodeOf(list))),
            NodeOf(list)
        );
        return new Table(element, [count], index => new FixedPlace(
            External("{1}[unchecked((int){2})]", element, index < count, NodeOf(list), index)
        ));
    }

    private Table Selected(Table table, IOperation selector)
    {
        IMethodSymbol invoke = ((INamedTypeSymbol)TypeOf(selector)).DelegateInvokeMethod!;
        Place function = new FixedPlace(Evaluate(selector));
        return new Table(invoke.ReturnType, table.Lengths, index => new FixedPlace(
            Call(invoke, function, [table.At(index)], isDiscarded: false)!
        ));
    }

    /// <summary>The result of a query that ends in one number or Boolean; null for any other call.</summary>
    private Scalar? Aggregate(IInvocationOperation call)
    {
        if (
            QueryOf(call) is not var (name, arguments)
            || !(
                name is "Sum" or "Average" or "Min" or "Max"
                    ? TypeOf(call).IsFloating()
                    : name is "Count" or "Any" or "All" && arguments.Length == 2
            )
            || !IsSequence(arguments[0])
        )
        {
            return null;
        }

        Table table =
            arguments.Length == 2 ? Selected(SequenceOf(arguments[0]), arguments[1]) : SequenceOf(arguments[0]);
        if (!table.ElementType.IsNumber() && !table.ElementType.IsBoolean())
        {
            throw Unsupported($"{name} of '{table.ElementType.ShortName()}' values", "Select a double or an int");
        }

        FailIf(
            name is "Average" or "Min" or "Max" ? table.Count.EqualTo(0) : graph.False,
            $"gives no elements to '{Excerpt}'"
        );
        Node first = name switch
        {
            "Min" => graph.Constant(double.PositiveInfinity),
            "Max" => graph.Constant(double.NaN),
            "Any" => graph.False,
            "All" => graph.True,
            _ => graph.Zero,
        };
        Cell total = NewCell(TypeOf(call), new Scalar(first), name.ToLowerInvariant());
        ExecuteLoop(call, call, LoopOver(table, element =>
            {
                // As in LINQ, Any and All stop asking once they know, and NaN is less than every number.
                Node soFar = NodeOf(Read(total));
                Value Next() => Read(element());
                Node x = name switch
                {
                    "Any" => NodeOf(Branch(soFar, () => new Scalar(soFar), Next)!),
                    "All" => NodeOf(Branch(soFar, Next, () => new Scalar(soFar))!),
                    _ => NodeOf(Next()),
                };
                Write(
                    total,
                    new Scalar(
                        name switch
                        {
                            "Sum" or "Average" => AsWritten(Op.Add, soFar, x),
                            "Min" => (x < soFar | Op.IsNaN.Of(x)).Choose(x, soFar),
                            "Max" => (x > soFar | Op.IsNaN.Of(soFar)).Choose(x, soFar),
                            "Count" => soFar + x.Choose(1, 0),
                            _ => x,
                        }
                    )
                );
            }));
        Node result = NodeOf(Take(total));
        return new Scalar(name == "Average" ? Op.Divide.Of(result, table.Count) : result);
    }
}
