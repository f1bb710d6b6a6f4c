using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;

namespace ModelGen.Generator.Printing;

/// <summary>
/// Spells a run-time loop. When lanes disagree about going on, it runs until the last is done, and the others keep
/// their values.
/// </summary>
/// <param name="schedule">What lies in each loop.</param>
/// <param name="locals">The body so far.</param>
/// <param name="ensure">Prints a value and all that it needs.</param>
internal sealed class LoopPrinter(Schedule schedule, Locals locals, Action<Node> ensure)
{
    private const int MostInOneTuple = 4;

    public void DefineResult(Node result)
    {
        Node carried = result.Args[0];
        if (!locals.Has(carried))
        {
            Print(carried.Loop!);
        }

        locals[result] = locals[carried];
    }

    private void Print(Loop loop)
    {
        Node[] variables = [.. schedule.Walk.VariablesOf(loop)];
        Dictionary<Node, Variable> declared = [];
        foreach (Node carried in variables)
        {
            Code first = locals.Operand(carried.Args[0], locals.IsVector(carried));
            declared[carried] = locals.Declare(carried, "carried");
            locals.Let(declared[carried], first);
        }

        if (loop.Condition.IsFalse)
        {
            return;
        }

        Node[] changing = Array.FindAll(variables, carried => carried.Next != carried);
        PrintedStatement body = locals.Nested(() =>
        {
            PrintExit(loop.Condition);
            Code[] nextValues = Array.ConvertAll(changing, NextValue);
            AssignTogether([.. changing.Select(carried => declared[carried])], nextValues);
        });
        locals.Add(new PrintedStatement(CodeWriter.Braced("while (true)", body.Text) + "\n", body.Cost + 2));
    }

    private void PrintExit(Node condition)
    {
        ensure(condition);
        bool isMasked = locals.IsVector(condition);
        Code goesOn = condition.IsTrue
            ? new Code("§Require.Always")
            : locals.Operand(condition, isMasked, callsAround: 1);
        string isDone = isMasked
            ? $"{locals.Width.Class}.NoneWhereAllBitsSet({goesOn.Text})"
            : "!" + goesOn.Within(Binding.Primary);
        string text = CodeWriter.Braced($"if ({isDone})", "break;") + "\n";
        locals.Add(new PrintedStatement(text, goesOn.Cost + 1) { StaysInMethod = true });
    }

    private Code NextValue(Node carried)
    {
        ensure(carried.Next!);
        Node condition = carried.Loop!.Condition;
        if (!locals.IsVector(condition))
        {
            return locals.Operand(carried.Next!, locals.IsVector(carried));
        }

        Code next = locals.Operand(carried.Next!, locals.IsVector(carried), callsAround: 1);
        return Code.Apply(locals.Width.Form(Op.Select.VectorForm!), 1, locals[condition], next, locals[carried]);
    }

    // Every next value is computed from the old ones before any is assigned.
    private void AssignTogether(Variable[] targets, Code[] values)
    {
        if (targets.Length is > 0 and <= MostInOneTuple)
        {
            string Tuple(IEnumerable<string> items) =>
                targets.Length == 1 ? items.Single() : $"({string.Join(", ", items)})";
            string text =
                $"{Tuple(targets.Select(target => target.Name))} = {Tuple(values.Select(value => value.Text))};";
            locals.Add(new PrintedStatement(text, values.Sum(value => value.Cost + 1)));
            return;
        }

        Variable[] staged =
        [
            .. targets.Select(target => target with { Name = locals.Names.Take(target.Name + "Next") }),
        ];
        for (int i = 0; i < targets.Length; i++)
        {
            locals.Let(staged[i], values[i]);
        }

        for (int i = 0; i < targets.Length; i++)
        {
            locals.Add(new PrintedStatement($"{targets[i].Name} = {staged[i].Name};", Cost: 1));
        }
    }
}
