using Microsoft.Extensions.Hosting;

namespace ModelGen.Fleet;

/// <summary>The hosts of one process. They stop in reverse, since the first silo may hold the membership.</summary>
public sealed class HostGroup : IAsyncDisposable
{
    private readonly Stack<IHost> hosts = new();

    /// <summary>Starts hosts side by side.</summary>
    public async Task Start(IHost[] together, CancellationToken stop = default)
    {
        Array.ForEach(together, hosts.Push);
        try
        {
            await Task.WhenAll(together.Select(host => host.StartAsync(stop)));
        }
        catch (Exception exception) when (exception is not FleetException)
        {
            stop.ThrowIfCancellationRequested();
            throw new FleetException($"Cannot start or reach the cluster: {exception.Message}");
        }
    }

    public async ValueTask DisposeAsync()
    {
        while (hosts.TryPop(out IHost? host))
        {
            await host.StopAsync();
            host.Dispose();
        }
    }
}
