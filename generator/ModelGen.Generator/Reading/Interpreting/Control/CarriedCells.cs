using Microsoft.CodeAnalysis;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>
/// The cells that a run-time loop changes. A number in one becomes a variable of the graph's loop. A reference becomes
/// a choice among those that it can be, and for what a pass makes with <c>new</c>, one of them is a stand-in whose
/// cells are carried in turn.
/// </summary>
internal sealed class CarriedCells : Part
{
    // More than this many stand-ins for one variable, or in one chain, means that a structure is growing.
    private const int MostStandIns = 8;

    private readonly IOperation operation;
    private readonly int firstSerial;
    private readonly int firstNode;
    private readonly SortedDictionary<int, Variable> variables = [];

    // For each cell of a stand-in, how many stand-ins lead to it.
    private readonly Dictionary<Cell, int> standInDepths = [];
    private FlowState entry;

    public CarriedCells(Interpreter interpreter, FlowState entry, Cell exitNumber)
        : base(interpreter)
    {
        this.entry = entry;
        operation = Cursor.Operation!;
        firstSerial = Store.NextSerial;
        firstNode = Graph.Count;
        if (Loops.KnownChanges.Keys.Any(known => known.Loop == operation))
        {
            Recall(entry.Values.Keys.Union(Faults.Flags).Append(exitNumber));
        }
    }

    /// <summary>
    /// The path at the top of a pass, with a new carried node for each number that is known to change.
    /// </summary>
    public FlowState Top(Loop loop)
    {
        FlowState top = entry;
        foreach (Variable variable in variables.Values)
        {
            variable.Nodes = [.. variable.Slots.Select(slot => slot?.Start(loop))];
            top = top.With(variable.Cell, Store.Named(variable.With(node => node), variable.Cell.Name));
        }

        return top;
    }

    /// <summary>
    /// Ties the bottom of a pass to its top, and gives the path after the loop; null if the pass changes more than was
    /// known.
    /// </summary>
    public FlowState? TryClose(FlowState top, FlowState bottom)
    {
        // Every stand-in gets its new content from what the pass left, so that two of them can swap.
        Flow.Path = bottom;
        Dictionary<Cell, Value> finals = bottom
            .MayDifferFrom(top)
            .Where(OutlivesPass)
            .ToDictionary(cell => cell, Store.Read);
        Dictionary<Allocation, Allocation> moves = [];
        var pending = new SortedSet<Cell>(
            finals.Keys.Union(variables.Values.Select(each => each.Cell)),
            new BySerial()
        );
        bool hasGrown = false;
        while (pending.Count > 0)
        {
            Cell cell = pending.Min;
            pending.Remove(cell);
            Value final = finals.TryGetValue(cell, out Value? written) ? written : Store.Read(cell);
            hasGrown |= Widen(cell, top.Find(cell), final);
            foreach (Slot slot in variables.TryGetValue(cell.Serial, out Variable? variable) ? variable.References : [])
            {
                hasGrown |= Move(slot, moves, finals);
                pending.UnionWith(slot.StandIns.SelectMany(standIn => standIn.Cells));
            }
        }

        return hasGrown ? null : Close();
    }

    private static IEnumerable<Value> LeavesOf(Value value) =>
        value is Aggregate aggregate ? aggregate.Parts.SelectMany(LeavesOf) : [value];

    private static bool AreSame(Value a, Value b) =>
        (a, b) switch
        {
            (Scalar x, Scalar y) => x.Node == y.Node,
            (OneOf x, OneOf y) => x.Options.SequenceEqual(y.Options),
            _ => a.Equals(b),
        };

    private bool OutlivesPass(Cell cell) => cell.IsFlag || cell.Serial < firstSerial || standInDepths.ContainsKey(cell);

    private void Recall(IEnumerable<Cell> cells)
    {
        foreach (Cell cell in cells.Where(cell => !cell.IsDead).OrderBy(cell => cell.Serial))
        {
            if (Loops.KnownChanges.TryGetValue((operation, cell.Origin ?? cell), out int[]? leaves))
            {
                Variable variable = VariableFor(cell);
                foreach (int leaf in leaves.Where(leaf => variable.First.ElementAtOrDefault(leaf) is Scalar))
                {
                    variable.Slots[leaf] = new Slot(Graph, variable.First[leaf]);
                }
            }
        }
    }

    private Variable VariableFor(Cell cell)
    {
        if (!variables.TryGetValue(cell.Serial, out Variable? variable))
        {
            Value first = Store.OpenFully(entry.Find(cell) ?? Store.DefaultOf(cell));
            variable = new Variable(cell, first);
            variables[cell.Serial] = variable;
        }

        return variable;
    }

    // Makes room for a cell's value at the bottom of the pass, and says whether that took more than there was.
    private bool Widen(Cell cell, Value? atTop, Value final)
    {
        bool isKnown = variables.ContainsKey(cell.Serial);
        if (!isKnown && atTop is not null && AreSame(atTop, final))
        {
            return false;
        }

        Variable variable = VariableFor(cell);
        Value[] leaves = [.. LeavesOf(Store.OpenFully(final))];
        bool hasGrown = atTop is null;
        for (int i = 0; i < leaves.Length; i++)
        {
            if (variable.Slots[i] is null && !AreSame(variable.First[i], leaves[i]))
            {
                variable.Slots[i] = new Slot(Graph, variable.First[i]);
                hasGrown = true;
            }

            if (variable.Slots[i] is { } slot)
            {
                slot.Final = leaves[i];
                hasGrown |= slot.IsReference && Admit(slot, cell);
            }
        }

        return hasGrown;
    }

    private bool Admit(Slot slot, Cell cell)
    {
        int known = slot.Candidates.Count;
        foreach (Reference final in Store.OptionsOf(slot.Final).Select(option => option.Item))
        {
            if (final is Allocation made && made.Serial >= firstSerial)
            {
                if (!slot.StandIns.Any(made.IsLike))
                {
                    slot.Add(NewStandIn(made, slot, cell));
                }
            }
            else if (!slot.Candidates.Contains(final))
            {
                slot.Candidates.Add(ExistsBeforeLoop(final) ? final : throw CannotCarry(cell));
            }
        }

        return slot.Candidates.Count > known;
    }

    private bool ExistsBeforeLoop(Reference reference)
    {
        bool IsHeld(Value held) => held is not Scalar && Store.OptionsOf(held).Any(option => option.Item == reference);
        return reference switch
        {
            Null or NoiseSource or Allocation => true,
            Opaque { Node: var node } => Walk.Find(Op.Carried, node).All(carried => carried.Id < firstNode),
            _ => entry.Values.Values.SelectMany(LeavesOf).Any(IsHeld),
        };
    }

    private Allocation NewStandIn(Allocation like, Slot slot, Cell holder)
    {
        int depth = standInDepths.TryGetValue(holder, out int outer) ? outer + 1 : 1;
        if (depth > MostStandIns || slot.StandIns.Count == MostStandIns)
        {
            throw CannotCarry(holder);
        }

        Cell[] cells = [.. like.Cells.Select(cell => Store.NewCell(cell.Type, null, cell.Name ?? holder.Name))];
        foreach (Cell cell in cells)
        {
            entry = entry.With(cell, Store.DefaultOf(cell));
            standInDepths[cell] = depth;
        }

        return like.With(cells, Store.TakeSerial());
    }

    // Copies what the pass made into a slot's stand-ins. That is exact unless two slots are left with one object.
    private bool Move(Slot slot, Dictionary<Allocation, Allocation> moves, Dictionary<Cell, Value> finals)
    {
        bool hasGrown = false;
        foreach (Allocation standIn in slot.StandIns)
        {
            Option<Allocation>[] sources = [.. SourcesOf(slot, standIn)];
            foreach (Allocation source in sources.Select(option => option.Item))
            {
                Allocation other = moves.TryGetValue(source, out Allocation? earlier) ? earlier : standIn;
                moves[source] = standIn;
                if (source.IsCopied || other != standIn)
                {
                    hasGrown |= !standIn.IsCopied || !other.IsCopied;
                    standIn.MarkCopied();
                    other.MarkCopied();
                }
            }

            for (int i = 0; i < standIn.Cells.Length && sources.Length > 0; i++)
            {
                finals[standIn.Cells[i]] = Store.Select(sources, source => Store.Read(source.Cells[i]));
            }
        }

        return hasGrown;
    }

    private IEnumerable<Option<Allocation>> SourcesOf(Slot slot, Allocation standIn) =>
        from option in Store.OptionsOf(slot.Final)
        let made = option.Item as Allocation
        where made is not null && made.Serial >= firstSerial && made.IsLike(standIn)
        select new Option<Allocation>(option.When, made);

    private FlowState Close()
    {
        FlowState after = entry;
        foreach (Variable variable in variables.Values)
        {
            int[] changing = [.. Enumerable.Range(0, variable.Slots.Length).Where(i => variable.Slots[i] is not null)];
            foreach (int leaf in changing)
            {
                Node[] nextValues = NextValues(variable.Slots[leaf]!);
                for (int i = 0; i < nextValues.Length; i++)
                {
                    variable.Nodes[leaf]![i].Next = nextValues[i];
                }
            }

            Loops.KnownChanges[(operation, variable.Cell.Origin ?? variable.Cell)] = changing;
            after = after.With(variable.Cell, variable.With(node => Op.LoopResult.Of(node)));
        }

        return after;
    }

    private Node[] NextValues(Slot slot)
    {
        if (!slot.IsReference)
        {
            return [NodeOf(slot.Final)];
        }

        IEnumerable<Node> Whens(Reference candidate) =>
            slot.StandIns.Contains(candidate)
                ? SourcesOf(slot, (Allocation)candidate).Select(source => source.When)
                : Store
                    .OptionsOf(slot.Final)
                    .Where(option => option.Item.Equals(candidate))
                    .Select(option => option.When);
        return [.. slot.Candidates.Select(candidate => Graph.Any(Whens(candidate)))];
    }

    private ModelException CannotCarry(Cell cell) =>
        Cursor.Unsupported(
            $"a loop whose count is not constant and which reassigns {(cell.Name is null ? "its result" : $"'{cell.Name}'")}, "
                + $"a '{cell.Type?.ShortName() ?? "ref"}'",
            "Keep an index instead. Such a loop can change numbers, and structs, local arrays or local objects of them"
        );

    /// <summary>A cell, with a slot for each leaf of its value that changes.</summary>
    private sealed class Variable(Cell cell, Value first)
    {
        public Cell Cell { get; } = cell;

        public Value[] First { get; } = [.. LeavesOf(first)];

        public Slot?[] Slots { get; } = new Slot?[LeavesOf(first).Count()];

        /// <summary>For each slot, its carried nodes in the latest reading.</summary>
        public Node[]?[] Nodes { get; set; } = [];

        public IEnumerable<Slot> References => Slots.OfType<Slot>().Where(slot => slot.IsReference);

        /// <summary>Its value, with something for each carried node.</summary>
        public Value With(Func<Node, Node> map)
        {
            var leaves = new Queue<Value>(
                First.Select((leaf, i) => Slots[i]?.ValueOf([.. Nodes[i]!.Select(map)]) ?? leaf)
            );
            Value Rebuild(Value part) =>
                part is Aggregate whole ? whole.With([.. whole.Parts.Select(Rebuild)]) : leaves.Dequeue();
            return Rebuild(first);
        }
    }

    private sealed class BySerial : IComparer<Cell>
    {
        public int Compare(Cell x, Cell y) => x.Serial.CompareTo(y.Serial);
    }
}
