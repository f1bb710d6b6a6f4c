using System.Net;
using System.Net.NetworkInformation;

namespace ModelGen.Fleet.Tests;

internal static class Ports
{
    /// <summary>The first of four free ports, below those that the system hands to outgoing connections.</summary>
    public static int Free()
    {
        while (true)
        {
            int first = Random.Shared.Next(12_000, 32_000);
            if (Listeners(first).Length == 0)
            {
                return first;
            }
        }
    }

    /// <summary>What the system says is listening on four ports, at any address.</summary>
    public static IPEndPoint[] Listeners(int first)
    {
        IPEndPoint[] all = IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners();
        return [.. all.Where(listener => listener.Port >= first && listener.Port < first + 4)];
    }
}
