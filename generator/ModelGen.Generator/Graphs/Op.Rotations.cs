namespace ModelGen.Generator.Graphs;

// The operations on rotations.
internal sealed partial class Op
{
    // Each of these is one numbered component of a result, from all the components of its operands. They keep the
    // structure that derivatives and densities need, and are expanded into arithmetic before anything is printed.
    public static readonly Op RotationFromFields = OfRotations(nameof(RotationFromFields));
    public static readonly Op RotationToFields = OfRotations(nameof(RotationToFields));
    public static readonly Op RotationExp = OfRotations(nameof(RotationExp));
    public static readonly Op RotationProduct = OfRotations(nameof(RotationProduct));
    public static readonly Op RotationInverse = OfRotations(nameof(RotationInverse));
    public static readonly Op Rotate = OfRotations(nameof(Rotate));

    // cos(θ / 2) and sin(θ / 2) / θ, as functions of θ², and the latter's derivative.
    public static readonly Op HalfCos = OfSquaredAngle(nameof(HalfCos), 1, (n, _) => -0.25 * HalfSinc!.Of(n.Args));
    public static readonly Op HalfSinc = OfSquaredAngle(nameof(HalfSinc), 0.5, (n, _) => HalfSincSlope!.Of(n.Args));
    public static readonly Op HalfSincSlope = OfSquaredAngle(nameof(HalfSincSlope), -1.0 / 48, partial: null);

    // θ / sin(θ / 2) as a function of cos(θ / 2), and its derivative.
    public static readonly Op ArcRatio = Polynomial(nameof(ArcRatio), 25, (n, _) => ArcRatioSlope!.Of(n.Args));
    public static readonly Op ArcRatioSlope = Polynomial(nameof(ArcRatioSlope), 30, partial: null);

    /// <summary>On a tape, its argument's value with no slope.</summary>
    public static readonly Op Held = new(nameof(Held), "{0}", "{0}");

    /// <summary>Whether it is one component of an operation on whole rotations.</summary>
    public bool IsOnRotations { get; private init; }

    /// <summary>Its value for an argument of 0, where it has no <see cref="Fold"/> for the others.</summary>
    public double? AtZero { get; private set; }

    private static Op OfRotations(string name) => new(name) { IsOnRotations = true, Cost = 10 };

    private static Op OfSquaredAngle(string name, double atZero, Func<Node, int, Node>? partial)
    {
        Op op = Polynomial(name, 12, partial);
        op.AtZero = atZero;
        return op;
    }

    private static Op Polynomial(string name, int cost, Func<Node, int, Node>? partial) =>
        new(name, $"§ScalarMath.{name}({{0}})", $"§LaneMath.{name}({{0}})") { Cost = cost, Partial = partial };
}
