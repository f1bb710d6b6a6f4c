using ModelGen;
using static Pinned.Report;

namespace Pinned;

internal static class GaussianRuns
{
    public static void All()
    {
        var cart = new Cart(jolts: 0.4);
        Run("ekf", () => new Cart.Ekf(cart));
        Run("iterated", () => new Cart.Ekf(model: cart, options: new() { Iterations = 3 }));
        Run("ukf", () => new Cart.Ukf(cart));
        Run("scaled", () => new Cart.Ukf(
                cart,
                new UkfOptions
                {
                    Alpha = 0.5,
                    Beta = 2,
                    Kappa = 1,
                }
            ));
        Run("root", () => new Cart.SquareRootEkf(cart, options: null));
        Run("information", () => new Cart.InformationFilter(cart, new EkfOptions()));
        Diffuse(cart);
        Bank(cart);
        Nonlinear("rover", new Rover.Ekf(new Rover()));
        Nonlinear("rover.iterated", new Rover.Ekf(new Rover(), new() { Iterations = 10 }));
        Jacobians(cart, new Rover());
    }

    /// <summary>Drives any filter of the cart through its own interface.</summary>
    public static void Drive(Cart.IFilter filter, int steps = 4)
    {
        for (int step = 0; step < steps; step++)
        {
            filter.Predict(push: 0.1, dt: 0.5);
            filter.UpdateMarker(reading: 0.6 * step + 0.3 * Math.Sin(3 * step));
            filter.Predict(0.2);
            filter.UpdateRadar(
                new(0.7 * step, step == 2 ? double.NaN : 0.9),
                offset: 1,
                gate: Gate.Probability(0.9999)
            );
        }
    }

    public static void Nonlinear(Rover.IFilter filter)
    {
        for (int step = 0; step < 3; step++)
        {
            filter.Predict(speed: 1, turn: 0.1 * step);
            filter.UpdateLandmark(new(Range: 5.1 - step, Bearing: -0.3 - 0.15 * step), at: new(-6, 2));
            filter.UpdateWall(0.1 * (step + 1) * (step + 1));
        }
    }

    public static void Moments<TState>(string name, IFilter<TState> filter)
    {
        int size = filter.Fields.Length;
        var numbers = new double[2 * size + size * size];
        filter.CopyFieldsTo(filter.Mean, numbers);
        filter.CopyFieldsTo(state: filter.StdDev, destination: numbers.AsSpan(size));
        filter.CopyCovarianceTo(numbers.AsSpan(2 * size));
        Numbers(name, [.. numbers, filter.Covariance(row: 0, column: size - 1), filter.LogLikelihood]);
    }

    private static void Run<TFilter>(string name, Func<TFilter> create)
        where TFilter : GaussianFilter<Cart.State>, Cart.IFilter
    {
        TFilter filter = create();
        Moments($"{name}.start", filter);
        Drive(filter);
        Moments($"{name}.run", filter);
        Exact($"{name}.nees", filter.Nees(truth: new(3, 1)), filter.IndexOf("Speed"));
        Result($"{name}.score", filter.ScoreRadar(reading: new(2, 1), offset: 1));
        Result($"{name}.scoreMarker", filter.ScoreMarker(3));
        Result($"{name}.gated", filter.UpdateMarker(100, Gate.Nis(9)));
        Result($"{name}.missing", filter.UpdateMarker(double.NaN));
        Result($"{name}.partial", filter.UpdateRadar(new(double.NaN, 1), 0));
        Throws($"{name}.infinite", () => filter.Predict(double.PositiveInfinity));

        TFilter other = create();
        Checkpoint(name, filter.Save, other.Load);
        other.Predict(0);
        Moments($"{name}.loaded", other);
        other.CopyFrom(source: filter);
        Moments($"{name}.copied", other);
        other.Reset(mean: new(1, 2), stdDev: new(3, 4));
        Moments($"{name}.independent", other);
        other.Reset(new(1, 2), covariance: [2, 0.5, 0.5, 1]);
        Moments($"{name}.correlated", other);
        other.Reset();
        Observe(name, other);
    }

    private static void Observe<TFilter>(string name, TFilter filter)
        where TFilter : GaussianFilter<Cart.State>, Cart.IFilter
    {
        using ConsistencyCheck<Cart.State> check = filter.StartChecking();
        using (Smoother<Cart.State> smoother = filter.StartSmoothing())
        {
            Drive(filter);
            Exact($"{name}.steps", smoother.FirstStep, smoother.LastStep);
            Numbers($"{name}.smoothed", smoother.Mean(step: 1).Position, smoother.StdDev(2).Speed);
            Numbers($"{name}.smoothedCovariance", smoother.Covariance(step: 3, row: 0, column: 1));
        }

        check.AddTruth(truth: new(3, 1));
        Numbers($"{name}.innovation", [.. check.Innovation, .. check.InnovationCovariance]);
        foreach (ConsistencyReport report in check.Reports(falseAlarms: 0.01))
        {
            var (sensor, count, mean, expected, _, _, _, gated, verdict) = report;
            Exact($"{name}.check.{sensor}", count, mean, expected, gated, verdict);
        }

        using Smoother<Cart.State> lagged = filter.StartSmoothing(lag: 3);
        Drive(filter);
        Exact($"{name}.lagged", lagged.FirstStep, lagged.LastStep, lagged.Mean(lagged.FirstStep).Speed);
    }

    private static void Diffuse(Cart cart)
    {
        var filter = new Cart.InformationFilter(cart);
        filter.ResetToNoInformation();
        Exact("diffuse.before", filter.HasEstimate);
        Throws("diffuse.mean", () => _ = filter.Mean);
        Drive(filter);
        Exact("diffuse.after", filter.HasEstimate);
        Moments("diffuse", filter);
    }

    private static void Bank(Cart cart)
    {
        var bank = new Cart.EkfBank(model: cart, count: 3);
        var results = new UpdateResult[bank.Count];
        bank.Reset(track: 1, mean: new(1, 1), stdDev: new(2, 2));
        bank.Reset(2, new(0, 1), covariance: [2, 0.5, 0.5, 1]);
        double[] pushes = [0.1, 0.2, 0.3];
        Gate[] gates = [default, Gate.Nis(4), Gate.Probability(0.99)];
        Exact(
            "bank.predict",
            bank.Predict(push: pushes, dt: 0.5),
            bank.Predict(pushes.AsSpan(), new PerTrack<double>(1))
        );
        Exact("bank.marker", bank.UpdateMarker(readings: [1, 50, double.NaN], gate: gates, results: results));
        Array.ForEach(results, result => Result("bank.result", result));
        Cart.Fix[] fixes = [new(1, 1), new(double.NaN, 1), new(2, 0)];
        Exact(
            "bank.score",
            bank.ScoreRadar(readings: fixes, offset: 1, results: results),
            bank.ScoreMarker([1, 2, 3], results)
        );
        Array.ForEach(results, result => Result("bank.scored", result));
        Exact("bank.radar", bank.UpdateRadar(fixes, pushes));

        var other = new Cart.EkfBank(cart, 3);
        Checkpoint("bank", bank.Save, other.Load);
        var covariance = new double[4];
        for (int track = 0; track < other.Count; track++)
        {
            other.CopyCovarianceTo(track, covariance);
            Numbers("bank.track", other.Mean(track).Position, other.StdDev(track).Speed, other.LogLikelihood(track));
            Numbers("bank.covariance", [.. covariance, other.Covariance(track, 0, 1)]);
            Exact("bank.failure", other.Failure(track) is null, other.Fields[0].Name);
        }

        other.Reset(track: 0);
        Numbers("bank.means", other.Means(field: 1));
        other.Reset();
        Numbers("bank.reset", other.Means(0));
    }

    private static void Nonlinear(string name, Rover.Ekf filter)
    {
        Nonlinear(filter);
        Moments(name, filter);
        Result($"{name}.score", filter.ScoreLandmark(new(3, -0.5), new(-6, 2)));
        Result($"{name}.wall", filter.ScoreWall(1));
    }

    private static void Jacobians(Cart cart, Rover rover)
    {
        var jacobian = new double[9];
        var pose = new Rover.Pose(1, 2, 0.5);
        rover.DriveJacobian(p: pose, speed: 2, turn: 0.3, jacobian: jacobian);
        Numbers("jacobian.drive", jacobian);
        rover.LandmarkJacobian(pose, at: new(4, 6), jacobian);
        Numbers("jacobian.landmark", jacobian.AsSpan(0, 6));
        cart.RollJacobian(s: default, push: 0, dt: 0.5, jacobian);
        Numbers("jacobian.roll", jacobian.AsSpan(0, 4));
        cart.MarkerJacobian(default, jacobian);
        cart.RadarJacobian(default, offset: 0, jacobian.AsSpan(2));
        Numbers("jacobian.sensors", jacobian.AsSpan(0, 6));
        JacobianReport[] reports =
        [
            rover.CheckDriveJacobian(p: pose, speed: 2, turn: 0.3),
            rover.CheckLandmarkJacobian(pose, new(4, 6)),
            rover.CheckWallJacobian(pose),
            cart.CheckRollJacobian(default, 0, 1),
            cart.CheckMarkerJacobian(default),
            cart.CheckRadarJacobian(default, 1),
        ];
        Array.ForEach(reports, report => Exact("jacobian.check", report.IsCorrect, report.Mismatches.Count));
    }
}
