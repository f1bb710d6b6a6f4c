using System.Numerics;

namespace ModelGen.Tests.Derivatives;

#pragma warning disable MG0016 // Opaque calls are what some of these sensors try.

public record struct Point(double A, double B);

/// <summary>One sensor for each way in which the chain rule fails where filters start.</summary>
[StateSpaceModel(Filters.Ekf | Filters.EkfBank | Filters.SquareRootEkf | Filters.Information)]
public partial class Delicate
{
    public Func<double, double> Uptake = c => 2e-6 * c / (1e-6 + c);
    public Func<double, double> Vast = x => Math.Sin(x / 1e9);
    public Func<double, double> Rounded = x => MathF.Exp((float)x);
    public Func<double, double> OpaqueDeadZone = x => Math.Abs(x) < 0.5 ? 0 : x;
    public double Dt = 0.5;
    public int Passes = 3;

    private readonly double[] knots = [0, 0.5, 1];
    private readonly double[] volts = [3.3, 3.7, 4.2];

    [Initial]
    public Point Start(Noise n) => new(n.Normal(0, 1), n.Normal(0, 1));

    [Transition]
    public Point Move(Point s, Noise n) => new(HalfAngle(s.A, s.B), s.B - Norm(s.A, s.B) * s.B);

    [Measurement]
    public double SeeSignedSquare(Point s, Noise n) => n.Normal(Math.Sign(s.A) * s.A * s.A, 1);

    [Measurement]
    public double SeeSignTimesSize(Point s, Noise n) => n.Normal(Math.Sign(s.A) * Math.Abs(s.A), 1);

    [Measurement]
    public double SeePowerOfSize(Point s, Noise n) => n.Normal(s.A + Math.Pow(Math.Abs(s.A), 1.5), 1);

    [Measurement]
    public double SeeDrag(Point s, Noise n) => n.Normal(s.A - 0.03 * Math.Sqrt(s.A * s.A + s.B * s.B) * s.A, 1);

    [Measurement]
    public double SeeHypotDrag(Point s, Noise n) => n.Normal(s.A - 0.03 * double.Hypot(s.A, s.B) * s.A, 1);

    [Measurement]
    public double SeeVectorDrag(Point s, Noise n) =>
        n.Normal(s.A - new Vector3((float)s.A, (float)s.B, 0).Length() * s.A, 1);

    [Measurement]
    public double SeeCosOfNorm(Point s, Noise n) =>
        n.Normal(Math.Cos(Norm(s.A, s.B)) + 0.5 * ModelMath.Sinc(Norm(s.A, s.B)) * s.B, 1);

    [Measurement]
    public double SeeQuotient(Point s, Noise n) => n.Normal(s.A == 0 ? 1 : Math.Sin(s.A) / s.A, 1);

    [Measurement]
    public double SeeOverExp(Point s, Noise n) => n.Normal(Math.Abs(s.A) < 1e-4 ? 1 : s.A / (Math.Exp(s.A) - 1), 1);

    [Measurement]
    public double SeeOverDecay(Point s, Noise n) =>
        n.Normal(Math.Abs(s.A) < 1e-7 ? 10 : s.A / (1 - Math.Exp(-s.A / 10)), 1);

    [Measurement]
    public double SeeOverLog(Point s, Noise n) => n.Normal(Math.Abs(s.A) < 1e-4 ? 1 : s.A / Math.Log(1 + s.A), 1);

    [Measurement]
    public double SeeOverCos(Point s, Noise n) =>
        n.Normal(Math.Abs(s.A) < 1e-3 ? 2 : s.A * s.A * (1 + s.A) / (1 - Math.Cos(s.A)), 1);

    [Measurement]
    public double SeeAnnuity(Point s, Noise n) =>
        n.Normal(Math.Abs(s.A) < 1e-6 ? 0.25 : s.A / (1 - Math.Pow(1 + s.A, -4)), 1);

    [Measurement]
    public double SeeOverExpInLoop(Point s, Noise n)
    {
        double v = s.A;
        for (int pass = 2; pass < Passes; pass++)
        {
            v += Math.Abs(v) < 1e-6 ? 1 : v / (Math.Exp(v) - 1);
        }

        return n.Normal(v, 1);
    }

    [Measurement]
    public double SeeBisected(Point s, Noise n)
    {
        // The root of x³ + x = A, with the Newton step that gives a bisection its slope.
        double low = -10;
        double high = 10;
        for (int pass = 0; pass < 50; pass++)
        {
            double middle = (low + high) / 2;
            (low, high) = middle * middle * middle + middle < s.A ? (middle, high) : (low, middle);
        }

        return n.Normal(low - (low * low * low + low - s.A) / (3 * low * low + 1), 1);
    }

    [Measurement]
    public double SeeGap(Point s, Noise n) => n.Normal(Norm(s.A - s.B, 0), 1);

    [Measurement]
    public double SeeLargest(Point s, Noise n) => n.Normal(Math.Max(s.A, s.B) + Math.Max(2 * s.A, 2 * s.B), 1);

    [Measurement]
    public double SeeScannedGap(Point s, Noise n) => n.Normal(Searched(0.5 + s.A - s.B), 1);

    [Measurement]
    public double SeeHalfAngle(Point s, Noise n) => n.Normal(HalfAngle(s.A, s.B), 1);

    [Measurement]
    public double SeePadded(Point s, Noise n) =>
        n.Normal(Math.Sin(Norm(s.A, s.B)) / Math.Max(Norm(s.A, s.B), 1e-12) * s.A, 1);

    [Measurement]
    public double SeeRodrigues(Point s, Noise n) => n.Normal(Rodrigues(s.A, s.B), 1);

    [Measurement]
    public double SeeGuardedDrag(Point s, Noise n) =>
        n.Normal(Norm(s.A, s.B) > 1e-6 ? s.A - Norm(s.A, s.B) * Norm(s.A, s.B) * s.A / Norm(s.A, s.B) : s.A, 1);

    [Measurement]
    public double SeeFriction(Point s, Noise n) =>
        n.Normal(Norm(s.A, s.B) > 1e-6 ? s.A - s.A / Norm(s.A, s.B) : s.A, 1);

    [Measurement]
    public double SeeTurnWide(Point s, Noise n) => n.Normal(Math.Abs(s.A) < 1e-4 ? Straight(s.B) : Arc(s.A, s.B), 1);

    [Measurement]
    public double SeeTurnExact(Point s, Noise n) => n.Normal(s.A == 0 ? Straight(s.B) : Arc(s.A, s.B), 1);

    [Measurement]
    public double SeeTurnSquared(Point s, Noise n) => n.Normal(s.A * s.A < 1e-18 ? Straight(s.B) : Arc(s.A, s.B), 1);

    [Measurement]
    public double SeeTurnInOtherUnits(Point s, Noise n) =>
        n.Normal(Math.Abs(s.A) < 100 ? Straight(s.B) : Arc(1e-6 * s.A, s.B), 1);

    [Measurement]
    public double SeeSearched(Point s, Noise n) => n.Normal(Searched(s.A), 1);

    [Measurement]
    public double SeeScanned(Point s, Noise n) => n.Normal(Scanned(s.A), 1);

    [Measurement]
    public double SeeInLoop(Point s, Noise n) => n.Normal(InLoop(s.A, s.B), 1);

    [Measurement]
    public double SeeRootOfMax(Point s, Noise n) => n.Normal(s.A - Math.Sqrt(Math.Max(s.A, 0)), 1);

    [Measurement]
    public double SeeBothHalves(Point s, Noise n) => n.Normal(Math.Max(s.A, 0) + Math.Min(s.A, 0), 1);

    [Measurement]
    public double SeeCone(Point s, Noise n) => n.Normal(Norm(s.A, s.B), 1);

    [Measurement]
    public double SeeDeadZone(Point s, Noise n) => n.Normal(Math.Abs(s.A) < 0.5 ? 0 : s.A, 1);

    [Measurement]
    public double SeeJump(Point s, Noise n) => n.Normal(2 * s.A + Math.Sign(s.A), 1);

    [Measurement]
    public double SeeUptake(Point s, Noise n) => n.Normal(Uptake(s.A), 1);

    [Measurement]
    public double SeeVast(Point s, Noise n) => n.Normal(Vast(s.A), 1);

    [Measurement]
    public double SeeRounded(Point s, Noise n) => n.Normal(Rounded(s.A), 1);

    [Measurement]
    public double SeeOpaqueDeadZone(Point s, Noise n) => n.Normal(OpaqueDeadZone(s.A), 1);

    [Measurement]
    public double SeeRoot(Point s, Noise n) => n.Normal(Math.Sqrt(s.A), 1);

    [Measurement]
    public double SeeBearing(Point s, Noise n) => n.Normal(Math.Atan2(s.B, s.A), 1);

    [Measurement]
    public double SeeDirection(Point s, Noise n) => n.Normal(s.A / Math.Sqrt(s.A * s.A + s.B * s.B), 1);

    /// <summary>The first part of a rotation vector's quaternion.</summary>
    public static double HalfAngle(double x, double y)
    {
        double angle = Norm(x, y);
        if (angle < 1e-12)
        {
            return 0;
        }

        return x * Math.Sin(angle / 2) / angle;
    }

    private static double Norm(double x, double y) => Math.Sqrt(x * x + y * y);

    // The last part of (1, 1, 1), turned about (x, y, 0).
    private static double Rodrigues(double x, double y)
    {
        double angle = Norm(x, y);
        if (angle < 1e-9)
        {
            return 1;
        }

        return 1 + Math.Sin(angle) / angle * (x - y) - (1 - Math.Cos(angle)) / (angle * angle) * (x * x + y * y);
    }

    private double Straight(double heading) => 10 * Dt * Math.Cos(heading);

    private double Arc(double rate, double heading) => 10 / rate * (Math.Sin(heading + rate * Dt) - Math.Sin(heading));

    private double Between(int upper, double x) =>
        volts[upper - 1]
        + (volts[upper] - volts[upper - 1]) * (x - knots[upper - 1]) / (knots[upper] - knots[upper - 1]);

    private double Searched(double x)
    {
        int i = Array.BinarySearch(knots, x);
        return i >= 0 ? volts[i] : Between(Math.Clamp(~i, 1, 2), x);
    }

    private double Scanned(double x)
    {
        for (int i = 1; i < knots.Length; i++)
        {
            if (x == knots[i])
            {
                return volts[i];
            }

            if (x < knots[i])
            {
                return Between(i, x);
            }
        }

        return volts[^1];
    }

    private double InLoop(double x, double y)
    {
        for (int i = 0; i < Passes; i++)
        {
            x += HalfAngle(x, y);
        }

        return x;
    }
}

/// <summary>Draws that pass through a guard: at the start, and on each pass of a loop.</summary>
[StateSpaceModel(Filters.Ekf)]
public partial class GuardedDraws
{
    public int Passes = 4;

    [Initial]
    public double Start(Noise n) => Delicate.HalfAngle(n.Normal(0, 0.1), n.Normal(0, 0.3));

    [Transition]
    public double Move(double s, Noise n)
    {
        for (int i = 0; i < Passes; i++)
        {
            s += Delicate.HalfAngle(n.Normal(0, 0.2), 0) - Math.Sqrt(s * s) * s;
        }

        return s;
    }
}

/// <summary>A sensor whose opaque call is in floats.</summary>
[StateSpaceModel(Filters.Ekf)]
public partial class Mounted
{
    public Quaternion Mount = Quaternion.CreateFromYawPitchRoll(0.3f, 0.2f, 0.5f);

    [Initial]
    public Vector3 Start(Noise n) => new((float)n.Normal(0, 1));

    [Transition]
    public Vector3 Turn(Vector3 s, Noise n) => Vector3.Transform(s, Mount);
}

/// <summary>A Jacobian of the user's own, which is the slope of the guard and not of the function.</summary>
[StateSpaceModel(Filters.Ekf)]
public partial class Claimed
{
    public double Claim;

    [Initial]
    public double Start(Noise n) => n.Normal(0, 1);

    [Transition]
    public double Move(double s, Noise n) => Delicate.HalfAngle(s, 0);

    [Measurement]
    public double See(double s, Noise n) => n.Normal(2e-6 * s / (1e-6 + s), 1);

    public partial void MoveJacobian(double s, Span<double> jacobian) => jacobian[0] = Claim;

    public partial void SeeJacobian(double s, Span<double> jacobian) => jacobian[0] = Claim;
}
