using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace ModelGen.Fleet;

/// <summary>Runs the role that the settings ask for, and returns the exit code.</summary>
public static class Application
{
    private const int Failed = 1;
    private const int Interrupted = 130;

    public static async Task<int> Run(string[] args, TextWriter output, TextWriter errors, CancellationToken stop)
    {
        if (args is ["--help" or "-h"])
        {
            output.WriteLine(SettingsReader.Usage);
            return 0;
        }

        try
        {
            Settings settings = SettingsReader.Read(args);
            SettingsCheck.Run(settings);
            await RunRole(settings, output, stop);
            return 0;
        }
        catch (FleetException exception)
        {
            errors.WriteLine(exception.Message);
            return Failed;
        }
        catch (Exception) when (stop.IsCancellationRequested)
        {
            errors.WriteLine("Interrupted.");
            return Interrupted;
        }
    }

    private static async Task RunRole(Settings settings, TextWriter output, CancellationToken stop)
    {
        if (settings.Database is { } database)
        {
            await Preflight.RequireDatabase(database, stop);
        }

        await using var hosts = new HostGroup();
        if (settings.Role != Role.Feed)
        {
            await StartSilos(hosts, settings, output, stop);
        }

        if (settings.Role == Role.Silo)
        {
            await Task.Delay(Timeout.Infinite, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            return;
        }

        IHost client = Hosts.Client(settings);
        await hosts.Start([client], stop);
        await FeedRun.Run(client.Services.GetRequiredService<IGrainFactory>(), settings, output, stop);
    }

    private static async Task StartSilos(HostGroup hosts, Settings settings, TextWriter output, CancellationToken stop)
    {
        int[] indices = settings.Role == Role.Silo ? [settings.Index] : [.. Enumerable.Range(0, settings.Silos)];
        IHost[] silos = [.. indices.Select(index => Hosts.Silo(settings, index))];
        if (settings.Database is null)
        {
            // The first silo holds the membership table, so the others need it running.
            await hosts.Start(silos[..1], stop);
            await hosts.Start(silos[1..], stop);
            output.WriteLine(
                "Checkpoints are in the silos' memory, and do not outlive them. Set Database to keep them."
            );
        }
        else
        {
            // After a crash, each silo retires its predecessor's entry. One alone would wait for the others' to expire.
            await hosts.Start(silos, stop);
            output.WriteLine("Checkpoints are in PostgreSQL.");
        }

        foreach (int index in indices)
        {
            output.WriteLine($"Silo {index} is up at {settings.SiloEndpoint(index)}.");
        }
    }
}
