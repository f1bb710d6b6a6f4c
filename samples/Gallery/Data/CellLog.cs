namespace ModelGen.Gallery;

/// <summary>A cell's current and voltage, with its true charge where that is known.</summary>
internal static class CellLog
{
    private static readonly double[] UsualCharges = [0, 0.03, 0.1, 0.3, 0.5, 0.8, 1];
    private static readonly double[] UsualVolts = [2.6, 3.1, 3.35, 3.55, 3.68, 3.95, 4.18];

    /// <summary>The voltage at rest: from <c>ocv.csv</c> beside the input, or else a typical cell's.</summary>
    public static (double[] Charges, double[] Volts) RestCurve(Settings settings)
    {
        if (settings.Input is null)
        {
            return (UsualCharges, UsualVolts);
        }

        string folder = Path.GetDirectoryName(Path.GetFullPath(settings.Input))!;
        if (CsvTable.FindIn(folder, "ocv.csv", "soc", "volts") is not { } table)
        {
            settings.Print($"there is no ocv.csv beside the input, so the voltage at rest is that of a usual cell");
            return (UsualCharges, UsualVolts);
        }

        double[] charges = table.Numbers("soc");
        bool IsOutOfPlace(int k) => charges[k] is < 0 or > 1 || (k > 0 && charges[k] <= charges[k - 1]);
        return Enumerable.Range(0, table.Count).FirstOrDefault(IsOutOfPlace, -1) is int bad and >= 0
            ? throw table.Fault(bad, "soc", "the charges must rise, from no less than 0 to no more than 1")
            : (charges, table.Numbers("volts"));
    }

    public static Row[] Read(CsvTable table, IReadOnlyDictionary<string, string> columns)
    {
        double[] times = table.Times(columns["time"]);
        double[] amps = table.Numbers(columns["amps"]);
        double[] volts = table.Numbers(columns["volts"], mayBeEmpty: true);
        double[]? charges = table.Has("soc") ? table.Numbers("soc", mayBeEmpty: true) : null;

        // The first row is taken to last as long as the second.
        double StepTo(int k) => times[Math.Min(Math.Max(k, 1), times.Length - 1)] - times[Math.Max(k - 1, 0)];
        return [.. times.Select((time, k) => new Row(time, StepTo(k), amps[k], volts[k], charges?[k] ?? double.NaN))];
    }

    /// <summary>An hour of stop-and-go driving from full charge, with some braking.</summary>
    public static Row[] Simulate(Cell model, long seed)
    {
        const double Dt = 2;
        var noise = new Noise(seed);
        var truth = new Cell.State(Charge: 1, FastVolts: 0, SlowVolts: 0);
        var rows = new Row[1800];
        for (int k = 0; k < rows.Length; k++)
        {
            double amps = -2 - 3 * Math.Sin(0.05 * k) * Math.Sin(0.013 * k);
            truth = model.Draw(truth, amps, Dt, noise);
            rows[k] = new Row((k + 1) * Dt, Dt, amps, model.Terminals(truth, amps, noise), truth.Charge);
        }

        return rows;
    }

    /// <summary>The current over a step of length <c>Dt</c>, and the voltage at its end.</summary>
    public readonly record struct Row(double Time, double Dt, double Amps, double Volts, double TrueCharge);
}
