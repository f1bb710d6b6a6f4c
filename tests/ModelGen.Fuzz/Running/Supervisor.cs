using System.Diagnostics;
using System.Text.Json;

namespace ModelGen.Fuzz.Running;

/// <summary>Sends programs to a worker, and replaces it when it dies or stops answering.</summary>
/// <param name="replacements">The files of another build of the generator and the runtime, if any.</param>
internal sealed class Supervisor(IReadOnlyList<string> replacements) : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(90);

    private Process? worker;
    private Task<string>? errors;

    /// <summary>What the workers have reported using.</summary>
    public TimeSpan ProcessorTime { get; private set; }

    public Verdict[] Judge(Case[] cases, double hangSeconds)
    {
        worker ??= Start();
        worker.StandardInput.WriteLine(JsonSerializer.Serialize(new Request(cases, hangSeconds)));
        Task<string?> answer = worker.StandardOutput.ReadLineAsync();
        bool isInTime = answer.Wait(Patience);
        if (isInTime && answer.Result is { } line)
        {
            Response response = JsonSerializer.Deserialize<Response>(line)!;
            ProcessorTime += response.ProcessorTime;
            return response.Verdicts;
        }

        bool gaveUp = isInTime && worker.WaitForExit(Patience) && worker.ExitCode == Probe.HangExitCode;
        string lastWords = Stop();
        if (cases is not [var culprit])
        {
            return [.. cases.SelectMany(each => Judge([each], hangSeconds))];
        }

        if (gaveUp)
        {
            return [new Verdict(culprit.Seed, Outcome.Hang, Probe.HangSymptom)];
        }

        return isInTime
            ? [new Verdict(culprit.Seed, Outcome.Crash, "the process dies", lastWords)]
            : [new Verdict(culprit.Seed, Outcome.Hang, "the process stops answering")];
    }

    public void Dispose() => Stop();

    private Process Start()
    {
        string host = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        var start = new ProcessStartInfo(host, [typeof(Worker).Assembly.Location, Worker.Argument, .. replacements])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        Process process = Process.Start(start)!;
        errors = process.StandardError.ReadToEndAsync();
        return process;
    }

    // Gives the start of what the worker wrote as errors.
    private string Stop()
    {
        if (worker is null)
        {
            return "";
        }

        worker.Kill();
        string text = errors!.Result;
        worker.Dispose();
        worker = null;
        return text[..Math.Min(text.Length, 1500)];
    }
}
