using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Printing;

/// <summary>How a kernel's values lie across lanes.</summary>
/// <param name="Width">The vector type.</param>
/// <param name="Varying">The values that differ between lanes. All others stay scalars.</param>
/// <param name="DrawInLoop">The form of a draw inside a loop, given its count of passes as {0}.</param>
internal sealed record Lanes(Width Width, ISet<Node> Varying, Func<Node, string> DrawInLoop);

/// <summary>The one printer from graphs to C#, for doubles and for every vector width.</summary>
internal sealed partial class BodyPrinter
{
    private const int LongestInlined = 90;

    private readonly Func<Node, Code?> given;
    private readonly NameScope names;
    private readonly Lanes? lanes;
    private readonly Schedule schedule;
    private readonly Dictionary<Node, Code> printed = [];
    private readonly List<Variable> handed;
    private List<Statement> statements = [];
    private string? laneName;

    private BodyPrinter(
        Routine routine,
        Func<Node, Code?> given,
        NameScope names,
        IEnumerable<Variable> inScope,
        Lanes? lanes
    )
    {
        this.given = given;
        this.names = names;
        this.lanes = lanes;
        handed = [.. inScope.Where(variable => variable.IsRefLike)];
        schedule = new Schedule(routine, node => node.IsConstant || given(node) is not null, IsVector);
    }

    /// <param name="routine">What to do.</param>
    /// <param name="given">The C# for each value that comes from outside; null for any other.</param>
    /// <param name="names">The method's names.</param>
    /// <param name="inScope">The method's variables.</param>
    /// <param name="lanes">For a kernel, its lanes.</param>
    public static string Print(
        Routine routine,
        Func<Node, Code?> given,
        NameScope names,
        IEnumerable<Variable> inScope,
        Lanes? lanes = null
    )
    {
        var printer = new BodyPrinter(routine, given, names, inScope, lanes);
        foreach (Step step in routine.Steps)
        {
            printer.Print(step);
        }

        return printer.Lay().Text;
    }

    public static string TypeOf(Node node) =>
        node.Sort switch
        {
            Sort.Real => "double",
            Sort.Boolean => "bool",
            _ => node.Detail.TypeName.TrimStart('*'),
        };

    /// <summary>Whether a value is a span or another ref struct, whose type is marked with a star.</summary>
    public static bool IsRefLike(Node node) => node.Detail.TypeName.StartsWith("*", StringComparison.Ordinal);

    private static bool IsName(Code code) => code.Text.All(c => char.IsLetterOrDigit(c) || c is '_' or '@');

    private bool IsVector(Node node) => lanes is not null && lanes.Varying.Contains(node);

    private Code AsVector(Node node) => IsVector(node) ? printed[node] : lanes!.Width.Broadcast(node, printed[node]);

    private Statement Lay() => Splitter.Lay(statements, handed, names);

    private void Print(Step step)
    {
        Array.ForEach(step.Values, Ensure);
        if (step.Text.Length > 0)
        {
            Code[] values = Array.ConvertAll(step.Values, value =>
                step.TakesVectors ? AsVector(value) : printed[value]
            );
            string text = values.Length == 0 ? step.Text : Template.Fill(step.Text, i => values[i].Text);
            statements.Add(new Statement(text, values.Sum(value => value.Cost + 1), step.StaysInMethod));
        }
    }

    private void Ensure(Node root)
    {
        var pending = new Stack<(Node Node, bool IsReady)>([(root, false)]);
        while (pending.Count > 0)
        {
            (Node node, bool isReady) = pending.Pop();
            if (printed.ContainsKey(node))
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
        if (node.IsConstant)
        {
            printed[node] = Code.Literal(node);
        }
        else if (given(node) is { } code)
        {
            Bind(node, code);
        }
        else if (node.Op == Op.LoopResult)
        {
            DefineLoopResult(node);
        }
        else if (schedule.RunsByLane(node))
        {
            DefineByLane(node);
        }
        else if (schedule.PartnerOf(node) is { } partner)
        {
            DefineSinCos(node.Op == Op.Sin ? node : partner, node.Op == Op.Sin ? partner : node);
        }
        else
        {
            Bind(node, Expression(node, IsVector(node) ? AsVector : arg => printed[arg], IsVector(node)));
        }
    }

    private Code Expression(Node node, Func<Node, Code> code, bool isVector)
    {
        if (schedule.FusedArgument(node) is >= 0 and int fused)
        {
            Code[] args = [code(node.Args[fused].Args[0]), code(node.Args[fused].Args[1]), code(node.Args[1 - fused])];
            if (node.Op == Op.Subtract)
            {
                Node negated = fused == 1 ? node.Args[1].Args[0] : node.Args[1];
                Code opposite = Code.Literal(-negated.Value);
                args[fused == 1 ? 0 : 2] =
                    !negated.IsConstant ? Code.Apply("-{0}", 0, code(negated))
                    : isVector ? Code.Apply(lanes!.Width.Class + ".Create({0})", 1, opposite)
                    : opposite;
            }

            return Code.Apply(
                (isVector ? lanes!.Width.Class : "double") + ".MultiplyAddEstimate({0}, {1}, {2})",
                1,
                args
            );
        }

        if (node.Op == Op.External)
        {
            Code[] args = Array.ConvertAll(node.Args, arg => code(arg));
            Code call = Code.Foreign(Template.Fill(node.Detail.Text, i => args[i].Within(Binding.Primary)), 3);
            return node.Args[0].IsTrue
                ? call
                : Code.Apply("{0} ? {1} : {2}", 1, args[0], call, new Code($"default({TypeOf(node)})"));
        }

        string form =
            node.Op == Op.NormalDraw || node.Op == Op.UniformDraw ? lanes!.DrawInLoop(node)
            : isVector ? lanes!.Width.Form(node.Op.VectorForm!)
            : node.Op.ScalarForm!;
        return Code.Apply(form, node.Op.Cost, Array.ConvertAll(node.Args, arg => code(arg)));
    }

    private void Bind(Node node, Code code)
    {
        if (IsName(code) || !(schedule.NeedsVariable(node) || code.Text.Length > LongestInlined))
        {
            printed[node] = code;
            return;
        }

        Variable variable = Declare(node);
        statements.Add(
            new Statement($"{Splitter.Let}{variable.Name} = {code.Text};", code.Cost + 1, variable.IsRefLike, variable)
        );
        handed.AddRange(variable.IsRefLike ? [variable] : []);
    }

    private Variable Declare(Node node, string? fallbackName = null)
    {
        var variable = new Variable(
            names.Take(node.Name ?? fallbackName),
            IsVector(node) ? lanes!.Width.Type : TypeOf(node)
        )
        {
            IsRefLike = IsRefLike(node),
        };
        printed[node] = new Code(variable.Name);
        return variable;
    }

    private void DefineSinCos(Node sin, Node cos)
    {
        Code angle = printed[sin.Args[0]];
        Variable first = Declare(sin, "sin"),
            second = Declare(cos, "cos");
        string call = $"{(IsVector(sin) ? "§LaneMath" : "§ScalarMath")}.SinCos({angle.Text})";
        statements.Add(
            new Statement(
                $"({Splitter.Let}{first.Name}, {Splitter.Let}{second.Name}) = {call};",
                Op.Sin.Cost + angle.Cost,
                false,
                first,
                second
            )
        );
    }

    // An object cannot be put in a vector, so its code goes inside the loop of whatever uses it.
    private void DefineByLane(Node node)
    {
        string lane = laneName ??= names.Take("lane");
        Code InLane(Node arg) =>
            !IsVector(arg) || arg.Sort == Sort.Object ? printed[arg]
            : arg.Sort == Sort.Real ? new Code($"{printed[arg].Text}[{lane}]")
            : new Code($"{printed[arg].Text}[{lane}] != 0", Binding.Comparison);
        Code value = Expression(node, InLane, isVector: false);
        if (node.Sort == Sort.Object)
        {
            printed[node] = value;
            return;
        }

        Width width = lanes!.Width;
        Variable result = Declare(node);
        string element = node.Sort == Sort.Real ? value.Text : $"§LaneMath.Mask({value.Text})";
        statements.Add(
            new Statement(
                $$"""
                {{Splitter.Let}}{{result.Name}} = {{width.Type}}.Zero;
                for (int {{lane}} = 0; {{lane}} < {{width.Type}}.Count; {{lane}}++)
                {
                    {{result.Name}} = {{width.Class}}.WithElement({{result.Name}}, {{lane}}, {{element}});
                }
                """.Replace("\r", ""),
                value.Cost + 8,
                false,
                result
            )
        );
    }
}
