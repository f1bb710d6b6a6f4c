using System.CommandLine;

namespace ModelGen.Gallery;

/// <summary>Exits with 0 on success, 1 for a bad command line, and 2 when an example fails on its data.</summary>
internal static class CommandLine
{
    public static int Run(string[] args, TextWriter output, TextWriter error)
    {
        var particles = new Option<int?>("--particles") { Description = "The number of particles, instead of the example's own.", Recursive = true };
        particles.Validators.Add(result =>
        {
            if (int.TryParse(result.Tokens.SingleOrDefault()?.Value, out int count) && count < 1)
            {
                result.AddError("--particles must be at least 1.");
            }
        });
        var seed = new Option<long>("--seed") { Description = "The seed of the simulated data and of the filters.", DefaultValueFactory = _ => 1, Recursive = true };
        Settings Common(ParseResult parsed) => new(output) { Particles = parsed.GetValue(particles), Seed = parsed.GetValue(seed) };

        var root = new RootCommand($"Examples of ModelGen. With no command, runs '{Example.All[0].Name}'.") { particles, seed };
        root.SetAction(parsed => Run(Example.All[0], Common(parsed), error));
        foreach (Example example in Example.All)
        {
            var command = new Command(example.Name, example.Summary);
            var data = new Option<string?>("--data") { Description = $"A folder with {example.DataFolder}. Without it, the data are simulated.", HelpName = "folder" };
            if (example.DataFolder is not null)
            {
                command.Add(data);
            }

            command.SetAction(parsed => Run(example, Common(parsed) with { DataFolder = parsed.GetValue(data) }, error));
            root.Add(command);
        }

        var list = new Command("list", "Lists the examples.");
        list.SetAction(_ => output.WriteLine(string.Join(Environment.NewLine, Example.All.Select(example => $"{example.Name,-14}{example.Summary}"))));
        root.Add(list);
        return root.Parse(args).Invoke(new InvocationConfiguration { Output = output, Error = error, EnableDefaultExceptionHandler = false });
    }

    private static int Run(Example example, Settings settings, TextWriter error)
    {
        try
        {
            settings.Out.WriteLine($"{example.Name}: {example.Summary}");
            example.Run(settings);
            return 0;
        }
        catch (Exception exception) when (exception is IOException or InvalidDataException or UnauthorizedAccessException or FilterException or ArgumentException or OutOfMemoryException)
        {
            error.WriteLine($"error: {exception.Message}");
            return 2;
        }
    }
}
