using static ModelGen.SeriesMath;

namespace ModelGen;

/// <summary>The instructions of a tape that are plain functions of their operands.</summary>
internal static class Arithmetic
{
    /// <summary>An operation on its first and last operands, which are the same if it has only one.</summary>
    public static Series Apply(TapeOp op, in Series a, in Series b) =>
        op switch
        {
            TapeOp.Add => a + b,
            TapeOp.Subtract => a - b,
            TapeOp.Multiply => a * b,
            TapeOp.Divide => Divide(a, b),
            TapeOp.Negate => -a,
            TapeOp.Remainder => Remainder(a, b),
            TapeOp.WrapAngle => a.From(a.Limit with { Value = ModelMath.WrapAngle(a.Limit.Value) }),
            TapeOp.Abs => Abs(a),
            TapeOp.Sqrt => Sqrt(a),
            TapeOp.Cbrt => Cbrt(a),
            TapeOp.Hypot => Sqrt(a * a + b * b),
            TapeOp.Pow => Pow(a, b),
            TapeOp.Exp => Exp(a),
            TapeOp.Log => Log(a),
            TapeOp.Sin => Sin(a),
            TapeOp.Cos => Cos(a),
            TapeOp.Tan => Divide(Sin(a), Cos(a)),
            TapeOp.Asin => Asin(a),
            TapeOp.Acos => Acos(a),
            TapeOp.Atan => Atan2(a, Series.Of(1)),
            TapeOp.Atan2 => Atan2(a, b),
            TapeOp.Sinh => Sinh(a),
            TapeOp.Cosh => Cosh(a),
            TapeOp.Tanh => Tanh(a),
            TapeOp.HalfCos => RotationSeries.HalfCos(a),
            TapeOp.HalfSinc => RotationSeries.HalfSinc(a),
            TapeOp.ArcRatio => RotationSeries.ArcRatio(a),
            TapeOp.Held => Series.Of(a.Limit.Value),
            _ => throw new ArgumentOutOfRangeException(nameof(op)),
        };

    /// <summary>Whether the operands are at a point where the operation's usual derivative fails.</summary>
    public static bool IsSingular(TapeOp op, in Series a, in Series b) =>
        op switch
        {
            TapeOp.Divide => !b.Limit.IsSignificant,
            TapeOp.Abs or TapeOp.Sqrt or TapeOp.Cbrt or TapeOp.Pow or TapeOp.Log => !a.Limit.IsSignificant,
            TapeOp.Hypot or TapeOp.Atan2 => !a.Limit.IsSignificant && !b.Limit.IsSignificant,
            TapeOp.Asin or TapeOp.Acos => Estimate.Exact(1).Agrees(Abs(a).Limit),
            _ => false,
        };
}
