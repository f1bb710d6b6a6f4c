using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Library;

/// <summary>
/// A value written as rest × e^exponent, so that its logarithm and its reciprocal need not compute it.
/// </summary>
/// <param name="Rest">What is not an exponential. It has the value's sign.</param>
/// <param name="Exponent">
/// Null if there is no exponential. It is infinite where one overflows or underflows, so that a scale which rounds to 0
/// or ∞ in the user's method is 0 or ∞ in its density too.
/// </param>
internal readonly record struct Factored(Node Rest, Node? Exponent = null)
{
    // The ends of the range in which an exponential is finite and not 0.
    private const double LeastExponent = -745.1332191019411;
    private const double GreatestExponent = 709.782712893384;

    // Scales are short products, and a long one would take a deep recursion.
    private const int MostDepth = 6;

    public static Factored Of(Node value) => Of(value, MostDepth);

    /// <summary>Whether a value is shared by all points, or only picks among a few that are.</summary>
    public static bool IsPicked(Node value, int depth = MostDepth) =>
        !value.VariesByPoint
        || (
            depth > 0
            && value.Op == Op.Select
            && IsPicked(value.Args[1], depth - 1)
            && IsPicked(value.Args[2], depth - 1)
        );

    /// <summary>
    /// A function of a value. If that <see cref="IsPicked"/>, the function is applied before picking.
    /// </summary>
    public static Node BeforePicking(Node value, Func<Node, Node> function) =>
        value.VariesByPoint && IsPicked(value)
            ? value.Args[0].Choose(BeforePicking(value.Args[1], function), BeforePicking(value.Args[2], function))
            : function(value);

    private static Factored Of(Node value, int depth)
    {
        if (depth == 0 || !value.VariesByPoint)
        {
            return new Factored(value);
        }

        Factored Argument(int i) => Of(value.Args[i], depth - 1);
        Factored factored = value.Op.Name switch
        {
            nameof(Op.Exp) => new Factored(value.Graph.One, Saturated(value.Args[0])),
            nameof(Op.Multiply) => Combine(Op.Multiply, Argument(0), Argument(1)),
            nameof(Op.Divide) => Combine(Op.Divide, Argument(0), Argument(1)),
            nameof(Op.Negate) or nameof(Op.Abs) => Argument(0).WithRest(value.Op),
            nameof(Op.Sqrt) => Argument(0).Root(),
            nameof(Op.Pow) => Power(value.Args[0], value.Args[1]),
            _ => default,
        };
        return factored.Exponent is null ? new Factored(value) : factored;
    }

    private static Factored Combine(Op op, Factored a, Factored b)
    {
        if (a.Exponent is null && b.Exponent is null)
        {
            return default;
        }

        Node rest = (a.Rest.VariesByPoint, b.Rest.VariesByPoint) switch
        {
            (_, false) => BeforePicking(a.Rest, each => op.Of(each, b.Rest)),
            (false, _) => BeforePicking(b.Rest, each => op.Of(a.Rest, each)),
            _ => op.Of(a.Rest, b.Rest),
        };

        // An exponent less itself is NaN where it is infinite, so the sum must not cancel.
        Node? second = op == Op.Divide && b.Exponent is not null ? -b.Exponent : b.Exponent;
        bool hasBoth = a.Exponent is not null && second is not null;
        return new Factored(rest, hasBoth ? Op.Add.Of(a.Exponent!, second!) : a.Exponent ?? second);
    }

    private static Factored Power(Node x, Node y)
    {
        Graph graph = x.Graph;
        if (x.IsConstant && x.Value is > 0 and not 1 and <= double.MaxValue)
        {
            return new Factored(graph.One, Saturated(Math.Log(x.Value) * y));
        }

        if (y.VariesByPoint)
        {
            return default;
        }

        // A negative base gives the sign of (−1)ʸ, which is NaN for a fraction. Anything to the power 0 is 1.
        Node sign = (x < 0).Choose(Op.Pow.Of(graph.Constant(-1), y), 1);
        Node exponent = y.EqualTo(0).Choose(0, y * Op.Log.Of(Op.Abs.Of(x)));
        return new Factored(sign, Saturated(exponent));
    }

    private static Node Saturated(Node exponent)
    {
        Node size = exponent.Opposite ?? exponent;
        bool isSaturated =
            size.Op == Op.Select
            && size.Args[0] is { Args: [var bound, _] }
            && bound.Is(GreatestExponent)
            && size.Args[1].Is(double.PositiveInfinity);
        if (isSaturated || size.Op == Op.Log)
        {
            return exponent;
        }

        Node notTooSmall = (exponent < LeastExponent).Choose(double.NegativeInfinity, exponent);
        return (exponent > GreatestExponent).Choose(double.PositiveInfinity, notTooSmall).Hinted("exponent");
    }

    private Factored WithRest(Op op) =>
        Exponent is null ? default : this with { Rest = BeforePicking(Rest, each => op.Of(each)) };

    // The root of a negative number is NaN, but not if that has underflowed to −0.
    private Factored Root()
    {
        if (Exponent is null)
        {
            return default;
        }

        Node isNegative = Rest < 0 & Exponent > double.NegativeInfinity;
        return WithRest(Op.Abs).WithRest(Op.Sqrt) with { Exponent = isNegative.Choose(double.NaN, 0.5 * Exponent) };
    }
}
