namespace ModelGen.Tests;

/// <summary>A test on recorded data that belongs to others, and so is not in the repository.</summary>
public sealed class RecordedDataFactAttribute : FactAttribute
{
    public RecordedDataFactAttribute() =>
        Skip = Directory.Exists(Root) ? null : "Set MODELGEN_DATA to the folder of recorded data.";

    private static string? Root => Environment.GetEnvironmentVariable("MODELGEN_DATA");

    public static string Folder(string name) => Path.Combine(Root!, name);
}
