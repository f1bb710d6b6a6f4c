using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;
using ModelGen.Geometry;

namespace ModelGen;

/// <summary>
/// Runs a method at points along the axes of a normal distribution. An axis is a column of the covariance's factor or,
/// after those, a draw.
/// </summary>
internal sealed class SigmaPoints(FieldDescription[] fields, int mostOutputs, int mostDraws)
{
    // An angle that turns by less than this cannot be taken for one that has turned the other way.
    private const double QuarterTurn = Math.PI / 2;

    // Beyond this many halvings, the steps are below the rounding of a standard deviation.
    private const int MostHalvings = 52;

    // The share of its excess over which the slope at a bound is taken. With all of it, a mean on the bound would
    // mirror its other sigma point, and a sharp bend would pass for a straight line.
    private const double ChordShare = 0.25;

    private readonly FieldSpace space = new(fields);
    private readonly double[] state = new double[fields.Length];
    private readonly double[] draws = new double[mostDraws];
    private readonly double[] value = new double[mostOutputs];

    // How far the latest point lay outside the bounds, and the method's result a little inside them.
    private readonly double[] excess = new double[fields.Length];
    private readonly double[] mirrored = new double[mostOutputs];

    public double[] Mean { get; } = new double[fields.Length];

    public ColumnMatrix Factor { get; set; }

    /// <summary>Runs the method at the mean.</summary>
    public void EvaluateCentre<TFunction>(scoped ref TFunction function, Span<double> centre)
        where TFunction : IEvaluable, allows ref struct
    {
        Array.Clear(draws);
        function.Evaluate(Mean, draws, centre);
    }

    /// <summary>Writes how far each output moves from the centre, at a signed distance along an axis.</summary>
    /// <remarks>An output that is missing from the reading may be anything.</remarks>
    [MethodImpl(Dense.Kernel)]
    public void Deviate<TFunction>(
        Linearization centre,
        scoped ref TFunction function,
        (int Axis, double Distance) point,
        ReadOnlySpan<double> reading,
        Span<double> deviations
    )
        where TFunction : IEvaluable, allows ref struct
    {
        int draw = point.Axis - fields.Length;
        if (draw >= 0)
        {
            draws[draw] = point.Distance;
            Evaluate(centre, ref function, Mean, point, reading, deviations);
            draws[draw] = 0;
            centre.Method.Space.SubtractUnwrapped(deviations, centre.Value, deviations);
            return;
        }

        bool isOutside = MoveAlong(Factor[point.Axis], point.Distance);
        Evaluate(centre, ref function, state, point, reading, deviations);
        if (!isOutside)
        {
            centre.Method.Space.SubtractUnwrapped(deviations, centre.Value, deviations);
            return;
        }

        // The method runs only within the bounds. Beyond them it is taken to go on as it came, so that a point on a
        // bound does not flatten the slope, and a straight method stays exact.
        double share = MirrorExcess();
        Span<double> rise = mirrored.AsSpan(0, centre.Outputs);
        Evaluate(centre, ref function, state, point, reading, rise);
        centre.Method.Space.Subtract(deviations, rise, rise);
        centre.Method.Space.SubtractUnwrapped(deviations, centre.Value, deviations);
        Dense.AddScaled(deviations, 1 / share, rise);
    }

    /// <summary>Gives each angle among the deviations of a point the whole turns that it has made on the way.</summary>
    /// <param name="centre">The method and its value at the mean.</param>
    /// <param name="function">Runs it.</param>
    /// <param name="point">The point.</param>
    /// <param name="reading">The reading, for a sensor.</param>
    /// <param name="slopes">Each output's derivative along the axis, or 0 where that is not known.</param>
    /// <param name="deviations">As <see cref="Deviate"/> wrote them.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Unwrap<TFunction>(
        Linearization centre,
        scoped ref TFunction function,
        (int Axis, double Distance) point,
        ReadOnlySpan<double> reading,
        ReadOnlySpan<double> slopes,
        Span<double> deviations
    )
        where TFunction : IEvaluable, allows ref struct
    {
        foreach (int first in centre.Method.Space.Rotations)
        {
            Vector3d expected = RotationFields.Read(slopes, first) * point.Distance;
            Vector3d turn = RotationFields.Nearest(RotationFields.Read(deviations, first), expected);
            RotationFields.Write(turn, deviations, first);
        }

        int[] outputs = centre.Method.Space.Angles;
        double largestTurn = 0;
        foreach (int output in outputs)
        {
            double turn = Math.Abs(slopes[output] * point.Distance);
            largestTurn = turn > largestTurn ? turn : largestTurn;
        }

        if (largestTurn > QuarterTurn)
        {
            int halvings = Math.Min(MostHalvings, Math.ILogB(largestTurn / QuarterTurn) + 2);
            FollowOutwards(centre, ref function, point, reading, halvings, deviations);
            return;
        }

        // A draw with no slope may still reach beyond half a turn, and the method's own sum then says which way.
        double leastWrapped = point.Axis < fields.Length ? QuarterTurn : 3 * QuarterTurn;
        foreach (int output in outputs)
        {
            if (Math.Abs(deviations[output]) > leastWrapped)
            {
                deviations[output] = ModelMath.WrapAngle(deviations[output]);
            }
        }
    }

    // The slope alone would mislead for a bearing, which saturates. So each angle is followed out from the centre in
    // steps that double, and takes the turn nearest to twice its last.
    private void FollowOutwards<TFunction>(
        Linearization centre,
        scoped ref TFunction function,
        (int Axis, double Distance) point,
        ReadOnlySpan<double> reading,
        int halvings,
        Span<double> deviations
    )
        where TFunction : IEvaluable, allows ref struct
    {
        int[] outputs = centre.Method.Space.Angles;
        Span<double> wrapped = value.AsSpan(0, centre.Outputs);
        foreach (int output in outputs)
        {
            deviations[output] = 0;
        }

        for (; halvings >= 0; halvings--)
        {
            Deviate(centre, ref function, (point.Axis, Math.ScaleB(point.Distance, -halvings)), reading, wrapped);
            foreach (int output in outputs)
            {
                double expected = 2 * deviations[output];
                deviations[output] = expected + ModelMath.WrapAngle(wrapped[output] - expected);
            }
        }
    }

    private void Evaluate<TFunction>(
        Linearization centre,
        scoped ref TFunction function,
        double[] at,
        (int Axis, double Distance) point,
        ReadOnlySpan<double> reading,
        Span<double> values
    )
        where TFunction : IEvaluable, allows ref struct
    {
        try
        {
            function.Evaluate(at, draws, values);
        }
        catch (FilterException exception)
        {
            throw new FilterException($"{exception.Message} {Describe(point.Axis, point.Distance)}", exception);
        }

        for (int output = 0; output < centre.Outputs; output++)
        {
            if (!double.IsFinite(values[output]) && (reading.IsEmpty || !double.IsNaN(reading[output])))
            {
                throw centre.Method.NotFinite("field", output, Describe(point.Axis, point.Distance));
            }
        }
    }

    /// <summary>Moves the state to a point, or as near as the bounds allow. True if they intervened.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool MoveAlong(ReadOnlySpan<double> column, double distance)
    {
        for (int field = 0; field < state.Length; field++)
        {
            state[field] = distance * column[field];
        }

        space.Add(Mean, state, state);
        bool isOutside = false;
        foreach (int field in space.Bounded)
        {
            double inside = Math.Clamp(state[field], fields[field].Min, fields[field].Max);
            excess[field] = state[field] - inside;
            isOutside |= excess[field] != 0;
            state[field] = inside;
        }

        return isOutside;
    }

    /// <summary>Moves the state inwards by a share of the excess that fits, and returns that share.</summary>
    private double MirrorExcess()
    {
        double share = ChordShare;
        foreach (int field in space.Bounded)
        {
            share = Math.Min(share, (fields[field].Max - fields[field].Min) / Math.Abs(excess[field]));
        }

        Dense.AddScaled(state, -share, excess);
        space.Clamp(state);
        return share;
    }

    private string Describe(int axis, double distance)
    {
        IEnumerable<string> moved = Enumerable
            .Range(0, fields.Length)
            .Where(field => state[field] != Mean[field])
            .Select(field => FormattableString.Invariant($"'{fields[field].Name}' is {state[field]:G4}"));
        string place = axis < fields.Length ? $"where {string.Join(", ", moved.Take(6))}" : "in one of its draws";
        string reach = FormattableString.Invariant($"{Math.Abs(distance):G3} standard deviations from the mean");
        return $"That is at a sigma point of the Ukf, {reach}, {place}. The model must be valid at every sigma point: "
            + "give the field [Bounds], lower UkfOptions.Alpha, "
            + "or keep the logarithm of a field that must be positive.";
    }
}
