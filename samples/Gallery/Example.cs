namespace ModelGen.Gallery;

/// <summary>A number that an example takes from the command line, with its usual value.</summary>
internal sealed record Quantity(string Option, double Value, string Meaning, bool IsPositive = false);

/// <summary>One entry of the gallery.</summary>
internal sealed record Example(string Name, string Summary, Action<Settings> Run)
{
    /// <summary>What the folder given with <c>--data</c> must hold; null if the example takes none.</summary>
    public string? DataFolder { get; init; }

    /// <summary>The columns of the CSV file that it takes: each one's option, usual name and meaning.</summary>
    public (string Option, string Name, string Meaning)[] Columns { get; init; } = [];

    /// <summary>Whether it takes <c>--input</c>, which it does if it has columns to name.</summary>
    public bool TakesInput
    {
        get => field || Columns.Length > 0;
        init;
    }

    /// <summary>Whether it takes <c>--output</c>, which it does if it takes an input.</summary>
    public bool WritesEstimates
    {
        get => field || TakesInput;
        init;
    }

    /// <summary>The numbers that describe the user's hardware.</summary>
    public Quantity[] Numbers { get; init; } = [];

    /// <summary>The first is the default.</summary>
    public static IReadOnlyList<Example> All { get; } =
    [
        new("nile", "A local level, on a century of the Nile's flow.", NileExample.Run)
        {
            Columns = [("column", "volume", "the readings")],
        },
        new("constant", "A constant, read with noise: the smallest Kalman filter.", ConstantExample.Run),
        new("boat", "A control input, and two sensors at different rates.", BoatExample.Run),
        new("growth", "A two-peaked posterior, where the EKF fails and particles do not.", GrowthExample.Run),
        new("cubic", "A grid filter, and its posterior as a heat map.", CubicExample.Run),
        new("track", "Why particles must be resampled.", TrackExample.Run),
        new("two-ranges", "Two modes, with the mean between them.", TwoRangesExample.Run),
        new("motor", "Impulsive loads and outliers, with singular process noise.", MotorExample.Run),
        new("clutter", "A peak among false readings, and how many particles it needs.", ClutterExample.Run),
        new("bearings", "Tracking by angle alone, with the velocities marginalised.", BearingsExample.Run),
        new("manoeuvre", "A discrete mode that picks the motion.", ManoeuvreExample.Run),
        new("aircraft", "Interacting multiple models, against each mode alone.", AircraftExample.Run),
        new("faint-signal", "A hidden Markov model of a signal that comes and goes.", FaintSignalExample.Run),
        new("ball", "A bouncing ball, weighed against images.", BallExample.Run),
        new("volatility", "Noise whose scale is the state.", VolatilityExample.Run)
        {
            Columns = [("column", "return", "the returns, in percent")],
        },
        new("network", "Learning a small network's weights and size online.", NetworkExample.Run),
        new("importance", "Self-normalised importance sampling.", ImportanceExample.Run),
        new("robot", "A wheeled robot among landmarks, with outliers gated.", RobotExample.Run)
        {
            DataFolder = "the UTIAS MRCLAM files of robot 3",
        },
        new("laser", "Monte Carlo localisation with a laser scanner and a map.", LaserExample.Run)
        {
            DataFolder = "scans.csv and map.pgm",
        },
        new("drive", "GPS, speed and yaw rate at uneven times, through an outage.", DriveExample.Run)
        {
            Columns =
            [
                ("time", "millis", "the time in milliseconds"),
                ("latitude", "latitude", "degrees north"),
                ("longitude", "longitude", "degrees east"),
                ("speed", "speed", "the speed in km/h"),
                ("yaw-rate", "yawrate", "degrees a second, anticlockwise"),
            ],
        },
        new("attitude", "A rotation, from a gyro, an accelerometer and a magnetometer.", AttitudeExample.Run)
        {
            TakesInput = true,
            Numbers = [new("interval", 0.0035, "The seconds between rows", IsPositive: true)],
        },
        new("inertial", "Inertial navigation, with satellite fixes that come late.", InertialExample.Run)
        {
            DataFolder = "imu.csv, gnss*.csv and, for scoring, truth.csv",
            WritesEstimates = true,
            Numbers =
            [
                new("stamp-offset", 0.12, "How many seconds after its stamp a fix is true"),
                new("gyro-bias-x", -0.009781, "What the gyro reads at rest about x, in radians a second"),
                new("gyro-bias-y", -0.03511, "The same about y"),
                new("gyro-bias-z", 0.068359, "The same about z"),
            ],
        },
        new("gnss", "A position from satellite ranges, with each epoch as one batch.", GnssExample.Run)
        {
            DataFolder = "*ranges.csv and, for scoring, *truth.csv",
            WritesEstimates = true,
        },
        new("battery", "A cell's charge, kept between empty and full, from a table of voltages.", BatteryExample.Run)
        {
            Columns =
            [
                ("time", "t", "the time in seconds"),
                ("amps", "amps", "the current, which is negative on discharge"),
                ("volts", "volts", "the voltage"),
            ],
            Numbers = [new("capacity", 2.99732, "The cell's capacity in ampere-hours", IsPositive: true)],
        },
        new("pedestrians", "Many people in a video, tracked from a detector's boxes.", PedestriansExample.Run)
        {
            TakesInput = true,
        },
        new("seatbelts", "A trend and a season, fitted from a diffuse start.", SeatbeltsExample.Run)
        {
            Columns = [("column", "drivers", "the monthly readings, which must be positive")],
        },
        new("sunspots", "An ARMA model, fitted from its stationary start.", SunspotsExample.Run),
        new("macro", "One factor behind five series with gaps.", MacroExample.Run) { TakesInput = true },
        new("recessions", "Hamilton's switching regimes, fitted and smoothed on a grid.", RecessionsExample.Run)
        {
            Columns = [("column", "growth", "the growth in each period")],
        },
        new("measles", "An epidemic in whole people, seen through weekly reports.", MeaslesExample.Run)
        {
            Columns = [("column", "reports", "the cases reported each week")],
        },
    ];
}
