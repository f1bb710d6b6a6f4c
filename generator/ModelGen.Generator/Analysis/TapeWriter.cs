using ModelGen.Generator.Graphs;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Analysis;

/// <summary>Writes a method as the instructions of the runtime's <c>Tape</c>, which <c>TapeOp</c> describes.</summary>
internal sealed class TapeWriter
{
    /// <summary>The span from which a call takes its arguments.</summary>
    public const string Arguments = "arguments";

    // What the runtime does itself. Any other operation becomes a call.
    private static readonly HashSet<string> Known =
    [
        .. "Less LessOrEqual Equal And Or Not Select Abs Min Max CopySign Add Subtract Multiply Divide".Split(' '),
        .. "Negate Remainder FusedMultiplyAdd WrapAngle Sqrt Cbrt Hypot Pow Exp Log Sin Cos Tan Asin Acos".Split(' '),
        .. "Atan Atan2 Sinh Cosh Tanh HalfCos HalfSinc ArcRatio Held".Split(' '),
    ];

    private readonly DelicatePoints points;
    private readonly Dependence dependence;
    private readonly Dictionary<Node, int> places = [];
    private readonly Dictionary<Node, int> callNumbers = [];

    public TapeWriter(IReadOnlyList<Node> outputs, DelicatePoints points)
    {
        this.points = points;
        dependence = points.Dependence;
        Outputs = [.. outputs.Select(Ensure)];
    }

    public List<string> Instructions { get; } = [];

    /// <summary>The place of each output.</summary>
    public int[] Outputs { get; }

    /// <summary>The values that generated code must load.</summary>
    public List<Node> Given { get; } = [];

    /// <summary>The calls that generated code must make, in terms of the <see cref="Arguments"/>.</summary>
    public List<Node> Calls { get; } = [];

    public List<(int Place, string Text)> Sources { get; } = [];

    /// <summary>Whether a method needs a tape and can have one: its loops must carry no objects.</summary>
    public static bool Suits(DelicatePoints points) =>
        points.Places.Length > 0
        && !points.Dependence.Walk.Nodes.Any(node => node.Op == Op.Carried && node.Sort == Sort.Object);

    // Depth first, with a stack of its own, since a graph can be very deep.
    private int Ensure(Node root)
    {
        var pending = new Stack<(Node Node, bool IsReady)>([(root, false)]);
        while (pending.Count > 0)
        {
            (Node node, bool isReady) = pending.Pop();
            if (places.ContainsKey(node))
            {
                continue;
            }

            if (isReady)
            {
                places[node] = Write(node);
                continue;
            }

            pending.Push((node, true));
            foreach (Node prerequisite in Enumerable.Reverse(PrerequisitesOf(node)))
            {
                pending.Push((prerequisite, false));
            }
        }

        return places[root];
    }

    private Node[] PrerequisitesOf(Node node)
    {
        if (dependence.IsFixed(node))
        {
            return [];
        }

        if (node.Op != Op.LoopResult)
        {
            return OperandsOf(node);
        }

        // A fixed value is loaded where it is first needed, and a loop may make no pass.
        HashSet<Node> inside = dependence.Walk.Inside(node.Args[0].Loop!);
        IEnumerable<Node> extras = inside.OrderBy(each => each.Id).SelectMany(ExtrasOf);
        IEnumerable<Node> inputs = inside.SelectMany(each => each.Next is null ? OperandsOf(each) : each.Inputs);
        return [.. inputs.Except(inside).OrderBy(each => each.Id), .. extras];
    }

    // The tape holds no objects, so a call takes the numbers from which its objects are made.
    private Node[] OperandsOf(Node node)
    {
        if (node.Args.All(arg => arg.Sort != Sort.Object))
        {
            return node.Args;
        }

        HashSet<Node> reached = Walk.Reach(node.Args, arg => IsVaryingObject(arg) ? arg.Args : []);
        return [.. reached.Where(arg => arg.Sort != Sort.Object).OrderBy(arg => arg.Id)];
    }

    private bool IsVaryingObject(Node node) => node.Sort == Sort.Object && !dependence.IsFixed(node);

    // The fixed values that a guard or a watched quotient needs beyond its operands.
    private Node[] ExtrasOf(Node node)
    {
        if (points.GuardOf(node) is { } guard)
        {
            return [guard.IsThin];
        }

        return points.CancellationOf(node) is { } cancellation ? [cancellation.Window, cancellation.Step] : [];
    }

    private int Write(Node node)
    {
        if (dependence.IsFixed(node))
        {
            return WriteFixed(node);
        }

        if (node.Op == Op.LoopResult)
        {
            return WriteResult(node.Args[0]);
        }

        if (node.Op == Op.State)
        {
            return Emit(Numbered(dependence.IsContinuous(node) ? "State" : "Mode", node.Index));
        }

        if (node.Op == Op.UnitDraw)
        {
            return Emit(Numbered(node.Args[0].IsConstant ? "Draw" : "LoopDraw", node.Index));
        }

        if (points.GuardOf(node) is { } guard)
        {
            return WriteGuard(node, guard);
        }

        if (points.CancellationOf(node) is { } near)
        {
            Emit("Watch", PlacesOf(near.Denominator, near.Window, near.Step, near.Family.Atom));
        }

        int place = Known.Contains(node.Op.Name) ? Emit(node.Op.Name, PlacesOf(node.Args)) : WriteCall(node);
        if (node.Source is not null && dependence.IsContinuous(node))
        {
            Sources.Add((place, node.Source));
        }

        return place;
    }

    private int WriteFixed(Node node)
    {
        if (node.IsConstant && Math.Abs(node.Value) < double.MaxValue)
        {
            return Emit($"Constant:{Literals.Of(node.Value)}");
        }

        Given.Add(AsNumber(node));
        return Emit(Numbered("Given", Given.Count - 1));
    }

    // Max(quantity, bound) is the choice that the guard bound < quantity makes.
    private int WriteGuard(Node node, Guard guard)
    {
        bool isMax = node.Op == Op.Max;
        int test = isMax
            ? Emit("Less", PlacesOf(guard.Bound, guard.Quantity))
            : Emit(node.Op.Name, PlacesOf(node.Args));
        bool holdsAbove = isMax || node.Args[1] == guard.Quantity;
        int[] operands = [test, .. PlacesOf([guard.Quantity, guard.Bound, guard.IsThin, .. guard.Atoms])];
        int guarded = Emit(Numbered("Guard", holdsAbove ? 1 : 0), operands);
        return isMax ? Emit("Select", [guarded, .. PlacesOf(guard.Quantity, guard.Bound)]) : guarded;
    }

    private int WriteCall(Node node)
    {
        Node[] operands = OperandsOf(node);
        Node Rebuilt(Node user) => user.Graph.Make(user.Op, user.Detail, Array.ConvertAll(user.Args, Passed));
        Node Passed(Node arg)
        {
            if (arg.Sort == Sort.Object)
            {
                return IsVaryingObject(arg) ? Rebuilt(arg) : arg;
            }

            Node number = arg.Graph.Element(Arguments, Array.IndexOf(operands, arg));
            Node passed = arg.Sort == Sort.Boolean ? number.EqualTo(1) : number;
            return arg.IsConstant ? arg : passed;
        }

        // An argument that is given twice must be passed once, to be differenced as one.
        operands = [.. operands.Distinct()];
        Node call = AsNumber(Rebuilt(node));
        if (!callNumbers.TryGetValue(call, out int number))
        {
            number = Calls.Count;
            callNumbers[call] = number;
            Calls.Add(call);
        }

        bool isWhole = !dependence.IsOutput(node) && dependence.Walk.UsersOf(node).All(user => user.Op == Op.Floor);
        bool isStep = !dependence.IsContinuous(node) || isWhole;
        string precision = CentralDifference.TakesFloat(node) ? "Single" : "";
        return Emit(Numbered(precision + (isStep ? "StepCall" : "Call"), number), PlacesOf(operands));
    }

    private int WriteResult(Node carried)
    {
        if (!places.ContainsKey(carried))
        {
            WriteLoop(carried.Loop!);
        }

        return Emit("Copy", places[carried]);
    }

    private void WriteLoop(Loop loop)
    {
        Node[] variables = [.. dependence.Walk.VariablesOf(loop)];
        foreach (Node variable in variables)
        {
            places[variable] = Emit("Copy", Ensure(variable.Args[0]));
        }

        int start = Instructions.Count;
        int condition = Ensure(loop.Condition);
        int exit = Emit("ExitUnless");

        // Every next value is computed from the old ones before any is assigned.
        int[] staged = [.. variables.Select(variable => Emit("Copy", Ensure(variable.Next!)))];
        for (int i = 0; i < variables.Length; i++)
        {
            Emit("Assign", places[variables[i]], staged[i]);
        }

        Emit(Numbered("Repeat", start));
        Instructions[exit] = $"{Numbered("ExitUnless", Instructions.Count)} {Literals.Of(condition)}";
    }

    private static Node AsNumber(Node node) => node.Sort == Sort.Boolean ? node.Choose(1, 0) : node;

    private static string Numbered(string name, int number) => $"{name}:{Literals.Of(number)}";

    private int[] PlacesOf(params Node[] nodes) => Array.ConvertAll(nodes, Ensure);

    private int Emit(string head, params int[] operands)
    {
        Instructions.Add(string.Join(" ", operands.Select(Literals.Of).Prepend(head)));
        return Instructions.Count - 1;
    }
}
