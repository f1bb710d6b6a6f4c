using Microsoft.CodeAnalysis;
using ModelGen.Testing;

namespace ModelGen.Generator.Tests;

public class IncrementalTests
{
    private static readonly string Model = Oracle.Model(
        "for (int i = 0; i < k; i++) s.A = n.Normal(Helpers.Bend(s.A), /*here*/ u); return s;"
    );
    private const string Helper = "static class Helpers { public static double Bend(double x) => 2 * x; }";

    [Theory]
    [InlineData(0, "/*here*/", "\n // A new comment, which moves every later line.\n", false)]
    [InlineData(2, "Unrelated", "Renamed", false)]
    [InlineData(1, "}", "public static int Unused; }", false)]
    [InlineData(1, "2 * x", "3 * x", true)]
    [InlineData(0, "/*here*/", "2 *", true)]
    public void Nothing_after_reading_runs_again_unless_the_model_changed(
        int file,
        string from,
        string to,
        bool changesModel
    )
    {
        string[] sources = [Model, Helper, "class Unrelated;"];
        Compilation before = Build.Compile(sources);
        GeneratorDriver driver = Build.NewDriver().RunGenerators(before);
        Compilation after = before.ReplaceSyntaxTree(
            before.SyntaxTrees.ElementAt(file),
            Build.Parse(sources[file].Replace(from, to), file)
        );
        IncrementalGeneratorRunStep output = Assert.Single(
            driver.RunGenerators(after).GetRunResult().Results[0].TrackedOutputSteps.SelectMany(steps => steps.Value)
        );
        Assert.Equal(
            changesModel ? IncrementalStepRunReason.Modified : IncrementalStepRunReason.Cached,
            Assert.Single(output.Outputs).Reason
        );
    }

    [Theory]
    [InlineData("samples/Gallery/Examples/Robot.cs")]
    [InlineData("samples/Gallery/Examples/Laser.cs")]
    [InlineData("tests/ModelGen.Benchmarks/Models/Dense30.cs")]
    public void No_prefix_of_a_model_breaks_the_generator_or_another_model(string path)
    {
        string source = Repository.Read(path).Split("internal static class")[0].Replace("States = 30", "States = 3");
        Compilation others = Build.Compile(
            """
            [StateSpaceModel(Filters.Ekf)]
            partial class Other
            {
                [Initial] double A(Noise n) => 0;
                [Transition] double B(double x, Noise n) => x;
            }
            """,
            Repository.Read("samples/Gallery/Data/FloorMap.cs")
        );
        GeneratorDriver driver = Build.NewDriver();
        for (int length = 0; length < source.Length; length += Effort.IsThorough ? 1 : 17)
        {
            driver = driver.RunGenerators(others.AddSyntaxTrees(Build.Parse(source[..length], 2)));
            GeneratorRunResult result = driver.GetRunResult().Results[0];
            Assert.Null(result.Exception);
            Assert.True(
                result.Diagnostics.All(diagnostic => diagnostic.Id != "MG0019"),
                $"{string.Join("\n", result.Diagnostics)}\nafter: {source[Math.Max(0, length - 80)..length]}"
            );
            Assert.Contains(result.GeneratedSources, file => file.HintName == "Other.Ekf.g.cs");
        }
    }
}
