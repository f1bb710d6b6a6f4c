using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;
using Doubles = System.Numerics.Vector<double>;

namespace ModelGen;

// Each function is a type, so that the JIT compiles a loop of its own with the function inlined.
internal sealed unsafe partial class PortableLoops
{
    private interface IFunction
    {
        static abstract Doubles Of(Doubles x, Doubles y);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Apply(
        ColumnFunction function,
        Span<double> results,
        ReadOnlySpan<double> x,
        ReadOnlySpan<double> y,
        Lookahead ahead
    )
    {
        delegate* <Span<double>, ReadOnlySpan<double>, ReadOnlySpan<double>, Lookahead, void> loop = function switch
        {
            ColumnFunction.Exp => &Map<Exp>,
            ColumnFunction.Log => &Logarithms<Log>,
            ColumnFunction.Log2 => &Logarithms<Log2>,
            ColumnFunction.Log10 => &Logarithms<Log10>,
            ColumnFunction.Cbrt => &Map<Cbrt>,
            ColumnFunction.Sin => &Sines,
            ColumnFunction.Cos => &Cosines,
            ColumnFunction.Tan => &Map<Tan>,
            ColumnFunction.Asin => &Map<Asin>,
            ColumnFunction.Acos => &Map<Acos>,
            ColumnFunction.Atan => &Map<Atan>,
            ColumnFunction.Sinh => &Map<Sinh>,
            ColumnFunction.Cosh => &Map<Cosh>,
            ColumnFunction.Tanh => &Map<Tanh>,
            ColumnFunction.Asinh => &Map<Asinh>,
            ColumnFunction.Acosh => &Map<Acosh>,
            ColumnFunction.Atanh => &Map<Atanh>,
            ColumnFunction.LogGamma => &Map<LogGamma>,
            ColumnFunction.Digamma => &Map<Digamma>,
            ColumnFunction.Pow when LaneMath.HasFma => &Powers,
            ColumnFunction.Pow => &Map<Pow>,
            ColumnFunction.Atan2 => &Angles,
            ColumnFunction.LogSumExp => &LogSums,
            ColumnFunction.LogOfProduct => &LogsOfProducts,
            ColumnFunction.GammaDraw => &GammaDraws,
            ColumnFunction.PoissonDraw => &PoissonDraws,
            _ => throw new ArgumentOutOfRangeException(nameof(function)),
        };
        loop(results, x, y, ahead);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Apply(
        ColumnFunction function,
        Span<double> results,
        ReadOnlySpan<double> x,
        ReadOnlySpan<double> y,
        ReadOnlySpan<double> z,
        Lookahead ahead
    )
    {
        if (function == ColumnFunction.BinomialDraw)
        {
            BinomialDraws(results, x, y, z, ahead);
            return;
        }

        // These are too long to inline, so they can share a loop.
        delegate* <Doubles, Doubles, Doubles, Doubles> density = function switch
        {
            ColumnFunction.BinomialLogDensity => &LaneMath.BinomialLogDensity,
            ColumnFunction.NegativeBinomialLogDensity => &LaneMath.NegativeBinomialLogDensity,
            ColumnFunction.BetaLogDensity => &LaneMath.BetaLogDensity,
            _ => throw new ArgumentOutOfRangeException(nameof(function)),
        };
        for (int i = 0; i < results.Length; i += Doubles.Count)
        {
            Store(density(Load(x, i), Load(y, i), Load(z, i)), results, i);
            ahead.Fetch(i);
        }
    }

    private readonly struct Exp : IFunction
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Doubles Of(Doubles x, Doubles y) =>
            LaneMath.AreOrdinaryExponents(x) ? LaneMath.OrdinaryExp(x) : LaneMath.Exp(x);
    }

    private readonly struct Log : ILogarithm
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Doubles Of(Doubles x, Doubles y) => LaneMath.Log(x);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Doubles OfParts(Doubles f, Doubles s, Doubles exponent) => LaneMath.LogOfParts(f, s, exponent);
    }

    private readonly struct Log2 : ILogarithm
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Doubles Of(Doubles x, Doubles y) => LaneMath.Log2(x);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Doubles OfParts(Doubles f, Doubles s, Doubles exponent) => LaneMath.Log2OfParts(f, s, exponent);
    }

    private readonly struct Log10 : ILogarithm
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Doubles Of(Doubles x, Doubles y) => LaneMath.Log10(x);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Doubles OfParts(Doubles f, Doubles s, Doubles exponent) => LaneMath.Log10OfParts(f, s, exponent);
    }

    private readonly struct Cbrt : IFunction
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Doubles Of(Doubles x, Doubles y) => LaneMath.Cbrt(x);
    }

    private readonly struct Sin : IFunction
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Doubles Of(Doubles x, Doubles y) => LaneMath.SinCos(x).Sin;
    }

    private readonly struct Cos : IFunction
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Doubles Of(Doubles x, Doubles y) => LaneMath.SinCos(x).Cos;
    }

    private readonly struct Tan : IFunction
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Doubles Of(Doubles x, Doubles y) => LaneMath.Tan(x);
    }

    private readonly struct Asin : IFunction
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Doubles Of(Doubles x, Doubles y) => LaneMath.Asin(x);
    }

    private readonly struct Acos : IFunction
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Doubles Of(Doubles x, Doubles y) => LaneMath.Acos(x);
    }

    private readonly struct Atan : IFunction
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Doubles Of(Doubles x, Doubles y) => LaneMath.Atan(x);
    }

    private readonly struct Sinh : IFunction
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Doubles Of(Doubles x, Doubles y) => LaneMath.Sinh(x);
    }

    private readonly struct Cosh : IFunction
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Doubles Of(Doubles x, Doubles y) => LaneMath.Cosh(x);
    }

    private readonly struct Tanh : IFunction
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Doubles Of(Doubles x, Doubles y) => LaneMath.Tanh(x);
    }

    private readonly struct Asinh : IFunction
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Doubles Of(Doubles x, Doubles y) => LaneMath.Asinh(x);
    }

    private readonly struct Acosh : IFunction
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Doubles Of(Doubles x, Doubles y) => LaneMath.Acosh(x);
    }

    private readonly struct Atanh : IFunction
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Doubles Of(Doubles x, Doubles y) => LaneMath.Atanh(x);
    }

    private readonly struct LogGamma : IFunction
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Doubles Of(Doubles x, Doubles y) => LaneMath.LogGamma(x);
    }

    private readonly struct Digamma : IFunction
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Doubles Of(Doubles x, Doubles y) => LaneMath.Digamma(x);
    }

    private readonly struct Pow : IFunction
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Doubles Of(Doubles x, Doubles y) => LaneMath.Pow(x, y);
    }

    private readonly struct GammaDraw : IFunction
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Doubles Of(Doubles x, Doubles y) => LaneMath.GammaDraw(x, y);
    }

    private readonly struct PoissonDraw : IFunction
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Doubles Of(Doubles x, Doubles y) => LaneMath.PoissonDraw(x, y);
    }
}
