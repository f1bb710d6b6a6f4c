using System.Globalization;
using System.Reflection;

namespace ModelGen.Fuzz.Oracles;

/// <summary>Compares a sensor's derived density with samples of the plain method.</summary>
/// <typeparam name="T">The reading: a double, an int or a bool.</typeparam>
internal sealed class DensityOracle<T>(Subject subject, MethodInfo sensor)
    where T : struct, IConvertible
{
    private const int Lanes = 11;
    private const int SampledPoints = 3;
    private const int StepsInBin = 40;

    private readonly ParticleFilter<State> filter = subject.NewParticles(Lanes);
    private readonly Noise noise = new(seed: 2);

    private delegate UpdateResult Score(T reading, double u, int k);

    private delegate UpdateResult Update(T reading, double u, int k, Gate gate);

    public void Check()
    {
        // The grammar writes no sensor that throws, but the shrinker can.
        List<Point> sound = [];
        T reading = default;
        foreach (Point at in Point.Scatter(Lanes, u: 0.37, k: 3))
        {
            if (subject.Run<T>(sensor, at, noise, count: 100) is not { } pilot)
            {
                continue;
            }

            if (sound.Count < SampledPoints)
            {
                if (subject.Run<T>(sensor, at, noise, Frequencies.Samples) is not { } samples)
                {
                    continue;
                }

                CheckPoint(at, [.. pilot.Select(ToNumber)], [.. samples.Select(ToNumber)]);
            }

            sound.Add(at);
            reading = pilot[0];
        }

        if (sound.Count > 0)
        {
            CheckLanes([.. Enumerable.Range(0, Lanes).Select(lane => sound[lane % sound.Count])], reading);
        }
    }

    private static double ToNumber(T reading) => reading.ToDouble(CultureInfo.InvariantCulture);

    private static T ToReading(double number) => (T)Convert.ChangeType(number, typeof(T), CultureInfo.InvariantCulture);

    private void CheckPoint(Point at, double[] pilot, double[] samples)
    {
        Func<double, double> density = DensityAt(at);
        if (typeof(T) != typeof(double))
        {
            int outcomes = typeof(T) == typeof(bool) ? 2 : 6;
            for (int outcome = 0; outcome < outcomes; outcome++)
            {
                int hits = samples.Count(sample => sample == outcome);
                Compare(at, $"{outcome}", hits, density(outcome), slack: 1e-9);
            }

            return;
        }

        double[] edges = Frequencies.Edges(pilot);
        foreach ((double low, double high) in edges.Zip(edges.Skip(1)))
        {
            // The trapezium rule errs by less than a step times the density's variation, even across a jump.
            double step = (high - low) / StepsInBin;
            double[] heights = [.. Enumerable.Range(0, StepsInBin + 1).Select(i => density(low + i * step))];
            double area = step * (heights.Sum() - (heights[0] + heights[^1]) / 2);
            double variation = heights.Zip(heights.Skip(1), (left, right) => Math.Abs(left - right)).Sum();
            int hits = samples.Count(sample => sample >= low && sample < high);
            Compare(at, $"[{low}, {high})", hits, area, slack: step * variation);
        }
    }

    private void Compare(Point at, string outcome, int hits, double probability, double slack)
    {
        subject.Comparisons++;
        if (!Frequencies.Fit(hits, probability, slack))
        {
            string share = $"{hits} of {Frequencies.Samples} samples";
            throw new MismatchException("density", $"At {at}: {outcome} has probability {probability}, but {share}.");
        }
    }

    // When all particles are at one state, the likelihood of a reading is its density there.
    private Func<double, double> DensityAt(Point at)
    {
        filter.ResetToParticles([.. Enumerable.Repeat(at.State, Lanes)]);
        var score = Subject.Bind<Score>(filter, "Score" + sensor.Name);
        return reading => Likelihood(at, () => score(ToReading(reading), at.U, at.K));
    }

    // Particles at different states must each get the density that they get alone.
    private void CheckLanes(Point[] lanes, T reading)
    {
        double[] alone = [.. lanes.Select(at => DensityAt(at)(ToNumber(reading)))];
        filter.ResetToParticles([.. lanes.Select(at => at.State)]);
        long lostBefore = filter.LostParticles;
        var update = Subject.Bind<Update>(filter, "Update" + sensor.Name);
        double likelihood = Likelihood(lanes[0], () => update(reading, lanes[0].U, lanes[0].K, default));
        if (filter.LostParticles > lostBefore)
        {
            throw new MismatchException("density loses particles", $"The reading is {reading}.");
        }

        foreach ((int lane, Point at) in lanes.Index())
        {
            subject.Comparisons++;
            double together = filter.Weights[lane] * Lanes * likelihood;
            if (!Reference.Agree(alone[lane], together, 1e-9))
            {
                throw new MismatchException("density in lanes", $"At {at}: {together}, but {alone[lane]} alone.");
            }
        }
    }

    private static double Likelihood(Point at, Func<UpdateResult> step)
    {
        try
        {
            return Math.Exp(step().LogLikelihood);
        }
        catch (FilterException error)
        {
            throw new MismatchException("density fails where C# does not", $"At {at}: {error.Message}");
        }
    }
}
