namespace ModelGen.Generator.Tests;

/// <summary>The longest sweeps take a sample, unless they are asked to be thorough, as CI does.</summary>
internal static class Effort
{
    public static bool IsThorough { get; } = Environment.GetEnvironmentVariable("MODELGEN_THOROUGH") == "1";
}
