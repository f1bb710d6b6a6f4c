namespace ModelGen.Gallery;

/// <summary>One entry of the gallery.</summary>
internal sealed record Example(string Name, string Summary, Action<Settings> Run)
{
    /// <summary>What the folder given with <c>--data</c> must hold; null if the example takes none.</summary>
    public string? DataFolder { get; init; }

    /// <summary>The columns of the CSV file that it takes: each one's option, usual name and meaning.</summary>
    public (string Option, string Name, string Meaning)[] Columns { get; init; } = [];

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
    ];
}
