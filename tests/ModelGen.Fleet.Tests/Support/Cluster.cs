using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;

namespace ModelGen.Fleet.Tests;

/// <summary>The sample's first silo, with its storage in a folder.</summary>
internal sealed class Cluster : IAsyncDisposable
{
    private readonly HostGroup hosts = new();
    private readonly IHost silo;

    private Cluster(string folder, Action<ISiloBuilder>? adjust)
    {
        Storage = new FolderStorage(folder);
        silo = Hosts.Silo(Settings, index: 0, builder =>
        {
            Storage.AddTo(builder);
            builder.Configure<SiloMessagingOptions>(options => options.ResponseTimeout = Patience);
            adjust?.Invoke(builder);
        });
    }

    /// <summary>Only a test that has hung waits this long.</summary>
    public static TimeSpan Patience { get; } = TimeSpan.FromMinutes(2);

    public Settings Settings { get; } = new() { Port = Ports.Free() };

    public FolderStorage Storage { get; }

    public IServiceProvider Services => silo.Services;

    public IGrainFactory Grains => Services.GetRequiredService<IGrainFactory>();

    public static async Task<Cluster> Start(string folder, Action<ISiloBuilder>? adjust = null)
    {
        var cluster = new Cluster(folder, adjust);
        await cluster.hosts.Start([cluster.silo]);
        return cluster;
    }

    public Task<FleetClient> Open(Layout layout) => FleetClient.Open(Grains, layout, new Retry(Patience));

    public ValueTask DisposeAsync() => hosts.DisposeAsync();
}
