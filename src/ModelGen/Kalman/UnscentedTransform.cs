using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Linearises a method by sigma points over the state and the draws. The slopes between opposite points are the
/// Jacobians, and the curvatures are further noise, which together give exactly the moments of the unscented transform.
/// </summary>
/// <remarks>
/// An axis is a column of the covariance's Cholesky factor or, after those, a draw. A row of the resulting noise
/// Jacobian holds a slope for each draw, and then a curvature for each axis.
/// </remarks>
internal sealed class UnscentedTransform
{
    private readonly FieldDescription[] fields;
    private readonly int size;
    private readonly UkfOptions options;
    private readonly Linearization result;
    private readonly double[] mean;
    private readonly double[] factor;
    private readonly double[] sigmaState;
    private readonly double[] sigmaDraws;
    private readonly double[] valueAbove;
    private readonly double[] valueBelow;

    /// <param name="methods">The model's methods, the initial one first.</param>
    /// <param name="options">Options that have been checked, and will not change.</param>
    /// <param name="result">Where each linearisation is written.</param>
    public UnscentedTransform(Signature[] methods, UkfOptions options, Linearization result)
    {
        fields = methods[0].Outputs;
        size = fields.Length;
        this.options = options;
        this.result = result;

        int mostOutputs = methods.Max(method => method.Outputs.Length);
        int mostDraws = methods.Max(method => method.AllDraws);
        mean = new double[size];
        factor = new double[size * size];
        sigmaState = new double[size];
        sigmaDraws = new double[mostDraws];
        valueAbove = new double[mostOutputs];
        valueBelow = new double[mostOutputs];
    }

    /// <summary>The most columns that the noise Jacobian of any of the methods can have.</summary>
    public static int MostNoiseColumns(Signature[] methods)
    {
        int states = methods[0].Outputs.Length;
        int mostDraws = methods.Max(method => method.AllDraws);
        return states + 2 * mostDraws;
    }

    /// <summary>Linearises a method over a normal distribution of the state.</summary>
    /// <param name="method">The method.</param>
    /// <param name="function">Runs it.</param>
    /// <param name="stateMean">The state's mean.</param>
    /// <param name="covariance">Its covariance, row-major.</param>
    /// <param name="isInitial">Whether the method takes no state, so that only the draws have axes.</param>
    public void Linearize<TFunction>(
        Signature method,
        scoped ref TFunction function,
        ReadOnlySpan<double> stateMean,
        ReadOnlySpan<double> covariance,
        bool isInitial
    )
        where TFunction : IEvaluable, allows ref struct
    {
        int firstAxis = isInitial ? size : 0;
        int dimensions = size + method.AllDraws - firstAxis;
        result.Clear(method, method.AllDraws + dimensions);

        stateMean.CopyTo(mean);
        Dense.Cholesky(factor, covariance, size);
        EvaluateSigmaPoint(ref function, axis: 0, distance: 0, result.Value);

        // The spread is how many standard deviations out the sigma points lie.
        double kappa = options.Kappa ?? (3 - dimensions);
        double fullSpread = options.Alpha * Math.Sqrt(dimensions + kappa);
        double spread = isInitial ? fullSpread : LimitForAngles(fullSpread, covariance);

        for (int axis = firstAxis; axis < firstAxis + dimensions; axis++)
        {
            EvaluateSigmaPoint(ref function, axis, spread, valueAbove);
            EvaluateSigmaPoint(ref function, axis, -spread, valueBelow);
            WriteDifferences(axis, firstAxis, spread);
        }

        if (dimensions > 0)
        {
            WeighCurvatures(dimensions, spread, fullSpread);
            ConvertSlopesToJacobian();
        }
    }

    // A point more than a quarter turn out could be taken for one on the other side of the circle.
    private double LimitForAngles(double spread, ReadOnlySpan<double> covariance)
    {
        for (int field = 0; field < size; field++)
        {
            if (fields[field].IsAngle)
            {
                double stdDev = Math.Sqrt(Math.Abs(covariance[field * size + field]));
                spread = Math.Min(spread, Math.PI / 2 / stdDev);
            }
        }

        return spread;
    }

    /// <summary>Runs the method at a signed number of standard deviations along an axis.</summary>
    private void EvaluateSigmaPoint<TFunction>(
        scoped ref TFunction function,
        int axis,
        double distance,
        Span<double> value
    )
        where TFunction : IEvaluable, allows ref struct
    {
        bool movesState = axis < size && distance != 0;
        for (int field = 0; field < size; field++)
        {
            double offset = movesState ? distance * factor[field * size + axis] : 0;
            sigmaState[field] = fields[field].Wrap(mean[field] + offset);
        }

        Array.Clear(sigmaDraws);
        if (axis >= size)
        {
            sigmaDraws[axis - size] = distance;
        }

        function.Evaluate(sigmaState, sigmaDraws, value);
    }

    /// <summary>Writes each output's slope and curvature along an axis, from its pair of sigma points.</summary>
    private void WriteDifferences(int axis, int firstAxis, double spread)
    {
        Signature method = result.Method;
        ReadOnlySpan<double> centre = result.Value;
        Span<double> jacobian = result.Jacobian;
        Span<double> noiseJacobian = result.NoiseJacobian;
        int noiseColumns = result.Draws;
        int curvatureColumn = method.AllDraws + axis - firstAxis;

        for (int output = 0; output < centre.Length; output++)
        {
            double above = Deviation(method.Outputs[output], valueAbove[output] - centre[output], axis);
            double below = Deviation(method.Outputs[output], valueBelow[output] - centre[output], axis);
            double slope = (above - below) / (2 * spread);
            double curvature = (above + below) / (2 * spread);

            if (axis < size)
            {
                jacobian[output * size + axis] = slope;
            }
            else
            {
                noiseJacobian[output * noiseColumns + axis - size] = slope;
            }

            noiseJacobian[output * noiseColumns + curvatureColumn] = curvature;
        }
    }

    // The draws of an angle may reach beyond half a turn, and the method's own sum then says which way.
    private double Deviation(FieldDescription output, double difference, int axis)
    {
        bool wraps = axis < size || Math.Abs(difference) > 1.5 * Math.PI;
        return wraps ? output.Wrap(difference) : difference;
    }

    /// <summary>Moves the value to the transform's mean, and gives the curvatures the transform's covariance.</summary>
    private void WeighCurvatures(int dimensions, double spread, double fullSpread)
    {
        // With the curvatures as B, that covariance is B (I + (β − α²) 1 1ᵀ / spread²) Bᵀ. Its root mixes each
        // curvature with their sum.
        double alpha = options.Alpha * spread / fullSpread;
        double centreWeight = options.Beta - Math.Pow(alpha, 2);
        double eigenvalue = 1 + centreWeight * dimensions / (spread * spread);
        double mixing = (Math.Sqrt(Math.Max(0, eigenvalue)) - 1) / dimensions;

        Span<double> value = result.Value;
        for (int output = 0; output < value.Length; output++)
        {
            Span<double> curvatures = result.NoiseRow(output)[result.Method.AllDraws..];
            double sum = 0;
            foreach (double curvature in curvatures)
            {
                sum += curvature;
            }

            foreach (ref double curvature in curvatures)
            {
                curvature += mixing * sum;
            }

            value[output] += sum / spread;
        }
    }

    // The slopes are along the columns of the factor L, so they are J L.
    private void ConvertSlopesToJacobian()
    {
        for (int output = 0; output < result.Outputs; output++)
        {
            Dense.SolveLowerTransposed(factor, result.JacobianRow(output));
        }
    }
}
