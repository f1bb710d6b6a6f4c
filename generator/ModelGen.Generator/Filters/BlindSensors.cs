using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>
/// Finds the sensors from which a Gaussian filter provably cannot learn, and marks the filter with them. That is no
/// fault until a program gives the filter such a reading, so the analyzer warns there.
/// </summary>
internal sealed class BlindSensors(ModelSpec model, GaussianModel gaussian, FilterSpec filter)
{
    private readonly Lazy<HashSet<int>> uncertainFields = new(() => UncertainFields(model));

    private bool HasSigmaPoints => filter.Kind == FilterKinds.Ukf;

    /// <summary>The attributes for the filter's class.</summary>
    public Expression[] Marks() => [.. model.Sensors.Select(MarkFor).OfType<Expression>()];

    private static IEnumerable<int> FieldsIn(Node value) => Walk.Find(Op.State, value).Select(field => field.Index);

    // Those that a draw can reach. A sensor whose noise is set by a known field, as in GARCH, has nothing to teach.
    private static HashSet<int> UncertainFields(ModelSpec model)
    {
        IReadOnlyList<Node> initial = model.Initial.Body.Thaw().Outputs;
        IReadOnlyList<Node> next = model.Transition.Body.Thaw().Outputs;
        int[][] causes = [.. next.Select(value => FieldsIn(value).ToArray())];
        int[] fields = [.. Enumerable.Range(0, next.Count)];
        HashSet<int> uncertain = [.. fields.Where(field => Walk.Find(Op.Draw, initial[field], next[field]).Any())];
        int count;
        do
        {
            count = uncertain.Count;
            uncertain.UnionWith(Array.FindAll(fields, field => uncertain.Overlaps(causes[field])));
        } while (uncertain.Count > count);

        return uncertain;
    }

    private Filled? MarkFor(MethodSpec sensor)
    {
        int[] unheard = [.. Enumerable.Range(0, sensor.Output.Count).Where(output => !IsHeard(sensor, output))];
        if (unheard.Length == 0)
        {
            return null;
        }

        // While the rest of the reading is heard, a part that is not does harm only if it is all there is on a field.
        bool isWhole = unheard.Length == sensor.Output.Count;
        HashSet<int> needed = [.. isWhole ? uncertainFields.Value : uncertainFields.Value.Intersect(UnheardFields())];
        IReadOnlyList<Node> outputs = sensor.Body.Thaw().Outputs;
        int[] wasted = Array.FindAll(unheard, output => needed.Overlaps(FieldsIn(outputs[output])));
        if (wasted.Length == 0)
        {
            return null;
        }

        (string reason, string remedy) = Explain(sensor, wasted[0]);
        return new Filled(
            "§BlindToAttribute({0}, {1}, {2})",
            new Literal(CallSite.UpdateName(sensor)),
            new Literal(reason),
            new Literal(remedy)
        );
    }

    private (string Reason, string Remedy) Explain(MethodSpec sensor, int output)
    {
        string field = sensor.Output.Fields[output].Name;
        if (!MeanMoves(sensor, output))
        {
            return (
                $"the state sets only the noise of '{field}', and this filter learns only through a reading's mean",
                "Use Filters.Particle or Filters.Grid, or measure something whose mean moves with the state"
            );
        }

        return (
            $"the slope of '{field}' is 0 at every state: it goes through a rounding, a comparison, a bisection "
                + "or a table",
            $"Model the smooth quantity and count the rounding as noise, write {sensor.Name}Jacobian, or use "
                + "Filters.Ukf or Filters.Particle"
        );
    }

    private bool MeanMoves(MethodSpec sensor, int output) => FieldsIn(gaussian.Linearize(sensor).Value[output]).Any();

    // Sigma points feel a step that has no slope, and use no Jacobian. The other filters believe the user's own.
    private bool IsHeard(MethodSpec sensor, int output)
    {
        if (HasSigmaPoints)
        {
            return MeanMoves(sensor, output);
        }

        Matrix slopes = gaussian.Linearize(sensor).Jacobian;
        return sensor.UserJacobian is not null
            || Enumerable.Range(0, slopes.Columns).Any(field => !slopes[output, field].IsZero);
    }

    // The fields that reach no output which is heard, directly or through the transition.
    private IEnumerable<int> UnheardFields()
    {
        Body HeardPart(MethodSpec sensor)
        {
            Body body = sensor.Body.Thaw();
            return body with { Outputs = [.. body.Outputs.Where((_, output) => IsHeard(sensor, output))] };
        }

        return Observability.Unobserved(model.Transition.Body.Thaw(), model.Sensors.Select(HeardPart));
    }
}
