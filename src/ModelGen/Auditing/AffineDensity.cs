namespace ModelGen;

/// <summary>A log density, and how far rounding may have moved it.</summary>
internal readonly record struct DensityTerm(double Value, double Slack);

/// <summary>A method with its choices fixed, as outputs = centre + slopes × (draws − their means).</summary>
internal sealed class AffineDensity
{
    // In standard deviations: short enough that an angle with noise of many turns does not wrap on the way.
    private const double Step = 1.0 / 8;

    // How many steps out the method must still be on the line of its first step: four standard deviations.
    private const int FarSteps = 32;

    // Each draw costs two runs of the method, and the covariance of the outputs is factored.
    private const int MostDraws = 64;

    // Below this share of its own noise, what is left of an output given the others is too near singular to judge.
    private const double LeastOwnShare = 1e-3;

    // The compiler takes a scaled count to be whole within this.
    private const double CountTolerance = 1e-9;

    private readonly PlainMethod method;
    private readonly List<MadeDraw> draws;
    private readonly double[] centre;

    // By draw, and then by output.
    private readonly List<double[]> slopes = [];

    private AffineDensity(PlainMethod method, List<MadeDraw> draws, double[] centre)
    {
        this.method = method;
        this.draws = draws;
        this.centre = centre;
    }

    /// <summary>Runs a method with a new script, and again for each draw. Null unless it is affine.</summary>
    public static AffineDensity? Find(PlainMethod method, double[] state, MeanDraws script)
    {
        if (method.Run(state, script) is not { } centre || script.Made.Count > MostDraws)
        {
            return null;
        }

        var density = new AffineDensity(method, script.Made, centre);
        for (int number = 0; number < script.Made.Count; number++)
        {
            if (density.SlopesIn(number, state, script) is not { } slopes)
            {
                return null;
            }

            density.slopes.Add(slopes);
        }

        return density;
    }

    /// <summary>
    /// The log density of the outputs that are not NaN; null where it cannot be found with certainty.
    /// </summary>
    public DensityTerm? LogDensityAt(double[] observed)
    {
        int[] present = [.. Enumerable.Range(0, observed.Length).Where(output => !double.IsNaN(observed[output]))];
        if (!present.All(IsFinite))
        {
            return null;
        }

        int[] normal = Array.FindAll(present, HasOnlyNormalNoise);
        DensityTerm?[] terms =
        [
            OfNormalOutputs(normal, observed),
            .. present.Except(normal).Select(output => OfOtherOutput(output, observed, present)),
        ];
        if (Array.Exists(terms, term => term is null))
        {
            return null;
        }

        return new DensityTerm(terms.Sum(term => term!.Value.Value), terms.Sum(term => term!.Value.Slack));
    }

    private static double StepOf(MadeDraw draw) => draw.IsCount ? 1 : Step * draw.StdDev;

    private static DensityTerm? OfCount(MadeDraw draw, double offset)
    {
        double count = Math.Floor(draw.Value) + offset;
        double whole = Math.Round(count);
        return Math.Abs(count - whole) < CountTolerance ? new DensityTerm(draw.LogDensity!(whole), Slack: 0) : null;
    }

    private double[]? SlopesIn(int number, double[] state, MeanDraws script)
    {
        MeanDraws MovedBy(int steps) =>
            draws[number].IsCount
                ? script.Raising(each => each == number ? steps : 0)
                : new MeanDraws
                {
                    Picks = script.Picks,
                    Moved = number,
                    Distance = steps * Step,
                };
        if (method.Run(state, MovedBy(1)) is not { } near || method.Run(state, MovedBy(FarSteps)) is not { } far)
        {
            return null;
        }

        // An exponential or a logarithm of a draw has a density too, but not one that can be found this way.
        double[] changes = [.. near.Select((_, output) => method.Change(output, centre, near))];
        bool Bends(double change, int output)
        {
            double miss = method.Outputs[output].Wrap(method.Change(output, centre, far) - FarSteps * change);
            return Math.Abs(miss) > FarSteps * RoundingOf(output, near[output]);
        }

        return changes.Where(Bends).Any() ? null : Array.ConvertAll(changes, change => change / StepOf(draws[number]));
    }

    private bool IsFinite(int output) =>
        double.IsFinite(centre[output]) && slopes.TrueForAll(slope => double.IsFinite(slope[output]));

    private int[] DrawsOf(int output) => [.. Enumerable.Range(0, draws.Count).Where(draw => slopes[draw][output] != 0)];

    private bool HasOnlyNormalNoise(int output) =>
        DrawsOf(output) is [_, ..] own && own.All(draw => draws[draw].LogDensity is null);

    private double Residual(int output, double[] observed) => method.Change(output, centre, observed);

    // The method may use floats inside, whatever it returns.
    private double RoundingOf(int output, double observed) =>
        PlainMethod.FloatRounding * (Math.Abs(centre[output]) + Math.Abs(observed));

    private DensityTerm? OfNormalOutputs(int[] outputs, double[] observed)
    {
        int size = outputs.Length;
        IEnumerable<double> entries =
            from row in outputs
            from column in outputs
            select slopes.Sum(slope => slope[row] * slope[column]);
        double[] covariance = [.. entries];
        var factor = new double[size * size];
        Cholesky.Factor(factor, covariance, size);

        double logScale = 0;
        double scaleError = 0;
        for (int i = 0; i < size; i++)
        {
            double ownStdDev = factor[i * size + i];
            if (!(ownStdDev > LeastOwnShare * Math.Sqrt(covariance[i * size + i])))
            {
                return null;
            }

            logScale += Math.Log(ownStdDev);
            scaleError += RoundingOf(outputs[i], observed[outputs[i]]) / (Step * ownStdDev);
        }

        double[] whitened = Array.ConvertAll(outputs, output => Residual(output, observed));
        Dense.SolveLower(factor, whitened);
        double squaredDistance = Dense.Dot(whitened, whitened);
        double logDensity = LogLikelihoodSum.KernelOf(squaredDistance, size) - logScale;
        return new DensityTerm(logDensity, scaleError * (1 + squaredDistance));
    }

    private DensityTerm? OfOtherOutput(int output, double[] observed, int[] present)
    {
        int[] own = DrawsOf(output);
        if (own.Length == 0)
        {
            // Elsewhere the noise may only be too small to show.
            bool isExact = method.Outputs[output].IsDiscrete || draws.Count == 0;
            double logProbability = observed[output] == centre[output] ? 0 : double.NegativeInfinity;
            return isExact ? new DensityTerm(logProbability, Slack: 0) : null;
        }

        bool isShared = present.Any(other => other != output && slopes[own[0]][other] != 0);
        return own.Length == 1 && !isShared ? OfOneDraw(own[0], output, observed) : null;
    }

    private DensityTerm? OfOneDraw(int number, int output, double[] observed)
    {
        MadeDraw draw = draws[number];
        double scale = slopes[number][output];
        double offset = Residual(output, observed) / scale;
        if (draw.IsCount)
        {
            return OfCount(draw, offset);
        }

        double scaleError = RoundingOf(output, observed[output]) / Math.Abs(scale * StepOf(draw));
        double error = (scaleError + PlainMethod.FloatRounding) * (draw.StdDev + Math.Abs(offset));
        double logDensity = draw.LogDensity!(draw.Value + offset);
        double below = draw.LogDensity(draw.Value + offset - error);
        double above = draw.LogDensity(draw.Value + offset + error);
        if (double.IsNegativeInfinity(Math.Max(logDensity, Math.Max(below, above))))
        {
            return new DensityTerm(double.NegativeInfinity, Slack: 0);
        }

        // At the edge of what the draw can be, rounding decides.
        double slack = scaleError + Math.Abs(above - logDensity) + Math.Abs(below - logDensity);
        return double.IsFinite(slack) ? new DensityTerm(logDensity - Math.Log(Math.Abs(scale)), slack) : null;
    }
}
