using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>
/// One step of the marginalised particle filter of Schön, Gustafsson and Nordlund (2005), for one particle.
/// </summary>
/// <param name="Body">The next value of each field, which for a linear one is its conditional mean.</param>
/// <param name="Covariance">The next conditional covariance.</param>
/// <param name="LogWeight">For a sensor, the log density of the reading.</param>
/// <param name="Reading">For a sensor, the mean and then the upper triangle of the covariance of the reading.</param>
internal sealed record MarginalizedStep(Body Body, Matrix Covariance, Node? LogWeight = null, Node[]? Reading = null)
{
    private const string SharedCovariance = nameof(SharedCovariance);

    /// <summary>Tells a method where the covariance is if all particles share one.</summary>
    public static void BindSharedCovariance(Routine body) =>
        body.Bind(SharedCovariance, FilterClass.Engine.Dot("Shared"));

    /// <summary>The step of one method, or null for a sensor that does not see the linear fields.</summary>
    /// <param name="model">The model.</param>
    /// <param name="split">Its linear fields.</param>
    /// <param name="index">The number of the method.</param>
    /// <param name="isShared">Whether all particles have one covariance.</param>
    public static MarginalizedStep? Of(ModelSpec model, LinearSplit split, int index, bool isShared)
    {
        MethodSpec method = model.Methods.ElementAt(index);
        Body body = model.Thaw(method);
        Graph graph = body.Graph;
        Node[] linear = [.. split.Linear.Select(field => graph.Leaf(Op.State, field))];
        if (method.IsSensor && !Walk.Find(Op.State, body.Outputs).Any(linear.Contains))
        {
            return null;
        }

        // Given the sampled fields and draws, the method is exactly value + A (linear − mean) + G ε.
        Node AsUnit(Node draw, Node[] args) => graph.StandardDraw(Op.UnitDraw, draw.Index, pass: args[0]);
        body = body.Rewrite(node => split.IsMarginalized(index, node), AsUnit);
        Linearized affine = Linearized.Of(Sampled.Of(body), linear);

        Matrix P = CurrentCovariance(graph, model.State, split.Linear, isShared);
        Matrix AP = affine.Jacobian * P;
        Matrix joint = affine.NoiseJacobian.Gram().PlusSymmetric(AP, affine.Jacobian.Transposed);
        MarginalizedStep step =
            method.Kind == MethodKind.Measurement
                ? Update(model.State, method.Output, split.Linear, affine, new Prediction(P, AP, joint), isShared)
                : Move(model.State, split.Linear, affine, joint);
        step.Covariance.Hinted(Names("nextCov", model.State, split.Linear));
        return step;
    }

    // A particle's own covariance is in the columns after its fields.
    private static Matrix CurrentCovariance(Graph graph, ShapeSpec state, int[] linear, bool isShared)
    {
        Node Entry(int at) => isShared ? graph.Element(SharedCovariance, at) : graph.Leaf(Op.State, state.Count + at);
        IEnumerable<Node> upper = Enumerable.Range(0, Matrix.TriangleSize(linear.Length)).Select(Entry);
        Func<int, int, string> name = Names("cov", state, linear);
        return Matrix
            .FromUpper(graph, linear.Length, upper)
            .Map((entry, row, column) => entry.Hinted(name(row, column)));
    }

    // The next state is jointly normal. The sampled fields are drawn from it, which is itself a reading of the linear
    // ones.
    private static MarginalizedStep Move(ShapeSpec state, int[] linear, Linearized f, Matrix joint)
    {
        Graph graph = joint.Graph;
        int[] sampled =
        [
            .. Enumerable.Range(0, state.Count).Except(linear).Where(field => !joint[field, field].IsZero),
        ];
        Ldl factors = Ldl.OfSemiDefinite(joint.Part(sampled, sampled));
        Matrix draws = Matrix.ColumnOf(graph, sampled.Length, i =>
            graph.StandardDraw(Op.NormalDraw, Sampled.FirstExtraDraw + i)
        );
        Matrix W = factors.Solve(joint.Part(sampled, linear));
        Matrix spread = W.Map((entry, row, _) => entry * Op.Sqrt.Of(factors.Inverses[row])).Transposed;
        Matrix drawn = factors.Root * draws;
        Matrix shifts = spread * draws;

        Node Next(Node value, int field)
        {
            Node shifted = Shifted(value, field, linear, shifts);
            return state.Fields[field].Confine(Shifted(shifted, field, sampled, drawn));
        }

        Node[] next = [.. f.Value.Select(Next)];
        Matrix conditioned = joint.Part(linear, linear).PlusSymmetric(-factors.Divide(W).Transposed, W);
        return new MarginalizedStep(new Body(graph, next, f.Checks), NotNegative(conditioned));
    }

    private static MarginalizedStep Update(
        ShapeSpec state,
        ShapeSpec reading,
        int[] linear,
        Linearized h,
        Prediction prediction,
        bool isShared
    )
    {
        (Matrix P, Matrix HP, Matrix S) = prediction;
        Graph graph = S.Graph;
        string[] words = reading.Words;
        S.Hinted((row, column) => $"innovationCov{words[row]}_{words[column]}");

        Observed z = Observed.Reading(graph, reading);
        Matrix y = Matrix.ColumnOf(graph, reading.Count, i =>
            z.Innovation(i, h.Value[i]).Hinted($"innovation{words[i]}")
        );
        var factors = new Ldl(S, (i, _) => z.Present[i], words);
        Matrix W = factors.Solve(HP);
        Matrix K = factors
            .Divide(W)
            .Transposed.Hinted((row, column) => $"gain{state.Fields[linear[row]].Word}_{words[column]}");
        Matrix shifts = K * factors.Solve(y);
        Node[] next = [.. state.Leaves(graph).Select((value, field) => Shifted(value, field, linear, shifts))];
        Matrix posterior = P.PlusSymmetric(-K, W);

        // Under a very wide prior that difference is all rounding. Joseph's form adds K (K R − P′ Hᵀ)ᵀ, which is 0
        // without rounding. That doubles the work, which costs nothing where it is done once for all particles.
        if (isShared)
        {
            Matrix KR = K * factors.Solve(h.NoiseJacobian.Gram());
            Matrix rounding = factors.Solve(KR.Transposed - h.Jacobian * posterior);
            posterior = posterior.PlusSymmetric(K, rounding);
        }

        return new MarginalizedStep(
            new Body(graph, next, h.Checks),
            NotNegative(posterior),
            factors.LogDensity(y),
            [.. h.Value, .. S.Upper]
        );
    }

    private static Node Shifted(Node value, int field, int[] fields, Matrix shifts) =>
        fields.Contains(field) ? value + shifts[Array.IndexOf(fields, field), 0] : value;

    private static Func<int, int, string> Names(string matrix, ShapeSpec state, int[] linear) =>
        (row, column) => $"{matrix}{state.Fields[linear[row]].Word}_{state.Fields[linear[column]].Word}";

    // A variance that conditioning takes to 0 can round below it.
    private static Matrix NotNegative(Matrix covariance) =>
        covariance.Map((entry, row, column) => row == column ? Op.Max.Of(entry, entry.Graph.Zero) : entry);

    /// <summary>The covariances of the linear fields, of the reading with them, and of the reading.</summary>
    private sealed record Prediction(Matrix P, Matrix HP, Matrix S);
}
