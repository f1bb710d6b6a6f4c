using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Printing;

internal sealed partial class BodyPrinter
{
    private void DefineLoopResult(Node result)
    {
        if (!printed.ContainsKey(result.Args[0]))
        {
            DefineLoop(result.Args[0].Loop!);
        }

        printed[result] = printed[result.Args[0]];
    }

    // When lanes disagree about going on, the loop runs until the last is done, and the others keep their values.
    private void DefineLoop(Loop loop)
    {
        Node[] variables = schedule.VariablesOf(loop);
        foreach (Node carried in variables)
        {
            Code first = IsVector(carried) ? AsVector(carried.Args[0]) : printed[carried.Args[0]];
            Variable variable = Declare(carried, "carried");
            statements.Add(
                new Statement($"{Splitter.Let}{variable.Name} = {first.Text};", first.Cost + 1, false, variable)
            );
        }

        if (loop.Condition.IsFalse)
        {
            return;
        }

        (List<Statement> outer, int handedOutside) = (statements, handed.Count);
        statements = [];
        Ensure(loop.Condition);
        Code condition = loop.Condition.IsTrue ? new Code("§Require.Always") : printed[loop.Condition];
        bool isMasked = IsVector(loop.Condition);
        string done = isMasked
            ? $"{lanes!.Width.Class}.NoneWhereAllBitsSet({condition.Text})"
            : "!" + condition.Within(Binding.Primary);
        statements.Add(new Statement($"if ({done})\n{{\n    break;\n}}\n", condition.Cost + 1, StaysInMethod: true));

        variables = Array.FindAll(variables, carried => carried.Next != carried);
        Code[] nextValues = Array.ConvertAll(variables, carried =>
        {
            Ensure(carried.Next!);
            Code next = IsVector(carried) ? AsVector(carried.Next!) : printed[carried.Next!];
            return isMasked
                ? Code.Apply(lanes!.Width.Form(Op.Select.VectorForm!), 1, condition, next, printed[carried])
                : next;
        });
        AssignTogether(
            [.. variables.Select(carried => printed[carried].Text)],
            nextValues,
            [.. variables.Select(carried => IsVector(carried) ? lanes!.Width.Type : TypeOf(carried))]
        );

        Statement body = Lay();
        statements = outer;
        handed.RemoveRange(handedOutside, handed.Count - handedOutside);
        statements.Add(
            new Statement(
                $"while (true)\n{{\n    {body.Text.Replace("\n", "\n    ").Replace("\n    \n", "\n\n")}\n}}\n",
                body.Cost + 2,
                false
            )
        );
    }

    // Every next value is computed from the old ones before any is assigned.
    private void AssignTogether(string[] targets, Code[] values, string[] types)
    {
        const int MostInOneTuple = 4;
        if (targets.Length is > 0 and <= MostInOneTuple)
        {
            string List(IEnumerable<string> items) =>
                targets.Length == 1 ? items.Single() : $"({string.Join(", ", items)})";
            statements.Add(
                new Statement(
                    $"{List(targets)} = {List(values.Select(value => value.Text))};",
                    values.Sum(value => value.Cost + 1),
                    false
                )
            );
            return;
        }

        Variable[] staged = [.. targets.Select((target, i) => new Variable(names.Take(target + "Next"), types[i]))];
        statements.AddRange(
            staged.Select(
                (variable, i) =>
                    new Statement(
                        $"{Splitter.Let}{variable.Name} = {values[i].Text};",
                        values[i].Cost + 1,
                        false,
                        variable
                    )
            )
        );
        statements.AddRange(
            staged.Select((variable, i) => new Statement($"{targets[i]} = {variable.Name};", 1, false))
        );
    }
}
