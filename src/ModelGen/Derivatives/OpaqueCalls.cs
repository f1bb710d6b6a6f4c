using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>Makes a tape's calls on series. Each is differenced once for a point, however many rays leave it.</summary>
internal readonly ref struct OpaqueCalls<TCalls>
    where TCalls : ITapeCalls, allows ref struct
{
    // A call that does not repeat itself is differenced over this share of its argument, or of 1, to drown its jitter.
    private const double WideStep = 0.01;

    private readonly TCalls calls;

    // For each operand of the tape: the latest argument, and the slopes in it if they have been found.
    private readonly Span<double> arguments;
    private readonly Span<Sides> slopes;
    private readonly Span<bool> isKnown;

    public OpaqueCalls(Tape tape, TCalls calls, scoped ref NativeArena arena)
    {
        this.calls = calls;
        arguments = arena.Take<double>(tape.Uses);
        slopes = arena.Take<Sides>(tape.Uses);
        isKnown = arena.Take<bool>(tape.Uses);
    }

    /// <summary>A piecewise constant call, at the point or at the next numbers along the ray.</summary>
    public Series Step(Instruction call, ReadOnlySpan<Series> values, bool isFrozen)
    {
        Span<double> point = PointOf(call, values);
        for (int i = 0; i < point.Length && !isFrozen; i++)
        {
            int direction = SeriesMath.Sign(values[call.Operands[i]].Change);
            point[i] = Nudged(point[i], direction, call.Op == TapeOp.SingleStepCall);
        }

        return Series.Of(Invoke(call, point));
    }

    /// <summary>Whether a call gives its value again. A solver that starts from its last answer does not.</summary>
    public bool Repeats(Instruction call, ReadOnlySpan<Series> values, double value) =>
        !double.IsFinite(value) || Invoke(call, PointOf(call, values)) == value;

    /// <summary>A continuous call, to first order.</summary>
    public Series Linear(Instruction call, ReadOnlySpan<Series> values, ref bool metKink)
    {
        Span<double> point = PointOf(call, values);
        double value = Invoke(call, point);
        double precision = call.Op == TapeOp.SingleCall ? Estimate.SinglePrecision : Estimate.DoublePrecision;
        Series result = Series.Of(new Estimate(value, precision * Math.Abs(value)));
        for (int i = 0; i < point.Length && !result.IsUndefined; i++)
        {
            Series change = values[call.Operands[i]].Change;
            if (change.IsConstant)
            {
                continue;
            }

            Sides sides = SlopesOf(call, point, i, value);
            Estimate slope = SeriesMath.Sign(change) < 0 ? sides.Left : sides.Right;
            var curvature = new Series(change.Room, order: 2 * change.LowestPower);
            result += Series.Of(slope) * change + curvature;
            metKink |= !sides.IsSmooth;
        }

        return result;
    }

    private static double Nudged(double value, int direction, bool isSingle) =>
        direction switch
        {
            > 0 => isSingle ? MathF.BitIncrement((float)value) : Math.BitIncrement(value),
            < 0 => isSingle ? MathF.BitDecrement((float)value) : Math.BitDecrement(value),
            _ => value,
        };

    private Span<double> PointOf(Instruction call, ReadOnlySpan<Series> values)
    {
        Span<double> point = arguments.Slice(call.FirstUse, call.Operands.Length);
        for (int i = 0; i < point.Length; i++)
        {
            double argument = values[call.Operands[i]].Limit.Value;
            if (argument != point[i])
            {
                point[i] = argument;
                isKnown.Slice(call.FirstUse, point.Length).Clear();
            }
        }

        return point;
    }

    private Sides SlopesOf(Instruction call, Span<double> point, int argument, double value)
    {
        int use = call.FirstUse + argument;
        if (isKnown[use])
        {
            return slopes[use];
        }

        double centre = point[argument];
        var search = new SlopeSearch(centre, value, call.Op == TapeOp.SingleCall);
        while (!search.IsDone)
        {
            point[argument] = centre + search.Step;
            double above = search.WantsAbove ? Invoke(call, point) : double.NaN;
            point[argument] = centre - search.Step;
            double below = search.WantsBelow ? Invoke(call, point) : double.NaN;
            search.Add(above, below);
        }

        point[argument] = centre;
        bool isJitter = !search.Result.Exists && Invoke(call, point) != value;
        slopes[use] = isJitter ? WideDifference(call, point, argument) : search.Result;
        isKnown[use] = true;
        return slopes[use];
    }

    private Sides WideDifference(Instruction call, Span<double> point, int argument)
    {
        double centre = point[argument];
        double step = WideStep * Math.Max(1, Math.Abs(centre));
        point[argument] = centre + step;
        double above = Invoke(call, point);
        point[argument] = centre - step;
        double below = Invoke(call, point);
        point[argument] = centre;

        Estimate slope = Estimate.Exact((above - below) / (2 * step));
        return new Sides(slope, slope);
    }

    // The model never asked for these arguments, so an exception only marks the edge of the call's domain.
    private double Invoke(Instruction call, ReadOnlySpan<double> point)
    {
        try
        {
            return calls.Invoke(call.Index, point);
        }
        catch (Exception exception) when (exception is not (OutOfMemoryException or ThreadInterruptedException))
        {
            return double.NaN;
        }
    }
}
