using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Printing;

/// <summary>Spells one operation, whose arguments have been printed.</summary>
internal sealed class OperationPrinter(Schedule schedule, Locals locals)
{
    private const int ExternalCost = 3;
    private const int LaneLoopCost = 8;
    private const int OffsetLookupCost = 4;

    // So small an offset cannot bring a start that is beyond an int's range back into a table.
    private const double MostOffset = 1 << 20;

    private readonly Lazy<string> lane = new(() => locals.Names.Take("lane"));
    private readonly Lazy<string> laneValue = new(() => locals.Names.Take("laneValue"));

    public Code CodeOf(Node node)
    {
        bool isVector = locals.IsVector(node);
        return CodeOf(node, isVector, (form, args) => Operands(form, args, isVector));
    }

    /// <summary>The C# for each hole of a form, with no calls nested too deeply once they are filled in.</summary>
    public Code[] Operands(string form, Node[] values, bool asVectors)
    {
        int[] depths = CallNesting.Depths(form);
        int CallsAround(int hole)
        {
            int place = form.IndexOf(Template.Hole(hole), StringComparison.Ordinal);
            return place < 0 ? 0 : depths[place];
        }

        return [.. values.Select((value, i) => locals.Operand(value, asVectors, CallsAround(i)))];
    }

    /// <summary>Computes both results of a <see cref="JointFunction"/>, given either first.</summary>
    public void DefineJointly(Node node, Node partner)
    {
        JointFunction function = JointFunction.Of(node.Op)!;
        bool isVector = locals.IsVector(node);
        Code argument = locals.Operand(node.Args[0], isVector, callsAround: 1);
        Variable Declare(Op op) => locals.Declare(node.Op == op ? node : partner, op.Name.CamelCased());
        Variable first = Declare(function.First);
        Variable second = Declare(function.Second);
        string call = $"{(isVector ? "§LaneMath" : "§ScalarMath")}.{function.Name}({argument.Text})";
        string text = $"({Splitter.Let}{first.Name}, {Splitter.Let}{second.Name}) = {call};";
        locals.Add(new PrintedStatement(text, function.First.Cost + argument.Cost, first, second));
    }

    /// <summary>Computes a value that has no vector form, one lane at a time.</summary>
    public void DefineByLane(Node node)
    {
        Code value = CodeOf(node, isVector: false, (_, args) => Array.ConvertAll(args, InLane));

        // An object cannot be put in a vector, so its code goes inside the loop of whatever uses it.
        if (node.Sort == Sort.Object)
        {
            locals[node] = value;
            return;
        }

        Width width = locals.Width;
        Variable result = locals.Declare(node);
        string element = node.Sort == Sort.Real ? laneValue.Value : $"§LaneMath.Mask({laneValue.Value})";
        string[] lines =
        [
            $"{Splitter.Let}{result.Name} = {width.Type}.Zero;",
            $"for (int {lane.Value} = 0; {lane.Value} < {width.Type}.Count; {lane.Value}++)",
            "{",
            $"    {Locals.TypeOf(node)} {laneValue.Value} = {value.Text};",
            $"    {result.Name} = {width.Class}.WithElement({result.Name}, {lane.Value}, {element});",
            "}\n",
        ];
        locals.Add(new PrintedStatement(string.Join("\n", lines), value.Cost + LaneLoopCost, result));
    }

    private static bool IsClear(Node node) => node.IsConstant && BitConverter.DoubleToInt64Bits(node.Value) == 0;

    private static Code External(Node node, Code[] args)
    {
        string text = Template.Fill(node.Detail.Text, i => args[i].Within(Binding.Primary));
        Code call = Code.Foreign(text, ExternalCost);
        var otherwise = new Code($"default({Locals.TypeOf(node)})");
        return node.Args[0].IsTrue ? call : Code.Apply(Op.Select.ScalarForm!, 1, args[0], call, otherwise);
    }

    private Code CodeOf(Node node, bool isVector, Func<string, Node[], Code[]> operands)
    {
        if (schedule.FusedArgument(node) is int fused)
        {
            return MultiplyAdd(node, fused, isVector, operands);
        }

        if (node.Op == Op.External)
        {
            return External(node, operands(node.Detail.Text, node.Args));
        }

        if (node.Op == Op.Lookup && !locals.IsVector(node) && OffsetLookup(node) is { } lookup)
        {
            return lookup;
        }

        string form = FormOf(node, isVector);
        Code[] args = operands(form, node.Args);

        // A vector times a plain number reads better, and halves the compiler's memory on a large table of them.
        if (isVector && node.Op == Op.Multiply)
        {
            args = [.. node.Args.Select((factor, i) => factor.IsConstant ? Code.Literal(factor.Value) : args[i])];
        }

        return Code.Apply(form, node.Op.Cost, args);
    }

    // Converting an index takes several instructions. With the offset added afterwards, a row of a table shares them.
    private Code? OffsetLookup(Node lookup)
    {
        Node index = lookup.Args[1];
        if (
            index.Op != Op.Add
            || index.Args is not [var start, { IsConstant: true, Value: > 0 and < MostOffset } offset]
        )
        {
            return null;
        }

        string form = $"§Tables.Number({{0}}, unchecked((int){{1}} + {Literals.Of((int)offset.Value)}))";
        bool isShared = locals.Has(start) && locals[start].IsName;
        return isShared ? Code.Apply(form, OffsetLookupCost, Operands(form, [lookup.Args[0], start], false)) : null;
    }

    private string FormOf(Node node, bool isVector)
    {
        // Only a draw inside a loop is made here. Its argument counts the passes.
        if (node.Op.IsParticleDraw)
        {
            string kind = node.Op == Op.NormalDraw ? "Normal" : "Uniform";
            return $"§LaneMath.{kind}(stream, particle, {Literals.Of(node.Index)}, {{0}})";
        }

        // The JIT does not see that a select with a zero is one instruction.
        if (isVector && node.Op == Op.Select && (IsClear(node.Args[1]) || IsClear(node.Args[2])))
        {
            return locals.Width.Form(IsClear(node.Args[1]) ? "Simd.AndNot({2}, {0})" : "Simd.BitwiseAnd({1}, {0})");
        }

        return isVector ? locals.Width.Form(node.Op.VectorForm!) : node.Op.ScalarForm!;
    }

    private Code MultiplyAdd(Node sum, int fused, bool isVector, Func<string, Node[], Code[]> operands)
    {
        string form = (isVector ? locals.Width.Class : "double") + ".MultiplyAddEstimate({0}, {1}, {2})";
        Node[] parts = [.. sum.Args[fused].Args, sum.Args[1 - fused]];
        Code[] args = operands(form, parts);
        if (sum.Op == Op.Subtract)
        {
            // c − a b negates a, and a b − c negates c.
            int negated = fused == 1 ? 0 : 2;
            args[negated] = Negated(parts[negated], args[negated], isVector);
        }

        return Code.Apply(form, 1, args);
    }

    private Code Negated(Node node, Code code, bool isVector)
    {
        if (!node.IsConstant)
        {
            return Code.Apply(Op.Negate.ScalarForm!, 0, code);
        }

        Code opposite = Code.Literal(-node.Value);
        return isVector ? Code.Apply(locals.Width.Class + ".Create({0})", 1, opposite) : opposite;
    }

    private Code InLane(Node node)
    {
        if (!locals.IsVector(node) || node.Sort == Sort.Object)
        {
            return locals[node];
        }

        string element = $"{locals[node].Text}[{lane.Value}]";
        return node.Sort == Sort.Real ? new Code(element) : new Code($"{element} != 0", Binding.Comparison);
    }
}
