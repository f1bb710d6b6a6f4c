using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;

namespace ModelGen.Benchmarks.Rivals;

/// <summary>Builds <c>Cpp/baseline.cpp</c> with g++ and Eigen, and runs its workloads.</summary>
internal static class CppBaseline
{
    public const string Prefix = "c++ ";

    private static readonly string Source = Path.Combine(AppContext.BaseDirectory, "Cpp", "baseline.cpp");

    /// <summary>
    /// Times a workload such as <c>c++ pf-growth-tuned 16384</c>, and gives the others that its run also timed.
    /// </summary>
    public static IEnumerable<(string Name, Timing Timing)> Measure(string name)
    {
        string[] words = name.Split(' ');
        string part = words.Length == 2 ? "ekf" : words[1].Split('-')[^1];
        string[] particles = words[2..];

        // Eigen is sometimes faster under one set of flags, and sometimes under the other.
        string[] builds = part == "ekf" ? ["-O3", "-Ofast"] : [part == "tuned" ? "-Ofast" : "-O3"];
        return builds
            .SelectMany(flags =>
                Run(Build(flags), [part, .. particles]).Split('\n', StringSplitOptions.RemoveEmptyEntries)
            )
            .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .Select(cells =>
                (
                    Name: string.Join(' ', [Prefix + cells[0], .. particles]),
                    Timing: new Timing(Number(cells[1]), Number(cells[^1]))
                )
            )
            .GroupBy(row => row.Name)
            .Select(rows => rows.MinBy(row => row.Timing.Nanoseconds));
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static string Build(string optimisation)
    {
        string[] extra = Environment
            .GetEnvironmentVariable("CXXFLAGS")
            ?.Split(' ', StringSplitOptions.RemoveEmptyEntries)
            ?? [];
        string program = Path.Combine(
            AppContext.BaseDirectory,
            "Cpp",
            "baseline" + optimisation + Uri.EscapeDataString(string.Concat(extra))
        );
        if (File.GetLastWriteTimeUtc(program) < File.GetLastWriteTimeUtc(Source))
        {
            string[] width =
                optimisation == "-Ofast" && RuntimeInformation.ProcessArchitecture == Architecture.X64
                    ? ["-mprefer-vector-width=512"]
                    : [];
            string eigen = Environment.GetEnvironmentVariable("EIGEN_INCLUDE") ?? "/usr/include/eigen3";
            Run(
                "g++",
                [
                    "-std=c++17",
                    "-DNDEBUG",
                    "-march=native",
                    "-fopenmp-simd",
                    "-w",
                    "-I" + eigen,
                    optimisation,
                    .. width,
                    .. extra,
                    Source,
                    "-o",
                    program,
                    "-lm",
                ]
            );
        }

        return program;
    }

    private static string Run(string program, string[] arguments)
    {
        using Process process = Process.Start(
            new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true }
        )!;
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0
            ? output
            : throw new InvalidOperationException(
                $"{program} failed. The C++ baseline needs g++ and Eigen; set EIGEN_INCLUDE if Eigen is elsewhere."
            );
    }
}
