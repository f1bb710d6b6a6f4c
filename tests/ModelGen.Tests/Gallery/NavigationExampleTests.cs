using ModelGen.Geometry;
using static ModelGen.Tests.Turns;

namespace ModelGen.Tests;

/// <summary>The reference files hold the estimates of plain NumPy filters of the same models.</summary>
public partial class NavigationExampleTests
{
    private static readonly Vector3d GyroBias = new(-0.009781, -0.03511, 0.068359);

    /// <summary>The gallery's cell without its bounds, at steps of a second.</summary>
    [StateSpaceModel(Filters.Ekf)]
    public partial class OpenCell(double[] charges, double[] restVolts)
    {
        private static readonly Vector3d Decay = new(1, Math.Exp(-1.0 / 20), Math.Exp(-1.0 / 400));
        private static readonly Vector3d Gain = new(
            1 / (3600 * 2.99732),
            0.01705 * (1 - Decay.Y),
            0.03083 * (1 - Decay.Z)
        );

        [Initial]
        public Vector3d Start(Noise noise) => noise.Normal(new Vector3d(0.7, 0, 0), new Vector3d(0.3, 0.01, 0.01));

        [Transition]
        public Vector3d Draw(Vector3d s, double amps, Noise noise) =>
            noise.Normal(Decay * s + Gain * amps, new Vector3d(1e-5, 1e-3, 3e-4));

        [Measurement]
        public double Terminals(Vector3d s, double amps, Noise noise) =>
            noise.Normal(ModelMath.Interpolate(charges, restVolts, s.X) + s.Y + s.Z + 0.03027 * amps, 0.03);
    }

    private static string Data(string path) => RecordedDataFactAttribute.Folder(path);

    private static CsvTable ReferenceRun(string name, string column) =>
        CsvTable.Read(Data($"../reference/{name}-ekf.csv"), column);

    private static void Within(double tolerance, IEnumerable<Vector3d> expected, IEnumerable<Vector3d> actual)
    {
        Assert.Equal(expected.Count(), actual.Count());
        Assert.All(expected.Zip(actual), pair => Near(0, (pair.First - pair.Second).Length, tolerance));
    }

    private static void Within(double tolerance, IEnumerable<Rotation> expected, IEnumerable<Rotation> actual) =>
        Within(tolerance, expected.Select(_ => Vector3d.Zero), expected.Zip(actual, Error));

    // To the last digit that the reference prints.
    private static void AreScores(double[] expected, double[] actual) =>
        Assert.All(expected.Index(), score => Near(score.Item, actual[score.Index], 0.01));

    private static T[] Every<T>(int spacing, IEnumerable<T> items) => [.. items.Where((_, k) => k % spacing == 0)];

    // The reference takes the right Jacobian of a step's turn as the identity.
    [RecordedDataFact]
    public void Attitude_follows_the_reference()
    {
        ImuLog.Row[] rows = ImuLog.Read(CsvTable.Read(Data("broad/trial07.csv"), ImuLog.Columns));
        Attitude.Ekf filter = AttitudeExample.Start(rows);
        (Attitude.State Mean, Attitude.State StdDev) Step(ImuLog.Row row)
        {
            AttitudeExample.Step(filter, row, 0.0035);
            return (filter.Mean, filter.StdDev);
        }

        var run = Array.ConvertAll(rows, Step);
        CsvTable reference = ReferenceRun("broad", "row");
        Within(3e-5, reference.Rotations("qw", "qx", "qy", "qz"), Every(100, run).Select(step => step.Mean.Q));
        Within(5e-6, reference.Vectors("bx", "by", "bz"), Every(100, run).Select(step => step.Mean.Bias));
        Within(2e-5, reference.Vectors("sd_rx", "sd_ry", "sd_rz"), Every(100, run).Select(step => step.StdDev.Q.Log()));
        Near(2.018, AttitudeExample.ErrorInDegrees(rows, [.. run.Select(step => step.Mean.Q)]), 0.0005);
    }

    // Here too the reference's Jacobian is of first order in the step.
    [RecordedDataFact]
    public void Inertial_follows_the_reference_and_late_fixes_cost_under_five_centimetres()
    {
        InertialLog log = InertialLog.Read(Data("comma2k19"), stampOffset: 0.12);
        Strapdown.State[] Follow(Func<InertialLog.LateFix, double> arrival, bool usesStamps) =>
            InertialExample.Follow(
                log with
                {
                    Fixes = [.. log.Fixes.Select(fix => fix with { Arrival = arrival(fix) })],
                },
                new Strapdown.Ekf(new Strapdown(), log.First, GyroBias),
                usesStamps
            );

        Strapdown.State[] onTime = Follow(fix => fix.Time, usesStamps: false);
        CsvTable reference = ReferenceRun("comma2k19", "t");
        Within(1e-3, reference.Vectors("n", "e", "d"), Every(10, onTime).Select(mean => mean.Position));
        Within(1e-4, reference.Rotations("qw", "qx", "qy", "qz"), Every(10, onTime).Select(mean => mean.Q));

        double Score(double moreDelay, bool usesStamps) =>
            InertialExample.Score(log, Follow(fix => fix.Arrival + moreDelay, usesStamps));
        double[] scores =
        [
            InertialExample.Score(log, onTime),
            Score(0, true),
            Score(0.5, true),
            Score(0, false),
            Score(0.5, false),
        ];
        AreScores([0.43, 0.43, 0.45, 1.53, 10.25], scores);
        Assert.InRange(scores[2] - scores[0], 0, 0.05);
    }

    [RecordedDataFact]
    public void Gnss_follows_the_reference()
    {
        RangeLog log = RangeLog.Read(Data("smartloc"));
        (Gnss model, Gnss.Ekf filter) = GnssExample.Start(log);
        var run = GnssExample.Follow(log, filter).Select(mean => (Mean: mean, filter.StdDev)).ToArray();
        CsvTable reference = ReferenceRun("smartloc", "t");
        Within(1e-6, reference.Vectors("x", "y", "z"), run.Select(step => model.OnEarth(step.Mean)));
        Within(1e-6, reference.Vectors("sd_e", "sd_n", "sd_u"), run.Select(step => step.StdDev.Position));

        // Both runs start from the unweighted fix.
        double[] Scores(RangeLog ranges)
        {
            (Gnss model, Gnss.Ekf filter) = GnssExample.Start(log);
            IEnumerable<Vector3d> alone = ranges.Epochs.Select(epoch => GnssExample.LeastSquares(epoch).Position);
            IEnumerable<Vector3d> filtered = GnssExample.Follow(ranges, filter).Select(model.OnEarth);
            return [GnssExample.Score(ranges, alone), GnssExample.Score(ranges, filtered)];
        }

        AreScores([74.05, 73.26, 42.44, 33.17], [.. Scores(log), .. Scores(log.WeightedBySignal())]);
    }

    [RecordedDataFact]
    public void Battery_follows_the_reference_and_its_bounds_hold()
    {
        CsvTable curve = CsvTable.Read(Data("battery/ocv.csv"), "soc");
        var cell = new Cell(curve.Numbers("soc"), curve.Numbers("volts"), 2.99732);
        (Vector3d[] Open, double OpenError, double BoundedError) Follow(string cycle)
        {
            var columns = new Dictionary<string, string>
            {
                ["time"] = "t",
                ["amps"] = "amps",
                ["volts"] = "volts",
            };
            CellLog.Row[] rows = CellLog.Read(CsvTable.Read(Data($"battery/{cycle}.csv"), "t"), columns);
            var open = new OpenCell.Ekf(new OpenCell(curve.Numbers("soc"), curve.Numbers("volts")));
            var bounded = new Cell.Ekf(cell);
            (Vector3d Open, double Bounded) Step(CellLog.Row row)
            {
                open.Predict(row.Amps);
                open.UpdateTerminals(row.Volts, row.Amps);
                bounded.Predict(row.Amps, row.Dt);
                Assert.InRange(bounded.Mean.Charge, 0, 1);
                bounded.UpdateTerminals(row.Volts, row.Amps);
                Assert.InRange(bounded.Mean.Charge, 0, 1);
                return (open.Mean, bounded.Mean.Charge);
            }

            var run = Array.ConvertAll(rows, Step);
            double Error(IEnumerable<double> charges) =>
                Math.Round(100 * charges.Zip(rows, (charge, row) => charge - row.TrueCharge).RootMeanSquare(), 2);
            return (
                [.. run.Select(step => step.Open)],
                Error(run.Select(step => step.Open.X)),
                Error(run.Select(step => step.Bounded))
            );
        }

        var us06 = Follow("us06");
        var la92 = Follow("la92");
        Within(1e-9, ReferenceRun("battery", "t").Vectors("soc", "u1", "u2"), Every(10, us06.Open));
        Assert.Equal([1.41, 0.48], [us06.OpenError, la92.OpenError]);

        // From a NumPy filter that clamps its mean.
        Assert.Equal([1.37, 0.50], [us06.BoundedError, la92.BoundedError]);
    }

    [Fact]
    public void Replaying_simulated_late_fixes_beats_taking_them_as_they_arrive()
    {
        InertialLog log = InertialLog.Simulate(seed: 2, GyroBias);
        double Score(bool usesStamps) =>
            InertialExample.Score(
                log,
                InertialExample.Follow(log, new(new Strapdown(), log.First, GyroBias), usesStamps)
            );

        // A fix is good to 0.7 m, and the vehicle covers 3.9 m while it is on its way.
        Assert.InRange(Score(usesStamps: true), 0, 1);
        Assert.InRange(Score(usesStamps: false), 3, 5);
    }
}
