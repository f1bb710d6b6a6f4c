using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>One step of the marginalised particle filter of Schön, Gustafsson and Nordlund (2005), for one particle.</summary>
/// <param name="Body">The next value of each field, which for a linear one is its conditional mean.</param>
/// <param name="Covariance">The next conditional covariance.</param>
/// <param name="LogWeight">For a sensor, the log density of the reading.</param>
/// <param name="Reading">For a sensor, the mean and then the upper triangle of the covariance of the reading.</param>
internal sealed record MarginalizedStep(Body Body, Matrix Covariance, Node? LogWeight = null, Node[]? Reading = null)
{
    // Above the numbers of the draws that are sampled as they stand.
    private const int FirstExtraDraw = 1 << 24;

    /// <summary>The step of one method, or null for a sensor that does not see the linear fields.</summary>
    /// <param name="model">The model.</param>
    /// <param name="split">Its linear fields.</param>
    /// <param name="index">The number of the method.</param>
    /// <param name="isShared">Whether all particles have one covariance.</param>
    public static MarginalizedStep? Of(ModelSpec model, LinearSplit split, int index, bool isShared)
    {
        MethodSpec method = model.Methods.ElementAt(index);
        Body body = ParticleUnit.Thaw(model, method);
        Graph graph = body.Graph;
        Node[] linear = [.. split.Linear.Select(field => graph.Leaf(Op.State, field))];
        if (method.Kind >= MethodKind.Measurement && !Walk.Find(Op.State, body.Outputs).Any(linear.Contains))
        {
            return null;
        }

        // Given the sampled fields and draws, the method is exactly value + A (linear − mean) + G ε.
        body = Sampled.Of(
            body.Rewrite(
                node => split.IsMarginalized(index, node),
                (draw, args) => graph.Make(Op.UnitDraw, new Detail(Sort.Real, draw.Index), args[0])
            )
        );
        Linearized affine = Linearized.Of(body, linear);
        int at = 0;
        Matrix P = Matrix.Symmetric(graph, linear.Length, (_, _) =>
            isShared
                ? graph.Make(Op.Input, new Detail(Sort.Real, -1, $"this.engine.Shared[{at++}]"))
                : graph.Leaf(Op.State, model.State.Count + at++)
        );
        Matrix AP = affine.Jacobian * P,
            joint = affine.NoiseJacobian.Gram().PlusSymmetric(AP, affine.Jacobian.Transposed);
        return method.Kind == MethodKind.Measurement
            ? Update(model.State, method.Output, split.Linear, affine, P, AP, joint)
            : Move(model.State, split.Linear, affine, joint);
    }

    // The next state is jointly normal. The sampled fields are drawn from it, which is itself a reading of the linear ones.
    private static MarginalizedStep Move(ShapeSpec state, int[] linear, Linearized f, Matrix joint)
    {
        Graph graph = joint.Graph;
        int[] sampled =
        [
            .. Enumerable.Range(0, state.Count).Except(linear).Where(field => !joint[field, field].IsZero),
        ];
        Ldl factors = Ldl.OfSemiDefinite(joint.Part(sampled, sampled));
        Matrix draws = new(graph, sampled.Length, 1, (i, _) =>
            graph.Make(Op.NormalDraw, new Detail(Sort.Real, FirstExtraDraw + i), graph.Zero)
        );
        Matrix W = factors.Solve(joint.Part(sampled, linear)),
            spread = W.Map((entry, row, _) => entry * Op.Sqrt.Of(factors.Inverses[row])).Transposed;
        (Matrix drawn, Matrix shifts) = (factors.Root * draws, spread * draws);
        Node[] next =
        [
            .. f.Value.Select(
                (value, field) =>
                    state
                        .Fields[field]
                        .Wrap(
                            linear.Contains(field) ? value + shifts[Array.IndexOf(linear, field), 0]
                            : sampled.Contains(field) ? value + drawn[Array.IndexOf(sampled, field), 0]
                            : value
                        )
            ),
        ];
        return new MarginalizedStep(
            new Body(graph, next, f.Checks),
            NotNegative(joint.Part(linear, linear).PlusSymmetric(-factors.Divide(W).Transposed, W))
        );
    }

    private static MarginalizedStep Update(
        ShapeSpec state,
        ShapeSpec reading,
        int[] linear,
        Linearized h,
        Matrix P,
        Matrix HP,
        Matrix S
    )
    {
        Graph graph = S.Graph;
        Node[] z = Likelihood.ReadingOf(graph, reading),
            present = Likelihood.PresenceOf(z, reading);
        Matrix y = new(graph, z.Length, 1, (i, _) => present[i].Choose(reading.Fields[i].Wrap(z[i] - h.Value[i]), 0));
        var factors = new Ldl(S, (i, _) => present[i]);
        Matrix W = factors.Solve(HP),
            K = factors.Divide(W).Transposed,
            shifts = K * factors.Solve(y);
        Node[] next =
        [
            .. Linearized
                .StateOf(graph, state)
                .Select(
                    (value, field) => linear.Contains(field) ? value + shifts[Array.IndexOf(linear, field), 0] : value
                ),
        ];
        return new MarginalizedStep(
            new Body(graph, next, h.Checks),
            NotNegative(P.PlusSymmetric(-K, W)),
            factors.LogDensity(y),
            [.. h.Value, .. S.Upper]
        );
    }

    // A variance that conditioning takes to 0 can round below it.
    private static Matrix NotNegative(Matrix covariance) =>
        covariance.Map((entry, row, column) => row == column ? Op.Max.Of(entry, entry.Graph.Zero) : entry);
}
