using System.Net;
using Microsoft.Extensions.Logging;

namespace ModelGen.Fleet;

/// <summary>What one process runs.</summary>
public enum Role
{
    /// <summary>Every silo, and the feed.</summary>
    All,

    /// <summary>One silo, until it is stopped.</summary>
    Silo,

    /// <summary>The feed, against silos that are running.</summary>
    Feed,
}

/// <summary>The sample's configuration. docs/fleet.md describes each setting.</summary>
public sealed record Settings
{
    public Role Role { get; init; } = Role.All;

    public int Vehicles { get; init; } = 10_000;

    public int Rounds { get; init; } = 100;

    public int Shards { get; init; } = 16;

    public int Capacity { get; init; } = 1024;

    public string? Database { get; init; }

    public string Name { get; init; } = "fleet";

    public int Silos { get; init; } = 2;

    public int Index { get; init; }

    public string Address { get; init; } = "127.0.0.1";

    public int Port { get; init; } = 11111;

    public LogLevel Log { get; init; } = LogLevel.Critical;

    public Layout ToLayout() => new(Shards, Capacity);

    /// <summary>Where a silo listens for other silos.</summary>
    public IPEndPoint SiloEndpoint(int index) => new(IPAddress.Parse(Address), Port + 2 * index);

    /// <summary>Where a silo listens for feeds.</summary>
    public IPEndPoint GatewayEndpoint(int index) => new(IPAddress.Parse(Address), Port + 2 * index + 1);
}
