using MathNet.Numerics.LinearAlgebra;
using ModelGen.Auditing;

namespace ModelGen.Fuzz.Oracles;

/// <summary>
/// Checks the vector code of a model with rotations: each track of a bank against an EKF, and the particle filter's
/// moves and densities against the plain methods, by an audit.
/// </summary>
internal sealed class LaneOracle<TState, TReading>(Subject subject, PlainForm transition, PlainForm sensor)
{
    private const int Tracks = 9;

    private delegate int BankUpdate(
        ReadOnlySpan<TReading> readings,
        PerTrack<double> u,
        PerTrack<int> k,
        PerTrack<Gate> gates,
        Span<UpdateResult> results
    );

    private string Update => "Update" + subject.Sensor!.Name;

    public void Check()
    {
        var random = new Random(1);
        double[] Scattered(int _) => [.. transition.State.Angles.Select(_ => 5 * random.NextDouble() - 2.5)];
        double[][] points = [.. Enumerable.Range(0, Tracks).Select(Scattered)];
        TState[] states = [.. points.Select(Space.Build<TState>)];
        double[] Seen(double[] point) => sensor.Run(point, [.. Enumerable.Repeat(0.5, sensor.Draws)])!;
        TReading[] readings = [.. points.Select(point => Space.Build<TReading>(Seen(point)))];
        CheckBank(states, readings);
        CheckParticles(states, readings[0]);
    }

    private void Step(object filter, TReading reading)
    {
        Subject.Bind<Func<TReading, double, int, Gate, UpdateResult>>(filter, Update)(
            reading,
            Families.U,
            Families.K,
            default
        );
        Subject.Bind<Action<double, int>>(filter, "Predict")(Families.U, Families.K);
    }

    private void CheckBank(TState[] states, TReading[] readings)
    {
        var bank = subject.NewFilter<FilterBank<TState>>("EkfBank", Tracks);
        var ekf = subject.NewFilter<GaussianFilter<TState>>("Ekf", null);
        double[] covariance = Matrix<double>.Build.DenseDiagonal(transition.State.Count, 0.01).ToRowMajorArray();
        foreach ((int track, TState state) in states.Index())
        {
            bank.Reset(track, state, covariance);
        }

        Subject.Bind<BankUpdate>(bank, Update)(readings, Families.U, Families.K, default, default);
        Subject.Bind<Func<PerTrack<double>, PerTrack<int>, int>>(bank, "Predict")(Families.U, Families.K);
        foreach ((int track, TState state) in states.Index())
        {
            ekf.Reset(state, covariance);
            Step(ekf, readings[track]);
            subject.Comparisons++;
            Vector<double> Numbers(TState mean) => Vector<double>.Build.Dense(Space.Split(mean));
            double miss = transition.State.Subtract(Numbers(bank.Mean(track)), Numbers(ekf.Mean)).L2Norm();
            if (!(miss + Math.Abs(bank.Covariance(track, 0, 1) - ekf.Covariance(0, 1)) < 1e-9))
            {
                throw new MismatchException("EkfBank: moments", $"Track {track} misses the Ekf by {miss}.");
            }
        }
    }

    private void CheckParticles(TState[] states, TReading reading)
    {
        var options = new ParticleOptions
        {
            Count = Tracks,
            Seed = 1,
            ResampleBelow = 0,
        };
        var particles = subject.NewFilter<ParticleFilter<TState>>("ParticleFilter", options);
        particles.ResetToParticles(states);
        using FilterAudit audit = particles.StartAuditing();
        Step(particles, reading);
        if (audit.Findings.FirstOrDefault(each => each.Kind == AuditFindingKind.Disagreement) is { } finding)
        {
            throw new MismatchException("ParticleFilter: audit", finding.ToString());
        }
    }
}
