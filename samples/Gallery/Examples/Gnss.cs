using ModelGen.Geometry;
using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>A receiver at nearly constant velocity, in east, north and up, and its clock in metres.</summary>
/// <param name="origin">In the Earth's own frame, as the satellites are.</param>
/// <param name="toEarth">From east, north and up to that frame.</param>
[StateSpaceModel(Filters.Ekf | Filters.SquareRootEkf)]
public partial class Gnss(Vector3d origin, Rotation toEarth)
{
    // The Earth's rate of turn over the speed of light.
    private const double TurnPerMetre = 7.2921151467e-5 / 299_792_458;

    public record struct State(Vector3d Position, Vector3d Velocity, double Clock, double Drift, double GlonassOffset);

    public record struct Satellite(Vector3d Position, bool IsGlonass, double Variance);

    public Vector3d OnEarth(State s) => origin + toEarth * s.Position;

    [Initial]
    public State Start(double clock, double glonassOffset, Noise noise) =>
        new(
            noise.Normal(Vector3d.Zero, 100),
            noise.Normal(Vector3d.Zero, new Vector3d(10, 10, 1)),
            noise.Normal(clock, 100),
            noise.Normal(0, 100),
            noise.Normal(glonassOffset, 30)
        );

    [Transition]
    public State Move(State s, double dt, Noise noise)
    {
        var east = noise.IntegratedWhiteNoise(1, dt);
        var north = noise.IntegratedWhiteNoise(1, dt);
        var up = noise.IntegratedWhiteNoise(0.01, dt);
        var clock = noise.IntegratedWhiteNoise(0.01 * 0.01, dt);
        return new(
            s.Position + s.Velocity * dt + new Vector3d(east.Position, north.Position, up.Position),
            s.Velocity + new Vector3d(east.Velocity, north.Velocity, up.Velocity),
            noise.Normal(s.Clock + s.Drift * dt + clock.Position, 0.1 * Math.Sqrt(dt)),
            s.Drift + clock.Velocity,
            noise.Normal(s.GlonassOffset, 0.01 * Math.Sqrt(dt))
        );
    }

    /// <summary>The Earth turns while the signal travels, which adds up to 40 m.</summary>
    [Measurement]
    public double Range(State s, Satellite satellite, Noise noise)
    {
        Vector3d receiver = OnEarth(s);
        double turn = TurnPerMetre * satellite.Position.Cross(receiver).Z;
        double clock = s.Clock + (satellite.IsGlonass ? s.GlonassOffset : 0);
        return noise.Normal((receiver - satellite.Position).Length + turn + clock, Math.Sqrt(satellite.Variance));
    }
}

internal static class GnssExample
{
    public static void Run(Settings settings)
    {
        RangeLog log = settings.DataFolder is { } folder ? RangeLog.Read(folder) : RangeLog.Simulate(settings.Seed);
        RangeLog weighted = log.WeightedBySignal();
        (Gnss model, Gnss.Ekf filter) = Start(log);
        settings.Audit(filter);
        Vector3d[] filtered = [.. Follow(weighted, filter).Select(model.OnEarth)];
        Vector3d[] alone = [.. weighted.Epochs.Select(epoch => LeastSquares(epoch).Position)];

        settings.Print($"{log.Epochs.Length} epochs of {log.Epochs.Average(epoch => epoch.Ranges.Length):F1} ranges");
        if (log.Truth is not null)
        {
            settings.Print(
                $"error {Score(log, alone):F2} m by least squares, and {Score(log, filtered):F2} m filtered"
            );
        }

        Rotation toLocal = Earth.LocalFrameAt(alone[0]).Inverse;
        Vector3d[] Local(IEnumerable<Vector3d> path) => [.. path.Select(point => toLocal * (point - alone[0]))];
        static IEnumerable<double> East(Vector3d[] path) => path.Select(point => point.X);
        static IEnumerable<double> North(Vector3d[] path) => path.Select(point => point.Y);
        Figure figure = new Figure("East (m)", "North (m)")
            .AddPoints("least squares at each epoch", East(Local(alone)), North(Local(alone)))
            .AddLine("filtered", East(Local(filtered)), North(Local(filtered)));
        if (log.Truth is { Positions: var truth })
        {
            figure.AddLine("truth", East(Local(truth)), North(Local(truth)));
        }

        figure.Plot.Axes.SquareUnits();
        settings.Draw(figure, "A receiver's path from satellite ranges");
        var output = new CsvOutput("seconds", "x", "y", "z");
        foreach ((int k, Vector3d point) in filtered.Index())
        {
            output.Add(input: null, k, log.Epochs[k].Time, point.X, point.Y, point.Z);
        }

        settings.Write(output);
    }

    public static (Gnss Model, Gnss.Ekf Filter) Start(RangeLog log)
    {
        Gnss.State first = LeastSquares(log.Epochs[0]);
        var model = new Gnss(first.Position, Earth.LocalFrameAt(first.Position));
        return (model, new Gnss.Ekf(model, first.Clock, first.GlonassOffset));
    }

    /// <summary>The mean after each epoch. The filter stands at that epoch while its mean is being looked at.</summary>
    public static IEnumerable<Gnss.State> Follow(RangeLog log, Gnss.Ekf filter)
    {
        double time = log.Epochs[0].Time;
        foreach (RangeLog.Epoch epoch in log.Epochs)
        {
            filter.Predict(epoch.Time - time);
            time = epoch.Time;
            filter.UpdateRangeBatch(epoch.Ranges, epoch.Satellites);
            yield return filter.Mean;
        }
    }

    /// <summary>An iterated update from the Earth's centre, with a very wide prior, is least squares.</summary>
    public static Gnss.State LeastSquares(RangeLog.Epoch epoch)
    {
        const double Wide = 1e9;
        var model = new Gnss(Vector3d.Zero, Rotation.Identity);
        var filter = new Gnss.SquareRootEkf(model, 0, 0, new EkfOptions { Iterations = 10 });
        filter.Reset(default, new Gnss.State(Wide * Vector3d.One, Vector3d.Zero, Wide, 0, Wide));
        filter.UpdateRangeBatch(epoch.Ranges, epoch.Satellites);
        return filter.Mean;
    }

    public static double Score(RangeLog log, IEnumerable<Vector3d> path) =>
        path.Zip(log.Epochs, (point, epoch) => (point - log.Truth!.At(epoch.Time)).Length).KnownRootMeanSquare();
}
