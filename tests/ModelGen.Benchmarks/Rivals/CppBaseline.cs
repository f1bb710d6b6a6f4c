using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;

namespace ModelGen.Benchmarks.Rivals;

/// <summary>
/// Builds the programs in <c>Cpp</c> with g++ and Eigen, and runs their workloads. A rival's name is the program, the
/// workload and any further arguments, as in <c>c++ baseline pf-growth-tuned 16384</c>.
/// </summary>
internal static class CppBaseline
{
    private const string Prefix = "c++ ";

    private static readonly string Folder = Path.Combine(AppContext.BaseDirectory, "Cpp");

    public static bool Supplies(string name) => name.StartsWith(Prefix, StringComparison.Ordinal);

    /// <summary>Times a rival under each set of flags that may suit it, and gives the best.</summary>
    public static Timing Measure(string name) =>
        Build(name).Select(program => Parse(name, Run(program, Words(name)[1..]))).MinBy(timing => timing.Nanoseconds);

    /// <summary>Compiles a rival's program where it is out of date, and gives the paths of its builds.</summary>
    public static string[] Build(string name)
    {
        string[] words = Words(name);
        string[] optimisations = words[1].Split('-')[^1] switch
        {
            "tuned" => ["-Ofast"],
            "textbook" => ["-O3"],

            // Eigen is sometimes faster under one set of flags, and sometimes under the other.
            _ => ["-O3", "-Ofast"],
        };
        return [.. optimisations.Select(optimisation => Compile(words[0], optimisation))];
    }

    private static string[] Words(string name) => name[Prefix.Length..].Split(' ');

    private static Timing Parse(string name, string output) =>
        output.Split(' ', StringSplitOptions.RemoveEmptyEntries) is [_, var time, "ns", "check", var check]
            ? new Timing(Number(time), Number(check))
            : throw new InvalidOperationException($"'{name}' should print one timing, but printed '{output}'.");

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static string Compile(string name, string optimisation)
    {
        string[] extra = Environment
            .GetEnvironmentVariable("CXXFLAGS")
            ?.Split(' ', StringSplitOptions.RemoveEmptyEntries)
            ?? [];
        string source = Path.Combine(Folder, name + ".cpp");
        string program = Path.Combine(Folder, name + optimisation + Uri.EscapeDataString(string.Concat(extra)));

        // The other programs include the baseline.
        string[] inputs = [source, Path.Combine(Folder, "baseline.cpp")];
        if (File.GetLastWriteTimeUtc(program) < inputs.Max(File.GetLastWriteTimeUtc))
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
                    source,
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
