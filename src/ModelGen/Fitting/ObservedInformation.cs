namespace ModelGen;

/// <summary>
/// The curvature of the log-likelihood at its peak, by central differences. Its inverse is the covariance of the free
/// coordinates.
/// </summary>
internal sealed class ObservedInformation(Objective objective, Trial peak, IReadOnlyList<FitParameter> parameters)
{
    // A curvature below this, a unit of the free coordinate squared, is a standard error of over 30 such units.
    private const double LeastCurvature = 1e-3;

    // A coordinate trades off against the earlier ones if they leave it less than this share of its curvature.
    private const double LeastOwnShare = 1e-4;

    private const double LeastStep = 1e-9;

    private readonly int size = parameters.Count;
    private readonly double[] steps = new double[parameters.Count];
    private readonly double[] information = new double[parameters.Count * parameters.Count];
    private readonly double[] factor = new double[parameters.Count * parameters.Count];

    /// <summary>Measures and factors the matrix.</summary>
    /// <returns>Why the peak is not a proper maximum; <see langword="null"/> if it is.</returns>
    public string? Measure()
    {
        for (int i = 0; i < size; i++)
        {
            steps[i] = ChooseStep(i);
            MeasureRow(i);
            if (steps[i] <= LeastStep)
            {
                return $"The log-likelihood is not smooth in '{parameters[i].Name}'. "
                    + "A particle filter's never is: fit with a Gaussian or grid filter.";
            }
        }

        Dense.Cholesky(factor, information, size);
        for (int i = 0; i < size; i++)
        {
            if (!IsDetermined(i))
            {
                return $"The data do not determine '{parameters[i].Name}': "
                    + "its best value is at a bound, or it has no effect, or it trades off against another.";
            }
        }

        return null;
    }

    /// <summary>The standard deviation of a coordinate, once <see cref="Measure"/> has found no problem.</summary>
    public double StdDev(int coordinate)
    {
        // A diagonal entry of (L Lᵀ)⁻¹ is the squared length of that column of L⁻¹.
        var column = new double[size];
        column[coordinate] = 1;
        Dense.SolveLower(factor, column);
        return Math.Sqrt(Dense.Dot(column, column));
    }

    // A step that loses a little log-likelihood is well above rounding, and still sees a parabola.
    private double ChooseStep(int i)
    {
        double step = 0.1;
        while (step > LeastStep && !(SecondDifference(i, step, i, 0) < 0.02))
        {
            step /= 3;
        }

        return step;
    }

    private void MeasureRow(int i)
    {
        information[i * size + i] = SecondDifference(i, steps[i], i, 0) / (steps[i] * steps[i]);
        for (int j = 0; j < i; j++)
        {
            double together = SecondDifference(i, steps[i], j, steps[j]);
            double opposed = SecondDifference(i, steps[i], j, -steps[j]);
            double mixed = (together - opposed) / (4 * steps[i] * steps[j]);
            information[i * size + j] = mixed;
            information[j * size + i] = mixed;
        }
    }

    private bool IsDetermined(int i)
    {
        double ownCurvature = Math.Pow(factor[i * size + i], 2);
        return ownCurvature > Math.Max(LeastCurvature, LeastOwnShare * information[i * size + i]);
    }

    /// <summary>What is lost by a step from the peak along two coordinates, and by the opposite step.</summary>
    private double SecondDifference(int i, double stepI, int j, double stepJ)
    {
        double forwards = Loss(i, stepI, j, stepJ);
        double backwards = Loss(i, -stepI, j, -stepJ);
        return forwards + backwards;
    }

    private double Loss(int i, double stepI, int j, double stepJ)
    {
        double[] point = [.. peak.Point];
        point[i] += stepI;
        point[j] += stepJ;
        return peak.LogLikelihood - objective.Evaluate(point);
    }
}
