using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>
/// Writes the method that collapses a fixed number of weighted normal distributions into the one with their mean and
/// covariance: the runtime's <c>Mixture</c> as straight-line code.
/// </summary>
internal sealed class Mixing(ShapeSpec state, MomentStruct moments, int count)
{
    private readonly Graph graph = new();
    private readonly Routine body = new();
    private readonly int momentCount = state.Count + Matrix.TriangleSize(state.Count);
    private readonly ColumnGroups columns = KalmanStep.ColumnsOf(state, isLone: true);

    private IEnumerable<int> Parts => Enumerable.Range(0, count);

    /// <summary>The method, which takes the place of the result, and then each part's place and weight.</summary>
    public Method Declare(string name)
    {
        Variable target = body.Variable("target", Types.Int);
        Variable[] places = [.. Parts.Select(part => body.Variable($"place{part}", Types.Int))];
        Variable[] given = [.. Parts.Select(part => body.Variable($"weight{part}", Types.Double))];
        body.Bind(Op.Input, weight => given[weight.Index]);
        Node[] weights = [.. Parts.Select(part => graph.Leaf(Op.Input, part))];

        Variable[] parts = [.. Parts.Select(part => moments.DeclareAt(body, $"part{part}", places[part]))];
        Bind([.. parts, moments.DeclareAt(body, "heaviest", PlaceOfHeaviest(places, weights))]);
        Variable next = moments.DeclareAt(body, "next", target);

        Node scale = (1 / graph.Sum(weights)).Named("scale");
        Node[] shares = [.. weights.Select((weight, part) => (weight * scale).Named($"share{part}"))];
        Node[] mean = Mean(shares);
        body.Add(new Comment("x = Σ w xᵢ, and P = Σ w (Pᵢ + d dᵀ), where d is the step from x to xᵢ."));
        moments.Assign(body, next, [.. mean, .. Covariance(shares, mean).Upper], columns);

        Parameter[] parameters = [target, .. Parts.SelectMany(part => (Parameter[])[places[part], given[part]])];
        return new Method(name, Types.Void, parameters)
        {
            Access = Accesses.Private,
            Body = body,
            Jit = Jit.Optimized,
        };
    }

    private Variable PlaceOfHeaviest(Variable[] places, Node[] weights)
    {
        Variable place = body.Variable("placeOfHeaviest", Types.Int);
        body.Add(new Declare(place, places[0]));
        Node most = weights[0];
        for (int part = 1; part < count; part++)
        {
            Node isHeavier = weights[part] > most;
            body.Add(new Assign(place, new Filled("({0}) ? {1} : {2}", isHeavier, places[part], place)));
            most = isHeavier.Choose(weights[part], most).Hinted("most");
        }

        return place;
    }

    private void Bind(Variable[] sources)
    {
        Expression FieldOf(Node leaf) => moments.FieldOf(sources[leaf.Index / momentCount], leaf.Index % momentCount);
        MomentStruct.BindMoments(body, FieldOf);
    }

    private Node Moment(int source, int place) => graph.Leaf(Op.Moment, source * momentCount + place);

    private Node[] MeanOf(int source) => [.. Enumerable.Range(0, state.Count).Select(field => Moment(source, field))];

    // The step to each part's mean, with the fields in their groups.
    private Matrix StepsFrom(Node[] origin)
    {
        Node Step(int part, int group)
        {
            int[] fields = [.. Enumerable.Range(0, state.Count).Where(field => columns.GroupOf(field) == group)];
            Node[] to = MeanOf(part);
            return fields is [int first, int second] && !fields.Any(field => state.Fields[field].IsCircular)
                ? Pair(part, first) - Joined(origin[first], origin[second])
                : ColumnGroups.Pair(state.Difference(fields[0], to, origin), state.Difference(fields[^1], to, origin));
        }

        return new Matrix(graph, count, columns.Words.Length, Step);
    }

    private Node Joined(Node first, Node second) =>
        first.Op == Op.Moment && second.Op == Op.Moment
            ? graph.Make(Op.StoredPair, new Detail(Sort.Real), first, second)
            : ColumnGroups.Pair(first, second);

    // Steps from the heaviest part go the short way round, and lose no digits to large coordinates.
    private Node[] Mean(Node[] shares)
    {
        Node[] heaviest = MeanOf(count);
        Matrix origin = columns.Join(Matrix.ColumnOf(graph, state.Origin(heaviest)).Transposed);
        origin = origin.Map((entry, _, _) => entry.Op == Op.Pair ? Joined(entry.Args[0], entry.Args[1]) : entry);
        Matrix moved = origin.Plus(Matrix.ColumnOf(graph, shares).Transposed, StepsFrom(heaviest));
        moved.Hinted((_, group) => $"next{columns.Words[group]}");
        Node[] mean = state.Turned(heaviest, [.. columns.Split(moved).Entries]);
        return [.. mean.Zip(state.Fields, (value, field) => field.Confine(value))];
    }

    private Matrix Covariance(Node[] shares, Node[] mean)
    {
        Matrix steps = StepsFrom(mean).Named((part, group) => $"step{part}{columns.Words[group]}");
        Matrix scaled = steps.Map((step, part, _) => shares[part] * step);
        scaled.Named((part, group) => $"scaled{part}{columns.Words[group]}");

        Node Weighted(Func<int, Node> entry) => graph.Sum(Parts.Select(part => shares[part] * entry(part)));
        Queue<Node> upper = [];
        int place = state.Count;
        foreach ((int row, int column) in Matrix.Triangle(state.Count))
        {
            bool startsPair = column + 1 < state.Count && columns.GroupOf(column + 1) == columns.GroupOf(column);
            bool endsPair = column > row && columns.GroupOf(column - 1) == columns.GroupOf(column);
            int first = endsPair ? place - 1 : place;
            Node sum = Weighted(part => startsPair || endsPair ? Pair(part, first) : Moment(part, first));
            upper.Enqueue(ColumnGroups.HalfOf(sum, isFirst: !endsPair));
            place++;
        }

        Matrix within = Matrix.FromUpper(graph, state.Count, upper);
        return columns.PlusSymmetric(within, columns.Split(scaled).Transposed, steps, "nextCov");
    }

    private Node Pair(int source, int first) => Joined(Moment(source, first), Moment(source, first + 1));
}
