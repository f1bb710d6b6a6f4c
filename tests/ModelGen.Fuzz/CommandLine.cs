using System.CommandLine;
using ModelGen.Fuzz.Grammar;
using ModelGen.Fuzz.Running;

namespace ModelGen.Fuzz;

/// <summary>The fuzzer's options. It exits with 1 if any program fails.</summary>
internal sealed class CommandLine
{
    private readonly Option<int> first = Number("--first", "The first seed.", usual: 1, least: 0);
    private readonly Option<int> count = Number("--count", "How many programs to run.", usual: 1000, least: 1);
    private readonly Option<int> jobs = Number("--jobs", "How many workers to run.", usual: 2, least: 1);
    private readonly Option<int> shrink = Number("--shrink", "Seconds to shrink one program.", usual: 30, least: 0);
    private readonly Option<bool> noShrink = new("--no-shrink") { Description = "Keep failing programs whole." };
    private readonly Option<int?> print = new("--print") { Description = "Print this seed's program, and run none." };
    private readonly Option<FileInfo> generator = Build("--generator", "Another build's ModelGen.Generator.dll.");
    private readonly Option<FileInfo> runtime = Build("--runtime", "That build's ModelGen.dll.");
    private readonly Option<string> output = new("--output")
    {
        Description = "The folder for failing programs.",
        DefaultValueFactory = _ => Path.Combine(Path.GetTempPath(), "modelgen-fuzz"),
    };

    public int Run(string[] arguments)
    {
        var command = new RootCommand("Compares the filters of random programs with plain C#.")
        {
            Options = { first, count, jobs, output, shrink, noShrink, print, generator, runtime },
        };
        command.SetAction(Execute);
        return command.Parse(arguments).Invoke();
    }

    private int Execute(ParseResult given)
    {
        if (given.GetValue(print) is int seed)
        {
            Console.Write(Shrinker.Format(ProgramWriter.Write(seed)));
            return 0;
        }

        FileInfo?[] builds = [given.GetValue(generator), given.GetValue(runtime)];
        var campaign = new Campaign(given.GetValue(first), given.GetValue(count), Console.Out)
        {
            Jobs = given.GetValue(jobs),
            Output = given.GetValue(output),
            ShrinkTime = TimeSpan.FromSeconds(given.GetValue(noShrink) ? 0 : given.GetValue(shrink)),
            Replacements = [.. builds.OfType<FileInfo>().Select(file => file.FullName)],
        };
        Summary summary = campaign.Run();
        Console.WriteLine(summary);
        return summary.Verdicts.Any(verdict => verdict.IsFailure) ? 1 : 0;
    }

    private static Option<FileInfo> Build(string name, string description) =>
        new Option<FileInfo>(name) { Description = description }.AcceptExistingOnly();

    private static Option<int> Number(string name, string description, int usual, int least)
    {
        var option = new Option<int>(name) { Description = description, DefaultValueFactory = _ => usual };
        option.Validators.Add(result =>
        {
            if (result.Tokens is [var token] && int.TryParse(token.Value, out int value) && value < least)
            {
                result.AddError($"{name} must be at least {least}.");
            }
        });
        return option;
    }
}
