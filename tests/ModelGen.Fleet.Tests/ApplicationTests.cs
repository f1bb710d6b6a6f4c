using System.Net;
using System.Net.Sockets;

namespace ModelGen.Fleet.Tests;

public class ApplicationTests
{
    private readonly int port = Ports.Free();

    // A developer's own FLEET_Database must never be written to by a test.
    static ApplicationTests()
    {
        foreach (string name in Environment.GetEnvironmentVariables().Keys)
        {
            if (name.StartsWith("FLEET_", StringComparison.OrdinalIgnoreCase))
            {
                Environment.SetEnvironmentVariable(name, null);
            }
        }
    }

    [Fact]
    public async Task One_command_runs_two_silos_and_a_feed_on_the_loopback_address_alone()
    {
        using var output = new Watcher(port);

        int code = await Application.Run(Arguments("--Vehicles 200 --Rounds 5"), output, output, default);

        Assert.True(code == 0, output.ToString());
        Assert.Contains("Storage counts 1,000 readings of 200 vehicles.", output.ToString());
        Assert.Contains($"digest {Summary.Digest(PlainBank.Simulate(200, 5))}", output.ToString());
        Assert.Equal(Enumerable.Range(port, 4), output.Listeners.Select(listener => listener.Port).Order());
        Assert.All(output.Listeners, listener => Assert.Equal(IPAddress.Loopback, listener.Address));
        Assert.Empty(Ports.Listeners(port));
    }

    [Theory]
    [InlineData("--Shards 0", "Shards must be from 1 to")]
    [InlineData("--Shards many", "'many' at 'Shards'")]
    [InlineData("--Shard 4", "There is no setting 'Shard'")]
    [InlineData("--Shards", "'--Shards' is not a setting with a value")]
    [InlineData("silo", "'silo' is not a setting with a value")]
    [InlineData("--Role 7", "Role must be All, Silo or Feed")]
    [InlineData("--Index 2", "must be from 0 to 1, but is 2")]
    [InlineData("--Port 65535", "Port must be from 1 to 65532")]
    [InlineData("--Vehicles 20000", "but Capacity is 1024")]
    [InlineData("--Address here", "Address must be one IP address")]
    [InlineData("--Database=", "Database is empty")]
    [InlineData("--Database nonsense", "Cannot use the Database")]
    public async Task Bad_settings_are_one_clear_line(string settings, string expected) =>
        Assert.Contains(expected, await Fail(settings));

    [Fact]
    public async Task A_port_in_use_is_named()
    {
        using var taken = new TcpListener(IPAddress.Loopback, port + 3);
        taken.Start();

        Assert.StartsWith($"Cannot listen on 127.0.0.1:{port + 3}", await Fail("--Rounds 1"));
    }

    private string[] Arguments(string settings) => ["--Port", $"{port}", .. settings.Split(' ')];

    private async Task<string> Fail(string settings)
    {
        using var errors = new StringWriter();
        Assert.Equal(1, await Application.Run(Arguments(settings), TextWriter.Null, errors, default));
        return Assert.Single(errors.ToString().TrimEnd().Split('\n'));
    }

    /// <summary>Notes the listeners whenever the sample prints, which it does while its silos are up.</summary>
    private sealed class Watcher(int port) : StringWriter
    {
        public HashSet<IPEndPoint> Listeners { get; } = [];

        public override void WriteLine(string? value)
        {
            Listeners.UnionWith(Ports.Listeners(port));
            base.WriteLine(value);
        }
    }
}
