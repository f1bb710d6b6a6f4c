using Microsoft.Extensions.DependencyInjection;
using Orleans.Providers;
using Orleans.Serialization;
using Orleans.Storage;

namespace ModelGen.Fleet.Tests;

/// <summary>
/// Grain storage that outlives a process and checks ETags, as a database does. Each version is a file named by its
/// number.
/// </summary>
internal sealed class FolderStorage(string root) : IGrainStorage
{
    private Serializer serializer = null!;

    /// <summary>Runs before a shard's record is stored.</summary>
    public Func<ShardRecord, Task>? BeforeWrite { get; set; }

    /// <summary>Runs after a shard's record is stored, and before its grain hears so.</summary>
    public Action<ShardRecord>? AfterWrite { get; set; }

    public void AddTo(ISiloBuilder silo) =>
        silo.Services.AddKeyedSingleton<IGrainStorage>(ProviderConstants.DEFAULT_STORAGE_PROVIDER_NAME, (services, _) =>
        {
            serializer = services.GetRequiredService<Serializer>();
            return this;
        });

    public Task ReadStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        string folder = FolderOf(stateName, grainId);
        int version = Directory.GetFiles(folder).Length;
        grainState.RecordExists = version > 0;
        grainState.ETag = version > 0 ? $"{version}" : null;
        if (version > 0)
        {
            grainState.State = serializer.Deserialize<T>(File.ReadAllBytes(Path.Combine(folder, $"{version}")))!;
        }

        return Task.CompletedTask;
    }

    public async Task WriteStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        var shard = grainState.State as ShardRecord;
        if (shard is not null && BeforeWrite is not null)
        {
            await BeforeWrite(shard);
        }

        string version = $"{Convert.ToInt32(grainState.ETag, provider: null) + 1}";
        string file = Path.Combine(FolderOf(stateName, grainId), version);
        if (File.Exists(file))
        {
            throw new InconsistentStateException($"Version {version} has been written by another activation.");
        }

        // A kill must not leave half a file.
        string draft = Path.Combine(root, Path.GetRandomFileName());
        File.WriteAllBytes(draft, serializer.SerializeToArray(grainState.State));
        File.Move(draft, file, overwrite: false);

        if (shard is not null)
        {
            AfterWrite?.Invoke(shard);
        }

        grainState.ETag = version;
        grainState.RecordExists = true;
    }

    public Task ClearStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) =>
        throw new NotSupportedException("The fleet never clears its state.");

    private string FolderOf(string stateName, GrainId grainId) =>
        Directory.CreateDirectory(Path.Combine(root, $"{stateName}-{grainId.Key}")).FullName;
}
