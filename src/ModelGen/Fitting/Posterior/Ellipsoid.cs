namespace ModelGen;

/// <summary>
/// A mean and a covariance in a chain's coordinates, and the two proposals that they give. A random walk suits any
/// shape. A jump, which is drawn afresh from a Student's t, crosses a roughly normal posterior in one step.
/// </summary>
internal sealed class Ellipsoid
{
    // Tails this heavy cover those of a log or a logit, which fall exponentially.
    private const double DegreesOfFreedom = 7;

    // The best step of a random walk on a normal posterior, times √n. A noisy likelihood hardly changes it.
    private const double BestStep = 2.38;

    private readonly double[] mean;
    private readonly double[] covariance;
    private readonly double[] factor;
    private readonly int size;

    public Ellipsoid(double[] mean, double[] covariance)
    {
        this.mean = mean;
        this.covariance = covariance;
        size = mean.Length;
        factor = new double[covariance.Length];
        Cholesky.Factor(factor, covariance, size);
        LogVolume = Enumerable.Range(0, size).Sum(i => Math.Log(factor[i * size + i]));
    }

    /// <summary>Half the log of the covariance's determinant.</summary>
    public double LogVolume { get; }

    /// <summary>The same shape about another centre.</summary>
    public Ellipsoid At(double[] centre) => new(centre, covariance);

    public double[] Walk(double[] from, double shrinkage, Noise noise) =>
        Draw(from, shrinkage * BestStep / Math.Sqrt(size), noise);

    public double[] Jump(Noise noise)
    {
        double precision = noise.Gamma(DegreesOfFreedom / 2, 2 / DegreesOfFreedom);
        return Draw(mean, 1 / Math.Sqrt(precision), noise);
    }

    /// <summary>The log density of a jump to a point, up to a constant that all share.</summary>
    public double LogDensity(double[] point)
    {
        double[] deviation = Deviation(point, mean);
        Dense.SolveLower(factor, deviation);
        double squaredDistance = Dense.Dot(deviation, deviation);
        return -(DegreesOfFreedom + size) / 2 * Math.Log(1 + squaredDistance / DegreesOfFreedom) - LogVolume;
    }

    /// <summary>One that has learnt from a stretch of a chain, in which it moved so many times.</summary>
    public Ellipsoid After(ReadOnlySpan<double[]> points, int moves)
    {
        var newMean = new double[size];
        foreach (double[] point in points)
        {
            Dense.AddScaled(newMean, 1.0 / points.Length, point);
        }

        // A few moves span only some directions, so the old covariance keeps a share, which depends on no unit.
        double trust = moves / (moves + 5 + size * size / 2.0);
        double[] newCovariance = [.. covariance.Select(entry => (1 - trust) * entry)];
        foreach (double[] point in points)
        {
            double[] deviation = Deviation(point, newMean);
            for (int row = 0; row < size; row++)
            {
                double weight = trust * deviation[row] / points.Length;
                Dense.AddScaled(newCovariance.AsSpan().Row(row, size), weight, deviation);
            }
        }

        Ellipsoid? learnt = Dense.AreFinite(newCovariance) ? new(newMean, newCovariance) : null;
        return learnt is not null && double.IsFinite(learnt.LogVolume) ? learnt : this;
    }

    private static double[] Deviation(double[] point, double[] origin)
    {
        double[] deviation = [.. point];
        Dense.AddScaled(deviation, -1, origin);
        return deviation;
    }

    private double[] Draw(double[] centre, double spread, Noise noise)
    {
        double[] point = [.. centre];
        for (int column = 0; column < size; column++)
        {
            double draw = noise.Normal(0, spread);
            for (int row = column; row < size; row++)
            {
                point[row] += factor[row * size + column] * draw;
            }
        }

        return point;
    }
}
