using System.Net;

namespace ModelGen.Fleet;

/// <summary>Refuses settings that cannot work, before anything is started or stored.</summary>
internal static class SettingsCheck
{
    private const int MostSilos = 64;
    private const int MostVehicles = 100_000_000;

    // The width of the column in Orleans' tables.
    private const int LongestName = 150;

    public static void Run(Settings settings)
    {
        if (!Enum.IsDefined(settings.Role))
        {
            throw new FleetException("Role must be All, Silo or Feed.");
        }

        settings.ToLayout().Validate();
        FleetException.RequireRange(settings.Vehicles, 1, MostVehicles, nameof(settings.Vehicles));
        FleetException.RequireRange(settings.Rounds, 1, int.MaxValue, nameof(settings.Rounds));
        FleetException.RequireRange(settings.Name.Length, 1, LongestName, "The length of Name");
        FleetException.RequireRange(settings.Silos, 1, MostSilos, nameof(settings.Silos));
        FleetException.RequireRange(settings.Index, 0, settings.Silos - 1, "Index, which is less than Silos,");
        FleetException.RequireRange(settings.Port, 1, 65_536 - 2 * settings.Silos, nameof(settings.Port));
        CheckAddress(settings);

        if (settings.Role != Role.Silo)
        {
            CheckRoom(settings);
        }
    }

    private static void CheckAddress(Settings settings)
    {
        // Other silos are told this address, so a wildcard will not do.
        bool isAddress = IPAddress.TryParse(settings.Address, out IPAddress? address);
        if (!isAddress || IPAddress.Any.Equals(address) || IPAddress.IPv6Any.Equals(address))
        {
            throw new FleetException($"Address must be one IP address of this machine, but is '{settings.Address}'.");
        }

        if (!IPAddress.IsLoopback(address!) && settings.Database is null)
        {
            throw new FleetException("An Address other than loopback needs a Database, where silos find each other.");
        }
    }

    private static void CheckRoom(Settings settings)
    {
        Layout layout = settings.ToLayout();
        int fullest = SimulatedFeed.Ids(settings.Vehicles).CountBy(layout.ShardOf).Max(shard => shard.Value);
        if (fullest > layout.Capacity)
        {
            throw new FleetException(
                $"The fullest shard would hold {fullest} vehicles, but Capacity is {layout.Capacity}. "
                    + "Raise Shards or Capacity."
            );
        }
    }
}
