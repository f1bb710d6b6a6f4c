using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>A method as a Gaussian filter saw it in one step, about one estimate.</summary>
internal sealed class LinearView
{
    private readonly double[] jacobian;

    private LinearView(Belief belief, double[] values, double[] jacobian, double[] noiseJacobian, int slopeColumns)
    {
        this.jacobian = jacobian;
        Belief = belief;
        Values = values;

        int columns = noiseJacobian.Length / values.Length;
        double Length(int output, int count)
        {
            ReadOnlySpan<double> row = noiseJacobian.AsSpan(output * columns, count);
            return Math.Sqrt(Dense.Dot(row, row));
        }

        double SignalOf(int output) => Math.Sqrt(belief.Axes.Sum(axis => Math.Pow(Change(output, axis), 2)));

        Noises = [.. values.Select((_, output) => Length(output, columns))];
        DrawSlopes = [.. values.Select((_, output) => Length(output, slopeColumns))];
        Signals = [.. values.Select((_, output) => SignalOf(output))];
        StdDevs = [.. Signals.Zip(Noises, double.Hypot)];
    }

    public Belief Belief { get; }

    /// <summary>Whether its slopes are between sigma points, and it has counted the method's bends as noise.</summary>
    public bool IsUnscented { get; private init; }

    /// <summary>What generated code gives at the mean.</summary>
    public double[] Values { get; }

    /// <summary>The standard deviation that each output has from the state: the root of H P Hᵀ.</summary>
    public double[] Signals { get; }

    /// <summary>The standard deviation that each output has from all else.</summary>
    public double[] Noises { get; }

    /// <summary>The part of <see cref="Noises"/> that comes from slopes in the draws.</summary>
    public double[] DrawSlopes { get; }

    /// <summary>The whole standard deviation that the filter expects of each output.</summary>
    public double[] StdDevs { get; }

    /// <summary>Linearises a method by its derivatives. Null if that fails.</summary>
    public static LinearView? ByDerivatives<TFunction>(Signature method, scoped ref TFunction function, Belief belief)
        where TFunction : ILinearizable, allows ref struct
    {
        var values = new double[method.Outputs.Length];
        var jacobian = new double[values.Length * belief.Size];
        var noiseJacobian = new double[values.Length * method.Draws];
        try
        {
            function.Linearize(belief.Mean, values, jacobian, noiseJacobian);
        }
        catch (Exception exception) when (exception is not (OutOfMemoryException or ThreadInterruptedException))
        {
            return null;
        }

        return new LinearView(belief, values, jacobian, noiseJacobian, method.Draws);
    }

    /// <summary>Copies what the unscented transform has just found. Null if the method now fails at the mean.</summary>
    public static LinearView? BySigmaPoints<TFunction>(Linearization used, scoped ref TFunction function, Belief belief)
        where TFunction : IEvaluable, allows ref struct
    {
        // The transform's own value has been moved by the bends.
        var values = new double[used.Outputs];
        int draws = used.Method.AllDraws;
        try
        {
            function.Evaluate(belief.Mean, new double[draws], values);
        }
        catch (Exception exception) when (exception is not (OutOfMemoryException or ThreadInterruptedException))
        {
            return null;
        }

        return new LinearView(belief, values, [.. used.Jacobian], [.. used.NoiseJacobian], draws)
        {
            IsUnscented = true,
        };
    }

    public double Slope(int output, int field) => jacobian[output * Belief.Size + field];

    /// <summary>How far the filter expects an output to move, one standard deviation along an axis.</summary>
    public double Change(int output, int axis) =>
        Enumerable.Range(0, Belief.Size).Sum(field => Slope(output, field) * Belief.Reach(axis, field));

    /// <summary>The size of the terms from which an output is summed, which sets its rounding error.</summary>
    public double Magnitude(int output)
    {
        double terms = Belief.Mean.Select((mean, field) => Math.Abs(Slope(output, field) * mean)).Sum();
        return Math.Abs(Values[output]) + StdDevs[output] + terms;
    }
}
