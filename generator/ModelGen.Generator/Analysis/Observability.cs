using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Analysis;

/// <summary>Follows what depends on what, to find fields about which no reading can ever say anything.</summary>
internal static class Observability
{
    /// <summary>The fields that reach no sensor, directly or through any number of transitions.</summary>
    public static IEnumerable<int> Unobserved(Body transition, IEnumerable<Body> sensors)
    {
        Node[] sensed =
        [
            .. sensors
                .SelectMany(sensor => Walk.Find(Op.State, sensor.Outputs))
                .Select(field => transition.Graph.Leaf(Op.State, field.Index)),
        ];
        HashSet<int> observed =
        [
            .. Walk.Reach(sensed, node => node.Op == Op.State ? [transition.Outputs[node.Index]] : node.Inputs)
                .Where(node => node.Op == Op.State)
                .Select(node => node.Index),
        ];
        return Enumerable.Range(0, transition.Outputs.Count).Where(field => !observed.Contains(field));
    }
}
