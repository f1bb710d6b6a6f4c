using Microsoft.CodeAnalysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>
/// One call of <c>ModelMath.Interpolate</c>. It becomes a search, which has no slope, and a line through the rows that
/// are found. So its derivatives are those of the line, in the table's own numbers too.
/// </summary>
internal sealed class Interpolation(Interpreter interpreter, Call call) : Part(interpreter)
{
    // Up to this many rows, a comparison with each is quicker than a search in every lane.
    private const int MostRowsCompared = 8;

    public Value Read()
    {
        Table xs = TableAt(0);
        Table ys = TableAt(1);
        Node x = NodeOf(Store.Read(call.Arguments[2]));
        Node? span = xs.Span?.Invoke();
        Node[] knots = span is null ? NumbersOf(xs) : [];

        FailIf(xs.Count < 2, "a table of fewer than 2 rows", xs);
        FailIf(!xs.Count.EqualTo(ys.Count), "xs and ys of unequal length", ys);
        Node isSorted = span is null ? AreIncreasing(knots) : AreIncreasing(span);
        FailIf(!isSorted, "xs that are not finite and sorted, with no value twice,", xs);

        Node knot = span is null
            ? Graph.Sum(knots.Skip(1).Select(each => (each <= x).Choose(1, 0)))
            : Op.FindKnot.Of(span, x);
        Node isLast = (xs.Count - 1 <= knot.Hinted("knot")).Hinted("isLastKnot");
        Node left = isLast.Choose(knot - 1, knot).Hinted("segment");
        Node leftX = At(xs, left).Hinted("leftX");
        Node leftY = At(ys, left).Hinted("leftY");
        Node rightX = At(xs, left + 1).Hinted("rightX");
        Node rightY = At(ys, left + 1).Hinted("rightY");

        static Node Difference(Node a, Node b) => Numbers.AsWritten(Op.Subtract, a, b);
        Node slope = Op.Divide.Of(Difference(rightY, leftY), Difference(rightX, leftX)).Hinted("slope");
        Node rise = Op.Multiply.Of(slope, Difference(x, isLast.Choose(rightX, leftX)));
        return new Scalar(Numbers.AsWritten(Op.Add, isLast.Choose(rightY, leftY), rise));
    }

    private Node At(Table table, Node index) => NodeOf(Store.Read(table.At(index)));

    private Node[] NumbersOf(Table table) => [.. Tables.Elements(table).Select(each => NodeOf(Store.Read(each)))];

    private void FailIf(Node isBad, string what, Table blamed) =>
        Faults.FailIf(
            isBad,
            new Failure($"gives {what} to '{Cursor.Excerpt}'") { Argument = VectorArguments.InputBehind(blamed) }
        );

    // A long table of constants becomes an array of the generated code, which can be searched.
    private Table TableAt(int argument)
    {
        Table table = Tables.Of(Store.Read(call.Arguments[argument]), call.Method.Parameters[argument].Type);
        bool isLongAndLocal = table is { Span: null, Count: { IsConstant: true, Value: > MostRowsCompared } };
        Node[] numbers = isLongAndLocal ? NumbersOf(table) : [];
        if (!isLongAndLocal || !Array.TrueForAll(numbers, number => number.IsConstant))
        {
            return table;
        }

        string elements = string.Join(", ", numbers.Select(number => Literals.Of(number.Value)));
        string field = Access.Helper("Table", name => $"public static readonly double[] {name} = [{elements}];");
        ITypeSymbol array = Access.Compilation.CreateArrayTypeSymbol(table.ElementType);
        return Tables.Of(Host.Run(field, array), array) with { Lengths = table.Lengths };
    }

    private Node AreIncreasing(Node[] knots)
    {
        Node[] bounded = [Graph.Constant(double.NegativeInfinity), .. knots, Graph.Constant(double.PositiveInfinity)];
        return Graph.All(bounded.Skip(1).Select((knot, before) => bounded[before] < knot));
    }

    // Where the state picks one of several tables, each is checked once, and not once a particle.
    private Node AreIncreasing(Node span) =>
        span.Op == Op.Select
            ? span.Args[0].Choose(AreIncreasing(span.Args[1]), AreIncreasing(span.Args[2]))
            : NodeOf(Host.Run("§Knots.AreIncreasing({1})", Boolean, span));
}
