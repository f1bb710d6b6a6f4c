using System.CommandLine;

namespace ModelGen.Gallery;

/// <summary>Exits with 0 on success, 1 for a bad command line, and 2 when an example fails on its data.</summary>
internal static class CommandLine
{
    public static int Run(string[] args, TextWriter output, TextWriter error)
    {
        var particles = new Option<int?>("--particles")
        {
            Description = "The number of particles, instead of the example's own.",
            Recursive = true,
        };
        particles.Validators.Add(result =>
        {
            if (int.TryParse(result.Tokens.SingleOrDefault()?.Value, out int count) && count < 1)
            {
                result.AddError("--particles must be at least 1.");
            }
        });
        var seed = new Option<long>("--seed")
        {
            Description = "The seed of the simulated data and of the filters.",
            DefaultValueFactory = _ => 1,
            Recursive = true,
        };
        var pictures = new Option<string>("--out")
        {
            Description = "Where pictures go.",
            HelpName = "folder",
            DefaultValueFactory = _ => Path.Combine("artifacts", "pictures"),
            Recursive = true,
        };
        Settings Common(ParseResult parsed) =>
            new(output, error, parsed.GetValue(pictures)!)
            {
                Particles = parsed.GetValue(particles),
                Seed = parsed.GetValue(seed),
            };

        var root = new RootCommand($"Examples of ModelGen. With no command, runs '{Example.All[0].Name}'.")
        {
            particles,
            seed,
            pictures,
        };
        root.SetAction(parsed => Run(Example.All[0], Common(parsed)));
        foreach (Example example in Example.All)
        {
            root.Add(CommandFor(example, Common));
        }

        var all = new Command("all", "Runs every example on its own data.");
        all.SetAction(parsed => Example.All.Max(example => Run(example, Common(parsed))));
        root.Add(all);
        var list = new Command("list", "Lists the examples.");
        list.SetAction(_ =>
            output.WriteLine(
                string.Join(Environment.NewLine, Example.All.Select(example => $"{example.Name, -14}{example.Summary}"))
            )
        );
        root.Add(list);
        return root.Parse(args)
            .Invoke(
                new InvocationConfiguration
                {
                    Output = output,
                    Error = error,
                    EnableDefaultExceptionHandler = false,
                }
            );
    }

    private static Command CommandFor(Example example, Func<ParseResult, Settings> common)
    {
        var data = new Option<string?>("--data")
        {
            Description = $"A folder with {example.DataFolder}. Without it, the data are simulated.",
            HelpName = "folder",
        };
        var input = new Option<string?>("--input")
        {
            Description = "Your own CSV file. An empty cell is a missing reading.",
            HelpName = "file",
        };
        var estimates = new Option<string?>("--output")
        {
            Description = "A CSV file to write the estimates to.",
            HelpName = "file",
        };
        var columns = example.Columns.ToDictionary(
            column => column.Option,
            column => new Option<string>("--" + column.Option)
            {
                Description = $"The column with {column.Meaning}.",
                HelpName = "name",
                DefaultValueFactory = _ => column.Name,
            }
        );
        var command = new Command(example.Name, example.Summary);
        List<Option> options =
            example.DataFolder is not null ? [data]
            : columns.Count > 0 ? [input, estimates, .. columns.Values]
            : [];
        options.ForEach(command.Add);
        command.SetAction(parsed =>
            Run(
                example,
                common(parsed) with
                {
                    DataFolder = parsed.GetValue(data),
                    Input = parsed.GetValue(input),
                    Output = parsed.GetValue(estimates),
                    Columns = columns.ToDictionary(column => column.Key, column => parsed.GetValue(column.Value)!),
                }
            )
        );
        return command;
    }

    private static int Run(Example example, Settings settings)
    {
        try
        {
            settings.Out.WriteLine($"{example.Name}: {example.Summary}");
            example.Run(settings with { Name = example.Name });
            return 0;
        }
        catch (Exception exception)
            when (exception
                    is IOException
                        or InvalidDataException
                        or UnauthorizedAccessException
                        or FilterException
                        or ArgumentException
                        or OutOfMemoryException
            )
        {
            settings.Error.WriteLine($"error: {exception.Message}");
            return 2;
        }
    }
}
