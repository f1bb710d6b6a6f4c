using System.Net;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;
using Orleans.Serialization;
using Orleans.Storage;

namespace ModelGen.Fleet;

/// <summary>All the configuration of Orleans: a silo and a client, each with or without a database.</summary>
public static class Hosts
{
    private const string Driver = "Npgsql";

    // A call that was lost with a silo may be repeated only after this long. Orleans' default is 30 seconds.
    private static readonly TimeSpan ResponseTimeout = TimeSpan.FromSeconds(10);

    public static IHost Silo(Settings settings, int index, Action<ISiloBuilder>? adjust = null)
    {
        IPEndPoint endpoint = settings.SiloEndpoint(index);
        IPEndPoint gateway = settings.GatewayEndpoint(index);
        Preflight.RequireFree(endpoint);
        Preflight.RequireFree(gateway);

        HostApplicationBuilder host = Create(settings);
        host.UseOrleans(silo =>
        {
            if (settings.Database is { } database)
            {
                UseDatabase(silo, database);
            }
            else
            {
                silo.UseDevelopmentClustering(primarySiloEndpoint: settings.SiloEndpoint(0));
                silo.AddMemoryGrainStorageAsDefault();
            }

            silo.ConfigureEndpoints(endpoint.Address, endpoint.Port, gateway.Port, listenOnAnyHostAddress: false);
            silo.Configure<SiloMessagingOptions>(options => options.ResponseTimeout = ResponseTimeout);

            // The default is JSON, which is larger and slower for a record that is mostly a checkpoint.
            silo.Services.AddSingleton<IGrainStorageSerializer, OrleansGrainStorageSerializer>();
            adjust?.Invoke(silo);
        });
        return host.Build();
    }

    public static IHost Client(Settings settings, Action<IClientBuilder>? adjust = null)
    {
        HostApplicationBuilder host = Create(settings);
        host.UseOrleansClient(client =>
        {
            if (settings.Database is { } database)
            {
                client.UseAdoNetClustering(options =>
                {
                    options.Invariant = Driver;
                    options.ConnectionString = database;
                });
            }
            else
            {
                client.UseStaticClustering([.. Enumerable.Range(0, settings.Silos).Select(settings.GatewayEndpoint)]);
            }

            // With no silo to reach, say so at once.
            client.UseConnectionRetryFilter((_, _) => Task.FromResult(false));
            client.Configure<ClientMessagingOptions>(options => options.ResponseTimeout = ResponseTimeout);
            adjust?.Invoke(client);
        });
        return host.Build();
    }

    private static void UseDatabase(ISiloBuilder silo, string database)
    {
        silo.UseAdoNetClustering(options =>
        {
            options.Invariant = Driver;
            options.ConnectionString = database;
        });
        silo.AddAdoNetGrainStorageAsDefault(options =>
        {
            options.Invariant = Driver;
            options.ConnectionString = database;
        });
    }

    private static HostApplicationBuilder Create(Settings settings)
    {
        HostApplicationBuilder host = Host.CreateEmptyApplicationBuilder(null);
        host.Logging.SetMinimumLevel(settings.Log);
        host.Logging.AddConsole(options => options.LogToStandardErrorThreshold = LogLevel.Trace);
        host.Services.Configure<ClusterOptions>(options =>
        {
            options.ClusterId = settings.Name;
            options.ServiceId = settings.Name;
        });

        // Lets the driver's own message reach the feed.
        host.Services.Configure<ExceptionSerializationOptions>(options =>
            options.SupportedNamespacePrefixes.Add(Driver)
        );
        return host;
    }
}
