using ModelGen.Generator.Graphs;
using static System.Math;

namespace ModelGen.Generator.Library;

/// <summary>Library functions as graphs. Each method gives null for a function that it does not know.</summary>
internal static class LibraryFunctions
{
    /// <summary>A function of <c>Math</c>, <c>double</c> or <c>ModelMath</c>.</summary>
    public static Node? Math(string name, Node[] args, bool isRoundingMode)
    {
        Node x = args[0];
        Node y = args[args.Length - 1];
        Graph graph = x.Graph;
        Node size = Op.Abs.Of(x);
        Op Without(string suffix) => Op.Find(name.Substring(0, name.Length - suffix.Length))!;
        return (name, args.Length) switch
        {
            ("Round", 2) when isRoundingMode => Rounded(x, digits: graph.Zero, mode: y),
            ("Round", > 1) => Rounded(x, digits: args[1], mode: isRoundingMode ? y : graph.Zero),
            ("Pow", 2) when y.IsConstant && SmallPower(x, y.Value) is { } power => power,
            ("Log", 2) => LogToBase(x, y),
            ("Exp2", 1) => Op.Pow.Of(graph.Constant(2), x),
            ("Exp10", 1) => Op.Pow.Of(graph.Constant(10), x),
            ("ExpM1", 1) => Op.Exp.Of(x) - 1,
            ("LogP1", 1) => Op.Log.Of(x + 1),
            ("SinPi" or "CosPi" or "TanPi", 1) => Without("Pi").Of(PI * Op.Remainder.Of(x, graph.Constant(2))),
            ("AsinPi" or "AcosPi" or "AtanPi" or "Atan2Pi", _) => Without("Pi").Of(args) / graph.Constant(PI),
            ("DegreesToRadians", 1) => Op.Multiply.Of(x, graph.Constant(PI)) / graph.Constant(180),
            ("RadiansToDegrees", 1) => Op.Multiply.Of(x, graph.Constant(180)) / graph.Constant(PI),
            ("Ieee754Remainder", 2) => Op.IeeeRemainder.Of(args),
            ("MultiplyAddEstimate", 3) => x * args[1] + y,
            ("Lerp", 3) => x * (1 - y) + args[1] * y,
            ("Clamp", 3) => (x < args[1]).Choose(args[1], (x > y).Choose(y, x)),
            ("Sign", 1) => (x > 0).Choose(1, (x < 0).Choose(-1, 0)),
            ("MaxNumber" or "MinNumber", 2) => IgnoringNaN(Without("Number"), x, y),
            ("MaxMagnitude", 2) => (size > Op.Abs.Of(y)).Choose(x, (size < Op.Abs.Of(y)).Choose(y, Op.Max.Of(args))),
            ("MinMagnitude", 2) => (size < Op.Abs.Of(y)).Choose(x, (size > Op.Abs.Of(y)).Choose(y, Op.Min.Of(args))),
            ("IsNaN" or "IsNegative" or "WrapAngle" or "LogGamma", 1) or ("LogSumExp", 2) => Op.Find(name)!.Of(args),
            ("IsPositive", 1) => !Op.IsNegative.Of(x),
            ("IsFinite", 1) => size <= double.MaxValue,
            ("IsInfinity", 1) => size > double.MaxValue,
            ("IsPositiveInfinity", 1) => x.EqualTo(double.PositiveInfinity),
            ("IsNegativeInfinity", 1) => x.EqualTo(double.NegativeInfinity),
            ("IsInteger", 1) => size <= double.MaxValue & Op.Floor.Of(x).EqualTo(x),
            ("Sinc", 1) => Sinc(x),
            _ => Op.Find(name) is { IsMathFunction: true } op && op.Arity == args.Length ? op.Of(args) : null,
        };
    }

    /// <summary>A method of <c>LogDensity</c>.</summary>
    public static Node? LogDensity(string name, Node[] args)
    {
        Node x = args[0];
        Node zero = x.Graph.Zero;
        Node Scaled(Node location, Node scale, params Node[] parameters)
        {
            // A uniform density's edges must be just where the runtime's division puts them.
            Node distance = name == "Uniform" ? (x - location) / scale : DensityAlgebra.Quotient(x - location, scale);
            Node standard = Distribution.Named(name).LogDensity!(distance, parameters);
            Node logScale = DensityAlgebra.IsPositive(scale).Choose(DensityAlgebra.LogOfSize(scale), double.NaN);
            return DensityAlgebra.Regrouped(standard - logScale);
        }

        return name switch
        {
            "Normal" or "Laplace" => Scaled(args[1], args[2]),
            "Uniform" => Scaled(args[1], args[2] - args[1]),
            "StudentT" => Scaled(args[1], args[2], args[3]),
            "Exponential" => Scaled(zero, 1 / args[1]),
            "Gamma" => Scaled(zero, args[2], args[1]),
            "LogNormal" => (x <= 0).Choose(
                double.NegativeInfinity,
                LogDensity("Normal", [Op.Log.Of(x), args[1], args[2]])! - Op.Log.Of(x)
            ),
            "Poisson" => Distribution.Poisson.LogDensity!(x, [args[1]]),
            "Binomial" or "NegativeBinomial" or "Beta" => Distribution.Named(name).LogDensity!(x, [args[1], args[2]]),
            _ => null,
        };
    }

    /// <summary>
    /// A member of <c>Vector2</c>, <c>Vector3</c> or <c>Vector4</c>, on the components of each argument.
    /// </summary>
    public static Node[]? Vector(string name, Node[][] args, int size)
    {
        Node[] a = args[0];
        Node[] b = args[args.Length - 1];
        Node[] Each(Func<Node, Node, Node> combine) =>
            [.. Enumerable.Range(0, size).Select(i => combine(a[i % a.Length], b[i % b.Length]))];
        static Node Total(IEnumerable<Node> terms) => terms.Aggregate((x, y) => x + y);
        return name switch
        {
            ".ctor" => args is [[var all]] ? [.. Enumerable.Repeat(all, size)] : [.. args.SelectMany(arg => arg)],
            "op_Addition" or "Add" => Each((x, y) => x + y),
            "op_Subtraction" or "Subtract" => Each((x, y) => x - y),
            "op_Multiply" or "Multiply" => Each((x, y) => x * y),
            "op_Division" or "Divide" => Each((x, y) => x / y),
            "op_UnaryNegation" or "Negate" => Each((x, _) => -x),
            "Dot" or "LengthSquared" => [Total(Each((x, y) => x * y))],
            "Length" => [Op.Sqrt.Of(Total(Each((x, y) => x * y)))],
            "DistanceSquared" => [Total(Each((x, y) => (x - y) * (x - y)))],
            "Distance" => [Op.Sqrt.Of(Total(Each((x, y) => (x - y) * (x - y))))],
            "Normalize" => Each((x, _) => x / Vector("Length", args, size)![0]),
            "Cross" when size == 3 =>
            [
                .. Enumerable.Range(1, 3).Select(i => a[i % 3] * b[(i + 1) % 3] - a[(i + 1) % 3] * b[i % 3]),
            ],
            _ => null,
        };
    }

    private static Node IgnoringNaN(Op pick, Node x, Node y)
    {
        Node lacksX = Op.IsNaN.Of(x);
        Node lacksY = Op.IsNaN.Of(y);
        return lacksX.Choose(y, lacksY.Choose(x, pick.Of(x, y)));
    }

    private static Node? SmallPower(Node x, double exponent) =>
        exponent switch
        {
            0 => x.Graph.One,
            1 => x,
            2 => x * x,
            3 => x * x * x,
            4 => x * x * (x * x),
            -1 or -2 or -3 => 1 / SmallPower(x, -exponent)!,
            _ => null,
        };

    // The modes are numbered as MidpointRounding numbers them.
    private static Node? Rounded(Node x, Node digits, Node mode)
    {
        if (!digits.IsConstant || !mode.IsConstant || digits.Value is < 0 or > 15)
        {
            return null;
        }

        Node power = x.Graph.Constant(Pow(10, digits.Value));
        Node scaled = Op.Multiply.Of(x, power);
        Node? whole = mode.Value switch
        {
            0 => Op.Round.Of(scaled),
            1 => Op.CopySign.Of(Op.Floor.Of(Op.Abs.Of(scaled) + 0.49999999999999994), scaled),
            2 => Op.Truncate.Of(scaled),
            3 => Op.Floor.Of(scaled),
            4 => Op.Ceiling.Of(scaled),
            _ => null,
        };
        return whole is null ? null : whole / power;
    }

    // Near 0 the quotient's derivative cancels to noise, so the Taylor series takes over. At ½ its error is below
    // 1e-17.
    private static Node Sinc(Node x)
    {
        Node square = x * x;
        Node series = x.Graph.One;
        for (int n = 15; n > 1; n -= 2)
        {
            series = 1 - 1.0 / (n * (n - 1)) * square * series;
        }

        return (Op.Abs.Of(x) < 0.5).Choose(series, Op.Sin.Of(x) / x);
    }

    // .NET gives NaN for a base of 1, and for one of 0 or infinity unless the number is 1.
    private static Node LogToBase(Node x, Node newBase)
    {
        Node isExtreme = newBase.EqualTo(0) | newBase.EqualTo(double.PositiveInfinity);
        Node isUndefined = newBase.EqualTo(1) | (isExtreme & !x.EqualTo(1));
        return isUndefined.Choose(double.NaN, Op.Log.Of(x) / Op.Log.Of(newBase));
    }
}
