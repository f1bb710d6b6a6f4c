using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>LINQ's operators that run a sequence and give one result.</summary>
internal sealed class Reductions(Interpreter interpreter) : Part(interpreter)
{
    /// <summary>The result; null, with nothing evaluated, for an operator that is not modelled.</summary>
    public Value? Reduce(Call call, Sequence source)
    {
        ITypeSymbol type = call.Method.ReturnType;
        bool hasDelegate = call.Method.Parameters is [_, { Type.TypeKind: TypeKind.Delegate }];
        bool isBare = call.Arguments.Length == 1;
        bool isPlain = !source.IsFiltered && !source.RunsCode;
        Sequence Selected() => hasDelegate ? Queries.Select(call, source) : source;
        return call.Name switch
        {
            "Aggregate" when call.Arguments.Length <= 3 => Aggregate(call, source),
            _ when !isBare && !hasDelegate => null,
            "Sum" when type.IsNumber() => Sum(Selected(), type),
            "Average" when type.IsFloating() && Selected().ElementType.IsNumber() => Average(Selected()),
            "Min" or "Max" when type.IsNumber() => Extreme(Selected(), isMin: call.Name == "Min"),
            "Count" when isBare && isPlain => new Scalar(source.Count),
            "Count" => Count(hasDelegate ? Queries.Where(call, source) : source),
            "Any" when isBare && isPlain => new Scalar(source.Count > 0),
            "Any" when hasDelegate => Until(Selected(), answer: true),
            "All" => Until(Selected(), answer: false),
            "First" or "Last" when isBare && isPlain => End(source, isFirst: call.Name == "First"),
            "ToArray" when source.Table is { } table => Tables.CopyOf(table with { Lengths = [table.Count] }, () =>
                OpaqueCalls.Make(call)
            ),
            "ToArray" when source is { IsFiltered: false, Count.IsConstant: true } => ToArray(source),
            _ => null,
        };
    }

    private Value Fold(Sequence source, ITypeSymbol type, Value seed, string name, Func<Value, Value, Value> step)
    {
        Cell total = Store.NewCell(type, seed, name, origin: (name, Cursor.Operation));
        Queries.ForEach(source, exit: total, element =>
            Store.Write(total, step(Store.Read(total), Store.Read(element)))
        );
        return Store.Take(total);
    }

    // A sum of ints is checked.
    private Value Sum(Sequence source, ITypeSymbol type)
    {
        var add = new Operator(BinaryOperatorKind.Add, IsChecked: true);
        Value Add(Value sum, Value each) => Operators.Apply(add, new Operand(sum, type), new Operand(each, type), type);
        return Fold(source, type, new Scalar(Graph.Zero), "sum", Add);
    }

    private Value Count(Sequence source) =>
        Fold(source, Int32, new Scalar(Graph.Zero), "count", (count, _) => new Scalar(NodeOf(count) + 1));

    private void FailIfEmpty(Node isEmpty) => Faults.FailIf(isEmpty, $"gives no elements to '{Cursor.Excerpt}'");

    // Runs over a sequence that must have an element, and gives how many it had.
    private Value FoldSome(
        Sequence source,
        ITypeSymbol type,
        Value seed,
        string name,
        Func<Value, Value, Value> step,
        out Node count
    )
    {
        if (!source.IsFiltered)
        {
            count = source.Count;
            FailIfEmpty(count.EqualTo(0));
            return Fold(source, type, seed, name, step);
        }

        Cell seen = Store.NewCell(Int32, new Scalar(Graph.Zero), "count");
        Value result = Fold(source, type, seed, name, (total, each) =>
        {
            Store.Write(seen, new Scalar(NodeOf(Store.Read(seen)) + 1));
            return step(total, each);
        });
        count = NodeOf(Store.Take(seen));
        FailIfEmpty(count.EqualTo(0));
        return result;
    }

    private Scalar Average(Sequence source)
    {
        Value Add(Value sum, Value each) => new Scalar(Numbers.AsWritten(Op.Add, NodeOf(sum), NodeOf(each)));
        Value sum = FoldSome(
            source,
            Special(SpecialType.System_Double),
            new Scalar(Graph.Zero),
            "sum",
            Add,
            out Node count
        );
        return new Scalar(Op.Divide.Of(NodeOf(sum), count));
    }

    // As in LINQ, NaN is less than every number.
    private Value Extreme(Sequence source, bool isMin)
    {
        Value Better(Value soFar, Value element)
        {
            Node best = NodeOf(soFar);
            Node each = NodeOf(element);
            Node isBetter = isMin ? each < best | Op.IsNaN.Of(each) : each > best | Op.IsNaN.Of(best);
            return new Scalar(isBetter.Choose(each, best));
        }

        var seed = new Scalar(Graph.Constant(isMin ? double.PositiveInfinity : double.NaN));
        return FoldSome(source, source.ElementType, seed, isMin ? "min" : "max", Better, out _);
    }

    // Any and All stop asking once they know.
    private Value Until(Sequence tests, bool answer)
    {
        Cell result = Store.NewCell(Boolean, new Scalar(Graph.Constant(!answer)), answer ? "any" : "all");
        Sequence Only(Node index) => tests with { Count = Graph.One, At = _ => tests.At(index) };
        Loops.Over(tests.Count, exit: result, index =>
        {
            Node soFar = NodeOf(Store.Read(result));
            Flow.If(answer ? !soFar : soFar, () =>
                Queries.ForEach(Only(index), exit: new object(), test => Store.Write(result, Store.Read(test)))
            );
        });
        return Store.Take(result);
    }

    private Value End(Sequence source, bool isFirst)
    {
        FailIfEmpty(source.Count.EqualTo(0));
        return Store.Read(source.At(isFirst ? Graph.Zero : source.Count - 1));
    }

    private LocalArray ToArray(Sequence source)
    {
        Value[] values = Queries.ValuesOf(source);
        return Tables.New(source.ElementType, [values.Length], values);
    }

    private Value Aggregate(Call call, Sequence source)
    {
        ITypeSymbol type = call.Method.ReturnType;
        if (call.Arguments.Length == 3)
        {
            return Fold(source, type, Store.Read(call.Arguments[1]), "total", (total, each) =>
                Queries.Apply(call, 2, total, each)
            );
        }

        // With no seed, the first element is the first total.
        Value Step(Value soFar, Value each)
        {
            var total = (Optional)soFar;
            return new Optional(
                Graph.True,
                Flow.Either(total.HasValue, () => Queries.Apply(call, 1, total.Content, each), () => each)
            );
        }

        var result = (Optional)Fold(source, type, new Optional(Graph.False, Store.DefaultOf(type)), "total", Step);
        FailIfEmpty(!result.HasValue);
        return result.Content;
    }
}
