using System.Numerics;
using System.Reflection;

namespace ModelGen.Tests.Derivatives;

/// <summary>Slopes at rest, at zero and on a knot, against closed forms.</summary>
public class DelicatePointTests
{
    private const double Exact = 1e-14;

    private static readonly Delicate Model = new();

    private delegate void JacobianMethod(Point state, Span<double> jacobian);

    [Theory]
    [InlineData("SignedSquare", 0, 0, 0, 0)]
    [InlineData("SignTimesSize", 0, 0, 1, 0)]
    [InlineData("PowerOfSize", 0, 0, 1, 0)]
    [InlineData("Drag", 0, 0, 1, 0)]
    [InlineData("HypotDrag", 0, 0, 1, 0)]
    [InlineData("VectorDrag", 0, 0, 1, 0)]
    [InlineData("CosOfNorm", 0, 0, 0, 0.5)]
    [InlineData("Quotient", 0, 0, 0, 0)]
    [InlineData("HalfAngle", 0, 0, 0.5, 0)]
    [InlineData("HalfAngle", 1e-13, -2e-13, 0.5, 0)]
    [InlineData("Padded", 0, 0, 1, 0)]
    [InlineData("Rodrigues", 0, 0, 1, -1)]
    [InlineData("GuardedDrag", 0, 0, 1, 0)]
    [InlineData("InLoop", 0, 0, 1.5 * 1.5 * 1.5, 0)]
    [InlineData("BothHalves", 0, 0, 1, 0)]
    public void A_differentiable_function_has_its_true_slope(string sensor, double a, double b, double dA, double dB) =>
        HasSlopes(sensor, new Point(a, b), dA, dB, Exact);

    [Theory]
    [InlineData("OverExp", -0.5, 1.0 / 6)]
    [InlineData("OverDecay", 0.5, 1.0 / 60)]
    [InlineData("OverLog", 0.5, -1.0 / 6)]
    [InlineData("OverCos", 2, 1.0 / 3)]
    [InlineData("Annuity", 0.625, 0.625)]
    [InlineData("OverExpInLoop", 0.5, 1.0 / 6)]
    public void A_divisor_that_cancels_against_one_keeps_the_slope(string sensor, double slope, double curvature)
    {
        foreach (double a in new[] { 0, 1e-17, 7e-15, -1e-10, 3e-7, -2e-6, 2e-5 })
        {
            HasSlopes(sensor, new Point(a, 0), slope + curvature * a, 0, error: 1e-7);
        }
    }

    [Fact]
    public void A_newton_step_gives_a_bisection_its_slope() => HasSlopes("Bisected", new Point(2, 0), 0.25, 0, 1e-12);

    [Fact]
    public void A_solver_that_starts_from_its_last_answer_has_a_slope()
    {
        // An iteration towards 3 x, which stops when it is within 1e-9.
        double answer = 1;
        double Solve(double x)
        {
            do
            {
                answer += (3 * x - answer) / 2;
            } while (Math.Abs(answer - 3 * x) > 1e-9);

            return answer;
        }

        var jacobian = new double[4];
        new Rigged { Push = Solve }.MoveJacobian(default, jacobian);
        Close([3.5, 0, 0, 0.5], jacobian, 1e-4);
    }

    [Theory]
    [InlineData("Searched", 0.5, 1)]
    [InlineData("Searched", 0, 0.8)]
    [InlineData("Scanned", 0.5, 1)]
    [InlineData("Scanned", 1, 1)]
    [InlineData("RootOfMax", 0, 1)]
    [InlineData("RootOfMax", -0.1, 1)]
    public void A_kink_has_the_slope_of_one_side(string sensor, double a, double slope) =>
        HasSlopes(sensor, new Point(a, 0), slope, 0, Exact);

    [Theory]
    [InlineData("Gap", 1, -1)]
    [InlineData("Largest", 3, 0)]
    [InlineData("ScannedGap", 1, -1)]
    public void Fields_that_share_a_kink_take_the_same_side(string sensor, double dA, double dB) =>
        HasSlopes(sensor, default, dA, dB, Exact);

    [Fact]
    public void A_cone_has_its_slopes_to_the_right() => HasSlopes("Cone", default, 1, 1, Exact);

    [Theory]
    [InlineData("DeadZone", 0, 0)]
    [InlineData("DeadZone", 0.3, 0)]
    [InlineData("OpaqueDeadZone", 0, 0)]
    [InlineData("OpaqueDeadZone", 0.3, 0)]
    [InlineData("Jump", 0, 2)]
    [InlineData("Friction", 0, 1)]
    [InlineData("Friction", 1e-7, 1)]
    public void A_dead_zone_or_a_jump_keeps_the_slope_of_its_branch(string sensor, double a, double slope) =>
        HasSlopes(sensor, new Point(a, a), slope, 0, Exact);

    [Theory]
    [InlineData("TurnWide", 1)]
    [InlineData("TurnExact", 1)]
    [InlineData("TurnSquared", 1)]
    [InlineData("TurnInOtherUnits", 1e-6)]
    public void A_constant_turn_feels_its_rate_at_and_beside_zero(string sensor, double unit)
    {
        const double Heading = 0.7;
        foreach (double rate in new[] { 0, 1e-17, -1e-12, 1e-9, 1e-7, -5e-5 })
        {
            // The chord is 5 sinc(w / 4) cos(θ + w / 4), and sinc x is 1 − x² / 6 to the last bit here.
            double half = rate / 4;
            double sinc = 1 - half * half / 6;
            double byHeading = -5 * sinc * Math.Sin(Heading + half);
            double byRate = (byHeading - 5 * half / 3 * Math.Cos(Heading + half)) / 4;
            HasSlopes(sensor, new Point(rate / unit, Heading), byRate * unit, byHeading, 1e-9 * unit, 1e-9);
        }
    }

    [Theory]
    [InlineData(1e-300)]
    [InlineData(1e-17)]
    [InlineData(-1e-9)]
    [InlineData(1e-7)]
    public void A_quotient_does_not_cancel_beside_its_root(double r) =>
        HasSlopes("Quotient", new Point(r, 0), -r / 3, 0, 1e-11);

    [Fact]
    public void Rodrigues_formula_does_not_cancel_beside_the_identity() =>
        HasSlopes("Rodrigues", new Point(1e-8, 2e-8), 1 - 1e-8, -1 - 2e-8, 1e-10);

    [Theory]
    [InlineData("Uptake", 1e-6, 0.5, 1e-8)]
    [InlineData("Uptake", 0, 2, 1e-8)]
    [InlineData("Vast", 1e9, 0.5403023058681398e-9, 1e-8)]
    [InlineData("Vast", 0, 1e-9, 1e-8)]
    [InlineData("Rounded", 1, Math.E, 1e-4)]
    [InlineData("Rounded", 0, 1, 1e-4)]
    public void An_opaque_call_is_differenced_at_its_own_scale(string sensor, double a, double slope, double share) =>
        HasSlopes(sensor, new Point(a, 0), slope, 0, share * slope);

    [Theory]
    [InlineData(1)]
    [InlineData(100)]
    [InlineData(10_000)]
    public void An_opaque_call_in_floats_is_differenced_at_its_own_precision(float x)
    {
        var model = new Mounted();
        var state = new Vector3(x, 0.5f, 0.5f);
        var jacobian = new double[9];
        model.TurnJacobian(state, jacobian);

        var r = Matrix4x4.CreateFromQuaternion(model.Mount);
        Close([r.M11, r.M21, r.M31, r.M12, r.M22, r.M32, r.M13, r.M23, r.M33], jacobian, 1e-4);
        Assert.Empty(model.CheckTurnJacobian(state).Mismatches);
    }

    [Theory]
    [InlineData("Root", "'Math.Sqrt(s.A)' has no slope")]
    [InlineData("Bearing", "'Math.Atan2(s.B, s.A)' has no slope")]
    [InlineData("Direction", "'s.A / Math.Sqrt(s.A * s.A + s.B * s.B)' has no value")]
    public void With_no_slope_the_error_names_the_expression_and_a_remedy(string sensor, string blame)
    {
        var ekf = new Delicate.Ekf(Model);
        string before = Fingerprint(ekf);
        Action[] calls = [() => Update(ekf, sensor, 1), () => JacobianOf(sensor)(default, new double[2])];
        foreach (Action call in calls)
        {
            string message = Assert.Throws<FilterException>(call).Message;
            Assert.Contains($"'See{sensor}'", message);
            Assert.Contains(blame, message);
            Assert.Contains("Start the filter", message);
        }

        Assert.Equal(before, Fingerprint(ekf));
    }

    [Fact]
    public void Every_filter_that_takes_slopes_has_the_true_ones()
    {
        var smoothed = new Delicate.Ekf(Model);
        using var smoother = smoothed.StartSmoothing();
        Delicate.IFilter[] filters =
        [
            smoothed,
            new Delicate.Ekf(Model),
            new Delicate.Ekf(Model, new() { Iterations = 3 }),
            new Delicate.SquareRootEkf(Model),
            new Delicate.InformationFilter(Model),
        ];

        // F = diag(½, 1), and then H = (½, 0) with R = 1.
        const double Variance = 1 / (4 + 0.25);
        foreach (Delicate.IFilter filter in filters)
        {
            filter.Predict();
            filter.UpdateSeeHalfAngle(0);
            Close([Variance, 0, 0, 1], CovarianceOf(filter), Exact);
        }

        var bank = new Delicate.EkfBank(Model, 3);
        Assert.Equal(0, bank.Predict());
        Assert.Equal(0, bank.UpdateSeeHalfAngle([0, 0, 0]));
        Close(Variance, bank.Covariance(2, 0, 0), Exact);
    }

    [Fact]
    public void A_draw_keeps_its_variance_through_a_guard_and_a_loop()
    {
        var ekf = new GuardedDraws.Ekf(new GuardedDraws());
        Close(0.05, ekf.StdDev, Exact);
        ekf.Predict();
        Close(0.05 * 0.05 + 4 * 0.1 * 0.1, ekf.Covariance(0, 0), Exact);
    }

    [Theory]
    [InlineData(0.5, true)]
    [InlineData(0.501, false)]
    [InlineData(0, false)]
    [InlineData(double.NaN, false)]
    public void The_check_passes_only_the_true_slope(double claim, bool isCorrect)
    {
        var model = new Claimed { Claim = claim };
        Assert.Equal(isCorrect, model.CheckMoveJacobian(0).IsCorrect);
        Assert.Equal(isCorrect, model.CheckSeeJacobian(1e-6).IsCorrect);
    }

    [Fact]
    public void A_step_at_a_delicate_point_allocates_nothing()
    {
        var ekf = new Delicate.Ekf(Model);
        AllocatesNothing(() =>
        {
            ekf.Reset();
            ekf.Predict();
            ekf.ScoreSeeSearched(3.3);
            ekf.ScoreSeeInLoop(0);
            ekf.ScoreSeeUptake(0);
            ekf.UpdateSeeTurnWide(5);
        });
    }

    private static JacobianMethod JacobianOf(string sensor) =>
        typeof(Delicate).GetMethod($"See{sensor}Jacobian")!.CreateDelegate<JacobianMethod>(Model);

    private static object? Invoke(object target, string method, params object[] arguments) =>
        target.GetType().GetMethod(method)!.Invoke(target, BindingFlags.DoNotWrapExceptions, null, arguments, null);

    private static void Update(Delicate.Ekf ekf, string sensor, double reading) =>
        Invoke(ekf, $"UpdateSee{sensor}", reading, default(Gate));

    // In the Jacobian method, in the filter, and as the check sees it.
    private static void HasSlopes(string sensor, Point at, double dA, double dB, double error, double? errorInB = null)
    {
        var jacobian = new double[2];
        JacobianOf(sensor)(at, jacobian);
        Near(dA, jacobian[0], error, $"d / dA at {at}");
        Near(dB, jacobian[1], errorInB ?? error, $"d / dB at {at}");

        // With P = I and R = 1, the posterior covariance is I − Hᵀ H / (1 + H Hᵀ).
        var ekf = new Delicate.Ekf(Model);
        ekf.Reset(at, new Point(1, 1));
        Update(ekf, sensor, 0);
        double variance = 1 + dA * dA + dB * dB;
        double crossed = -dA * dB / variance;
        double[] posterior = [1 - dA * dA / variance, crossed, crossed, 1 - dB * dB / variance];
        Close(posterior, CovarianceOf(ekf), Math.Max(Exact, errorInB ?? error));

        Assert.Empty(((JacobianReport)Invoke(Model, $"CheckSee{sensor}Jacobian", at)!).Mismatches);
    }
}
