namespace ModelGen.Fleet;

/// <summary>A shard's bank, stepped for those vehicles that have a reading.</summary>
internal sealed class Tracks(int capacity)
{
    // In seconds. After so long the old estimate says nothing, and its variance would swamp the sensor's in rounding.
    private const double LongestSilence = 3600;

    private static readonly Vehicle.Fix NoFix = new(double.NaN, double.NaN);

    private readonly Vehicle.EkfBank bank = new(new Vehicle(), new Vehicle.Fix(0, 0), capacity);
    private readonly double[] elapsed = new double[capacity];
    private readonly Vehicle.Fix[] fixes = new Vehicle.Fix[capacity];

    /// <summary>A bank takes one reading a track, so a vehicle's second reading goes in a second pass.</summary>
    public void Apply(List<Step> steps)
    {
        int[] passesByTrack = new int[capacity];
        List<List<Step>> passes = [];
        foreach (Step step in steps)
        {
            int pass = passesByTrack[step.Track]++;
            if (pass == passes.Count)
            {
                passes.Add([]);
            }

            passes[pass].Add(step);
        }

        passes.ForEach(ApplyPass);
    }

    public Estimate Describe(int track, Slot slot)
    {
        Vehicle.State mean = bank.Mean(track);
        double[] covariance = new double[bank.Fields.Length * bank.Fields.Length];
        bank.CopyCovarianceTo(track, covariance);
        return new Estimate(slot.Vehicle, slot.Time, slot.Readings, [mean.X, mean.Y, mean.Vx, mean.Vy], covariance);
    }

    public byte[] Save()
    {
        using var stream = new MemoryStream();
        bank.Save(stream);
        return stream.ToArray();
    }

    public void Load(byte[] checkpoint) => bank.Load(new MemoryStream(checkpoint));

    private void ApplyPass(List<Step> steps)
    {
        Array.Clear(elapsed);
        Array.Fill(fixes, NoFix);
        foreach (Step step in steps)
        {
            if (step.Elapsed is double seconds and <= LongestSilence)
            {
                elapsed[step.Track] = seconds;
                fixes[step.Track] = step.Fix;
            }
            else
            {
                bank.Restart(step.Track, step.Fix);
            }
        }

        RestartFailed(bank.Predict(elapsed), steps);
        RestartFailed(bank.UpdateGps(fixes), steps);
    }

    // A track that failed would most likely fail on every later reading too.
    private void RestartFailed(int failures, List<Step> steps)
    {
        if (failures == 0)
        {
            return;
        }

        foreach (Step step in steps.Where(step => bank.Failure(step.Track) is not null))
        {
            bank.Restart(step.Track, step.Fix);
            fixes[step.Track] = NoFix;
        }
    }
}
