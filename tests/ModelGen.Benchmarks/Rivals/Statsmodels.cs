using System.Diagnostics;
using System.Globalization;

namespace ModelGen.Benchmarks.Rivals;

/// <summary>Runs <c>likelihoods.py</c>. A rival's name is the prefix and the model.</summary>
internal static class Statsmodels
{
    private const string Prefix = "statsmodels ";

    public static bool Supplies(string name) => name.StartsWith(Prefix, StringComparison.Ordinal);

    public static Timing Measure(string name)
    {
        string model = name[Prefix.Length..];
        string python = Environment.GetEnvironmentVariable("PYTHON") ?? "python3";
        string script = Path.Combine(AppContext.BaseDirectory, "Rivals", "likelihoods.py");
        var start = new ProcessStartInfo(python, [script, model])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        };
        using Process process = Process.Start(start)!;
        foreach (double[] row in Likelihoods.RowsOf(model))
        {
            process.StandardInput.WriteLine(string.Join(',', row.Select(Text)));
        }

        process.StandardInput.Close();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0 && output.Split(' ') is [var time, var check]
            ? new Timing(Number(time), Number(check))
            : throw new InvalidOperationException($"'{name}' failed. Set PYTHON to one that has statsmodels.");
    }

    private static string Text(double number) => number.ToString("R", CultureInfo.InvariantCulture);

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
