using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;
using static ModelGen.Generator.Filters.FilterClass;

namespace ModelGen.Generator.Filters;

/// <summary>
/// Writes the ordinary case of an <c>ImmFilter</c>'s prediction: every lasting mode is possible, and no weight is
/// near underflow. The method returns false, with nothing changed, for a step that the engine must lead.
/// </summary>
internal sealed class FusedSwitch(FilterClass filter, ModeForms forms, MomentStruct moments)
{
    // These two are the runtime's.
    private const double LeastPlainWeight = 1e-200;
    private const double Tolerance = 1e-10;

    // Beyond these, straight-line code costs the build more than it gains on the runtime's loops.
    private const int MostRoutes = 256;
    private const int MostMixedMoments = 3000;

    private readonly CallSite site = filter.Site(filter.Model.Transition);
    private readonly int[] lasting = Lasting(forms.Transition.Routes);
    private readonly Dictionary<int, Method> mixers = [];

    private ModeRoutes Transition => forms.Transition;

    private Leg[] Legs => Transition.Legs;

    private Graph Graph => Transition.Routes[0].Chance.Graph;

    private ShapeSpec State => forms.Support.Model.State;

    private IEnumerable<int> AllModes => Enumerable.Range(0, forms.Modes.All.Length);

    /// <summary>The method and its helpers, or none if they would be too large.</summary>
    /// <param name="motions">The method that takes each motion.</param>
    public Method[] Declare(Method[] motions)
    {
        IEnumerable<int> counts = Legs.Select(leg => leg.Routes.Length).Concat(AllModes.Select(to => Into(to).Length));
        int mixedMoments = counts.Where(count => count > 1).Distinct().Sum() * Matrix.TriangleSize(State.Count);
        if (lasting.Length == 0 || Transition.Routes.Length > MostRoutes || mixedMoments > MostMixedMoments)
        {
            return [];
        }

        LeaveUnlessOrdinary();
        foreach (IGrouping<int, Leg> sharing in Legs.GroupBy(leg => leg.Slot))
        {
            Move(sharing.First(), motions);
        }

        Variable next = site.Body.Span("nextProbabilities", Types.Span);
        site.Body.Add(new Gap(), new Declare(next, Engine.Dot("NextProbabilities")));
        foreach (int mode in AllModes)
        {
            Arrive(mode, next);
        }

        site.Body.Add(new Evaluate(Engine.Call("Advance")), new Return(true));
        Method method = site.AsHelper(filter.Names.TakeMember("SwitchOrdinarily"), Types.Bool);
        return [method with { Jit = Jit.Optimized }, .. mixers.Values];
    }

    private Leg[] Into(int mode) => Array.FindAll(Legs, leg => leg.To == mode);

    // A mode that no cycle leads to is possible only in the first steps of a run.
    private static int[] Lasting(Route[] routes)
    {
        int[] entered = [.. routes.Select(route => route.To).Distinct().OrderBy(mode => mode)];
        Route[] left = Array.FindAll(routes, route => entered.Contains(route.From));
        return left.Length == routes.Length ? entered : Lasting(left);
    }

    private Node WeightOf(Route route) =>
        lasting.Contains(route.From) ? route.Chance * Graph.Element("probabilities", route.From) : Graph.Zero;

    private Node WeightOf(IEnumerable<Leg> legs) => Graph.Sum(legs.SelectMany(leg => leg.Routes).Select(WeightOf));

    private bool IsAlone(Leg leg) => Into(leg.To).Length == 1 && Legs.Count(other => other.Slot == leg.Slot) == 1;

    private void LeaveUnlessOrdinary()
    {
        Routine body = site.Body;
        ulong bits = lasting.Aggregate(0UL, (all, mode) => all | 1UL << mode);
        body.Add(new If(new Not(Engine.Call("ArePossible", new Symbol($"0x{bits:X}"))), new Return(false)));

        Variable probabilities = body.Span("probabilities", Types.ReadOnlySpan);
        body.Bind("probabilities", probabilities);
        body.Add(new Declare(probabilities, Engine.Dot("Probabilities")));
        foreach (Route route in Transition.Routes)
        {
            WeightOf(route).Named($"from{forms.Modes.All[route.From].Word}To{forms.Modes.All[route.To].Word}");
        }

        Node fails = Graph.Any(lasting.SelectMany(Transition.ChecksFrom).Select(check => check.Failed));
        Node TotalFrom(int mode) =>
            Graph.Sum(Transition.Routes.Where(route => route.From == mode).Select(route => route.Chance));
        Node areComplete = Graph.All(lasting.Select(mode => Op.Abs.Of(TotalFrom(mode) - 1) <= Tolerance));
        Node[] totals = [.. lasting.Select(mode => WeightOf(Into(mode)).Named($"to{forms.Modes.All[mode].Word}"))];
        IEnumerable<Node> weights = Legs.GroupBy(leg => leg.Slot).Select(WeightOf).Where(weight => !weight.IsZero);
        Node arePlain = Graph.All(weights.Union(totals).Select(weight => weight > LeastPlainWeight));
        body.Add(new If(!(!fails & areComplete & arePlain), new Return(false)));
    }

    private void Move(Leg leg, Method[] motions)
    {
        (Expression Place, Node Weight)[] sources =
        [
            .. leg
                .Routes.Where(route => !WeightOf(route).IsZero)
                .Select(route => (Engine.Call("PlaceOf", route.From), WeightOf(route))),
        ];
        if (sources.Length == 0)
        {
            return;
        }

        Expression source = sources.Length == 1 ? sources[0].Place : Engine.Dot("MixturePlace");
        Expression target = IsAlone(leg) ? Engine.Call("NextPlaceOf", leg.To) : Engine.Call("SlotPlace", leg.Slot);
        site.Body.Add(new Gap());
        if (sources.Length > 1)
        {
            Mix(source, sources);
        }

        site.Body.Add(new Evaluate(Engine.Call("Aim", source, target)));
        site.Body.Add(new Evaluate(Expression.This.Call(motions[leg.Motion].Name, site.Arguments)));
    }

    private void Arrive(int mode, Variable next)
    {
        Leg[] legs = Array.FindAll(Into(mode), leg => !WeightOf([leg]).IsZero);
        Expression target = Engine.Call("NextPlaceOf", mode);
        site.Body.Add(new Assign(next[mode], WeightOf(legs)));
        if (legs.Length > 1)
        {
            Mix(target, [.. legs.Select(each => (Engine.Call("SlotPlace", each.Slot), WeightOf([each])))]);
            site.Body.Add(new Evaluate(Engine.Call("VerifyNext", mode)));
        }
        else if (legs is [Leg leg] && !IsAlone(leg))
        {
            site.Body.Add(new Evaluate(Engine.Call("Copy", Engine.Call("SlotPlace", leg.Slot), target)));
        }
    }

    private void Mix(Expression target, (Expression Place, Node Weight)[] parts)
    {
        if (!mixers.TryGetValue(parts.Length, out Method? mixer))
        {
            mixer = new Mixing(State, moments, parts.Length).Declare(filter.Names.TakeMember($"Mix{parts.Length}"));
            mixers[parts.Length] = mixer;
        }

        IEnumerable<Expression> arguments = parts.SelectMany(part => (Expression[])[part.Place, part.Weight]);
        site.Body.Add(new Evaluate(Expression.This.Call(mixer.Name, [target, .. arguments])));
    }
}
