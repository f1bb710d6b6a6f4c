namespace ModelGen.Fuzz.Oracles;

/// <summary>Compares the particles that a random transition gives with samples of the plain method.</summary>
internal sealed class SamplingOracle(Subject subject)
{
    private static readonly Point[] Points = [new((1.13, -0.61), 0.37, 3), new((-0.83, 1.71), -1.21, 2)];

    public void Check()
    {
        ParticleFilter<State> filter = subject.NewParticles(Frequencies.Samples);
        var predict = Subject.Bind<Action<double, int>>(filter, "Predict");
        var noise = new Noise(seed: 2);
        foreach (Point at in Points)
        {
            State[]? pilot = subject.Run<State>(subject.Transition, at, noise, count: 100);
            State[]? samples = subject.Run<State>(subject.Transition, at, noise, Frequencies.Samples);
            filter.ResetToParticles([.. Enumerable.Repeat(at.State, Frequencies.Samples)]);
            string? failure = Failure.Of(() => predict(at.U, at.K));
            failure ??= filter.Weights.Contains(0) ? "Particles are lost." : null;

            // Where some samples throw, the filter's own draws may all have escaped, so it need only return.
            if (pilot is null || samples is null)
            {
                continue;
            }

            if (!samples.All(sample => double.IsFinite(sample.Item1 + sample.Item2)))
            {
                continue;
            }

            if (failure is not null)
            {
                throw new MismatchException("sampling fails where C# does not", $"At {at}: {failure}");
            }

            Compare(at, pilot, samples, filter.Values(0).ToArray(), state => state.Item1);
            Compare(at, pilot, samples, filter.Values(1).ToArray(), state => state.Item2);
        }
    }

    private void Compare(Point at, State[] pilot, State[] samples, double[] particles, Func<State, double> field)
    {
        foreach (double edge in Frequencies.Edges(pilot.Select(field)))
        {
            subject.Comparisons++;
            int expected = samples.Count(sample => field(sample) < edge);
            int actual = particles.Count(particle => particle < edge);
            if (!Frequencies.Match(expected, actual))
            {
                string detail = $"At {at}: {actual} particles are below {edge}, but {expected} samples.";
                throw new MismatchException("sampling distribution", detail);
            }
        }
    }
}
