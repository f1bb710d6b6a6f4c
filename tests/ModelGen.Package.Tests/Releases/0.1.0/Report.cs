using ModelGen;

namespace Pinned;

/// <summary>Prints one figure a line, as "name = values" or, if it is sampled, "name ~ mean standardError".</summary>
internal static class Report
{
    private const int Seeds = 16;

    public static string Folder { get; set; } = "";

    public static void Exact(string name, params object?[] values) =>
        Console.WriteLine($"{name} = {string.Join(' ', values)}");

    public static void Numbers(string name, params ReadOnlySpan<double> values) =>
        Exact(name, [.. values.ToArray().Cast<object>()]);

    public static void Result(string name, UpdateResult result) =>
        Exact(name, result.Status, result.IsAccepted, result.LogLikelihood, result.Nis);

    /// <summary>Averages each figure of a run over several seeds.</summary>
    public static void Sampled(string name, Func<long, double[]> run)
    {
        double[][] runs = [.. Enumerable.Range(1, Seeds).Select(seed => run(seed))];
        for (int figure = 0; figure < runs[0].Length; figure++)
        {
            double mean = runs.Average(values => values[figure]);
            double variance = runs.Sum(values => Math.Pow(values[figure] - mean, 2)) / (Seeds - 1);
            Console.WriteLine($"{name}[{figure}] ~ {mean} {Math.Sqrt(variance / Seeds)}");
        }
    }

    public static void Throws(string name, Action call)
    {
        try
        {
            call();
            Exact(name, "returns");
        }
        catch (Exception exception)
        {
            Exact(name, exception.GetType().Name);
        }
    }

    /// <summary>Passes a filter's state to another through a file.</summary>
    public static void Checkpoint(string name, Action<Stream> save, Action<Stream> load)
    {
        using FileStream file = File.Create(Path.Combine(Folder, name + ".checkpoint"));
        save(file);
        file.Position = 0;
        load(file);
    }
}
