namespace ModelGen.Benchmarks;

/// <summary>Each function that the compiler knows, as a sensor of its own and so in a kernel of its own.</summary>
[StateSpaceModel(Filters.Particle)]
public partial class EveryFunction
{
    public record struct State(double X, double Y, double K);

    private readonly double[] table = [1, 2, 3, 4, 5];

    [Initial]
    public State Start(Noise n) => new(n.Uniform(0.1, 0.9), n.Uniform(1.1, 5), Math.Floor(n.Uniform(0, 4)));

    [Transition]
    public State Stay(State s, Noise n) => s;

    [LogLikelihood]
    public double Nothing(State s) => s.X;

    [LogLikelihood]
    public double Divide(State s) => s.X / s.Y;

    [LogLikelihood]
    public double Remainder(State s) => s.Y % s.X;

    [LogLikelihood]
    public double IeeeRemainder(State s) => Math.IEEERemainder(s.Y, s.X);

    [LogLikelihood]
    public double Select(State s) => s.X < 0.5 ? s.X : s.Y;

    [LogLikelihood]
    public double Abs(State s) => Math.Abs(s.X);

    [LogLikelihood]
    public double Min(State s) => Math.Min(s.X, s.Y);

    [LogLikelihood]
    public double Max(State s) => Math.Max(s.X, s.Y);

    [LogLikelihood]
    public double Clamp(State s) => Math.Clamp(s.Y, 2, 3);

    [LogLikelihood]
    public double Sign(State s) => Math.Sign(s.X - 0.5);

    [LogLikelihood]
    public double CopySign(State s) => Math.CopySign(s.X, s.Y);

    [LogLikelihood]
    public double MaxMagnitude(State s) => Math.MaxMagnitude(s.X, s.Y);

    [LogLikelihood]
    public double MaxNumber(State s) => double.MaxNumber(s.X, s.Y);

    [LogLikelihood]
    public double Floor(State s) => Math.Floor(s.Y);

    [LogLikelihood]
    public double Ceiling(State s) => Math.Ceiling(s.Y);

    [LogLikelihood]
    public double Truncate(State s) => Math.Truncate(s.Y);

    [LogLikelihood]
    public double Round(State s) => Math.Round(s.Y);

    [LogLikelihood]
    public double RoundToDigits(State s) => Math.Round(s.Y, 2, MidpointRounding.AwayFromZero);

    [LogLikelihood]
    public double FusedMultiplyAdd(State s) => Math.FusedMultiplyAdd(s.X, s.Y, s.X);

    [LogLikelihood]
    public double Lerp(State s) => double.Lerp(s.X, s.Y, s.X);

    [LogLikelihood]
    public double Sqrt(State s) => Math.Sqrt(s.Y);

    [LogLikelihood]
    public double Cbrt(State s) => Math.Cbrt(s.Y);

    [LogLikelihood]
    public double Exp(State s) => Math.Exp(s.Y);

    [LogLikelihood]
    public double Log(State s) => Math.Log(s.Y);

    [LogLikelihood]
    public double Log2(State s) => Math.Log2(s.Y);

    [LogLikelihood]
    public double Log10(State s) => Math.Log10(s.Y);

    [LogLikelihood]
    public double Sin(State s) => Math.Sin(s.Y);

    [LogLikelihood]
    public double Cos(State s) => Math.Cos(s.Y);

    [LogLikelihood]
    public double Tan(State s) => Math.Tan(s.Y);

    [LogLikelihood]
    public double Atan(State s) => Math.Atan(s.Y);

    [LogLikelihood]
    public double Sinh(State s) => Math.Sinh(s.Y);

    [LogLikelihood]
    public double Cosh(State s) => Math.Cosh(s.Y);

    [LogLikelihood]
    public double Tanh(State s) => Math.Tanh(s.Y);

    [LogLikelihood]
    public double Asinh(State s) => Math.Asinh(s.Y);

    [LogLikelihood]
    public double Acosh(State s) => Math.Acosh(s.Y);

    [LogLikelihood]
    public double Asin(State s) => Math.Asin(s.X);

    [LogLikelihood]
    public double Acos(State s) => Math.Acos(s.X);

    [LogLikelihood]
    public double Atanh(State s) => Math.Atanh(s.X);

    [LogLikelihood]
    public double Exp2(State s) => double.Exp2(s.X);

    [LogLikelihood]
    public double Exp10(State s) => double.Exp10(s.X);

    [LogLikelihood]
    public double ExpM1(State s) => double.ExpM1(s.X);

    [LogLikelihood]
    public double LogP1(State s) => double.LogP1(s.X);

    [LogLikelihood]
    public double SinPi(State s) => double.SinPi(s.X);

    [LogLikelihood]
    public double AsinPi(State s) => double.AsinPi(s.X);

    [LogLikelihood]
    public double LogToBase(State s) => Math.Log(s.X, s.Y);

    [LogLikelihood]
    public double Atan2(State s) => Math.Atan2(s.X, s.Y);

    [LogLikelihood]
    public double Hypot(State s) => double.Hypot(s.X, s.Y);

    [LogLikelihood]
    public double Pow(State s) => Math.Pow(s.Y, s.X);

    [LogLikelihood]
    public double Sinc(State s) => ModelMath.Sinc(s.Y);

    [LogLikelihood]
    public double WrapAngle(State s) => ModelMath.WrapAngle(s.Y);

    [LogLikelihood]
    public double LogSumExp(State s) => ModelMath.LogSumExp(s.X, s.Y);

    [LogLikelihood]
    public double Lookup(State s) => table[(int)s.K];

    [LogLikelihood]
    public double ToInt32(State s) => (int)s.Y;

    [LogLikelihood]
    public double IntAdd(State s) => (int)s.K + (int)s.Y;

    [LogLikelihood]
    public double IntMultiply(State s) => (int)s.K * (int)s.Y;

    [LogLikelihood]
    public double IntDivide(State s) => (int)s.K / (int)s.Y;

    [LogLikelihood]
    public double IntRemainder(State s) => (int)s.K % (int)s.Y;

    [LogLikelihood]
    public double IntXor(State s) => (int)s.K ^ (int)s.Y;

    [LogLikelihood]
    public double ShiftLeft(State s) => (int)s.Y << (int)s.K;

    [LogLikelihood]
    public double ShiftRight(State s) => (int)s.Y >> (int)s.K;

    [LogLikelihood]
    public double UnsignedShiftRight(State s) => (int)s.Y >>> (int)s.K;

    [LogLikelihood]
    public double NormalDensity(State s) => LogDensity.Normal(1, s.X, s.Y);

    [LogLikelihood]
    public double UniformDensity(State s) => LogDensity.Uniform(1, s.X, s.Y);

    [LogLikelihood]
    public double LaplaceDensity(State s) => LogDensity.Laplace(1, s.X, s.Y);

    [LogLikelihood]
    public double StudentTDensity(State s) => LogDensity.StudentT(1, s.X, 2, s.Y);

    [LogLikelihood]
    public double ExponentialDensity(State s) => LogDensity.Exponential(1, s.Y);

    [LogLikelihood]
    public double GammaDensity(State s) => LogDensity.Gamma(1.5, s.Y, s.X);

    [LogLikelihood]
    public double LogNormalDensity(State s) => LogDensity.LogNormal(2, s.X, s.Y);

    [LogLikelihood]
    public double PoissonDensity(State s) => LogDensity.Poisson(3, s.Y);

    /// <summary>Forty calls, which are more than the JIT would inline into one method.</summary>
    [LogLikelihood]
    public double FortyCalls(State s)
    {
        double sum = 0;
        for (int k = 1; k <= 8; k++)
        {
            double x = s.X * k + s.Y;
            sum += Math.Exp(-x) + Math.Log10(x) + Math.Sin(x) + Math.Pow(x, s.X) + Math.Asinh(x);
        }

        return sum;
    }
}
