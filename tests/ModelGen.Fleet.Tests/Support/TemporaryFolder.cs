namespace ModelGen.Fleet.Tests;

internal sealed class TemporaryFolder : IDisposable
{
    public string Path { get; } = Directory.CreateTempSubdirectory("fleet").FullName;

    public void Dispose() => Directory.Delete(Path, recursive: true);
}
