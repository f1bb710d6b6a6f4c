namespace ModelGen;

/// <summary>
/// The evidence from known truth. The state's errors are correlated in time, and the filter's own steps say how: an
/// error e at step s leaves A e at step t, where A is the product of each F and I − K H between. With C the
/// correlation matrix of all the whitened errors, their sum of squares has the cumulants tr C, 2 tr C² and 8 tr C³.
/// </summary>
internal sealed class StateTally(int size)
{
    private readonly ErrorTally described = new();
    private readonly Congruence congruence = new(size);

    // Σ A P Aᵀ over the earlier samples, and the same with each weighted by the number of samples since.
    private readonly double[] carried = new double[size * size];
    private readonly double[] weightedCarried = new double[size * size];

    private readonly double[] factor = new double[size * size];
    private readonly double[] solved = new double[size * size];
    private readonly double[] transposed = new double[size * size];

    private double statistic;
    private double trace;
    private double traceOfSquare;
    private double traceOfCube;
    private long samplesSinceRestart;

    public bool IsEmpty => described.Count == 0;

    /// <summary>Whether there are earlier errors to carry through the filter's steps.</summary>
    public bool IsFollowing => samplesSinceRestart > 0;

    public void Restart()
    {
        samplesSinceRestart = 0;
        Array.Clear(carried);
        Array.Clear(weightedCarried);
    }

    public void Predict(ReadOnlySpan<double> jacobian)
    {
        congruence.Transform(carried, jacobian);
        congruence.Transform(weightedCarried, jacobian);
    }

    public void Update(ReadOnlySpan<double> gain, ReadOnlySpan<double> h)
    {
        congruence.ApplyGain(carried, gain, h, noiseVariance: 0);
        congruence.ApplyGain(weightedCarried, gain, h, noiseVariance: 0);
    }

    /// <summary>Adds the filter's own whitened error, which is what the report describes.</summary>
    public void Describe(ReadOnlySpan<double> errors) => described.Add(errors);

    /// <summary>Adds a whitened error of the <see cref="UngatedFilter"/>, on which the verdict rests.</summary>
    public void Test(ReadOnlySpan<double> errors, ReadOnlySpan<double> covariance)
    {
        Cholesky.Factor(factor, covariance, size);
        int rank = Readings.CountPresent(errors);

        // Each pair of samples is in tr C² twice and in tr C³ six times, and six more for each sample between them.
        double earlier = samplesSinceRestart;
        double pairs = Relative(carried, most: rank * earlier);
        double triples = Relative(weightedCarried, most: rank * earlier * (earlier - 1) / 2);
        statistic += ErrorTally.SquaredLength(errors);
        trace += rank;
        traceOfSquare += rank + 2 * pairs;
        traceOfCube += rank + 6 * (pairs + triples);

        Dense.AddScaled(weightedCarried, 1, carried);
        Dense.AddScaled(carried, 1, covariance);
        samplesSinceRestart++;
    }

    public ConsistencyReport Report(double falseAlarms)
    {
        SizeTest test = trace > 0 ? Bounded(falseAlarms) : default;
        (double mean, double expected) = (described.Mean, described.Expected);
        (double lower, double upper) = test.BoundsFor(mean, expected);
        return new ConsistencyReport(
            "State",
            described.Count,
            mean,
            expected,
            lower,
            upper,
            double.NaN,
            0,
            test.Verdict
        );
    }

    // Below, a scaled χ² with the right two cumulants, whose lower tail is too heavy and so safe. Above, a shifted one
    // with the right three. Its far tail can be somewhat light, so it gets half of its share of the false alarms.
    private SizeTest Bounded(double falseAlarms)
    {
        double lowerScale = traceOfSquare / trace;
        double lower = lowerScale * ChiSquare.Quantile(falseAlarms / 2, trace / lowerScale);

        double upperScale = traceOfCube / traceOfSquare;
        double degreesOfFreedom = traceOfSquare / (upperScale * upperScale);
        double excess = ChiSquare.Quantile(1 - falseAlarms / 4, degreesOfFreedom) - degreesOfFreedom;
        return new SizeTest(statistic, trace, lower, trace + upperScale * excess);
    }

    /// <summary>tr(P⁻¹ M), kept against rounding to what perfectly correlated errors would give.</summary>
    private double Relative(double[] matrix, double most)
    {
        matrix.CopyTo(solved, 0);
        for (int i = 0; i < size; i++)
        {
            Dense.SolveLower(factor, solved.AsSpan().Row(i, size));
        }

        Dense.Transpose(transposed, solved, size, size);
        double sum = 0;
        for (int i = 0; i < size; i++)
        {
            Dense.SolveLower(factor, transposed.AsSpan().Row(i, size));
            sum += transposed[i * size + i];
        }

        return double.IsNaN(sum) ? most : Math.Clamp(sum, 0, most);
    }
}
