using System.CommandLine;

namespace ModelGen.Gallery;

/// <summary>The options that every command takes.</summary>
internal sealed class CommonOptions(TextWriter output, TextWriter error)
{
    private readonly Option<int?> particles = ParticlesOption();

    private readonly Option<long> seed = new("--seed")
    {
        Description = "The seed of the simulated data and of the filters.",
        DefaultValueFactory = _ => 1,
        Recursive = true,
    };

    private readonly Option<string> pictures = new("--out")
    {
        Description = "Where pictures go.",
        HelpName = "folder",
        DefaultValueFactory = _ => Path.Combine("artifacts", "pictures"),
        Recursive = true,
    };

    private readonly Option<bool> audit = new("--audit")
    {
        Description = "Audits each filter's run, and prints the findings.",
        Recursive = true,
    };

    public void AddTo(Command command)
    {
        command.Add(particles);
        command.Add(seed);
        command.Add(pictures);
        command.Add(audit);
    }

    public Settings Read(ParseResult parsed) =>
        new(output, error, parsed.GetValue(pictures)!)
        {
            Particles = parsed.GetValue(particles),
            Seed = parsed.GetValue(seed),
            Audits = parsed.GetValue(audit) ? [] : null,
        };

    private static Option<int?> ParticlesOption()
    {
        var option = new Option<int?>("--particles")
        {
            Description = "The number of particles, instead of the example's own.",
            Recursive = true,
        };
        option.Validators.Add(result =>
        {
            string? text = result.Tokens.SingleOrDefault()?.Value;
            if (int.TryParse(text, out int count) && count < 1)
            {
                result.AddError("--particles must be at least 1.");
            }
        });
        return option;
    }
}
