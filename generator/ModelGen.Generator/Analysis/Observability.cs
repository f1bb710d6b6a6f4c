using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Analysis;

/// <summary>Follows what depends on what, to find fields about which no reading can ever say anything.</summary>
internal static class Observability
{
    /// <summary>The fields that reach no sensor, directly or through any number of transitions.</summary>
    public static IEnumerable<int> Unobserved(Body transition, IEnumerable<Body> sensors)
    {
        IEnumerable<Node> sensed = sensors
            .SelectMany(sensor => Walk.Find(Op.State, sensor.Outputs))
            .Select(field => transition.Graph.Leaf(Op.State, field.Index));
        Node[] Causes(Node node) => node.Op == Op.State ? [transition.Outputs[node.Index]] : node.Inputs;
        IEnumerable<Node> reached = Walk.Reach(sensed, Causes).Where(node => node.Op == Op.State);
        HashSet<int> observed = [.. reached.Select(field => field.Index)];
        return Enumerable.Range(0, transition.Outputs.Count).Where(field => !observed.Contains(field));
    }
}
