using ModelGen.Geometry;
using static ModelGen.Tests.StampedRun;

namespace ModelGen.Tests;

/// <summary>A body that turns as its gyro says, seen by a camera on a mount.</summary>
[StateSpaceModel]
public partial class Gimbal
{
    [Initial]
    public Rotation Start(Noise n) => n.Normal(Rotation.Identity, 0.3);

    [Transition]
    public Rotation Turn(Rotation q, Vector3d gyro, [TimeStep] double dt, Noise n) =>
        n.Normal(q * Rotation.Exp(gyro * dt), 0.1 * Math.Sqrt(dt));

    [Measurement]
    public Rotation Camera(Rotation q, Rotation mount, Noise n) => n.Normal(q * mount, 0.3);
}

public class TimelineRotationTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Rotations_are_replayed_and_saved_to_the_last_bit(bool hasParticles)
    {
        Gimbal.IFilter Create() =>
            hasParticles ? new Gimbal.ParticleFilter(new Gimbal(), Particles(100)) : new Gimbal.Ekf(new Gimbal());
        var gyro = new Vector3d(0.3, -0.2, 0.5);
        var mount = new Rotation(3, 0.1, 0.2, -0.3);
        var seen = new Rotation(-7, 0.3, 0.1, -1);
        Gimbal.IFilter expected = Create();
        expected.Predict(gyro, 0.25);
        expected.UpdateCamera(mount, seen);
        expected.Predict(gyro, 0.25);
        expected.UpdateCamera(seen, mount);
        expected.Predict(gyro, 0.5);

        var saved = new Gimbal.Timeline(Create(), 0, 8);
        saved.Predict(1, gyro);
        saved.UpdateCamera(0.5, seen, mount);
        Assert.Equal(UpdateStatus.Missing, saved.UpdateCamera(0.5, Rotation.Missing, mount).Status);
        Assert.ThrowsAny<ArgumentException>(() => saved.UpdateCamera(0.1, default, mount));

        var loaded = new Gimbal.Timeline(Create(), 0, 8);
        loaded.Load(new MemoryStream(Bytes(saved.Save)));
        loaded.UpdateCamera(0.25, mount, seen);
        AssertSame(expected, loaded.Filter);
    }
}
