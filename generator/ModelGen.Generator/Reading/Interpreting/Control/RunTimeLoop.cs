using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>
/// Reads a loop whose count is not constant. What it carries from pass to pass is found by reading its body again until
/// nothing more changes. A jump out of it becomes a number that it carries, and is made after it.
/// </summary>
internal sealed class RunTimeLoop(Interpreter interpreter, LoopParts parts, int depth) : Part(interpreter)
{
    // Each reading finds at least one more carried value. Only a structure that grows without end needs more.
    private const int MostReadings = Limits.ArrayElements;

    // A Gaussian filter holds each draw at its mean, so a loop that waits for another value would never end.
    private const double MostRandomPasses = 1e8;

    private readonly Cell exitNumber = interpreter.Store.NewFlag(
        "exit",
        interpreter.Graph.Zero,
        interpreter.Cursor.Operation
    );
    private readonly int firstJump = interpreter.Flow.Jumps.Count;
    private List<object> targets = [];
    private bool isCounted;

    public LoopGuard Read()
    {
        FlowState entry = Flow.State;
        Action rewind = Loops.Bookmark();
        var carried = new CarriedCells(Interpreter, entry, exitNumber);
        for (int reading = 0; reading < MostReadings; reading++)
        {
            rewind();
            var loop = new Loop(depth);
            FlowState top = carried.Top(loop);
            FlowState bottom = ReadPass(loop, top);
            if (carried.TryClose(top, bottom) is { } after)
            {
                Flow.Path = after;
                MakeJumps();
                return new LoopGuard(
                    loop,
                    entry.Conditions.Since(),
                    Faults.FlagsOn(isCounted ? entry : top),
                    isCounted
                );
            }
        }

        throw Cursor.NotModelled();
    }

    private static bool IsStep(Node? next, Node counter, int direction)
    {
        if (next is not { Args: [var first, var second] })
        {
            return false;
        }

        Node? step = next.Op.Name switch
        {
            nameof(Op.Add) or nameof(Op.IntAdd) when first == counter => second,
            nameof(Op.Add) or nameof(Op.IntAdd) when second == counter => first,
            nameof(Op.Subtract) or nameof(Op.IntSubtract) when first == counter => -second,
            _ => null,
        };
        return step is { IsConstant: true } && direction * step.Value >= 1;
    }

    private FlowState ReadPass(Loop loop, FlowState top)
    {
        int draws = Draws.Places.Count;
        Node test = Graph.True;
        loop.Condition = NodeOf(top.Find(exitNumber)).EqualTo(0);
        Flow.Path = top.Assuming(loop.Condition);
        int firstInner = Store.NextSerial;

        // A test with no effect can be the loop's own condition. Any other is a jump like a break.
        void GoOnIf(Node condition)
        {
            test = condition;
            bool hasEffect = Flow.State.MayDifferFrom(top).Any(cell => cell.IsFlag || cell.Serial < firstInner);
            if (hasEffect || Flow.Jumps.Count > firstJump)
            {
                Flow.JumpIf(!condition, parts.Exit);
                return;
            }

            loop.Condition &= condition;
            Flow.Path = Flow.State.Assuming(condition);
        }

        isCounted = false;
        Loops.ReadPass(loop, passes =>
        {
            parts.Pass(GoOnIf);
            isCounted = Flow.HasEnded || IsCounted(test, loop, top);
            if (!isCounted && Draws.Places.Count > draws)
            {
                Faults.FailIf(passes >= MostRandomPasses, Limits.EndlessDraws);
            }
        });
        return JoinJumps();
    }

    // Whether the test includes that of a counter which steps towards a bound that stays the same.
    private bool IsCounted(Node test, Loop loop, FlowState top)
    {
        Dictionary<Node, Node?> nextValues = [];
        foreach (Cell cell in Flow.State.MayDifferFrom(top))
        {
            if (top.Find(cell) is Scalar { Node: var now } && now.Loop == loop)
            {
                nextValues[now] = (Flow.State.Find(cell) as Scalar)?.Node;
            }
        }

        bool Approaches(Node counter, Node bound, int direction) =>
            nextValues.TryGetValue(counter, out Node? next)
            && IsStep(next, counter, direction)
            && !new Walk([bound]).Nodes.Any(node => node.Loop == loop);
        return Walk.Reach([test], node => node.Op == Op.And ? node.Args : [])
            .Where(node => node.Op == Op.Less || node.Op == Op.LessOrEqual)
            .Any(less => Approaches(less.Args[0], less.Args[1], 1) || Approaches(less.Args[1], less.Args[0], -1));
    }

    private FlowState JoinJumps()
    {
        List<Jump> jumps = Flow.Jumps.GetRange(firstJump, Flow.Jumps.Count - firstJump);
        Flow.Jumps.RemoveRange(firstJump, jumps.Count);
        targets = [.. jumps.Select(jump => jump.Target).Distinct()];

        // Those that have thrown go last, so that the others always supply the values.
        IEnumerable<Jump> latestFirst = Enumerable.Reverse(jumps);
        foreach (Jump jump in latestFirst.OrderBy(jump => jump.Target == Jump.Thrown))
        {
            var number = new Scalar(Graph.Constant(targets.IndexOf(jump.Target) + 1));
            Flow.Path = Flow.Join(
                jump.State.With(exitNumber, number),
                Flow.Path,
                hasThrown: jump.Target == Jump.Thrown
            );
        }

        return Flow.State;
    }

    private void MakeJumps()
    {
        Node number = NodeOf(Store.Take(exitNumber));
        for (int i = 0; i < targets.Count && !Flow.HasEnded; i++)
        {
            if (!targets[i].Equals(parts.Exit))
            {
                Flow.JumpIf(number.EqualTo(i + 1), targets[i]);
            }
        }
    }
}
