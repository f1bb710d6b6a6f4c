using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>A path that has left for somewhere that has not been reached yet.</summary>
/// <param name="Target">Anything that stands for that place.</param>
/// <param name="State">The path.</param>
internal sealed record Jump(object Target, FlowState State)
{
    /// <summary>Where an exception goes.</summary>
    public static readonly object Thrown = new();
}

/// <summary>
/// The path being read. It forks at a branch, ends at a jump, and is joined with others where they meet.
/// </summary>
internal sealed class Flow(Interpreter interpreter) : Part(interpreter)
{
    /// <summary>Null once it has ended.</summary>
    public FlowState? Path { get; set; } = FlowState.Start();

    /// <summary>
    /// The path. Reading on after it has ended, inside an expression, unwinds to the nearest <see cref="Attempt"/>.
    /// </summary>
    public FlowState State => Path ?? throw new PathEndedException();

    public bool HasEnded => Path is null;

    public List<Jump> Jumps { get; } = [];

    /// <summary>When the path is taken. Code that might throw runs only then.</summary>
    public Node Guard => Graph.All(State.Conditions.Since());

    public void Set(Cell cell, Value value) => Path = State.With(cell, value);

    /// <summary>Reads something during which the path may end, in which case it gives null.</summary>
    public Value? Attempt(Func<Value?> read)
    {
        try
        {
            Value? value = read();
            return HasEnded ? null : value;
        }
        catch (PathEndedException)
        {
            Path = null;
            return null;
        }
    }

    public void Attempt(Action read) => Attempt(Valueless(read));

    /// <summary>Reads both sides of a condition, and joins them and their values.</summary>
    public Value? Branch(Node condition, Func<Value?> whenTrue, Func<Value?> whenFalse)
    {
        if (condition.IsConstant)
        {
            return condition.IsTrue ? whenTrue() : whenFalse();
        }

        FlowState entry = State;
        Path = entry.Assuming(condition);
        Value? first = Attempt(whenTrue);
        FlowState? afterFirst = Path;

        Path = entry.Assuming(!condition);
        Value? second = Attempt(whenFalse);
        Path = Join(afterFirst, Path);
        return first is null || second is null ? first ?? second : Store.Choose(condition, first, second);
    }

    /// <summary>Reads both sides of a condition that have values. If neither gives one, the path has ended.</summary>
    public Value Either(Node condition, Func<Value?> whenTrue, Func<Value?> whenFalse) =>
        Continuing(Branch(condition, whenTrue, whenFalse));

    public void If(Node condition, Action whenTrue, Action? whenFalse = null) =>
        Branch(condition, Valueless(whenTrue), Valueless(whenFalse));

    /// <summary>Reads something once for each option, on a path where that is the one.</summary>
    public Value? ForEach<T>(IReadOnlyList<Option<T>> options, Func<T, Value?> read, int first = 0)
    {
        using Cursor.Visit visit = Cursor.At(Cursor.Operation);
        return first == options.Count - 1
            ? read(options[first].Item)
            : Branch(options[first].When, () => read(options[first].Item), () => ForEach(options, read, first + 1));
    }

    public Node AndAlso(Node first, Func<Node> second) =>
        NodeOf(Either(first, () => new Scalar(second()), () => new Scalar(Graph.False)));

    public Node OrElse(Node first, Func<Node> second) =>
        NodeOf(Either(first, () => new Scalar(Graph.True), () => new Scalar(second())));

    /// <summary>A value that must exist unless the path has ended.</summary>
    public Value Continuing(Value? value) =>
        HasEnded ? throw new PathEndedException() : value ?? throw Cursor.NotModelled();

    /// <summary>Ends this path here, to be joined where the target is.</summary>
    public void JumpTo(object target)
    {
        Jumps.Add(new Jump(target, State));
        Path = null;
    }

    public void JumpIf(Node condition, object target) => If(condition, () => JumpTo(target));

    /// <summary>
    /// Joins the paths that have jumped here. The latest go first, so that conditions which were split cancel again.
    /// </summary>
    public void Land(object target, int firstJump)
    {
        for (int i = Jumps.Count - 1; i >= firstJump; i--)
        {
            if (Jumps[i].Target.Equals(target))
            {
                Path = Join(Jumps[i].State, Path, hasThrown: target == Jump.Thrown);
                Jumps.RemoveAt(i);
            }
        }
    }

    /// <summary>Joins two paths that exclude each other. A cell on which they differ becomes a select.</summary>
    /// <param name="a">One path, or null if it cannot be reached.</param>
    /// <param name="b">The other.</param>
    /// <param name="hasThrown">Whether the first has thrown, so that only its flags matter.</param>
    public FlowState? Join(FlowState? a, FlowState? b, bool hasThrown = false)
    {
        if (a is null || b is null)
        {
            return a ?? b;
        }

        Trail<Node> shared = a.Conditions.SharedWith(b.Conditions);
        Node[] toA = a.Conditions.Since(shared);
        Node[] toB = b.Conditions.Since(shared);
        Node onlyA = Graph.All(toA);
        Node onlyB = Graph.All(toB);
        bool haveJustForked = toA.Length > 0 && toB.Length > 0 && (toA[0] | toB[0]).IsTrue;
        Node isA = haveJustForked ? toA[0] : onlyA;

        var joined = new FlowState(shared, b.Values, a.Writes.SharedWith(b.Writes));
        foreach (Cell cell in a.MayDifferFrom(b))
        {
            Value? first = hasThrown && !cell.IsFlag ? null : a.Find(cell);
            Value? second = b.Find(cell);
            Value? value = first is null || second is null ? first ?? second : Store.Choose(isA, first, second);
            joined = value is null ? joined : joined.With(cell, Store.Named(value, cell.Name));
        }

        return joined.Assuming(onlyA | onlyB);
    }

    private static Func<Value?> Valueless(Action? read) =>
        () =>
        {
            read?.Invoke();
            return null;
        };

    private sealed class PathEndedException : Exception;
}
