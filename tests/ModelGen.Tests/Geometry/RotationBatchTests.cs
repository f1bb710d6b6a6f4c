using ModelGen.Forecasting;
using ModelGen.Geometry;

namespace ModelGen.Tests;

/// <summary>Each sensor has a twin that takes two of its readings as one.</summary>
[StateSpaceModel(Every.Filter)]
public partial class StarCamera
{
    public record struct State(Rotation Q, [Bounds(0, 1)] double Gain);

    public record struct Two<T>(T First, T Second);

    [Initial]
    public State Start(Rotation guess, Noise n) => new(n.Normal(guess, 0.1), n.Normal(0.9, 0.2));

    [Transition]
    public State Turn(State s, Noise n) => new(n.Normal(s.Q, 0.05), n.Normal(s.Gain, 0.05));

    [Measurement]
    public Vector3d Star(State s, Vector3d inWorld, Noise n) => n.Normal(s.Q.Inverse * inWorld, 0.05);

    [Measurement]
    public Two<Vector3d> Stars(State s, Vector3d first, Vector3d second, Noise n) =>
        new(Star(s, first, n), Star(s, second, n));

    [Measurement]
    public Rotation Pose(State s, Rotation mount, Noise n) => n.Normal(s.Q * mount, 0.2);

    [Measurement]
    public Two<Rotation> Poses(State s, Rotation first, Rotation second, Noise n) =>
        new(Pose(s, first, n), Pose(s, second, n));

    [Measurement]
    public double Level(State s, Noise n) => n.Normal(s.Gain, 0.1);
}

public class RotationBatchTests
{
    private const int Count = 20_000;

    // The prior straddles the half turn, where a rotation vector jumps.
    private static readonly Rotation Guess = Rotation.Exp(new Vector3d(0.6, 0, 0.8) * 3.1);
    private static readonly Rotation Truth = Guess * Rotation.Exp(new Vector3d(0.1, -0.05, 0.1));
    private static readonly Rotation[] Mounts = [Rotation.Identity, Rotation.Exp(new Vector3d(1, 0.5, 0))];
    private static readonly Vector3d[] Stars = [new(1, 0, 0), new(0, 0.6, 0.8)];

    public static TheoryData<string> Kinds => ["ekf", "iterated ekf", "square root", "ukf", "particles"];

    [Theory]
    [InlineData("ekf")]
    [InlineData("iterated ekf")]
    [InlineData("square root")]
    [InlineData("particles")]
    public void Batches_of_directions_and_of_rotations_equal_whole_readings(string kind)
    {
        StarCamera.IFilter batched = Create(kind);
        StarCamera.IFilter whole = Create(kind);
        Vector3d[] seen = [.. Stars.Select(star => Truth.Inverse * star)];
        Rotation[] poses = [.. Mounts.Select(mount => Truth * mount)];

        batched.UpdatePoseBatch(poses, Mounts, Gate.Probability(0.999));
        batched.UpdateStarBatch(seen, Stars);
        whole.UpdatePoses(new(poses[0], poses[1]), Mounts[0], Mounts[1]);
        whole.UpdateStars(new(seen[0], seen[1]), Stars[0], Stars[1]);

        Near(0, AngleBetween(whole.Mean.Q, batched.Mean.Q), 1e-9);
        Close([whole.LogLikelihood, .. CovarianceOf(whole)], [batched.LogLikelihood, .. CovarianceOf(batched)]);
    }

    [Fact]
    public void An_unscented_batch_of_one_rotation_is_the_ordinary_update()
    {
        StarCamera.IFilter batched = Create("ukf");
        StarCamera.IFilter single = Create("ukf");
        batched.UpdatePoseBatch([Truth * Mounts[1]], Mounts[1]);
        single.UpdatePose(Truth * Mounts[1], Mounts[1]);
        Near(0, AngleBetween(single.Mean.Q, batched.Mean.Q), 1e-9);
        Close(CovarianceOf(single), CovarianceOf(batched));
    }

    [Fact]
    public void A_bound_holds_only_the_joint_estimate()
    {
        // In turn, the first reading would be cut off at the bound.
        StarCamera.IFilter filter = Create("ekf");
        filter.UpdateLevelBatch([1.3, 0.5]);
        Close((0.9 * 25 + 1.8 * 100) / 225, filter.Mean.Gain);

        filter.UpdateLevelBatch([1.5, 1.5]);
        Assert.Equal(1, filter.Mean.Gain);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_forecast_of_a_rotation_has_the_spread_of_its_local_error(string kind)
    {
        Forecast<Rotation> forecast = Create(kind).ForecastPose(Mounts[1]);

        double error = kind == "particles" ? Sigmas * 0.1 / Math.Sqrt(Count) : 1e-6;
        Vector3d stdDev = forecast.StdDev.Log();
        Near(0, AngleBetween(Guess * Mounts[1], forecast.Mean), 2 * error);
        Close([.. Enumerable.Repeat(Math.Sqrt(0.05), 3)], [stdDev.X, stdDev.Y, stdDev.Z], error);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_zero_rotation_is_refused_and_changes_nothing(string kind)
    {
        StarCamera.IFilter filter = Create(kind);
        string before = Fingerprint(filter);
        Assert.Throws<ArgumentException>(() => filter.Restart(default));
        Assert.Throws<ArgumentException>(() => filter.UpdatePoseBatch([Truth, default], Mounts));
        Assert.Throws<ArgumentException>(() => filter.UpdatePoseBatch([Truth, Truth], new[] { Mounts[0], default }));
        Assert.Throws<ArgumentException>(() => filter.ForecastPose(default));
        Assert.Equal(before, Fingerprint(filter));

        filter.Reset();
        Assert.Equal(before, Fingerprint(filter));
    }

    [Fact]
    public void Each_track_of_a_bank_starts_from_its_own_rotation()
    {
        var bank = new StarCamera.EkfBank(new StarCamera(), new[] { Guess, Truth }, count: 2);
        Near(0, AngleBetween(Guess, bank.Mean(0).Q) + AngleBetween(Truth, bank.Mean(1).Q), 1e-12);
    }

    private static double AngleBetween(Rotation first, Rotation second) => (first.Inverse * second).Log().Length;

    private static StarCamera.IFilter Create(string kind) =>
        kind switch
        {
            "ekf" => new StarCamera.Ekf(new StarCamera(), Guess),
            "iterated ekf" => new StarCamera.Ekf(new StarCamera(), Guess, new() { Iterations = 4 }),
            "square root" => new StarCamera.SquareRootEkf(new StarCamera(), Guess),
            "ukf" => new StarCamera.Ukf(new StarCamera(), Guess),
            _ => new StarCamera.ParticleFilter(new StarCamera(), Guess, Particles(Count)),
        };
}
