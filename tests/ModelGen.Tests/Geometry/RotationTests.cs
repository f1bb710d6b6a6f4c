using System.Numerics;
using System.Text.Json;
using ModelGen.CompilerServices;
using ModelGen.Geometry;
using static ModelGen.Tests.Turns;

namespace ModelGen.Tests;

public class RotationTests
{
    public static TheoryData<double> Angles =>
        [0, 1e-300, 1e-9, 1e-3, 0.5, 2, Math.PI - 1e-9, Math.PI, 3.16, 3.17, 5, Math.Tau, 100];

    [Theory]
    [MemberData(nameof(Angles))]
    public void Exp_is_the_sine_and_cosine_of_half_the_angle(double angle)
    {
        Rotation q = Rotation.Exp(Slant * angle);
        Vector3d vector = Slant * Math.Sin(angle / 2);
        double[] expected = [Math.Cos(angle / 2), vector.X, vector.Y, vector.Z];
        Close(expected, [q.W, q.X, q.Y, q.Z], 5e-16 * Math.Max(1, angle));
    }

    [Theory]
    [MemberData(nameof(Angles))]
    public void Log_gives_the_shorter_turn_for_either_sign(double angle)
    {
        Vector3d vector = Slant * Math.Sin(angle / 2);
        double shorter = Math.IEEERemainder(angle, Math.Tau);
        foreach (double sign in (double[])[1, -1])
        {
            var q = new Rotation(sign * Math.Cos(angle / 2), sign * vector.X, sign * vector.Y, sign * vector.Z);
            double tolerance = 1e-15 * angle;
            Near(shorter, q.Log().Dot(Slant), tolerance);
            Near(0, q.Log().Cross(Slant).Length, tolerance);
        }
    }

    [Fact]
    public void A_format_applies_to_each_component() =>
        Assert.Equal(
            "(1.0, 0.3, -2.0) (W = 1.00, X = 0.00, Y = 0.00, Z = 0.00)",
            $"{new Vector3d(1, 1 / 3.0, -2):F1} {Rotation.Identity:F2}"
        );

    [Fact]
    public void Products_and_rotated_vectors_agree_with_System_Numerics()
    {
        var noise = new Noise(1);
        for (int i = 0; i < 100; i++)
        {
            Rotation a = Any(noise);
            Rotation b = Any(noise);
            Vector3d v = noise.Normal(Vector3d.Zero, 1);
            Near(0, Apart(a * b, (Rotation)((Quaternion)a * (Quaternion)b)), 1e-6);
            Near(0, (a * v - Vector3.Transform((Vector3)v, (Quaternion)a)).Length, 1e-5);
            Near(0, (a.Inverse * (a * v) - v).Length, 1e-14);
        }
    }

    [Fact]
    public void A_quarter_turn_of_yaw_takes_x_to_y_and_pitch_comes_before_roll()
    {
        Near(0, (Rotation.FromYawPitchRoll(Math.PI / 2, 0, 0) * Vector3d.UnitX - Vector3d.UnitY).Length, 1e-15);
        Rotation q = Rotation.FromYawPitchRoll(0.3, 0.4, 1.2);
        Vector3d nose = new(Math.Cos(0.4) * Math.Cos(0.3), Math.Cos(0.4) * Math.Sin(0.3), -Math.Sin(0.4));
        Near(0, (q * Vector3d.UnitX - nose).Length, 1e-15);
        Close([0.3, 0.4, 1.2], [q.Yaw, q.Pitch, q.Roll], 1e-15);
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(Math.PI / 2 - 1e-9)]
    [InlineData(Math.PI / 2)]
    [InlineData(-Math.PI / 2)]
    public void Yaw_pitch_and_roll_rebuild_the_rotation_even_pointing_straight_up(double pitch)
    {
        var noise = new Noise(2);
        for (int i = 0; i < 50; i++)
        {
            Rotation q = Rotation.FromYawPitchRoll(noise.Uniform(-3.1, 3.1), pitch, noise.Uniform(-3.1, 3.1));
            Near(pitch, q.Pitch, 1e-15);
            Near(0, Apart(q, Rotation.FromYawPitchRoll(q.Yaw, q.Pitch, q.Roll)), 1e-14);
        }
    }

    [Fact]
    public void Two_axes_give_back_the_rotation()
    {
        var noise = new Noise(3);
        Rotation[] halfTurns = [new(0, 1, 0, 0), new(0, 0, 1, 0), new(0, 0, 0, 1)];
        foreach (Rotation q in Seeds(100, _ => Any(noise)).Concat(halfTurns))
        {
            Near(0, Apart(q, Rotation.FromAxes(q * new Vector3d(3, 0, 0), q * new Vector3d(1, 0.5, 0))), 1e-14);
        }

        Assert.Throws<ArgumentException>(() => Rotation.FromAxes(Vector3d.UnitX, -2 * Vector3d.UnitX));
    }

    [Theory]
    [InlineData(1e-310)]
    [InlineData(3)]
    [InlineData(1e300)]
    public void A_quaternion_of_any_length_is_normalised(double size)
    {
        var q = new Rotation(size, -size, size, size);
        Close([0.5, -0.5, 0.5, 0.5], [q.W, q.X, q.Y, q.Z], 1e-15);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    public void A_quaternion_that_is_zero_or_not_finite_is_refused(double x) =>
        Assert.Contains("no rotation", Assert.Throws<ArgumentException>(() => new Rotation(0, x, 0, 0)).Message);

    [Fact]
    public void The_default_is_an_error_to_use()
    {
        Rotation zero = default;
        Func<object>[] uses =
        [
            () => zero * Vector3d.One,
            () => zero * Rotation.Identity,
            () => zero.Log(),
            () => zero.Yaw,
        ];
        Assert.All(uses, use => Assert.Contains("Identity", Assert.Throws<InvalidOperationException>(use).Message));
    }

    [Fact]
    public void A_million_products_keep_length_one()
    {
        Rotation q = Rotation.Identity;
        Rotation step = Rotation.Exp(Slant * 0.0123);
        for (int i = 0; i < 1_000_000; i++)
        {
            q *= step;
        }

        Near(1, q.W * q.W + q.X * q.X + q.Y * q.Y + q.Z * q.Z, 1e-15);
    }

    [Fact]
    public void A_quaternion_and_its_negative_are_equal_and_survive_JSON()
    {
        Rotation[] both = [new(0.5, -0.5, 0.5, 0.5), new(-0.5, 0.5, -0.5, -0.5)];
        Assert.Single(both.Distinct());
        Assert.True(both[0] != Rotation.Identity);
        Assert.Equal(both, JsonSerializer.Deserialize<Rotation[]>(JsonSerializer.Serialize(both)));
        Assert.Equal(Slant, JsonSerializer.Deserialize<Vector3d>(JsonSerializer.Serialize(Slant)));
    }

    [Fact]
    public void The_polynomials_follow_their_closed_forms_in_every_lane()
    {
        for (double angle = 0.05; angle < 9; angle += 0.01)
        {
            double s = angle * angle;
            (double sin, double cos) = Math.SinCos(angle / 2);
            Vector<double> squares = Vector.WithElement(Vector.Create(0.25), 0, s);
            double slope = (cos / 2 - sin / angle) / (2 * s);
            Close([cos, cos], [ScalarMath.HalfCos(s), LaneMath.HalfCos(squares)[0]], 1e-15);
            Close([sin / angle, sin / angle], [ScalarMath.HalfSinc(s), LaneMath.HalfSinc(squares)[0]], 1e-15);
            Close([slope, slope], [ScalarMath.HalfSincSlope(s), LaneMath.HalfSincSlope(squares)[0]], 1e-13);
            Close(Math.Cos(0.25), LaneMath.HalfCos(squares)[1], 1e-15);
        }

        for (double w = -0.9995; w < 1; w += 0.001)
        {
            double sine = Math.Sqrt((1 - w) * (1 + w));
            double ratio = Math.CopySign(2 * Math.Atan2(sine, Math.Abs(w)) / sine, w);
            double slope = (w * ratio - 2) / (sine * sine);
            Close([ratio, ratio], [ScalarMath.ArcRatio(w), LaneMath.ArcRatio(Vector.Create(w))[0]], 1e-15);
            Close([slope, slope], [ScalarMath.ArcRatioSlope(w), LaneMath.ArcRatioSlope(Vector.Create(w))[0]], 1e-11);
        }
    }
}
