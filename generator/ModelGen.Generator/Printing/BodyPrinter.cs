using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Printing;

/// <summary>
/// The one printer from graphs to C#, for doubles and for every vector width. It prints each value just before the
/// first step that needs it.
/// </summary>
internal sealed class BodyPrinter
{
    // An expression with more spaces than this, and so about as many operands and operators, gets a variable.
    private const int MostSpacesInlined = 12;

    private readonly Func<Node, Code?> given;
    private readonly Schedule schedule;
    private readonly Locals locals;
    private readonly OperationPrinter operations;
    private readonly LoopPrinter loops;

    private BodyPrinter(Func<Node, Code?> given, Schedule schedule, Locals locals)
    {
        this.given = given;
        this.schedule = schedule;
        this.locals = locals;
        operations = new OperationPrinter(schedule, locals);
        loops = new LoopPrinter(schedule, locals, Ensure);
    }

    /// <param name="steps">What to do.</param>
    /// <param name="given">The C# for each value that comes from outside; null for any other.</param>
    /// <param name="names">The method's names.</param>
    /// <param name="inScope">The method's variables.</param>
    /// <param name="lanes">For a kernel, its lanes.</param>
    /// <param name="spills">When to choose which numbers wait in memory.</param>
    public static string Print(
        IReadOnlyList<Step> steps,
        Func<Node, Code?> given,
        NameScope names,
        IEnumerable<Variable> inScope,
        Lanes? lanes = null,
        Spilling spills = Spilling.Never
    )
    {
        bool IsGiven(Node node) => node.IsConstant || given(node) is not null;
        bool IsVector(Node node) => lanes?.Varying.Contains(node) ?? node.IsPair;
        var schedule = new Schedule(steps, IsGiven, IsVector);
        var locals = new Locals(names, new Namer(schedule.Walk), inScope, lanes);
        var printer = new BodyPrinter(given, schedule, locals);
        foreach (Step step in steps)
        {
            printer.Print(step);
        }

        // Only a loop assigns a variable twice. Pairs mark the steps of one filter, which wait on their chains.
        bool copiesShared = schedule.HasPairs && !schedule.Walk.Loops.Any();
        bool choosesSpills =
            spills == Spilling.Always
            || (spills == Spilling.InOnePiece && locals.FitsOneMethod && !schedule.Walk.Loops.Any());
        return (choosesSpills ? locals.LayWithSpills() : locals.Lay(copiesShared)).Text;
    }

    private void Print(Step step)
    {
        Array.ForEach(step.Values, Ensure);
        if (step.OnlyComputes)
        {
            return;
        }

        Code[] values = operations.Operands(step.Text, step.Values, step.TakesVectors);
        string text = values.Length == 0 ? step.Text : Template.Fill(step.Text, i => values[i].Text);
        locals.Add(
            new PrintedStatement(text, values.Sum(value => value.Cost + 1)) { StaysInMethod = step.StaysInMethod }
        );
    }

    // Depth first, with a stack of its own, since a graph can be very deep.
    private void Ensure(Node root)
    {
        var pending = new Stack<(Node Node, bool IsReady)>([(root, false)]);
        while (pending.Count > 0)
        {
            (Node node, bool isReady) = pending.Pop();
            if (locals.Has(node))
            {
                continue;
            }

            if (isReady)
            {
                Define(node);
                continue;
            }

            pending.Push((node, true));
            Node[] prerequisites = schedule.Prerequisites(node);
            for (int i = prerequisites.Length - 1; i >= 0; i--)
            {
                pending.Push((prerequisites[i], false));
            }
        }
    }

    private void Define(Node node)
    {
        Cancellation.Check();
        if (node.IsConstant)
        {
            locals[node] = Code.Literal(node);
        }
        else if (given(node) is { } code)
        {
            Bind(node, code);
        }
        else if (node.Op == Op.LoopResult)
        {
            loops.DefineResult(node);
        }
        else if (node.Op == Op.Pair)
        {
            string form = Op.Pair.ScalarForm!;
            Bind(node, Code.Apply(form, Op.Pair.Cost, operations.Operands(form, node.Args, asVectors: false)));
        }
        else if (schedule.RunsByLane(node))
        {
            operations.DefineByLane(node);
        }
        else if (schedule.PartnerOf(node) is { } partner)
        {
            operations.DefineJointly(node, partner);
        }
        else
        {
            Bind(node, operations.CodeOf(node));
        }
    }

    private void Bind(Node node, Code code)
    {
        bool isLong = code.Text.Count(char.IsWhiteSpace) > MostSpacesInlined;
        if (!code.IsName && (isLong || schedule.NeedsVariable(node)))
        {
            locals.Let(locals.Declare(node), code);
        }
        else
        {
            locals[node] = code;
        }
    }
}
