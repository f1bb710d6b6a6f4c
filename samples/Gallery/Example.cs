namespace ModelGen.Gallery;

/// <summary>One entry of the gallery.</summary>
internal sealed record Example(string Name, string Summary, Action<Settings> Run)
{
    /// <summary>What the folder given with <c>--data</c> must hold; null if the example takes none.</summary>
    public string? DataFolder { get; init; }

    /// <summary>The first is the default.</summary>
    public static IReadOnlyList<Example> All { get; } =
    [
        new("nile", "A local level, on a century of the Nile's flow.", NileExample.Run),
        new("growth", "A two-peaked posterior, where the EKF fails and particles do not.", GrowthExample.Run),
        new("robot", "A wheeled robot among landmarks, with outliers gated.", RobotExample.Run) { DataFolder = "the UTIAS MRCLAM files of robot 3" },
        new("laser", "Monte Carlo localisation with a laser scanner and a map.", LaserExample.Run) { DataFolder = "scans.csv and map.pgm" },
    ];
}
