using System.Reflection;
using System.Runtime.Loader;
using System.Text.Json;

namespace ModelGen.Fuzz.Running;

/// <summary>The child process. It answers each line of input, a request, with a line of verdicts.</summary>
internal static class Worker
{
    public const string Argument = "--worker";

    /// <summary>Serves in a context of its own, where other builds can stand in for those referenced.</summary>
    public static void Start(string[] replacements)
    {
        Assembly fuzzer = new BuildContext(replacements).LoadFromAssemblyPath(typeof(Worker).Assembly.Location);
        fuzzer.GetType(typeof(Worker).FullName!)!.GetMethod(nameof(Serve))!.Invoke(null, null);
    }

    public static void Serve()
    {
        TimeSpan reported = TimeSpan.Zero;
        while (Console.ReadLine() is { } line)
        {
            Verdict[] verdicts = new Batch(JsonSerializer.Deserialize<Request>(line)!).Judge();
            TimeSpan used = Environment.CpuUsage.TotalTime;
            Console.WriteLine(JsonSerializer.Serialize(new Response(verdicts, used - reported)));
            reported = used;
        }
    }

    private sealed class BuildContext(string[] replacements) : AssemblyLoadContext
    {
        // The SDK's compiler is the one that users run, and being precompiled it starts far sooner than the package's.
        private static readonly string CompilerFolder = typeof(Worker)
            .Assembly.GetCustomAttributes<AssemblyMetadataAttribute>()
            .Single(metadata => metadata.Key == "CompilerFolder")
            .Value!;

        protected override Assembly? Load(AssemblyName name)
        {
            string file = $"{name.Name}.dll";
            string? path = replacements
                .Where(replacement => Path.GetFileName(replacement) == file)
                .Append(Path.Combine(CompilerFolder, file))
                .Append(Path.Combine(AppContext.BaseDirectory, file))
                .FirstOrDefault(File.Exists);
            return path is null ? null : LoadFromAssemblyPath(path);
        }
    }
}
