using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Library;

/// <summary>Three nodes as a vector.</summary>
internal sealed record Vector3(Node X, Node Y, Node Z)
{
    public Node[] Parts => [X, Y, Z];

    public bool IsZero => X.IsZero && Y.IsZero && Z.IsZero;

    public static Vector3 operator +(Vector3 a, Vector3 b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public static Vector3 operator -(Vector3 a, Vector3 b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    public static Vector3 operator -(Vector3 a) => new(-a.X, -a.Y, -a.Z);

    public static Vector3 operator *(Node scale, Vector3 a) => new(scale * a.X, scale * a.Y, scale * a.Z);

    public static Vector3 operator *(double scale, Vector3 a) => a.X.Graph.Constant(scale) * a;

    public static Vector3 operator *(Matrix matrix, Vector3 a) =>
        At([.. (matrix * Matrix.ColumnOf(matrix.Graph, a.Parts)).Entries]);

    public static Vector3 Zero(Graph graph) => new(graph.Zero, graph.Zero, graph.Zero);

    public static Vector3 At(IReadOnlyList<Node> nodes, int first = 0) =>
        new(nodes[first], nodes[first + 1], nodes[first + 2]);

    public Node Dot(Vector3 other) => X * other.X + Y * other.Y + Z * other.Z;

    public Vector3 Cross(Vector3 b) => new(Y * b.Z - Z * b.Y, Z * b.X - X * b.Z, X * b.Y - Y * b.X);

    public Vector3 Map(Func<Node, Node> map) => new(map(X), map(Y), map(Z));
}
