using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>
/// What else must hold for a loop to run. Both sides of every branch are computed, and a fault does not stop the
/// method, so without this a loop could run for ever on values that C# would never have given it.
/// </summary>
/// <param name="Loop">The loop.</param>
/// <param name="Conditions">Those that lead to it.</param>
/// <param name="Failures">The flags that say that C# would already have thrown.</param>
/// <param name="IsCounted">Whether it is known to end, whatever values it is given.</param>
internal sealed record LoopGuard(Loop Loop, Node[] Conditions, Node[] Failures, bool IsCounted)
{
    // Enough for a loop's condition to take its guards, to come to differ, and to be seen unchanged.
    private const int RoundsPerLoop = 4;

    /// <summary>Adds each guard to its loop's condition.</summary>
    public static void Apply(IReadOnlyList<LoopGuard> guards)
    {
        Node[] own = [.. guards.Select(guard => guard.Loop.Condition)];

        // A guard that differs between particles makes its loop differ, which may in turn affect other loops.
        bool hasChanged = guards.Count > 0;
        for (int round = 0; hasChanged && round < RoundsPerLoop * guards.Count; round++)
        {
            var walk = new Walk(
                guards.SelectMany(each => each.Conditions.Concat(each.Failures).Append(each.Loop.Condition))
            );
            HashSet<Node> varying = walk.Dependents(node => node.Op == Op.State || node.Op == Op.Draw);
            hasChanged = false;
            for (int i = 0; i < guards.Count; i++)
            {
                Node condition = guards[i].Restrict(own[i], varying);
                hasChanged |= condition != guards[i].Loop.Condition;
                guards[i].Loop.Condition = condition;
            }
        }

        // A guard can also cancel what made its loop differ, so the rounds may cycle. Every guard at once is safe.
        for (int i = 0; hasChanged && i < guards.Count; i++)
        {
            Graph graph = own[i].Graph;
            guards[i].Loop.Condition = graph.All(guards[i].Conditions) & !graph.Any(guards[i].Failures) & own[i];
        }
    }

    // One flag can gather failures that depend on the state and failures that every particle shares.
    private static bool MayFailForAll(Node flag, HashSet<Node> varying)
    {
        static Node[] Causes(Node node) =>
            node.Op.Name switch
            {
                nameof(Op.Or) or nameof(Op.And) or nameof(Op.LoopResult) => node.Args,
                nameof(Op.Select) => [node.Args[1], node.Args[2]],
                nameof(Op.Carried) => [node.Args[0], node.Next ?? node],
                _ => [],
            };
        return Walk.Reach([flag], Causes).Any(cause => !cause.IsConstant && !varying.Contains(cause));
    }

    // A count that all particles share stays shared where that is safe, since the loop then needs no masks.
    private Node Restrict(Node own, HashSet<Node> varying)
    {
        bool Applies(Node guard) => varying.Contains(own) || !varying.Contains(guard);
        Node isReached = own.Graph.All(Conditions.Where(condition => !IsCounted || Applies(condition)));
        bool isMasked = varying.Contains(Loop.Condition);
        bool MustStop(Node flag) => Applies(flag) || (!IsCounted && (isMasked || MayFailForAll(flag, varying)));
        Node hasFailed = own.Graph.Any(Failures.Where(MustStop));
        return isReached & !hasFailed & own;
    }
}
