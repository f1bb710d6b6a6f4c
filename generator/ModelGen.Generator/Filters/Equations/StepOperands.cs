using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>The constants in a linearised method.</summary>
/// <param name="Jacobian">Those of F or H.</param>
/// <param name="NoiseJacobian">Those of L or M.</param>
internal sealed record StepSparsity(Sparsity Jacobian, Sparsity NoiseJacobian)
{
    /// <summary>For a method that is linearised by its derivatives.</summary>
    public static StepSparsity Of(ShapeSpec state, MethodSpec method, Linearized slopes, bool hasTape)
    {
        // A tape may correct any slope of an output that is not affine, in whatever that output is computed from.
        IReadOnlyList<Node> outputs = hasTape ? Linearized.WithUnitDraws(method.Body.Thaw()).Outputs : [];
        HashSet<(Op, int)>[] corrected = [.. outputs.Select(VariablesUnlessAffine)];
        bool MayCorrect(int output, Op kind, int number) =>
            hasTape && (number < 0 || corrected[output].Contains((kind, number)));

        Sparsity jacobian = method.UserJacobian is null
            ? Sparsity.Of(slopes.Jacobian, (output, field) => MayCorrect(output, Op.State, field))
            : new Sparsity(slopes.Value.Count, state.Count, (_, _) => null);
        Sparsity noise = Sparsity.Of(slopes.NoiseJacobian, (output, column) =>
            MayCorrect(output, Op.UnitDraw, slopes.Draws[column])
        );
        return new StepSparsity(jacobian, noise);
    }

    private static HashSet<(Op, int)> VariablesUnlessAffine(Node output)
    {
        static bool IsVariable(Node node) => node.Op == Op.State || node.Op == Op.UnitDraw;
        bool isAffine = Linearity.FirstNonAffine([output], IsVariable) is null;
        return isAffine ? [] : [.. new Walk([output]).Nodes.Where(IsVariable).Select(node => (node.Op, node.Index))];
    }
}

/// <summary>What the algebra of a step reads from the runtime's <c>StepFrame</c>, as nodes.</summary>
/// <remarks>A <see cref="Op.Moment"/> after the covariance's last is an entry of its factor.</remarks>
internal sealed class StepOperands(Graph graph, ShapeSpec state)
{
    public const string JacobianSpan = "jacobian";
    public const string NoiseJacobianSpan = "noiseJacobian";

    public Graph Graph => graph;

    public ShapeSpec State => state;

    /// <summary>How many numbers a covariance or its factor has.</summary>
    public int Triangle { get; } = Matrix.TriangleSize(state.Count);

    public Matrix Covariance => TriangleFrom(state.Count);

    /// <summary>The lower triangle S with P = S Sᵀ.</summary>
    public Matrix Factor =>
        TriangleFrom(state.Count + Triangle).Map((entry, row, column) => row >= column ? entry : graph.Zero);

    /// <summary>A method with its slopes in the runtime's buffers. Its value has been taken from the reading.</summary>
    public Linearized Read(StepSparsity sparsity, ShapeSpec output)
    {
        string[] outputs = output.Words;
        string[] fields = state.Words;
        Matrix jacobian = sparsity.Jacobian.Read(graph, (row, column, place) =>
            graph.Element(JacobianSpan, place).Hinted($"d{outputs[row]}_d{fields[column]}")
        );
        Matrix noiseJacobian = sparsity.NoiseJacobian.Read(graph, (row, column, place) =>
            graph.Element(NoiseJacobianSpan, place).Hinted($"d{outputs[row]}_dDraw{column + 1}")
        );
        return new Linearized([.. outputs.Select(_ => graph.Zero)], jacobian, noiseJacobian, []);
    }

    private Matrix TriangleFrom(int first) =>
        Matrix.FromUpper(graph, state.Count, Enumerable.Range(first, Triangle).Select(at => graph.Leaf(Op.Moment, at)));
}
