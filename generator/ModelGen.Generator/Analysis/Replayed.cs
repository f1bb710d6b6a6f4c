using ModelGen.Generator.Graphs;
using ModelGen.Generator.Library;
using ModelGen.Generator.Models;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Analysis;

/// <summary>
/// The transition as it can be run again later: from the inputs and parameters that it had, which the engine holds.
/// </summary>
internal static class Replayed
{
    /// <summary>The span of the values that the engine holds.</summary>
    public const string Held = nameof(Held);

    /// <summary>
    /// Every number of the inputs, and then each number that the transition reads from the model or from an object.
    /// </summary>
    public static Node[] ValuesToHold(ModelSpec model, Graph graph)
    {
        IEnumerable<string> reads = model.Transition.Inputs.SelectMany(input =>
            input.Fields.Select(field => Template.Fill(field.Read, input.Name))
        );
        Node[] inputs = [.. reads.Select((read, i) => graph.Make(Op.Input, new Detail(Sort.Real, i, read)))];
        Node[] parameters = Parameters(model.Transition.Body, graph);
        return [.. inputs, .. parameters.Select(node => node.Sort == Sort.Real ? node : node.Choose(1, 0))];
    }

    /// <param name="model">The model.</param>
    /// <param name="graph">Where to build it.</param>
    /// <param name="span">The span that holds the values.</param>
    /// <param name="start">Where in that span they begin.</param>
    public static Body Transition(ModelSpec model, Graph graph, string span = Held, int start = 0)
    {
        Body body = model.Transition.Body.Thaw(graph);
        Node[] parameters = Parameters(model.Transition.Body, graph);
        bool IsHeld(Node node) => (node.Op == Op.Input && node.Sort != Sort.Object) || parameters.Contains(node);
        Node ReadHeld(Node node, Node[] _)
        {
            int place =
                node.Op == Op.Input ? node.Index : model.Transition.InputCount + Array.IndexOf(parameters, node);
            Node held = graph.Element(span, start + place).Hinted(node.Name);
            return node.Sort == Sort.Real ? held : !held.EqualTo(0);
        }

        return body.Rewrite(IsHeld, ReadHeld);
    }

    /// <summary>
    /// The name of an input that the transition needs more of than the held numbers, such as a table; null if there is
    /// none.
    /// </summary>
    public static string? UnheldInput(ModelSpec model)
    {
        IEnumerable<Node> inputs = Walk.Find(Op.Input, Transition(model, new Graph()).Roots);
        return inputs.FirstOrDefault(input => input.Sort == Sort.Object)?.Detail.Text;
    }

    /// <summary>
    /// A user's proposal, whose first input is the reading and whose others are named after the transition's or the
    /// sensor's.
    /// </summary>
    public static Body Proposal(ModelSpec model, MethodSpec proposal, MethodSpec sensor, Graph graph)
    {
        (string Input, int Field)[] own = NumbersOf(proposal);
        (string Input, int Field)[] held = NumbersOf(model.Transition);
        Node[] reading = ReadingAsInput(sensor, graph);
        Node SourceOf(Node input, Node[] _)
        {
            if (input.Index < reading.Length)
            {
                return reading[input.Index];
            }

            int place = Array.IndexOf(held, own[input.Index]);
            return place >= 0 ? graph.Element(Held, place) : input;
        }

        Body body = proposal.Body.Thaw(graph);
        return body.Rewrite(node => node.Op == Op.Input && node.Sort == Sort.Real, SourceOf);
    }

    // A rotation is three numbers in a reading, and four in an input.
    private static Node[] ReadingAsInput(MethodSpec sensor, Graph graph)
    {
        Node[] fields = [.. Enumerable.Range(0, sensor.ReadingCount).Select(i => graph.Leaf(Op.Reading, i))];
        Node[] NumbersAt(Node field, int i) =>
            sensor.Output.Fields[i].RotationAxis switch
            {
                null => [field],
                0 => Quaternion.Exp(Vector3.At(fields, i)).Parts,
                _ => [],
            };
        return [.. fields.SelectMany(NumbersAt)];
    }

    private static (string Input, int Field)[] NumbersOf(MethodSpec method) =>
        [.. method.Inputs.SelectMany(input => input.Fields.Select((_, i) => (input.Name, i)))];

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
