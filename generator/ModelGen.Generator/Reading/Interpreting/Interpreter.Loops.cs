using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

// A loop is unrolled while its condition is constant. Otherwise it is read again as a loop of the graph.
internal sealed partial class Interpreter
{
    // The count of passes of each run-time loop that is being read, outermost first.
    private readonly List<Node> passes = [];

    // What each loop was last found to change. Starting from that keeps the readings of nested loops from multiplying.
    private readonly Dictionary<(IOperation Loop, object Variable), HashSet<int>> knownChanges = [];

    // Nodes from readings of a loop that were thrown away, which do not count against the limit.
    private int discardedNodes;

    private void ExecuteLoop(IOperation loop, object exit, LoopParts parts)
    {
        (FlowState entry, int firstJump, int firstDraw, int keptNodes) = (
            State,
            jumps.Count,
            draws.Count,
            graph.Count - discardedNodes
        );
        void Rewind()
        {
            (state, discardedNodes) = (entry, graph.Count - keptNodes);
            jumps.RemoveRange(firstJump, jumps.Count - firstJump);
            draws.RemoveRange(firstDraw, draws.Count - firstDraw);
        }

        if (!TryUnroll(parts, exit, firstJump))
        {
            Rewind();
            current = loop;
            KeepAsLoop(parts, exit, Rewind);
        }
    }

    private LoopParts PartsOf(ILoopOperation loop)
    {
        void Body()
        {
            int firstJump = jumps.Count;
            Execute(loop.Body);
            Land((frame, loop.ContinueLabel), firstJump);
        }

        switch (loop)
        {
            case IForLoopOperation counted:
                Execute(counted.Before);
                return new LoopParts(
                    () => counted.Condition is null ? graph.True : Number(counted.Condition),
                    () =>
                    {
                        Body();
                        Execute(counted.AtLoopBottom);
                    },
                    IsCounted: counted.Condition is IBinaryOperation { LeftOperand: ILocalReferenceOperation }
                        && !counted.AtLoopBottom.IsEmpty
                );

            case IWhileLoopOperation { Condition: { } condition } repeated:
                return repeated.ConditionIsTop
                    ? new LoopParts(() => Number(condition), Body, false)
                    : new LoopParts(
                        () => graph.True,
                        () =>
                        {
                            Body();
                            ExitUnless(state is null ? graph.True : Number(condition), (frame, loop.ExitLabel));
                        },
                        false
                    );

            case IForEachLoopOperation { IsAsynchronous: false } each:
                Table table = IsSequence(each.Collection)
                    ? SequenceOf(each.Collection)
                    : throw Unsupported(
                        $"foreach over a '{TypeOf(Unconverted(each.Collection)).ShortName()}'",
                        "Use an array, a span or a list"
                    );
                return LoopOver(table, element =>
                {
                    BindElement(each.LoopControlVariable, element(), table.ElementType);
                    Body();
                });

            default:
                throw Broken();
        }
    }

    private LoopParts LoopOver(Table table, Action<Func<Place>> visit)
    {
        Cell index = NewCell(null, new Scalar(graph.Zero), "index");
        return new LoopParts(
            () => NodeOf(Read(index)) < table.Count,
            () =>
            {
                visit(() => table.At(NodeOf(Read(index))));
                state = state?.With(index, new Scalar(NodeOf(Read(index)) + 1));
            },
            IsCounted: true
        );
    }

    private void BindElement(IOperation variable, Place element, ITypeSymbol elementType)
    {
        if (variable is IVariableDeclaratorOperation { Symbol: var local })
        {
            frame.Variables[local] = local.IsRef
                ? element
                : NewCell(
                    Resolve(local.Type),
                    ConvertValue(Read(element), elementType, Resolve(local.Type), isChecked: false),
                    local.Name
                );
        }
        else
        {
            Deconstruct(variable, () => (Read(element), elementType));
        }
    }

    private void ExitUnless(Node condition, object exit) =>
        Branch(
            condition,
            () => null,
            () =>
            {
                Jump(exit);
                return null;
            }
        );

    private bool TryUnroll(LoopParts loop, object exit, int firstJump)
    {
        for (int pass = 0; state is not null; pass++)
        {
            // Without a counter, a jump that may or may not happen leaves the number of passes open.
            Node condition = loop.Condition();
            if (
                !condition.IsConstant
                || (
                    condition.IsTrue
                    && (
                        pass == Limits.UnrolledPasses
                        || (!loop.IsCounted && jumps.Skip(firstJump).Any(jump => jump.Target != Thrown))
                    )
                )
            )
            {
                return false;
            }

            if (condition.IsFalse)
            {
                break;
            }

            Attempt(() =>
            {
                loop.Body();
                return null;
            });
        }

        Land(exit, firstJump);
        return true;
    }

    // Which numbers the loop carries is found by reading its body again until no more of them change.
    private void KeepAsLoop(LoopParts parts, object exit, Action rewind)
    {
        if (passes.Count == Limits.NestedLoops)
        {
            throw new ModelException(
                Rules.TooLarge,
                Here,
                root.Name,
                $"nests more than {Limits.NestedLoops} loops whose counts are not constant. Flatten some of them into one."
            );
        }

        (FlowState entry, int firstJump, IOperation? operation) = (State, jumps.Count, current);
        Cell jumped = new(cells++, null, "exit") { Default = new Scalar(graph.Zero), Origin = operation };
        int firstInnerCell = cells;
        var carried = new SortedDictionary<Cell, (Value First, HashSet<int> Changing)>(
            Comparer<Cell>.Create((a, b) => a.Serial.CompareTo(b.Serial))
        );
        foreach (Cell cell in entry.Values.Keys.Concat(hazards.Values.Select(hazard => hazard.Flag)).Append(jumped))
        {
            if (
                knownChanges.TryGetValue((operation!, cell.Origin ?? cell), out HashSet<int>? changing)
                && entry.Find(cell) is not LocalTable
                && Leaves(entry.Find(cell)!).All(leaf => leaf.Sort != Sort.Object)
            )
            {
                carried[cell] = (entry.Find(cell)!, [.. changing]);
            }
        }

        HashSet<Cell> replacedArrays = [];
        while (true)
        {
            rewind();
            var loop = new Loop(passes.Count + 1);
            FlowState top = carried.Aggregate(entry, (path, variable) =>
                path.With(
                    variable.Key,
                    Name(
                        MapNumbers(variable.Value.First, (node, i) =>
                            variable.Value.Changing.Contains(i) ? graph.Carried(loop, node) : node
                        ),
                        variable.Key.Name
                    )
                )
            );
            List<object> targets = ReadPass(parts, loop, top, jumped, exit, firstJump);
            current = operation;
            FlowState read = entry;
            entry = FreezeReplacedArrays(entry, top, replacedArrays);
            if (
                entry != read
                || FindChanges(top, carried, cell =>
                    cell.Serial < firstInnerCell || hazards.Values.Any(hazard => hazard.Flag == cell)
                )
            )
            {
                continue;
            }

            FlowState bottom = State;
            state = carried.Keys.Aggregate(entry, (path, cell) =>
            {
                knownChanges[(operation!, cell.Origin ?? cell)] = carried[cell].Changing;
                Node[] next = [.. Leaves(Align(bottom.Find(cell) ?? top.Find(cell)!, top.Find(cell)!))];
                return path.With(cell, MapNumbers(top.Find(cell)!, (node, i) =>
                    {
                        node.Next = node.Loop == loop ? next[i] : node.Next;
                        return node.Loop == loop ? Op.LoopResult.Of(node) : node;
                    }));
            });
            loop.Condition = Restrict(loop.Condition, entry, parts.IsCounted);
            for (int i = 0; i < targets.Count && state is not null; i++)
            {
                ExitUnless(targets[i].Equals(exit) ? graph.True : !NodeOf(Read(jumped)).EqualTo(i + 1), targets[i]);
            }

            return;
        }
    }

    /// <summary>Reads one pass. A jump out of the loop becomes a number in <paramref name="jumped"/>: one more than its place in the result.</summary>
    private List<object> ReadPass(LoopParts parts, Loop loop, FlowState top, Cell jumped, object exit, int firstJump)
    {
        Node pass = graph
            .Carried(loop, passes.Count == 0 ? graph.Zero : Op.Scramble.Of(passes[passes.Count - 1]))
            .Named("pass");
        pass.Next = pass + 1;
        passes.Add(pass);

        // A bad index would end the loop in C#. Here it gives 0, on which an uncounted loop might run for ever.
        loop.Condition =
            NodeOf(top.Find(jumped)!).EqualTo(0)
            & !graph.Any(
                hazards
                    .Values.Where(hazard => hazard.Fault.IsFatal && !parts.IsCounted)
                    .OrderBy(hazard => hazard.Flag.Serial)
                    .Select(hazard => NodeOf(top.Find(hazard.Flag)!))
            );
        state = top.Assuming(loop.Condition);
        Attempt(() =>
        {
            Node condition = parts.Condition();
            if (State.Values == top.Values)
            {
                loop.Condition &= condition;
                state = top.Assuming(loop.Condition);
            }
            else
            {
                ExitUnless(condition, exit);
            }

            parts.Body();
            return null;
        });
        passes.RemoveAt(passes.Count - 1);

        List<object> targets = [.. jumps.Skip(firstJump).Select(jump => jump.Target).Distinct()];
        for (int i = jumps.Count - 1; i >= firstJump; i--)
        {
            FlowState path =
                jumps[i].Target == Thrown
                    ? jumps[i].State with
                    {
                        Values = top.Values.SetItems(jumps[i].State.Values),
                    }
                    : jumps[i].State;
            state = Join(path.With(jumped, new Scalar(graph.Constant(targets.IndexOf(jumps[i].Target) + 1))), state);
            jumps.RemoveAt(i);
        }

        return targets;
    }

    private bool FindChanges(
        FlowState top,
        SortedDictionary<Cell, (Value First, HashSet<int> Changing)> carried,
        Func<Cell, bool> outlivesPass
    )
    {
        bool found = false;
        foreach (
            KeyValuePair<Cell, Value> variable in State
                .Values.Where(each => outlivesPass(each.Key) && each.Value != top.Find(each.Key))
                .OrderBy(each => each.Key.Serial)
        )
        {
            Value before = Align(top.Find(variable.Key) ?? DefaultOf(variable.Key.Type!), variable.Value);
            Node[] first = [.. Leaves(before)],
                last = [.. Leaves(Align(variable.Value, before))];
            int[] changed =
            [
                .. Enumerable.Range(0, Math.Min(first.Length, last.Length)).Where(i => first[i] != last[i]),
            ];
            if (
                first.Length != last.Length
                || variable.Value is not (Scalar or Compound or LocalTable { IsFrozen: true })
                || changed.Any(i => first[i].Sort == Sort.Object)
            )
            {
                throw Unsupported(
                    $"a loop whose count is not constant and which reassigns '{variable.Key.Name ?? "its result"}', a '{variable.Key.Type?.ShortName()}'",
                    "Such a loop can change only doubles, ints, bools, enums, and structs or local arrays of them"
                );
            }

            if (!carried.ContainsKey(variable.Key) && (changed.Length > 0 || top.Find(variable.Key) is null))
            {
                (carried[variable.Key], found) = ((before, []), true);
            }

            foreach (int leaf in changed)
            {
                found |= carried[variable.Key].Changing.Add(leaf);
            }
        }

        return found;
    }

    // A loop in a branch that is not taken must not run. But a count that all particles share stays shared, and so unmasked.
    private Node Restrict(Node condition, FlowState entry, bool isCounted)
    {
        static bool Varies(Node node) =>
            Array.Exists(new Walk([node]).Nodes, each => each.Op == Op.State || each.Op == Op.Draw);
        bool staysShared = isCounted && !Varies(condition);
        return graph.All(entry.Conditions.Where(each => !staysShared || !Varies(each))) & condition;
    }

    /// <summary>A value taken apart as far as another of its type is.</summary>
    private Value Align(Value value, Value like) =>
        like is Compound compound
            ? new Compound(compound.Layout, [.. Open(value, compound.Layout).Members.Zip(compound.Members, Align)])
            : value;

    private static IEnumerable<Node> Leaves(Value value) =>
        value switch
        {
            Compound compound => compound.Members.SelectMany(Leaves),
            LocalTable table => table.Elements.OfType<FrozenPlace>().SelectMany(element => Leaves(element.Value)),
            Scalar scalar => [scalar.Node],
            _ => [],
        };

    private static Value MapNumbers(Value value, Func<Node, int, Node> map)
    {
        int index = 0;
        Value Map(Value part) =>
            part switch
            {
                Compound compound => new Compound(compound.Layout, [.. compound.Members.Select(Map)]),
                LocalTable { IsFrozen: true } table => new LocalTable(
                    table.ElementType,
                    [.. table.Elements.Cast<FrozenPlace>().Select(element => new FrozenPlace(Map(element.Value)))],
                    table.Lengths
                ),
                Scalar scalar => new Scalar(map(scalar.Node, index++)),
                _ => part,
            };
        return Map(value);
    }

    /// <param name="Condition">Reads the condition at the top.</param>
    /// <param name="Body">Reads the rest of a pass.</param>
    /// <param name="IsCounted">Whether a counter ends it.</param>
    private sealed record LoopParts(Func<Node> Condition, Action Body, bool IsCounted);
}
