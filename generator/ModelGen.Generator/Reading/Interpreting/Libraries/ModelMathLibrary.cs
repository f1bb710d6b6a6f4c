using Microsoft.CodeAnalysis;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>
/// The members of <c>ModelMath</c> that take more than numbers. Each does the runtime's arithmetic, in the same order.
/// </summary>
internal sealed class ModelMathLibrary(Interpreter interpreter) : Part(interpreter), ILibrary
{
    private readonly VectorArguments arguments = new(interpreter);

    public bool TryCall(Call call, out Value? result)
    {
        result = (call.Library, call.Name) switch
        {
            ("ModelGen.ModelMath", "Interpolate") => new Interpolation(Interpreter, call).Read(),
            ("ModelGen.ModelMath", "RungeKutta4") => RungeKutta4(call),
            ("ModelGen.ModelMath", "Multiply") => Multiply(call),
            _ => null,
        };
        return result is not null;
    }

    private static Node[] AddScaled(Node[] start, Node scale, Node[] direction) =>
        [.. start.Select((field, i) => Numbers.AsWritten(Op.Add, field, Op.Multiply.Of(scale, direction[i])))];

    private Value RungeKutta4(Call call)
    {
        ITypeSymbol type = call.Method.ReturnType;
        arguments.CountDoubles(type);
        Node dt = NodeOf(Store.Read(call.Arguments[2]));
        Node steps = NodeOf(Store.Read(call.Arguments[3]));
        Faults.FailIf(steps < 0 | (steps < 1 & !dt.EqualTo(0)), $"gives fewer than 1 step to '{Cursor.Excerpt}'");

        var rate = (INamedTypeSymbol)call.Method.Parameters[0].Type;
        Node[] RateAt(Node[] point)
        {
            Place argument = new FixedPlace(Store.Assemble(type, i => point[i]));
            Value? value = Calls.Make(new Call(rate.DelegateInvokeMethod!, call.Arguments[0], [argument]));
            return [.. Store.FieldsOf(value ?? throw Cursor.NotModelled(), type)];
        }

        Node two = Graph.Constant(2);
        Node step = Op.Divide.Of(dt, steps).Hinted("step");
        Node halfStep = Op.Divide.Of(step, two).Hinted("halfStep");
        Node sixthStep = Op.Divide.Of(step, Graph.Constant(6)).Hinted("sixthStep");
        Cell state = Store.NewCell(type, Store.Read(call.Arguments[1]), origin: ("state", Cursor.Operation));
        void TakeStep()
        {
            Node[] start = [.. Store.FieldsOf(Store.Read(state), type)];
            Node[] k1 = RateAt(start);
            Node[] k2 = RateAt(AddScaled(start, halfStep, k1));
            Node[] k3 = RateAt(AddScaled(start, halfStep, k2));
            Node[] k4 = RateAt(AddScaled(start, step, k3));
            Node[] sum = AddScaled(AddScaled(AddScaled(k1, two, k2), two, k3), Graph.One, k4);
            Node[] next = AddScaled(start, sixthStep, sum);
            Store.Write(state, Store.Assemble(type, i => next[i]));
        }

        Loops.Over(steps, exit: state, _ => TakeStep(), showsCounter: false);
        return Store.Take(state);
    }

    private Value Multiply(Call call)
    {
        ITypeSymbol type = call.Method.Parameters[1].Type;
        int rows = arguments.CountDoubles(call.Method.ReturnType);
        int columns = arguments.CountDoubles(type);
        Table matrix = arguments.Matrix(call, argument: 0, rows, columns);
        Node[] vector = [.. Store.FieldsOf(Store.Read(call.Arguments[1]), type)];

        Node Entry(int row, int column) => NodeOf(Store.Read(matrix.At(Graph.Constant(row * columns + column))));
        Node Product(int row) =>
            vector
                .Select((field, column) => Op.Multiply.Of(Entry(row, column), field))
                .Aggregate((sum, term) => Numbers.AsWritten(Op.Add, sum, term));
        return Store.Assemble(call.Method.ReturnType, Product);
    }
}
