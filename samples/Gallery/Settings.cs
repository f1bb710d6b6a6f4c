using System.Diagnostics;
using ModelGen.Auditing;
using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>What the command line gives an example, and where its results go.</summary>
internal sealed record Settings(TextWriter Out, TextWriter Error, string Pictures)
{
    public string Name { get; init; } = "";

    public int? Particles { get; init; }

    public long Seed { get; init; } = 1;

    public string? DataFolder { get; init; }

    public string? Input { get; init; }

    public string? Output { get; init; }

    /// <summary>The name of the column for each of the example's column options.</summary>
    public IReadOnlyDictionary<string, string> Columns { get; init; } = new Dictionary<string, string>();

    /// <summary>The value of each of the example's number options.</summary>
    public IReadOnlyDictionary<string, double> Numbers
    {
        get =>
            field
            ?? Example
                .All.Single(each => each.Name == Name)
                .Numbers.ToDictionary(each => each.Option, each => each.Value);
        init;
    }

    /// <summary>Where the example's audits are collected; null unless <c>--audit</c> is given.</summary>
    public List<(string Run, FilterAudit Audit)>? Audits { get; init; }

    /// <summary>Audits a filter's run, if that is asked for.</summary>
    public void Audit<TState>(IFilter<TState> filter, string? run = null) =>
        Audits?.Add((run ?? filter.GetType().Name, filter.StartAuditing()));

    /// <summary>Prints what the audits have found, and ends them.</summary>
    public void FinishAudits()
    {
        foreach ((string run, FilterAudit audit) in Audits ?? [])
        {
            Print($"audit of {Name}, {run}: {audit}");
            audit.Dispose();
        }

        Audits?.Clear();
    }

    public ParticleOptions Options(int defaultCount) => new() { Count = Particles ?? defaultCount, Seed = Seed };

    public void Print(FormattableString line) => Out.WriteLine(FormattableString.Invariant(line));

    /// <summary>Prints one line that is given in parts.</summary>
    public void Print(params FormattableString[] parts) =>
        Out.WriteLine(string.Concat(parts.Select(FormattableString.Invariant)));

    /// <summary>The user's own file, which must have the columns of the given options; null if there is none.</summary>
    public CsvTable? ReadInput(params string[] options) =>
        Input is null ? null : ReadInputWith([.. options.Select(option => Columns[option])]);

    /// <summary>The same, for columns whose names are fixed.</summary>
    public CsvTable? ReadInputWith(string[] columns)
    {
        if (Input is null)
        {
            return null;
        }

        if (Output is not null && Path.GetFullPath(Output) == Path.GetFullPath(Input))
        {
            throw new ArgumentException("--output would overwrite the input. Give it another name.");
        }

        return CsvTable.Read(Input, columns);
    }

    public void Write(CsvOutput estimates)
    {
        if (Output is null)
        {
            return;
        }

        bool IsOutput(string file) => Path.GetFullPath(file) == Path.GetFullPath(Output);
        if (DataFolder is not null && Directory.GetFiles(DataFolder).Any(IsOutput))
        {
            throw new ArgumentException("--output would overwrite a file in the data folder. Give it another name.");
        }

        estimates.Save(Output);
        Print($"wrote {Output}");
    }

    public void Draw(Figure figure, string title, string? part = null)
    {
        using (figure)
        {
            string file = part is null ? $"{Name}.png" : $"{Name}-{part}.png";
            string path = Path.Combine(Pictures, file);
            Directory.CreateDirectory(Pictures);
            figure.Titled(title).Save(path);
            Print($"drew {path}");
        }
    }

    /// <summary>Passes items on, and says every two seconds how far they have come.</summary>
    public IEnumerable<T> WithProgress<T>(string what, IEnumerable<T> items, int count)
    {
        var silence = Stopwatch.StartNew();
        foreach ((int done, T item) in items.Index())
        {
            if (silence.Elapsed.TotalSeconds > 2)
            {
                long percent = 100L * done / count;
                Error.WriteLine($"{what}: {percent}%");
                silence.Restart();
            }

            yield return item;
        }
    }
}
