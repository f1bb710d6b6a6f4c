using Microsoft.CodeAnalysis;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>A loop of any syntax.</summary>
/// <param name="Pass">
/// Reads one pass. It first calls its argument with the condition at the top, if there is one.
/// </param>
/// <param name="Exit">What a break jumps to.</param>
internal sealed record LoopParts(Action<Action<Node>> Pass, object Exit)
{
    /// <summary>
    /// Whether it is written with a counter, which makes it worth unrolling even if it may end early.
    /// </summary>
    public bool HasCounter { get; init; }

    /// <summary>Whether that counter is known to allow more passes than are ever unrolled.</summary>
    public bool IsLong { get; init; }

    /// <summary>Whether its body can see the counter, so that unrolling may make a table's indices constant.</summary>
    public bool ShowsCounter { get; init; } = true;
}

/// <summary>
/// Reads loops. One is unrolled while its condition is constant, and otherwise read again as a loop of the graph.
/// </summary>
internal sealed class Loops(Interpreter interpreter) : Part(interpreter)
{
    // A loop that has unrolled to more nodes than this is kept as a loop if that loses nothing, for the build's sake.
    private const int MostNodesUnrolled = 4096;

    // The count of passes of each run-time loop that is being read, outermost first.
    private readonly List<Node> passes = [];
    private readonly List<LoopGuard> guards = [];
    private readonly HashSet<IOperation> mustUnroll = [];

    private enum Unrolling
    {
        Done,
        Impossible,
        TooBig,
    }

    public bool IsInside => passes.Count > 0;

    /// <summary>What tells apart the passes of all the loops that are being read; 0 outside them.</summary>
    public Node Pass => IsInside ? passes[passes.Count - 1] : Graph.Zero;

    /// <summary>
    /// The numbers that each loop was last found to change. Starting from those keeps readings from multiplying.
    /// </summary>
    public Dictionary<(IOperation Loop, object Variable), int[]> KnownChanges { get; } = [];

    public void Run(LoopParts loop)
    {
        IOperation operation = Cursor.Operation!;
        Action rewind = Bookmark();
        Unrolling outcome = Unroll(loop, mayGiveUp: !mustUnroll.Contains(operation));
        if (outcome == Unrolling.Done)
        {
            return;
        }

        rewind();
        try
        {
            KeepAsLoop(loop);
        }
        catch (ModelException) when (outcome == Unrolling.TooBig)
        {
            rewind();
            mustUnroll.Add(operation);
            Run(loop);
        }
    }

    /// <summary>Runs a loop over the indices below a count.</summary>
    public void Over(Node count, object exit, Action<Node> visit, bool showsCounter = true)
    {
        Cell index = Store.NewCell(Int32, new Scalar(Graph.Zero), "index", origin: ("index", Cursor.Operation));
        void Pass(Action<Node> goOnIf)
        {
            Node now = NodeOf(Store.Read(index));
            goOnIf(now < count);
            if (!Flow.HasEnded)
            {
                visit(now);
                Flow.Path = Flow.Path?.With(index, new Scalar(now + 1));
            }
        }

        Run(
            new LoopParts(Pass, exit)
            {
                HasCounter = true,
                ShowsCounter = showsCounter,
                IsLong = count.IsConstant && count.Value > Limits.UnrolledPasses,
            }
        );
        index.IsDead = true;
    }

    /// <summary>Notes how far the reading has got. The result takes it back there.</summary>
    public Action Bookmark()
    {
        FlowState entry = Flow.State;
        int jumps = Flow.Jumps.Count;
        int draws = Draws.Places.Count;
        int loops = guards.Count;
        int keptNodes = Graph.Count - Cursor.DiscardedNodes;
        return () =>
        {
            Flow.Path = entry;
            Flow.Jumps.RemoveRange(jumps, Flow.Jumps.Count - jumps);
            Draws.Places.RemoveRange(draws, Draws.Places.Count - draws);
            guards.RemoveRange(loops, guards.Count - loops);
            Cursor.DiscardedNodes = Graph.Count - keptNodes;
        };
    }

    /// <summary>Reads one pass of a run-time loop, with a count of its passes for the draws in it.</summary>
    public void ReadPass(Loop loop, Action<Node> read)
    {
        Node first = IsInside ? Op.Scramble.Of(Pass) : Graph.Zero;
        Node pass = Graph.Carried(loop, first).Named("pass");
        pass.Next = pass + 1;
        passes.Add(pass);
        try
        {
            Flow.Attempt(() => read(pass - first));
        }
        finally
        {
            passes.RemoveAt(passes.Count - 1);
        }
    }

    /// <summary>
    /// Stops each loop where C# would not have reached it. That needs the whole method to have been read.
    /// </summary>
    public void Finish() => LoopGuard.Apply(guards);

    private void KeepAsLoop(LoopParts parts)
    {
        if (passes.Count == Limits.NestedLoops)
        {
            throw Cursor.TooLarge(Limits.TooManyNestedLoops);
        }

        guards.Add(new RunTimeLoop(Interpreter, parts, depth: passes.Count + 1).Read());
    }

    private Unrolling Unroll(LoopParts loop, bool mayGiveUp)
    {
        int firstJump = Flow.Jumps.Count;
        int firstNode = Graph.Count - Cursor.DiscardedNodes;
        int draws = Draws.Places.Count;
        int indexings = Tables.Indexings;
        for (int pass = 0; !Flow.HasEnded; pass++)
        {
            // Unrolling is what gives each draw its own density, and each element its own variable.
            bool gainsNothing = Draws.Places.Count == draws && (Tables.Indexings == indexings || !loop.ShowsCounter);
            if (
                mayGiveUp
                && gainsNothing
                && pass > 1
                && Graph.Count - Cursor.DiscardedNodes - firstNode > MostNodesUnrolled
            )
            {
                return Unrolling.TooBig;
            }

            // Without a near end to its count, a jump that may or may not happen leaves the number of passes open.
            bool mayHaveLeft = Flow.Jumps.Skip(firstJump).Any(jump => jump.Target != Jump.Thrown);
            bool isOpenEnded = pass == Limits.UnrolledPasses || (mayHaveLeft && (!loop.HasCounter || loop.IsLong));
            if (!UnrollPass(loop, isOpenEnded))
            {
                return Unrolling.Impossible;
            }
        }

        Flow.Land(loop.Exit, firstJump);
        return Unrolling.Done;
    }

    private bool UnrollPass(LoopParts loop, bool isOpenEnded)
    {
        bool isPossible = true;
        void GoOnIf(Node condition)
        {
            if (condition.IsFalse)
            {
                Flow.JumpTo(loop.Exit);
            }
            else if (!condition.IsTrue || isOpenEnded)
            {
                isPossible = false;
                Flow.Path = null;
            }
        }

        Flow.Attempt(() => loop.Pass(GoOnIf));
        return isPossible;
    }
}
