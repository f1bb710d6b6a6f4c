using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Analysis;

/// <summary>The transition as it can be run again later: from the inputs and parameters that it had, which the engine holds.</summary>
internal static class Replayed
{
    /// <summary>Every number of the inputs, and then each number that the transition reads from the model or from an object.</summary>
    public static Node[] ValuesToHold(ModelSpec model, Graph graph)
    {
        IEnumerable<string> inputs = model.Transition.Inputs.SelectMany(input =>
            input.Fields.Select(field => Template.Fill(field.Read, input.Name))
        );
        return
        [
            .. inputs.Select((text, i) => graph.Make(Op.Input, new Detail(Sort.Real, i, text))),
            .. Parameters(model.Transition.Body, graph)
                .Select(node => node.Sort == Sort.Real ? node : node.Choose(1, 0)),
        ];
    }

    /// <param name="model">The model.</param>
    /// <param name="graph">Where to build it.</param>
    /// <param name="span">The C# of the held values.</param>
    /// <param name="start">Where in that span they begin.</param>
    public static Body Transition(ModelSpec model, Graph graph, string span = "this.engine.Held", int start = 0)
    {
        Body body = model.Transition.Body.Thaw(graph);
        Node[] parameters = Parameters(model.Transition.Body, graph);
        int inputs = model.Transition.Inputs.Sum(input => input.Fields.Count);
        return body.Rewrite(
            node => (node.Op == Op.Input && node.Sort != Sort.Object) || parameters.Contains(node),
            (node, _) =>
            {
                Node held = Held(
                    graph,
                    start + (node.Op == Op.Input ? node.Index : inputs + Array.IndexOf(parameters, node)),
                    span
                );
                return node.Sort == Sort.Real ? held : !held.EqualTo(0);
            }
        );
    }

    /// <summary>The name of an input that the transition needs more of than the held numbers, such as a table; null if there is none.</summary>
    public static string? UnheldInput(ModelSpec model) =>
        Walk.Find(Op.Input, Transition(model, new Graph()).Roots)
            .FirstOrDefault(input => input.Sort == Sort.Object)
            ?.Detail.Text;

    /// <summary>A user's proposal, whose first input is the reading and whose others are named after the transition's or the sensor's.</summary>
    public static Body Proposal(ModelSpec model, MethodSpec proposal, MethodSpec sensor, Graph graph)
    {
        (string Input, int Field)[] Numbers(MethodSpec method) =>
            [.. method.Inputs.SelectMany(input => input.Fields.Select((_, i) => (input.Name, i)))];
        (string Input, int Field)[] own = Numbers(proposal),
            held = Numbers(model.Transition);
        int readings = sensor.Kind == MethodKind.Measurement ? sensor.Output.Count : 0;
        return proposal
            .Body.Thaw(graph)
            .Rewrite(
                node => node.Op == Op.Input && node.Sort == Sort.Real,
                (node, _) =>
                    node.Index < readings ? graph.Leaf(Op.Reading, node.Index)
                    : Array.IndexOf(held, own[node.Index]) is >= 0 and int at ? Held(graph, at, "this.engine.Held")
                    : node
            );
    }

    private static Node Held(Graph graph, int index, string span) =>
        graph.Make(Op.Input, new Detail(Sort.Real, -1, $"{span}[{index}]"));

    // In the order of the frozen body, which is the same in every graph.
    private static Node[] Parameters(FrozenBody transition, Graph graph)
    {
        List<Node> nodes = transition.ThawNodes(graph);
        HashSet<Node> varying = new Walk(nodes).Dependents(node =>
            node.Op == Op.State || node.Op == Op.Draw || node.Op == Op.Carried
        );
        return [.. nodes.Where(node => node.Op == Op.External && node.Sort != Sort.Object && !varying.Contains(node))];
    }
}
