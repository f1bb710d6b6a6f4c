using ModelGen.Generator.Graphs;
using ModelGen.Generator.Library;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Analysis;

/// <summary>One way from a mode to a mode.</summary>
/// <param name="From">The old mode; 0 in the initial method.</param>
/// <param name="Motion">The number of what happens to the continuous fields on the way.</param>
/// <param name="To">The new mode.</param>
/// <param name="Chance">Its probability, given the old mode.</param>
internal sealed record Route(int From, int Motion, int To, Node Chance);

/// <summary>The routes that reach one mode by one motion. Their sources are mixed, and then moved together.</summary>
/// <param name="Routes">At least one.</param>
/// <param name="Slot">Where the result goes. Legs that move the same lone source in the same way share it.</param>
internal sealed record Leg(Route[] Routes, int Slot)
{
    public int Motion => Routes[0].Motion;

    public int To => Routes[0].To;
}

/// <summary>Why a method cannot be split into routes, as the rest of a sentence about it.</summary>
internal sealed class NoRoutesException(string reason, int? draw = null) : Exception(reason)
{
    /// <summary>The number of the draw that is to blame, if one is.</summary>
    public int? Draw { get; } = draw;
}

/// <summary>
/// Splits a method that returns the state into routes between modes, by fixing the old mode and then each choice in
/// turn. What is left on a route has no choices, so a Gaussian filter can take it, whichever mode it depends on.
/// </summary>
internal sealed class ModeRoutes
{
    // Each costs the build a copy of the method's graph, and each motion a Kalman step's code.
    private const int MostBranches = 8192;
    private const int MostMotions = 64;

    private readonly Modes modes;
    private readonly MethodSpec method;
    private readonly List<(int From, Body Motion, int To, Node Chance)> ends = [];
    private readonly List<(int From, Check Check)> checks = [];
    private int branches;

    /// <exception cref="NoRoutesException">The modes do not switch independently of the continuous fields.</exception>
    public ModeRoutes(Modes modes, MethodSpec method)
    {
        this.modes = modes;
        this.method = method;
        Body body = method.Body.Thaw();
        int sources = method.Kind == MethodKind.Initial ? 1 : modes.All.Length;
        for (int from = 0; from < sources; from++)
        {
            Branch(from, modes.Within(modes.All[from], body), body.Graph.One);
        }

        FrozenBody[] frozen = [.. ends.Select(end => Modes.Freeze(method, end.Motion))];
        Motions = [.. frozen.Distinct()];
        if (Motions.Length > MostMotions)
        {
            throw new NoRoutesException($"moves the continuous fields in over {MostMotions} ways. Make fewer choices");
        }

        Routes =
        [
            .. ends.Select((end, i) => new Route(end.From, Array.IndexOf(Motions, frozen[i]), end.To, end.Chance))
                .GroupBy(route => (route.From, route.Motion, route.To))
                .Select(same => same.First() with { Chance = body.Graph.Sum(same.Select(route => route.Chance)) }),
        ];
        Legs = LegsOf(Routes);
    }

    /// <summary>The different things that the method does to the continuous fields.</summary>
    public FrozenBody[] Motions { get; }

    public Route[] Routes { get; }

    public Leg[] Legs { get; }

    /// <summary>The checks that fail in a mode whatever its continuous fields are. A motion has the others.</summary>
    public IEnumerable<Check> ChecksFrom(int mode) =>
        checks.Where(each => each.From == mode).Select(each => each.Check);

    private static Leg[] LegsOf(Route[] routes)
    {
        // A mixture is its target's own, so only a lone source can share.
        static (int Motion, int? From, int? To) KeyOf(Route[] leg) =>
            leg.Length == 1 ? (leg[0].Motion, leg[0].From, null) : (leg[0].Motion, null, leg[0].To);
        Route[][] legs = [.. routes.GroupBy(route => (route.To, route.Motion), (_, leg) => leg.ToArray())];
        var slots = legs.Select(KeyOf).Distinct().ToList();
        return [.. legs.Select(leg => new Leg(leg, slots.IndexOf(KeyOf(leg))))];
    }

    private static bool IsContinuous(Node value) =>
        new Walk([value]).Nodes.Any(node => node.Op == Op.State || node.Op == Op.Draw);

    private void Branch(int from, Body body, Node chance)
    {
        CountBranch();

        // The first choice has no other among its parameters.
        if (Walk.Find(Op.Draw, body.Roots).FirstOrDefault(draw => Distribution.Of(draw).IsChoice) is not { } choice)
        {
            Arrive(from, body, chance);
            return;
        }

        foreach ((Node value, Node probability) in OutcomesOf(choice).Where(each => !each.Probability.IsZero))
        {
            Branch(from, body.With(Rewriter.Replace(body.Roots, choice, value)), chance * probability);
        }
    }

    private void CountBranch()
    {
        branches++;
        if (branches > MostBranches)
        {
            throw new NoRoutesException("has too many combinations of modes and choices to list. Make fewer choices");
        }
    }

    private (Node Value, Node Probability)[] OutcomesOf(Node choice)
    {
        if (Distribution.IsInLoop(choice))
        {
            const string Reason = "makes a choice in a loop whose count is not constant. Make it before the loop";
            throw new NoRoutesException(Reason, choice.Index);
        }

        Node[] parameters = Distribution.Parameters(choice.Args);
        if (parameters.Any(IsContinuous))
        {
            const string Reason =
                "makes a choice whose probability depends on a continuous field or draw. "
                + "Let it depend only on discrete fields, inputs and parameters";
            throw new NoRoutesException(Reason, choice.Index);
        }

        return Distribution.Of(choice).Outcomes?.Invoke(choice.Graph, parameters) ?? OutcomesOfTable(parameters[0]);
    }

    // A table's length is not known, so it gets an outcome for each mode. The runtime throws if others have weight.
    private (Node Value, Node Probability)[] OutcomesOfTable(Node table)
    {
        Node total = Distribution.OfTable("§Tables.Total({1})", table);
        Node areSound = total > 0 & total <= double.MaxValue;
        (Node, Node) Outcome(int number)
        {
            Node value = table.Graph.Constant(number);
            Node share = Op.Lookup.Of(table, value) / total;

            // As with listed outcomes, the first stands for them all if the weights are out of range.
            return (value, areSound.Choose(share, number == 0 ? 1 : 0));
        }

        IEnumerable<int> named = modes.All.SelectMany(mode => mode.Values).Where(value => value >= 0);
        return [.. Enumerable.Range(0, modes.All.Length).Union(named).Select(Outcome)];
    }

    private void Arrive(int from, Body body, Node chance)
    {
        foreach (int field in modes.Discrete.Where(field => IsContinuous(body.Outputs[field])))
        {
            throw new NoRoutesException(
                $"sets '{method.Output.Fields[field].Name}' from a continuous field or draw. "
                    + "Choose it with noise.Bernoulli or noise.Categorical"
            );
        }

        ILookup<bool, Check> byMotion = body.Checks.ToLookup(check => IsContinuous(check.Failed));
        checks.AddRange(byMotion[false].Select(check => (from, check with { Failed = chance > 0 & check.Failed })));
        var motion = new Body(body.Graph, [.. modes.Continuous.Select(i => body.Outputs[i])], [.. byMotion[true]]);

        // The new mode is a constant, unless an input or a parameter has a say in it.
        Node[] next = [.. modes.Discrete.Select(field => body.Outputs[field])];
        for (int to = 0; to < modes.All.Length; to++)
        {
            int[] values = modes.All[to].Values;
            Node arrives = body.Graph.All(next.Select((value, i) => value.EqualTo(values[i])));
            if (!arrives.IsFalse)
            {
                CountBranch();
                Body known = motion.Rewrite(
                    node => !node.IsConstant && next.Contains(node),
                    (node, _) => body.Graph.Constant(values[Array.IndexOf(next, node)])
                );
                ends.Add((from, known, to, arrives.Choose(chance, 0)));
            }
        }
    }
}
