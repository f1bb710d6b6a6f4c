using System.IO.Compression;
using ModelGen.Testing;

namespace ModelGen.Package.Tests;

[Collection(nameof(Sandbox))]
public class PackageTests(Sandbox sandbox)
{
    private static readonly string Quickstart = Repository.Read("samples/Quickstart/Program.cs");

    [Fact]
    public void The_quickstart_runs_from_the_installed_package()
    {
        // By hand: the prediction is 11 ± 1, and a range of 10.9 ± 0.3 moves it to 10.91 ± 0.29.
        Assert.StartsWith("x = 10.91 ± 0.29", Sandbox.Succeed(sandbox.Project("Quickstart", Quickstart), "run"));
    }

    [Fact]
    public void The_readme_shows_the_quickstart() => Assert.Contains(Quickstart, Repository.Read("README.md"));

    [Fact]
    public void The_tutorial_runs_and_prints_what_it_says()
    {
        string[] blocks =
        [
            .. Repository.Read("docs/tutorial.md").Split("```csharp\n").Skip(1).Select(part => part.Split("```")[0]),
        ];
        string folder = sandbox.Project("Trolley", string.Concat(blocks[1..]));
        File.WriteAllText(Path.Combine(folder, "Rail.cs"), blocks[0]);
        Assert.Matches(
            @"(?s)^Marker: over-confident.*Jolts +0\.[45]\d+ "
                + @".*SensorError +(1\.9|2\.0).*Marker: consistent.*by particles"
                + @".*has found nothing.*0\.00 ± 0\.00.*'Roll', field 'Value', step 1: a flat spot",
            Sandbox.Succeed(folder, "run")
        );
    }

    [Fact]
    public void Too_old_a_compiler_is_a_clear_error() =>
        Assert.Contains(
            "ModelGen needs the C# compiler of the .NET 10 SDK",
            Sandbox.Dotnet(sandbox.Project("Old", Quickstart), "build", "-p:CompilerApiVersion=roslyn4.14").Output
        );

    [Fact]
    public void Generated_code_passes_every_analyzer()
    {
        string folder = sandbox.Project(
            "Strict",
            """
            [assembly: System.CLSCompliant(false)]
            namespace Strict;

            /// <summary>A level.</summary>
            [ModelGen.StateSpaceModel(ModelGen.Filters.Ekf | ModelGen.Filters.Particle | ModelGen.Filters.EkfBank)]
            internal sealed partial class Level(double drift)
            {
                [ModelGen.Initial] internal double Start(ModelGen.Noise noise) => noise.Normal(0, drift);
                [ModelGen.Transition] internal double Move(double x, ModelGen.Noise noise) => noise.Normal(x, drift);
                [ModelGen.Measurement] internal double See(double x, ModelGen.Noise noise) => noise.Normal(x, drift);
                private static void Main() => System.Console.Write(new Ekf(new Level(2)).UpdateSee(4).Nis);
            }
            """,
            "<AnalysisMode>All</AnalysisMode><GenerateDocumentationFile>true</GenerateDocumentationFile>"
                + "<CheckForOverflowUnderflow>true</CheckForOverflowUnderflow>"
                + "<ImplicitUsings>disable</ImplicitUsings>"
        );
        Assert.Equal("2", Sandbox.Succeed(folder, "run"));
    }

    [NativeFact]
    public void Every_filter_runs_under_native_aot_with_no_warning()
    {
        string folder = sandbox.Project(
            "Native",
            """
            using ModelGen;

            var model = new Cart();
            var many = new ParticleOptions { Count = 200_000, Seed = 1, MaxThreads = 2 };
            Cart.IFilter[] filters =
            [
                new Cart.Ekf(model),
                new Cart.Ukf(model),
                new Cart.SquareRootEkf(model),
                new Cart.InformationFilter(model),
                new Cart.ParticleFilter(model, many),
                new Cart.RaoBlackwellizedFilter(model, many),
                new Cart.GridFilter(model, new GridAxis(-8, 8, 41), new GridAxis(-8, 8, 41)),
            ];
            foreach (Cart.IFilter filter in filters)
            {
                using var stream = new MemoryStream();
                filter.Predict();
                filter.UpdateSee(2);
                filter.Save(stream);
                filter.Reset();
                filter.Load(new MemoryStream(stream.ToArray()));
                Console.Write($"{filter.Mean.X:F1} ");
            }

            var bank = new Cart.EkfBank(model, 1);
            bank.Predict();
            bank.UpdateSee([2]);
            Console.Write($"{bank.Mean(0).X:F1} ");

            [StateSpaceModel(
                Filters.Ekf | Filters.EkfBank | Filters.Ukf | Filters.SquareRootEkf | Filters.Information
                    | Filters.Particle | Filters.RaoBlackwellized | Filters.Grid,
                KeepSampled = ["X"])]
            public partial class Cart
            {
                private readonly double spread = 1;

                [Initial] public (double X, double V) Start(Noise n) => (n.Normal(0, spread), n.Normal(0, spread));
                [Transition] public (double X, double V) Move((double X, double V) s, Noise n) =>
                    (n.Normal(s.X + s.V, 1), n.Normal(s.V, 1));
                [Measurement] public double See((double X, double V) s, Noise n) => n.Normal(s.X, 1);
            }
            """,
            "<PublishAot>true</PublishAot><TrimmerSingleWarn>false</TrimmerSingleWarn>"
        );

        // As a root, all of the runtime is checked, and not only what this program calls.
        File.WriteAllText(
            Path.Combine(folder, "Directory.Build.targets"),
            """<Project><ItemGroup><TrimmerRootAssembly Include="ModelGen" /></ItemGroup></Project>"""
        );
        Assert.DoesNotContain("warning", Sandbox.Succeed(folder, "publish", "-o", "native"));

        // By hand: the prediction has variance 3, so the gain is 3/4.
        Assert.Equal(
            (0, string.Concat(Enumerable.Repeat("1.5 ", 8))),
            Sandbox.Run(Path.Combine(folder, "native", "Native"), folder)
        );
    }

    [Fact]
    public void An_error_reaches_the_command_line_even_when_a_declaration_needs_the_missing_filter()
    {
        string broken =
            Quickstart.Replace("n.Normal(10, 1)", "Random.Shared.NextDouble()")
            + "class Tracker { public Car.Ekf? Filter { get; set; } }";
        (int exitCode, string output) = Sandbox.Dotnet(sandbox.Project("Broken", broken), "build");
        Assert.NotEqual(0, exitCode);
        int line = 1 + Array.FindIndex(broken.Split('\n'), text => text.Contains("Random.Shared"));
        Assert.Matches($@"Program\.cs\({line},\d+\): error MG0010", output);
    }

    [Fact]
    public void The_package_holds_the_runtime_and_the_compiler_and_depends_on_nothing()
    {
        using ZipArchive package = ZipFile.OpenRead(Directory.GetFiles(sandbox.Feed, "ModelGen.0*.nupkg").Single());
        Assert.Superset(
            new HashSet<string>
            {
                "lib/net10.0/ModelGen.dll",
                "lib/net10.0/ModelGen.xml",
                "analyzers/dotnet/cs/ModelGen.Generator.dll",
                "analyzers/dotnet/cs/ModelGen.CodeFixes.dll",
                "README.md",
            },
            package.Entries.Select(entry => entry.FullName).ToHashSet()
        );
        Assert.DoesNotContain(
            "<dependency ",
            new StreamReader(package.GetEntry("ModelGen.nuspec")!.Open()).ReadToEnd()
        );
    }
}
