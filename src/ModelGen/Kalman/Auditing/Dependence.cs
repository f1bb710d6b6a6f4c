namespace ModelGen;

/// <summary>How far one output's mean and its noise move, as the state ranges over what the filter believes.</summary>
internal readonly record struct Dependence(double Mean, double Noise)
{
    // A product of two fields that are both 0 shows along no axis, so some states are out along all of them at once.
    private const int Corners = 8;

    /// <summary>The states that lie one standard deviation out.</summary>
    public static IEnumerable<double[]> StatesAround(Belief belief)
    {
        foreach (int axis in belief.Axes)
        {
            yield return belief.Along(axis, 1);
            yield return belief.Along(axis, -1);
        }

        // These lengths put each corner one standard deviation from the mean too.
        double length = 1 / Math.Sqrt(Math.Max(1, belief.Axes.Length));
        var signs = new Noise(seed: 1);
        for (int corner = 0; corner < Corners; corner++)
        {
            yield return belief.At(_ => signs.Bernoulli(0.5) ? length : -length);
        }
    }

    /// <summary>One for each output: the most that it changes between the mean and any of some other states.</summary>
    public static Dependence[] Of(PlainMethod sensor, LinearView view, IEnumerable<double[]> states)
    {
        var found = new Dependence[sensor.Outputs.Length];
        double[] mean = view.Belief.Mean;
        if (sensor.AtMeans(mean) is not { } centre || NoiseResponse.Of(sensor, mean) is not { } centreNoise)
        {
            return found;
        }

        foreach (double[] state in states)
        {
            if (sensor.AtMeans(state) is not { } moved || NoiseResponse.Of(sensor, state) is not { } noise)
            {
                continue;
            }

            for (int i = 0; i < found.Length; i++)
            {
                double rounding = sensor.Rounding * view.Magnitude(i);
                double meanChange = Math.Abs(sensor.Change(i, centre.Values, moved.Values));
                double meanSlack = rounding + centre.Slack[i] + moved.Slack[i];
                double noiseChange = Math.Abs(noise[i].Size - centreNoise[i].Size);
                double noiseSlack = rounding + centreNoise[i].Slack + noise[i].Slack;
                found[i] = found[i].AtLeast(meanChange - meanSlack, noiseChange - noiseSlack);
            }
        }

        return found;
    }

    // MaxNumber passes over a NaN.
    private Dependence AtLeast(double mean, double noise) =>
        new(double.MaxNumber(Mean, mean), double.MaxNumber(Noise, noise));
}
