namespace ModelGen;

/// <summary>What a method's draws do to one output, each moved in turn to both sides of its mean.</summary>
/// <param name="Odd">The root sum of squares of the part that changes sign with the draw, as a slope's does.</param>
/// <param name="Even">That of the part that is the same on both sides, as a bend's is.</param>
/// <param name="Slack">How far those may be off.</param>
internal readonly record struct NoiseResponse(double Odd, double Even, double Slack)
{
    // Each draw costs two runs of the method, which are themselves as long as the draws are many.
    private const int MostDraws = 512;

    public double Size => double.Hypot(Odd, Even);

    /// <summary>One for each output, or null if the method cannot be run.</summary>
    /// <param name="method">The method.</param>
    /// <param name="state">Where to run it.</param>
    /// <param name="distance">How many standard deviations to move each draw.</param>
    public static NoiseResponse[]? Of(PlainMethod method, double[] state, double distance = 1)
    {
        if (method.AtMeans(state) is not { Draws: <= MostDraws } centre)
        {
            return null;
        }

        var responses = new NoiseResponse[centre.Values.Length];
        for (int draw = 0; draw < centre.Draws; draw++)
        {
            PlainResult? above = method.AtMeans(state, draw, distance);
            PlainResult? below = method.AtMeans(state, draw, -distance);
            for (int output = 0; output < responses.Length; output++)
            {
                double rise = above is null ? double.NaN : method.Change(output, centre.Values, above.Values);
                double fall = below is null ? double.NaN : method.Change(output, centre.Values, below.Values);
                double slack = centre.Slack[output] + (above?.Slack[output] ?? 0) + (below?.Slack[output] ?? 0);
                responses[output] = responses[output].With(rise, fall, slack);
            }
        }

        return responses;
    }

    // A side on which the method fails is taken to mirror the other. If both fail, all is NaN and compares as nothing.
    private NoiseResponse With(double rise, double fall, double slack)
    {
        double above = double.IsFinite(rise) ? rise : -fall;
        double below = double.IsFinite(fall) ? fall : -rise;
        double odd = (above - below) / 2;
        double even = (above + below) / 2;
        return new NoiseResponse(double.Hypot(Odd, odd), double.Hypot(Even, even), double.Hypot(Slack, slack));
    }
}
