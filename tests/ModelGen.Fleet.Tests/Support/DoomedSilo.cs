using System.Diagnostics;
using System.Globalization;
using Orleans.Configuration;

namespace ModelGen.Fleet.Tests;

/// <summary>
/// A second silo, in a process of its own. It is killed at the worst moment: when a batch is stored and not yet
/// acknowledged.
/// </summary>
internal sealed class DoomedSilo(Process process) : IDisposable
{
    public const int FatalRound = 6;

    private const string Ready = "ready";

    public bool HasExited => process.HasExited;

    public static async Task<DoomedSilo> Start(int port, string folder)
    {
        string dotnet = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        var start = new ProcessStartInfo(dotnet, [typeof(DoomedSilo).Assembly.Location, $"{port}", folder])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        };

        Process process = Process.Start(start)!;
        Assert.Equal(Ready, await process.StandardOutput.ReadLineAsync().WaitAsync(Cluster.Patience));
        return new DoomedSilo(process);
    }

    public static async Task Main(string[] args)
    {
        var settings = new Settings { Port = int.Parse(args[0], CultureInfo.InvariantCulture) };
        var storage = new FolderStorage(args[1]) { AfterWrite = KillInFatalRound };

        await using var hosts = new HostGroup();
        await hosts.Start([Hosts.Silo(settings, index: 1, silo => Configure(silo, storage))]);
        Console.WriteLine(Ready);

        // The input closes if the test's process ends first.
        await Console.In.ReadToEndAsync();
    }

    public async Task<int> ExitCode()
    {
        await process.WaitForExitAsync().WaitAsync(Cluster.Patience);
        return process.ExitCode;
    }

    public void Dispose()
    {
        process.Kill();
        process.WaitForExit();
        process.Dispose();
    }

    private static void Configure(ISiloBuilder silo, FolderStorage storage)
    {
        storage.AddTo(silo);

        // However loaded the machine is, this silo must not vote the other one dead.
        silo.Configure<ClusterMembershipOptions>(options => options.NumMissedProbesLimit = 1000);
    }

    private static void KillInFatalRound(ShardRecord record)
    {
        if (record.Feeds.GetValueOrDefault(SimulatedFeed.Name)?.Sequence == FatalRound)
        {
            Process.GetCurrentProcess().Kill();
            Thread.Sleep(Timeout.Infinite);
        }
    }
}
