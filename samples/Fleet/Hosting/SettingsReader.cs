using Microsoft.Extensions.Configuration;

namespace ModelGen.Fleet;

/// <summary>Reads settings from FLEET_ variables, and from the command line, which overrides them.</summary>
internal static class SettingsReader
{
    private static readonly string[] Names = [.. typeof(Settings).GetProperties().Select(property => property.Name)];

    public static string Usage { get; } =
        $"Give settings as --Name value. They are {string.Join(", ", Names)}; docs/fleet.md describes them.";

    public static Settings Read(string[] args)
    {
        RequirePairs(args);
        IConfiguration configuration = new ConfigurationBuilder()
            .AddEnvironmentVariables("FLEET_")
            .AddCommandLine(args)
            .Build();

        foreach (IConfigurationSection setting in configuration.GetChildren())
        {
            if (!Names.Contains(setting.Key, StringComparer.OrdinalIgnoreCase))
            {
                throw new FleetException($"There is no setting '{setting.Key}'. {Usage}");
            }

            // An unset shell variable must not quietly turn the database off.
            if (string.IsNullOrWhiteSpace(setting.Value))
            {
                throw new FleetException($"{setting.Key} is empty.");
            }
        }

        try
        {
            return configuration.Get<Settings>() ?? new Settings();
        }
        catch (InvalidOperationException exception)
        {
            throw new FleetException(exception.Message);
        }
    }

    // The command-line provider passes over whatever it does not understand.
    private static void RequirePairs(string[] args)
    {
        int index = 0;
        while (index < args.Length)
        {
            string name = args[index];
            index += name.Contains('=') ? 1 : 2;
            if (!name.StartsWith("--", StringComparison.Ordinal) || index > args.Length)
            {
                throw new FleetException($"'{name}' is not a setting with a value. {Usage}");
            }
        }
    }
}
