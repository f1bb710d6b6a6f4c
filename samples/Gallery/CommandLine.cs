using System.CommandLine;
using System.Globalization;

namespace ModelGen.Gallery;

/// <summary>Exits with 0 on success, 1 for a bad command line, and 2 when an example fails on its data.</summary>
internal static class CommandLine
{
    public static int Run(string[] args, TextWriter output, TextWriter error)
    {
        var common = new CommonOptions(output, error);
        Example defaultExample = Example.All[0];
        var root = new RootCommand($"Examples of ModelGen. With no command, runs '{defaultExample.Name}'.");
        common.AddTo(root);
        root.SetAction(parsed => Run(defaultExample, common.Read(parsed)));

        foreach (Example example in Example.All)
        {
            root.Add(CommandFor(example, common));
        }

        var all = new Command("all", "Runs every example on its own data.");
        all.SetAction(parsed => RunAll(common.Read(parsed)));
        root.Add(all);

        var list = new Command("list", "Lists the examples.");
        list.SetAction(_ => ListExamples(output));
        root.Add(list);

        var configuration = new InvocationConfiguration
        {
            Output = output,
            Error = error,
            EnableDefaultExceptionHandler = false,
        };
        return root.Parse(args).Invoke(configuration);
    }

    private static Command CommandFor(Example example, CommonOptions common)
    {
        var data = new Option<string?>("--data")
        {
            Description = $"A folder with {example.DataFolder}. Without it, the data are simulated.",
            HelpName = "folder",
        };
        var input = new Option<string?>("--input")
        {
            Description = "Your own CSV file. An empty cell, NA, NaN or #N/A is a missing reading.",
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

        Dictionary<string, Option<double>> numbers = example.Numbers.ToDictionary(
            number => number.Option,
            NumberOption
        );
        Option[] options =
        [
            .. example.DataFolder is null ? [] : new[] { data },
            .. example.TakesInput ? new[] { input } : [],
            .. example.WritesEstimates ? new[] { estimates } : [],
            .. columns.Values,
            .. numbers.Values,
        ];
        var command = new Command(example.Name, example.Summary);
        Array.ForEach(options, command.Add);
        command.SetAction(parsed =>
        {
            Settings settings = common.Read(parsed) with
            {
                DataFolder = parsed.GetValue(data),
                Input = parsed.GetValue(input),
                Output = parsed.GetValue(estimates),
                Columns = columns.ToDictionary(column => column.Key, column => parsed.GetValue(column.Value)!),
                Numbers = numbers.ToDictionary(number => number.Key, number => parsed.GetValue(number.Value)),
            };
            return Run(example, settings);
        });
        return command;
    }

    // A point is the decimal mark in every culture.
    private static Option<double> NumberOption(Quantity number) =>
        new("--" + number.Option)
        {
            Description = number.Meaning + ".",
            HelpName = "number",
            DefaultValueFactory = _ => number.Value,
            CustomParser = result =>
            {
                string text = result.Tokens[0].Value;
                bool isNumber = double.TryParse(
                    text,
                    NumberStyles.Float,
                    CultureInfo.InvariantCulture,
                    out double value
                );
                if (!isNumber || !double.IsFinite(value) || (number.IsPositive && value <= 0))
                {
                    result.AddError(
                        $"--{number.Option} must be a {(number.IsPositive ? "positive " : "")}number, not '{text}'."
                    );
                }

                return value;
            },
        };

    private static void ListExamples(TextWriter output)
    {
        foreach (Example example in Example.All)
        {
            output.WriteLine($"{example.Name, -14}{example.Summary}");
        }
    }

    private static int RunAll(Settings settings)
    {
        int worstExitCode = 0;
        foreach (Example example in Example.All)
        {
            int exitCode = Run(example, settings);
            worstExitCode = Math.Max(worstExitCode, exitCode);
        }

        return worstExitCode;
    }

    private static int Run(Example example, Settings settings)
    {
        try
        {
            settings.Out.WriteLine($"{example.Name}: {example.Summary}");
            Settings own = settings with { Name = example.Name };
            example.Run(own);
            own.FinishAudits();
            return 0;
        }
        catch (Exception exception) when (IsCausedByData(exception))
        {
            settings.Error.WriteLine($"error: {exception.Message}");
            return 2;
        }
    }

    private static bool IsCausedByData(Exception exception) =>
        exception
            is IOException
                or InvalidDataException
                or UnauthorizedAccessException
                or FilterException
                or ArgumentException
                or OutOfMemoryException;
}
