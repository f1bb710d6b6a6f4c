namespace ModelGen;

/// <summary>What one output does one standard deviation to each side along one axis, or in all the draws.</summary>
/// <param name="Direction">The name of that axis, for a finding.</param>
/// <param name="Expected">How far the linearisation says that it moves.</param>
/// <param name="Odd">The part of what it misses that changes sign with the side: a wrong slope.</param>
/// <param name="Even">The part that is the same on both sides: a bend.</param>
internal readonly record struct Miss(string Direction, double Expected, double Odd, double Even)
{
    /// <summary>How far it would move with the axis's own field alone. Correlated fields may cancel that.</summary>
    public double Direct { get; init; }

    /// <summary>The root mean square of the true change on the two sides.</summary>
    public double Actual => double.Hypot(Expected + Odd, Even);

    /// <summary>
    /// Whether it is mostly a smooth bend. A clamp misses on one side only, which makes the two parts equal.
    /// </summary>
    public bool IsBend => Math.Abs(Even) > 2 * Math.Abs(Odd);
}

/// <summary>How far one output of a method is from its linearisation, one standard deviation out.</summary>
internal sealed class Departure
{
    // Noise of more radians than this comes near half a turn, where a change can no longer be told from its wrap.
    private const double WidestAngleNoise = 2;

    private readonly LinearView view;
    private readonly int output;
    private readonly double rounding;
    private double worstError;

    private Departure(PlainMethod method, LinearView view, int output)
    {
        this.view = view;
        this.output = output;
        rounding = method.Rounding * view.Magnitude(output);
    }

    /// <summary>The direction in which the linearisation misses by most.</summary>
    public Miss Worst { get; private set; }

    /// <summary>The root sum of squares of the misses.</summary>
    public double Error { get; private set; }

    /// <summary>The standard deviation that the filter expects.</summary>
    public double Expected => view.StdDevs[output];

    /// <summary>The standard deviation that the method's own changes add up to.</summary>
    public double Actual { get; private set; }

    /// <summary>
    /// The error in standard deviations. A slope that is far too steep widens the expected one along with the error,
    /// so the smaller counts. Sigma points rightly find a spread that lies beyond one standard deviation.
    /// </summary>
    public double Ratio
    {
        get
        {
            double stdDev = view.IsUnscented ? Expected : Math.Min(Expected, Actual);
            return Error == 0 ? 0 : Error / stdDev;
        }
    }

    /// <summary>One for each output.</summary>
    public static Departure[] Measure(PlainMethod method, LinearView view, PlainResult centre)
    {
        Departure[] departures = [.. method.Outputs.Select((_, output) => new Departure(method, view, output))];
        foreach (int axis in view.Belief.Axes)
        {
            Side SideAt(double distance) => new(distance, method.AtMeans(view.Belief.Along(axis, distance)));
            Side above = SideAt(view.Belief.Within(axis, 1));
            Side below = SideAt(view.Belief.Within(axis, -1));
            foreach (Departure departure in departures)
            {
                departure.AddAxis(method, axis, centre, above, below);
            }
        }

        NoiseResponse[]? responses = NoiseResponse.Of(method, view.Belief.Mean);
        foreach ((int output, Departure departure) in departures.Index())
        {
            departure.AddDraws(method.Outputs[output], responses?[output]);
        }

        return departures;
    }

    private void AddAxis(PlainMethod method, int axis, PlainResult centre, Side above, Side below)
    {
        double expected = view.Change(output, axis);

        // A side on which the method fails is taken to be as expected.
        double MissAt(Side side)
        {
            double actual = side.Result is null ? double.NaN : method.Change(output, centre.Values, side.Result.Values);
            return double.IsFinite(actual) ? method.Outputs[output].Wrap(actual - side.Distance * expected) : 0;
        }

        double SlackAt(Side side) => side.Result?.Slack[output] ?? 0;
        double missAbove = MissAt(above);
        double missBelow = MissAt(below);
        double odd = (missAbove - missBelow) / 2;
        double even = (missAbove + missBelow) / 2;
        double slack = centre.Slack[output] + Math.Max(SlackAt(above), SlackAt(below));
        double direct = view.Slope(output, axis) * view.Belief.StdDevs[axis];
        Add(new Miss($"'{method.Fields[axis]}'", expected, odd, even) { Direct = direct }, slack);
    }

    // The filter's draws are not numbered as the method makes them, so only their totals can be compared.
    private void AddDraws(FieldDescription field, NoiseResponse? response)
    {
        const string Direction = "its noise";
        double expected = view.DrawSlopes[output];
        bool mayWrap = field.IsCircular && expected > WidestAngleNoise;
        if (response is { } found && double.IsFinite(found.Size) && !mayWrap)
        {
            Add(new Miss(Direction, expected, found.Odd - expected, found.Even), found.Slack);
        }
        else
        {
            Add(new Miss(Direction, expected, Odd: 0, Even: 0), slack: 0);
        }
    }

    private void Add(Miss miss, double slack)
    {
        // The unscented transform has allowed for a bend.
        double size = Math.Abs(miss.Odd) + (view.IsUnscented ? 0 : Math.Abs(miss.Even));
        double error = Math.Max(0, size - slack - rounding);
        Error = double.Hypot(Error, error);
        Actual = double.Hypot(Actual, error > 0 ? miss.Actual : miss.Expected);
        if (error > worstError)
        {
            worstError = error;
            Worst = miss;
        }
    }

    /// <summary>The method's result one standard deviation along an axis, or at a bound that comes first.</summary>
    private readonly record struct Side(double Distance, PlainResult? Result);
}
