using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>A lithium-ion cell as a voltage source, a resistor and two RC pairs. Discharge is negative.</summary>
/// <param name="charges">Shares of full charge, in rising order.</param>
/// <param name="restVolts">The voltage at rest at each of them.</param>
/// <param name="ampHours">The capacity.</param>
[StateSpaceModel(Filters.Ekf)]
public partial class Cell(double[] charges, double[] restVolts, double ampHours)
{
    public record struct State([Bounds(0, 1)] double Charge, double FastVolts, double SlowVolts);

    [Initial]
    public State Start(Noise noise) => new(noise.Normal(0.7, 0.3), noise.Normal(0, 0.01), noise.Normal(0, 0.01));

    [Transition]
    public State Draw(State s, double amps, double dt, Noise noise)
    {
        double root = Math.Sqrt(dt);
        return new(
            noise.Normal(s.Charge + amps * dt / (3600 * ampHours), 1e-5 * root),
            noise.Normal(double.Lerp(0.01705 * amps, s.FastVolts, Math.Exp(-dt / 20)), 1e-3 * root),
            noise.Normal(double.Lerp(0.03083 * amps, s.SlowVolts, Math.Exp(-dt / 400)), 3e-4 * root)
        );
    }

    [Measurement]
    public double Terminals(State s, double amps, Noise noise)
    {
        double atRest = ModelMath.Interpolate(charges, restVolts, s.Charge);
        return noise.Normal(atRest + s.FastVolts + s.SlowVolts + 0.03027 * amps, 0.03);
    }
}

internal static class BatteryExample
{
    private const int PlottedSteps = 500;

    public static void Run(Settings settings)
    {
        CsvTable? table = settings.ReadInput("time", "amps", "volts");
        (double[] charges, double[] restVolts) = CellLog.RestCurve(settings);
        var model = new Cell(charges, restVolts, settings.Numbers["capacity"]);
        CellLog.Row[] rows = table is null
            ? CellLog.Simulate(model, settings.Seed)
            : CellLog.Read(table, settings.Columns);

        var filter = new Cell.Ekf(model);
        var run = new Recording<Cell.State>(filter);
        var output = new CsvOutput("charge", "charge_sd");
        settings.Audit(filter);
        List<double> errors = [];
        foreach ((int k, CellLog.Row row) in rows.Index())
        {
            filter.Predict(row.Amps, row.Dt);
            filter.UpdateTerminals(row.Volts, row.Amps);
            errors.Add(filter.Mean.Charge - row.TrueCharge);
            output.Add(table, k, filter.Mean.Charge, filter.StdDev.Charge);
            if (k % (1 + rows.Length / PlottedSteps) == 0)
            {
                run.Add(time: row.Time).WithTruth(filter.Mean with { Charge = row.TrueCharge });
            }
        }

        settings.Print(
            $"{rows.Length} rows, ending at {filter.Mean.Charge:P1} ± {filter.StdDev.Charge:P1} of full charge"
        );
        if (errors.Any(double.IsFinite))
        {
            settings.Print($"the error is {100 * errors.KnownRootMeanSquare():F2} points of charge");
        }

        settings.Draw(
            run.PlotEstimate("Charge").Labelled("Time (s)", "Charge"),
            "A cell's charge from its current and voltage"
        );
        settings.Write(output);
    }
}
