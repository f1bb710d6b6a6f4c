namespace ModelGen.Generator.Graphs;

// Every operation, one row each. A new function of Math needs only a row here.
internal sealed partial class Op
{
    // Values that come from outside the graph.
    public static readonly Op Constant = new(nameof(Constant)) { Cost = 0 };
    public static readonly Op Model = new(nameof(Model)) { Cost = 0 };
    public static readonly Op State = new(nameof(State));
    public static readonly Op Moment = new(nameof(Moment));
    public static readonly Op Input = new(nameof(Input));
    public static readonly Op Reading = new(nameof(Reading));
    public static readonly Op Element = new(nameof(Element));
    public static readonly Op External = new(nameof(External));

    // A draw's first argument counts the passes of its loop, and is 0 outside one. Its distribution's parameters
    // follow.
    public static readonly Op Draw = new(nameof(Draw));

    // What draws become: for Gaussian filters a variable of mean 0 and variance 1, and for particles two kinds of
    // number.
    public static readonly Op UnitDraw = new(nameof(UnitDraw));
    public static readonly Op NormalDraw = new(nameof(NormalDraw)) { Cost = 40 };
    public static readonly Op UniformDraw = new(nameof(UniformDraw)) { Cost = 20 };

    // A loop's variable, whose argument is its first value, and that variable's value after the loop.
    public static readonly Op Carried = new(nameof(Carried));
    public static readonly Op LoopResult = new(nameof(LoopResult)) { Cost = 0 };

    public static readonly Op Add = new(nameof(Add), "{0} + {1}", "{0} + {1}")
    {
        IsCommutative = true,
        Fold = (a, b) => a + b,
        Partial = (n, _) => n.Graph.One,
    };
    public static readonly Op Subtract = new(nameof(Subtract), "{0} - {1}", "{0} - {1}")
    {
        Fold = (a, b) => a - b,
        Partial = (n, i) => n.Graph.Constant(1 - 2 * i),
    };
    public static readonly Op Multiply = new(nameof(Multiply), "{0} * {1}", "{0} * {1}")
    {
        IsCommutative = true,
        Fold = (a, b) => a * b,
        Partial = (n, i) => n.Args[1 - i],
    };
    public static readonly Op Divide = new(nameof(Divide), "{0} / {1}", "{0} / {1}")
    {
        Fold = (a, b) => a / b,
        Partial = (n, i) => (i == 0 ? n.Graph.One : -n) * (1 / n.Args[1]),
    };
    public static readonly Op Negate = new(nameof(Negate), "-{0}", "-{0}")
    {
        Fold = (a, _) => -a,
        Partial = (n, _) => -n.Graph.One,
    };
    public static readonly Op Remainder = new(nameof(Remainder), "{0} % {1}", "§LaneMath.Remainder({0}, {1})")
    {
        Cost = 15,
        Fold = (a, b) => a % b,
        Partial = QuotientPartial,
    };

    public static readonly Op Less = Test(nameof(Less), "{0} < {1}", "Simd.LessThan<double>({0}, {1})", (a, b) =>
        a < b
    );
    public static readonly Op LessOrEqual = Test(
        nameof(LessOrEqual),
        "{0} <= {1}",
        "Simd.LessThanOrEqual<double>({0}, {1})",
        (a, b) => a <= b
    );
    public static readonly Op Equal = Test(nameof(Equal), "{0} == {1}", "Simd.Equals<double>({0}, {1})", (a, b) =>
        a == b
    );
    public static readonly Op And = Test(nameof(And), "{0} && {1}", "{0} & {1}", (a, b) => a != 0 && b != 0);
    public static readonly Op Or = Test(nameof(Or), "{0} || {1}", "{0} | {1}", (a, b) => a != 0 || b != 0);
    public static readonly Op Not = Test(nameof(Not), "!{0}", "~{0}", (a, _) => a == 0);
    public static readonly Op IsNaN = Test(nameof(IsNaN), "double.IsNaN({0})", "Simd.IsNaN({0})", (a, _) =>
        double.IsNaN(a)
    );
    public static readonly Op IsNegative = Test(
        nameof(IsNegative),
        "double.IsNegative({0})",
        "Simd.IsNegative({0})",
        (a, _) => BitConverter.DoubleToInt64Bits(a) < 0
    );
    public static readonly Op Select = new(nameof(Select), "{0} ? {1} : {2}", "Simd.ConditionalSelect({0}, {1}, {2})")
    {
        Tangent = (n, d) => n.Args[0].Choose(d[1], d[2]),
    };

    public static readonly Op Abs = Picker(
        nameof(Abs),
        "({0})",
        (a, _) => Math.Abs(a),
        (n, d) => (n.Args[0] < 0).Choose(-d[0], d[0])
    );
    public static readonly Op Min = Picker(nameof(Min), "({0}, {1})", FoldMin, (n, d) =>
        (n.Args[1] < n.Args[0]).Choose(d[1], d[0])
    );
    public static readonly Op Max = Picker(nameof(Max), "({0}, {1})", FoldMax, (n, d) =>
        (n.Args[0] < n.Args[1]).Choose(d[1], d[0])
    );
    public static readonly Op CopySign = Picker(nameof(CopySign), "({0}, {1})", null, (n, d) =>
        n.EqualTo(n.Args[0]).Choose(d[0], -d[0])
    );
    public static readonly Op Floor = Picker(nameof(Floor), "({0})", (a, _) => Math.Floor(a), null);
    public static readonly Op Ceiling = Picker(nameof(Ceiling), "({0})", (a, _) => Math.Ceiling(a), null);
    public static readonly Op Truncate = Picker(nameof(Truncate), "({0})", (a, _) => Math.Truncate(a), null);
    public static readonly Op Round = Picker(nameof(Round), "({0})", (a, _) => Math.Round(a), null);

    public static readonly Op Sqrt = new(nameof(Sqrt), "double.Sqrt({0})", "Simd.SquareRoot({0})")
    {
        IsMathFunction = true,
        Fold = (a, _) => Math.Sqrt(a),
        Partial = (n, _) => 0.5 * (1 / n),
    };
    public static readonly Op Exp = Function(nameof(Exp), 30, Math.Exp, (x, y) => y);
    public static readonly Op Log = Function(nameof(Log), 35, Math.Log, (x, y) => 1 / x);
    public static readonly Op Tan = Function(nameof(Tan), 45, Math.Tan, (x, y) => y * y + 1);
    public static readonly Op Asin = Function(nameof(Asin), 50, Math.Asin, (x, y) => 1 / Sqrt.Of(1 - x * x));
    public static readonly Op Acos = Function(nameof(Acos), 50, Math.Acos, (x, y) => -1 / Sqrt.Of(1 - x * x));
    public static readonly Op Atan = Function(nameof(Atan), 45, Math.Atan, (x, y) => 1 / (x * x + 1));
    public static readonly Op Tanh = Function(nameof(Tanh), 35, Math.Tanh, (x, y) => 1 - y * y);
    public static readonly Op Sinh = Function(nameof(Sinh), 40, Math.Sinh, (x, y) => Cosh!.Of(x));
    public static readonly Op Cosh = Function(nameof(Cosh), 35, Math.Cosh, (x, y) => Sinh.Of(x));
    public static readonly Op Asinh = Function(nameof(Asinh), 50, null, (x, y) => 1 / Sqrt.Of(x * x + 1));
    public static readonly Op Acosh = Function(nameof(Acosh), 50, null, (x, y) => 1 / Sqrt.Of(x * x - 1));
    public static readonly Op Atanh = Function(nameof(Atanh), 45, null, (x, y) => 1 / (1 - x * x));
    public static readonly Op Cbrt = Function(nameof(Cbrt), 50, null, (x, y) => 1 / (3 * (y * y)));
    public static readonly Op Log2 = Function(nameof(Log2), 35, null, (x, y) => 1 / Math.Log(2) / x);
    public static readonly Op Log10 = Function(nameof(Log10), 40, Math.Log10, (x, y) => 1 / Math.Log(10) / x);

    public static readonly Op Sin = new(nameof(Sin), "§ScalarMath.SinCos({0}).Sin", "§LaneMath.SinCos({0}).Sin")
    {
        IsMathFunction = true,
        RunsOnColumns = true,
        Cost = 40,
        Fold = (a, _) => Math.Sin(a),
        Partial = (n, _) => Cos!.Of(n.Args),
    };
    public static readonly Op Cos = new(nameof(Cos), "§ScalarMath.SinCos({0}).Cos", "§LaneMath.SinCos({0}).Cos")
    {
        IsMathFunction = true,
        RunsOnColumns = true,
        Cost = 40,
        Fold = (a, _) => Math.Cos(a),
        Partial = (n, _) => -Sin.Of(n.Args),
    };
    public static readonly Op Atan2 = new(nameof(Atan2), "§ScalarMath.Atan2({0}, {1})", "§LaneMath.Atan2({0}, {1})")
    {
        IsMathFunction = true,
        RunsOnColumns = true,
        Cost = 45,
        Fold = Math.Atan2,
        Partial = Atan2Partial,
    };
    public static readonly Op Hypot = new(nameof(Hypot), "double.Hypot({0}, {1})", "§LaneMath.Hypot({0}, {1})")
    {
        IsMathFunction = true,
        Cost = 30,
        Partial = (n, i) => n.Args[i] * (1 / n),
    };
    public static readonly Op Pow = new(nameof(Pow), "double.Pow({0}, {1})", "§LaneMath.Pow({0}, {1})")
    {
        IsMathFunction = true,
        RunsOnColumns = true,
        Cost = 30,
        Fold = Math.Pow,
        Partial = PowPartial,
    };
    public static readonly Op IeeeRemainder = new(
        "IEEERemainder",
        "double.Ieee754Remainder({0}, {1})",
        "§LaneMath.IeeeRemainder({0}, {1})"
    )
    {
        IsMathFunction = true,
        Cost = 20,
        Fold = Math.IEEERemainder,
        Partial = QuotientPartial,
    };
    public static readonly Op FusedMultiplyAdd = new(
        nameof(FusedMultiplyAdd),
        "double.FusedMultiplyAdd({0}, {1}, {2})",
        "Simd.FusedMultiplyAdd({0}, {1}, {2})"
    )
    {
        IsMathFunction = true,
        Partial = (n, i) => i == 2 ? n.Graph.One : n.Args[1 - i],
    };

    public static readonly Op WrapAngle = new(
        nameof(WrapAngle),
        "§ModelMath.WrapAngle({0})",
        "§LaneMath.WrapAngle({0})"
    )
    {
        Cost = 6,
        Partial = (n, _) => n.Graph.One,
    };
    public static readonly Op LogSumExp = new(
        nameof(LogSumExp),
        "§ModelMath.LogSumExp({0}, {1})",
        "§LaneMath.LogSumExp({0}, {1})"
    )
    {
        RunsOnColumns = true,
        Cost = 70,
        Partial = (n, i) => Exp.Of(n.Args[i] - n),
    };

    // Only a column has a shorter way, since it takes a branch.
    public static readonly Op LogOfProduct = new(
        nameof(LogOfProduct),
        "(double.Log({0}) + double.Log({1}))",
        "(§LaneMath.Log({0}) + §LaneMath.Log({1}))"
    )
    {
        RunsOnColumns = true,
        Cost = 70,
        Partial = (n, i) => 1 / n.Args[i],
    };
    public static readonly Op LogGamma = Special(nameof(LogGamma), "({0})", 20, (n, _) => Digamma!.Of(n.Args));
    public static readonly Op Digamma = Special(nameof(Digamma), "({0})", 20);
    public static readonly Op GammaDraw = Special(nameof(GammaDraw), "({0}, {1})", 100);
    public static readonly Op PoissonDraw = Special(nameof(PoissonDraw), "({0}, {1})", 100);
    public static readonly Op BinomialDraw = Special(nameof(BinomialDraw), "({0}, {1}, {2})", 100);
    public static readonly Op BinomialLogDensity = Density(nameof(BinomialLogDensity), BinomialPartial);
    public static readonly Op NegativeBinomialLogDensity = Density(
        nameof(NegativeBinomialLogDensity),
        NegativeBinomialPartial
    );
    public static readonly Op BetaLogDensity = Density(nameof(BetaLogDensity), BetaPartial);
    public static readonly Op Scramble = new(nameof(Scramble), "§ScalarMath.Scramble({0})", "§LaneMath.Scramble({0})")
    {
        Cost = 15,
    };

    // The index that a uniform draw picks from a span of weights.
    public static readonly Op Pick = new(nameof(Pick), "(double)§Tables.Pick({0}, {1})", "§LaneMath.Pick({0}, {1})")
    {
        Cost = 15,
    };

    // The index of the last of a sorted span's numbers that is at most a value, or 0.
    public static readonly Op FindKnot = new(
        nameof(FindKnot),
        "(double)§Knots.Find({0}, {1})",
        "§LaneMath.FindKnot({0}, {1})"
    )
    {
        Cost = 40,
    };

    // An element of a span of numbers, or 0 outside it.
    public static readonly Op Lookup = new(
        nameof(Lookup),
        "§Tables.Number({0}, unchecked((int){1}))",
        "§LaneMath.Gather({0}, {1})"
    )
    {
        Cost = 15,
    };

    public static readonly Op ToInt32 = new(nameof(ToInt32), "(double)unchecked((int){0})", "§LaneMath.ToInt32({0})")
    {
        Cost = 5,
        Fold = (a, _) => double.IsNaN(a) ? 0 : (int)Math.Max(int.MinValue, Math.Min(int.MaxValue, a)),
    };
    public static readonly Op IntAdd = Integer(nameof(IntAdd), "+", (a, b) => unchecked(a + b));
    public static readonly Op IntSubtract = Integer(nameof(IntSubtract), "-", (a, b) => unchecked(a - b));
    public static readonly Op IntMultiply = Integer(nameof(IntMultiply), "*", (a, b) => unchecked(a * b));
    public static readonly Op IntAnd = Integer(nameof(IntAnd), "&", (a, b) => a & b);
    public static readonly Op IntOr = Integer(nameof(IntOr), "|", (a, b) => a | b);
    public static readonly Op IntXor = Integer(nameof(IntXor), "^", (a, b) => a ^ b);
    public static readonly Op ShiftLeft = Shift(nameof(ShiftLeft), "<<", (a, b) => a << b);
    public static readonly Op ShiftRight = Shift(nameof(ShiftRight), ">>", (a, b) => a >> b);
    public static readonly Op UnsignedShiftRight = Shift(nameof(UnsignedShiftRight), ">>>", (a, b) => a >>> b);

    private static Op Test(string name, string scalar, string vector, Func<double, double, bool> fold) =>
        new(name, scalar, vector) { Sort = Sort.Boolean, Fold = (a, b) => fold(a, b) ? 1 : 0 };

    private static Op Picker(
        string name,
        string arguments,
        Func<double, double, double>? fold,
        Func<Node, Node[], Node>? tangent
    ) =>
        new(name, $"double.{name}{arguments}", $"Simd.{name}{arguments}")
        {
            IsMathFunction = true,
            Fold = fold,
            Tangent = tangent,
        };

    // The derivative is given the argument and the result.
    private static Op Function(string name, int cost, Func<double, double>? fold, Func<Node, Node, Node> derivative) =>
        new(name, $"double.{name}({{0}})", $"§LaneMath.{name}({{0}})")
        {
            IsMathFunction = true,
            RunsOnColumns = true,
            Cost = cost,
            Fold = fold is null ? null : (a, _) => fold(a),
            Partial = (n, _) => derivative(n.Args[0], n),
        };

    private static Op Special(string name, string arguments, int cost, Func<Node, int, Node>? partial = null) =>
        new(name, $"§ScalarMath.{name}{arguments}", $"§LaneMath.{name}{arguments}")
        {
            RunsOnColumns = true,
            Cost = cost,
            Partial = partial,
        };

    private static Op Integer(string name, string symbol, Func<int, int, int> fold, string? vector = null)
    {
        string scalar = $"(double)unchecked((int){{0}} {symbol} (int){{1}})";
        vector ??= $"§LaneMath.FromIntBits(§LaneMath.IntBits({{0}}) {symbol} §LaneMath.IntBits({{1}}))";
        return new Op(name, scalar, vector) { Cost = 6, Fold = (a, b) => fold((int)a, (int)b) };
    }

    // A vector's own shifts take one count for all lanes.
    private static Op Shift(string name, string symbol, Func<int, int, int> fold) =>
        Integer(name, symbol, fold, $"§LaneMath.{name}({{0}}, {{1}})");

    // .NET Framework, where an IDE may run this, does not put −0 below +0.
    private static double FoldMin(double a, double b)
    {
        double ofEquals = 1 / a < 0 ? a : b;
        return a == b ? ofEquals : Math.Min(a, b);
    }

    private static double FoldMax(double a, double b)
    {
        double ofEquals = 1 / a < 0 ? b : a;
        return a == b ? ofEquals : Math.Max(a, b);
    }

    private static Node QuotientPartial(Node n, int i) => i == 0 ? n.Graph.One : Round.Of((n - n.Args[0]) / n.Args[1]);

    private static Node Atan2Partial(Node angle, int i)
    {
        Node y = angle.Args[0];
        Node x = angle.Args[1];
        Node numerator = i == 0 ? x : -y;
        return numerator * (1 / (x * x + y * y));
    }

    private static Node PowPartial(Node power, int i)
    {
        Node x = power.Args[0];
        Node exponent = power.Args[1];
        return i == 0
            ? exponent.EqualTo(0).Choose(0, exponent * Pow.Of(x, exponent - 1))
            : power.EqualTo(0).Choose(0, power * Log.Of(x));
    }
}
