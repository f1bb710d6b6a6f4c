using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Linearises a method by sigma points over the state and the draws. The slopes between opposite points are the
/// Jacobians, and the curvatures are further noise, which together give exactly the moments of the unscented transform.
/// </summary>
/// <remarks>
/// A row of the resulting noise Jacobian holds a slope for each draw, and then a curvature for each axis. Where the
/// points lie on the <see cref="Tangent"/> to within rounding, its slope is taken, so a linear method comes out exact.
/// </remarks>
internal sealed class UnscentedTransform
{
    // A step above this share of a value keeps eleven digits through the value's rounding, and needs no tangent.
    private const double LeastResolvedShare = 1e-5;

    // Dividing by a pivot below this share of its row would cost more than half the digits of a slope.
    private const double LeastPivotShare = 1e-8;

    private readonly int size;
    private readonly SigmaSpread spreads;
    private readonly Linearization result;
    private readonly SigmaPoints points;
    private readonly Tangent tangent;
    private readonly double[] stdDevs;

    // How far each output moves from the centre: a row for each side of each axis.
    private readonly double[] deviations;

    /// <param name="methods">The model's methods, the initial one first.</param>
    /// <param name="spreads">How far out the points lie.</param>
    /// <param name="result">Where each linearisation is written.</param>
    public UnscentedTransform(Signature[] methods, SigmaSpread spreads, Linearization result)
    {
        FieldDescription[] fields = methods[0].Outputs;
        size = fields.Length;
        this.spreads = spreads;
        this.result = result;

        int mostOutputs = methods.Max(method => method.Outputs.Length);
        int mostDraws = methods.Max(method => method.AllDraws);
        points = new SigmaPoints(fields, mostOutputs, mostDraws);
        tangent = new Tangent(size, mostOutputs, methods.Max(method => method.Draws));
        stdDevs = new double[size];
        deviations = new double[2 * (size + mostDraws) * mostOutputs];
    }

    /// <summary>The most columns that the noise Jacobian of any of the methods can have.</summary>
    public static int MostNoiseColumns(Signature[] methods)
    {
        int states = methods[0].Outputs.Length;
        int mostDraws = methods.Max(method => method.AllDraws);
        return states + 2 * mostDraws;
    }

    /// <summary>Sets the normal distribution of the state.</summary>
    public void SetState(GaussianEngine engine, ColumnMatrix factor)
    {
        engine.Current(size).CopyTo(points.Mean);
        points.Factor = factor;
        for (int field = 0; field < size; field++)
        {
            stdDevs[field] = Math.Sqrt(engine.Covariance(field, field));
        }
    }

    /// <summary>Linearises a method over that distribution.</summary>
    /// <param name="engine">The filter.</param>
    /// <param name="method">The method.</param>
    /// <param name="function">Runs it.</param>
    /// <param name="reading">The reading, for a sensor.</param>
    /// <param name="isInitial">Whether the method takes no state, so that only the draws have axes.</param>
    public void Linearize<TFunction>(
        GaussianEngine engine,
        Signature method,
        scoped ref TFunction function,
        ReadOnlySpan<double> reading,
        bool isInitial
    )
        where TFunction : IEvaluable, ILinearizable, allows ref struct
    {
        int firstAxis = isInitial ? size : 0;
        int axes = size + method.AllDraws;
        int dimensions = axes - firstAxis;
        result.Clear(method, method.AllDraws + dimensions);
        points.EvaluateCentre(ref function, result.Value);
        if (!Dense.AreFinite(result.Value))
        {
            result.Verify(reading);
        }

        if (dimensions == 0)
        {
            return;
        }

        // The spread is how many standard deviations out the sigma points lie.
        double spread = isInitial ? spreads.Full(dimensions) : spreads.Limited(dimensions, engine);
        deviations.AsSpan(0, 2 * axes * result.Outputs).Clear();
        for (int axis = firstAxis; axis < axes; axis++)
        {
            if (HasLength(axis))
            {
                points.Deviate(result, ref function, (axis, spread), reading, Above(axis));
                points.Deviate(result, ref function, (axis, -spread), reading, Below(axis));
            }
        }

        // A curvature is divided by the square of the spread, and so is its rounding.
        double leastShare = LeastResolvedShare / Math.Min(1, spread * spread);
        bool needsTangent =
            method.Space.HasTurns
            || !ResolvesOutputs(leastShare, isSensor: !reading.IsEmpty)
            || (!reading.IsEmpty && SharesDraws())
            || (!isInitial && !ResolvesState(leastShare));
        if (needsTangent)
        {
            tangent.Find(method, ref function, points.Mean);
        }
        else
        {
            tangent.Flatten();
        }

        for (int axis = firstAxis; axis < axes; axis++)
        {
            if (HasLength(axis))
            {
                FollowAxis(ref function, axis, spread, reading);
                WriteDifferences(axis, firstAxis, spread);
            }
        }

        WeighCurvatures(spread, spreads.Mixing(dimensions, spread));
        if (!isInitial)
        {
            ConvertSlopesToJacobian();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HasLength(int axis) => axis >= size || points.Factor[axis][axis] != 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> Above(int axis) => deviations.AsSpan().Row(2 * axis, result.Outputs);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> Below(int axis) => deviations.AsSpan().Row(2 * axis + 1, result.Outputs);

    /// <summary>Whether each field's own step stands out from its value and from the steps that it shares.</summary>
    private bool ResolvesState(double leastShare)
    {
        for (int field = 0; field < size; field++)
        {
            double least = leastShare * (Math.Abs(points.Mean[field]) + stdDevs[field]);
            if (stdDevs[field] > 0 && points.Factor[field][field] <= least)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// Whether each output's noise stands out from its value, or its signal does if it needs no noise.
    /// </summary>
    [MethodImpl(Dense.Kernel)]
    private bool ResolvesOutputs(double leastShare, bool isSensor)
    {
        int outputs = result.Outputs;
        for (int output = 0; output < outputs; output++)
        {
            double signal = Reach(output, 0, size);
            double noise = Reach(output, size, size + result.Method.AllDraws);
            double step = isSensor || noise > 0 ? noise : signal;
            if (step <= leastShare * Math.Abs(result.Value[output]))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// Whether a draw moves several outputs. Their noise may then be singular, which takes every digit.
    /// </summary>
    private bool SharesDraws()
    {
        for (int axis = size; axis < size + result.Method.AllDraws; axis++)
        {
            if (Above(axis).Count(0.0) < result.Outputs - 1)
            {
                return true;
            }
        }

        return false;
    }

    private double Reach(int output, int firstAxis, int endAxis)
    {
        int outputs = result.Outputs;
        double reach = 0;
        for (int axis = firstAxis; axis < endAxis; axis++)
        {
            reach += Math.Abs(deviations[2 * axis * outputs + output]);
        }

        return reach;
    }

    /// <summary>Turns the tangent to an axis, and unwraps the angles of that axis's points.</summary>
    [MethodImpl(Dense.Kernel)]
    private void FollowAxis<TFunction>(
        scoped ref TFunction function,
        int axis,
        double spread,
        ReadOnlySpan<double> reading
    )
        where TFunction : IEvaluable, allows ref struct
    {
        if (axis < size)
        {
            tangent.AlongColumn(points.Factor[axis], first: axis, spread);
        }
        else
        {
            tangent.AlongDraw(axis - size);
        }

        if (result.Method.Space.HasTurns)
        {
            points.Unwrap(result, ref function, (axis, spread), reading, tangent.Slopes, Above(axis));
            points.Unwrap(result, ref function, (axis, -spread), reading, tangent.Slopes, Below(axis));
        }
    }

    /// <summary>
    /// Writes each output's curvature along an axis, and its slope. For an axis of the state, that is only what the
    /// slope has beyond the tangent's.
    /// </summary>
    [MethodImpl(Dense.Kernel)]
    private void WriteDifferences(int axis, int firstAxis, double spread)
    {
        ReadOnlySpan<double> centre = result.Value;
        ReadOnlySpan<double> above = Above(axis);
        ReadOnlySpan<double> below = Below(axis);
        ReadOnlySpan<double> slopes = tangent.Slopes;
        ReadOnlySpan<double> stateTerms = tangent.Terms;
        Span<double> jacobian = result.Jacobian;
        Span<double> noiseJacobian = result.NoiseJacobian;
        int noiseColumns = result.Draws;
        int curvatureColumn = result.Method.AllDraws + axis - firstAxis;
        double perSpread = 0.5 / spread;

        for (int output = 0; output < centre.Length; output++)
        {
            double slope = slopes[output];
            double values = Math.Abs(centre[output]) + Math.Abs(above[output]) + Math.Abs(below[output]);
            double terms = values + stateTerms[output];
            double rise = Residue.Drop(above[output] - below[output] - 2 * spread * slope, terms, Residue.OfOneSum);
            double bend = Residue.Drop(above[output] + below[output], terms, Residue.OfOneSum);

            if (axis < size)
            {
                jacobian[output * size + axis] = rise * perSpread;
            }
            else
            {
                noiseJacobian[output * noiseColumns + axis - size] = slope + rise * perSpread;
            }

            noiseJacobian[output * noiseColumns + curvatureColumn] = bend * perSpread;
        }
    }

    /// <summary>Moves the value to the transform's mean, and gives the curvatures the transform's covariance.</summary>
    [MethodImpl(Dense.Kernel)]
    private void WeighCurvatures(double spread, double mixing)
    {
        // The first row of deviations has been used.
        Span<double> shift = Above(0);
        for (int output = 0; output < shift.Length; output++)
        {
            Span<double> curvatures = result.NoiseRow(output)[result.Method.AllDraws..];
            double sum = 0;
            foreach (double curvature in curvatures)
            {
                sum += curvature;
            }

            shift[output] = sum / spread;
            if (sum == 0)
            {
                continue;
            }

            foreach (ref double curvature in curvatures)
            {
                curvature += mixing * sum;
            }
        }

        result.Method.Space.Add(result.Value, shift, result.Value);
    }

    // The slopes are along the columns of the factor S, so they are J S. This solves that from the last column.
    [MethodImpl(Dense.Kernel)]
    private void ConvertSlopesToJacobian()
    {
        Span<double> jacobian = result.Jacobian;
        ColumnMatrix factor = points.Factor;
        for (int axis = size - 1; axis >= 0; axis--)
        {
            ReadOnlySpan<double> column = factor[axis][axis..size];
            double perPivot = column[0] > LeastPivotShare * stdDevs[axis] ? 1 / column[0] : 0;
            for (int at = axis; at < jacobian.Length; at += size)
            {
                double explained = Dense.Dot(column[1..], jacobian[(at + 1)..]);
                jacobian[at] = (jacobian[at] - explained) * perPivot;
            }
        }

        tangent.AddJacobianTo(jacobian);
    }
}
