using MathNet.Numerics.LinearAlgebra;

namespace ModelGen.Fuzz.Oracles;

/// <summary>A method as value + Jacobian × (state − mean) + noise.</summary>
internal sealed record LinearForm(Vector<double> Value, Matrix<double> Jacobian, Matrix<double> NoiseCovariance);

/// <summary>
/// A method run as plain C#, and its textbook linearisations. Each is null where it cannot be trusted.
/// </summary>
/// <param name="Draws">How many standard normal draws it takes.</param>
/// <param name="State">What it takes.</param>
/// <param name="Output">What it gives.</param>
/// <param name="Run">Its outputs at a state and draws.</param>
internal sealed record PlainForm(int Draws, Space State, Space Output, Func<double[], double[], double[]?> Run)
{
    /// <summary>With this β, a covariance needs no raising, however many dimensions there are.</summary>
    public const double Beta = 2;

    private const double Step = 1e-5;
    private const double SteepestSlope = 30;

    // Beyond this many radians, a sigma point's rotation may have gone round, or been drawn in.
    private const double WidestTurn = 1.5;

    public LinearForm? ByDifferences(Vector<double> point)
    {
        Matrix<double> axes = Matrix<double>.Build.DenseIdentity(point.Count + Draws);
        if (Sides(point, Step * axes) is not var (centre, above, below))
        {
            return null;
        }

        Matrix<double> slopes = (above - below) / (2 * Step);
        bool hasKink = !((above + below).InfinityNorm() < 1e-3 * Step);
        return hasKink ? null : Split(centre, slopes, Matrix<double>.Build.Dense(centre.Count, centre.Count));
    }

    /// <summary>The regression on points at ±√3 standard deviations, each of weight 1/6.</summary>
    public LinearForm? BySigmaPoints(Vector<double> mean, Matrix<double> covariance)
    {
        if (!(covariance.ConditionNumber() < 1e6))
        {
            return null;
        }

        Matrix<double> axes = Matrix<double>.Build.DenseIdentity(mean.Count + Draws);
        axes.SetSubMatrix(0, 0, covariance.Cholesky().Factor);
        if (Sides(mean, Math.Sqrt(3) * axes) is not var (centre, above, below))
        {
            return null;
        }

        bool IsWide(Matrix<double> steps, Space space) =>
            space.Rotations.Any(first => steps.SubMatrix(first, 3, 0, steps.ColumnCount).FrobeniusNorm() > WidestTurn);
        if (IsWide(Math.Sqrt(3) * axes, State) || IsWide(above, Output) || IsWide(below, Output))
        {
            return null;
        }

        Vector<double> shift = (above + below).RowSums() / 6;
        Matrix<double> squares = above.TransposeAndMultiply(above) + below.TransposeAndMultiply(below);
        Matrix<double> whole = squares / 6 + (Beta - 1) * shift.OuterProduct(shift);
        Matrix<double> reach = (above - below) / (2 * Math.Sqrt(3));
        return Split(Output.Add(centre, shift), reach * axes.Inverse(), whole - reach.TransposeAndMultiply(reach));
    }

    private LinearForm? Split(Vector<double> value, Matrix<double> slopes, Matrix<double> unexplained)
    {
        int states = slopes.ColumnCount - Draws;
        Matrix<double> inDraws = slopes.MapIndexed((_, column, slope) => column < states ? 0 : slope);
        Matrix<double> noise = unexplained + inDraws.TransposeAndMultiply(inDraws);
        bool isModerate = slopes.InfinityNorm() < SteepestSlope && noise.InfinityNorm() < SteepestSlope;
        return isModerate ? new LinearForm(value, slopes.SubMatrix(0, value.Count, 0, states), noise) : null;
    }

    // The value at the centre, and how far it moves with each column of steps and with its opposite.
    private (Vector<double> Centre, Matrix<double> Above, Matrix<double> Below)? Sides(
        Vector<double> state,
        Matrix<double> steps
    )
    {
        Vector<double>? At(Vector<double> step)
        {
            double[] moved = [.. State.Add(state, step.SubVector(0, state.Count))];
            return Run(moved, [.. step.Skip(state.Count)]) is { } value ? Vector<double>.Build.Dense(value) : null;
        }

        Vector<double>? centre = At(Vector<double>.Build.Dense(steps.RowCount));
        Vector<double>?[] above = [.. steps.EnumerateColumns().Select(At)];
        Vector<double>?[] below = [.. (-steps).EnumerateColumns().Select(At)];
        if (centre is null || above.Concat(below).Any(value => value is null))
        {
            return null;
        }

        Matrix<double> Moves(Vector<double>?[] values) =>
            Matrix<double>.Build.DenseOfColumnVectors(values.Select(value => Output.Subtract(value!, centre)));
        return (centre, Moves(above), Moves(below));
    }
}
