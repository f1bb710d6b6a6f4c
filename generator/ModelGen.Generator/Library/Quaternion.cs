using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Library;

/// <summary>Four nodes as a Hamilton quaternion, with the arithmetic of the runtime's <c>Rotation</c>.</summary>
internal sealed record Quaternion(Node W, Vector3 Vector)
{
    public Node[] Parts => [W, .. Vector.Parts];

    public Quaternion Conjugate => new(W, -Vector);

    /// <summary>The rotation vector of a unit quaternion.</summary>
    public Vector3 Log => Op.ArcRatio.Of(W).Hinted("arcRatio") * Vector;

    /// <summary>The rotation matrix of a unit quaternion.</summary>
    public Matrix Matrix
    {
        get
        {
            Node[] v = Vector.Parts;
            Node Twice(int i, Node other) => 2 * v[i] * other;
            Node Entry(int row, int column)
            {
                if (row == column)
                {
                    int[] others = [.. Enumerable.Range(0, 3).Where(i => i != row)];
                    return 1 - Twice(others[0], v[others[0]]) - Twice(others[1], v[others[1]]);
                }

                Node symmetric = Twice(Math.Min(row, column), v[Math.Max(row, column)]);
                Node skew = Twice(3 - row - column, W);
                return (row + 1) % 3 == column ? symmetric - skew : symmetric + skew;
            }

            return new Matrix(W.Graph, 3, 3, Entry).Hinted((row, column) => $"matrix{"XYZ"[row]}{"XYZ"[column]}");
        }
    }

    public static Quaternion operator *(Quaternion a, Quaternion b)
    {
        (Node x, Node y, Node z) = a.Vector;
        Vector3 v = b.Vector;
        return new Quaternion(
            a.W * b.W - x * v.X - y * v.Y - z * v.Z,
            new Vector3(
                x * b.W + a.W * v.X + y * v.Z - z * v.Y,
                y * b.W + a.W * v.Y + z * v.X - x * v.Z,
                z * b.W + a.W * v.Z + x * v.Y - y * v.X
            )
        );
    }

    public static Quaternion Identity(Graph graph) => new(graph.One, Vector3.Zero(graph));

    public static Quaternion At(IReadOnlyList<Node> nodes, int first = 0) =>
        new(nodes[first], Vector3.At(nodes, first + 1));

    public static Quaternion Exp(Vector3 turn)
    {
        Node squaredAngle = turn.Dot(turn).Hinted("squaredAngle");
        Node halfSinc = Op.HalfSinc.Of(squaredAngle).Hinted("halfSinc");
        return new Quaternion(Op.HalfCos.Of(squaredAngle).Hinted("halfCos"), halfSinc * turn);
    }

    /// <summary>The rotation vector that a local error leads to from another.</summary>
    public static Vector3 Turn(Vector3 point, Vector3 error) => error.IsZero ? point : (Exp(point) * Exp(error)).Log;

    /// <summary>The local error that leads from one rotation vector to another.</summary>
    public static Vector3 Between(Vector3 from, Vector3 to) => (Exp(from).Conjugate * Exp(to)).Log;

    public Quaternion Map(Func<Node, Node> map) => new(map(W), Vector.Map(map));
}
