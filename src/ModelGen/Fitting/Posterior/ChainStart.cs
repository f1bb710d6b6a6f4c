namespace ModelGen;

/// <summary>
/// Where a chain begins: at the peak that a search finds, in coordinates about it, with a first idea of the
/// posterior's covariance. The search is that of a maximum-likelihood fit, so units and wild starts do not matter.
/// </summary>
internal sealed class ChainStart
{
    // A search on a noisy likelihood never ends by itself, and need only come near.
    private const int ExactRunsPerParameter = 1000;
    private const int NoisyRunsPerParameter = 150;

    private const int RunsForNoise = 20;

    // Enough triplings or halvings of a step to cross any error in the search's own scale.
    private const int MostResizings = 60;

    private readonly PosteriorTarget target;
    private readonly double peakLogDensity;

    /// <summary>Searches from values at which the model works.</summary>
    public ChainStart(PosteriorTarget target, double[] start)
    {
        this.target = target;
        int size = start.Length;
        bool isExact = target.Repeat(start, runs: 2).Variance == 0;
        int runs = size * (isExact ? ExactRunsPerParameter : NoisyRunsPerParameter);
        Objective objective = target.WithOneSeed(start, runs);
        var search = new PeakSearch(objective, objective.Try(start));
        ObservedInformation? information = search.Current.HasFailed ? null : search.Run();

        Peak = objective.Best.HasFailed ? start : objective.Best.Point;
        Coordinates = [.. target.Parameters.Zip(Peak, (parameter, value) => new ChainCoordinate(parameter, value))];
        (peakLogDensity, double variance) = target.Repeat(Peak, RunsForNoise);
        Noise = Math.Sqrt(variance);

        Covariance = new double[size * size];
        foreach (double[] direction in Directions(search.Axes, information))
        {
            double[] along = [.. direction.Zip(Coordinates, (change, coordinate) => change / coordinate.Slope)];
            double width = WidthAlong(along);
            for (int row = 0; row < size; row++)
            {
                Dense.AddScaled(Covariance.AsSpan().Row(row, size), width * width * along[row], along);
            }
        }
    }

    /// <summary>The parameters' values where all the coordinates are 0.</summary>
    public double[] Peak { get; }

    public ChainCoordinate[] Coordinates { get; }

    /// <summary>Of the coordinates, row-major.</summary>
    public double[] Covariance { get; }

    /// <summary>The standard deviation of the log density between seeds, at the peak.</summary>
    public double Noise { get; }

    public double[] ValuesAt(double[] point) =>
        [.. Coordinates.Select((coordinate, i) => coordinate.ValueAt(point[i]))];

    // A smooth peak has directions that are independent. Otherwise the warm-up must find the correlations.
    private IEnumerable<double[]> Directions(Axis[] axes, ObservedInformation? information)
    {
        if (information is { RoughParameter: null, IsFullRank: true } && information.Basis.Count == axes.Length)
        {
            return information.Basis;
        }

        double[] AlongAxis(Axis axis, int i)
        {
            // A rough likelihood's widths are those of its ripples, and may be far too small.
            var direction = new double[axes.Length];
            direction[i] = Math.Max(axis.Width, 1e-3 * target.Parameters[i].SizeAt(Peak[i]));
            return direction;
        }

        return axes.Select(AlongAxis);
    }

    /// <summary>About a standard deviation, as a multiple of a direction, from a fall beyond the noise.</summary>
    private double WidthAlong(double[] direction)
    {
        if (!double.IsFinite(peakLogDensity))
        {
            return 1;
        }

        // The gentler side counts, since the other may be the edge of where the model works.
        double At(double multiple) => target.LogDensity(ValuesAt([.. direction.Select(each => multiple * each)]));
        double FallAt(double multiple) => peakLogDensity - Math.Max(At(multiple), At(-multiple));

        double clearFall = 1 + 3 * Noise;
        double step = 2;
        double fall = FallAt(step);
        for (int i = 0; i < MostResizings && fall < clearFall; i++)
        {
            step *= 3;
            fall = FallAt(step);
        }

        for (int i = 0; i < MostResizings && fall > 4 * clearFall; i++)
        {
            step /= 2;
            fall = FallAt(step);
        }

        // A normal density falls by z² / 2 at z standard deviations.
        return step / Math.Sqrt(2 * Math.Clamp(fall, clearFall, 4 * clearFall));
    }
}
