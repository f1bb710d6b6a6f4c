using Microsoft.CodeAnalysis;

namespace ModelGen.Generator.Tests;

/// <summary>A model that names no filters gets those of the defaults that it admits.</summary>
public class DefaultFilterTests
{
    private const string Exact = "[Measurement] public double Y(double x, Noise n) => x;";
    private const string Density = "[LogLikelihood] public double Z(double x, ReadOnlySpan<double> at) => -x * x;";

    [Theory]
    [InlineData("StateSpaceModel")]
    [InlineData("StateSpaceModel()")]
    [InlineData("StateSpaceModel(AdvancedSampling = true, KeepSampled = [])")]
    public void The_filter_that_is_admitted_works(string attribute)
    {
        const string Kalman = "var f = new Ar1.Ekf(new Ar1()); f.UpdateY(2); return f.Mean;";
        const string Particles = "var f = new Ar1.ParticleFilter(new Ar1()); f.UpdateZ([]); return f.Count;";
        Assert.Equal("2", new Build(Model(attribute, Exact), Probe(Kalman)).Run());
        Assert.Equal("1000", new Build(Model(attribute, Density), Probe(Particles)).Run());
    }

    [Theory]
    [InlineData(
        Exact,
        """
            var f = new Ar1.ParticleFilter(new Ar1(), new() { Count = 10 });
            Ar1.IFilter any = f;
            using var audit = f.StartAuditing();
            f.Predict(dt: 1);
            return f.UpdateY(1, Gate.Nis(9)).Nis + f.ScoreY(1).Nis + f.EffectiveSampleSize;
            """,
        "'Ar1' has no ParticleFilter, because the likelihood of 'Y' cannot be derived: 'Value' has no noise",
        "or use Ar1.Ekf instead."
    )]
    [InlineData(
        Density,
        "var f = new Ar1.Ekf(new Ar1()); f.Predict(); f.UpdateZ([1]); return f.StartSmoothing().Mean(0);",
        "'Ar1' has no Ekf, because 'Z' gives only a density",
        "Use Ar1.ParticleFilter instead."
    )]
    public void Using_the_other_is_one_error_there_which_says_why(string sensor, string use, string why, string remedy)
    {
        var build = new Build(Model("StateSpaceModel", sensor), Probe(use));
        Assert.Empty(build.Errors);
        Diagnostic error = Assert.Single(build.Output.GetDiagnostics(), each =>
            each.Severity >= DiagnosticSeverity.Warning
        );
        Assert.Equal(("MG0023", DiagnosticSeverity.Error), (error.Id, error.Severity));
        Assert.Matches(@"^Ar1\.(Ekf|ParticleFilter)$", Build.SourceAt(error));
        Assert.Contains(why, Build.Text(error));
        Assert.Contains(remedy, Build.Text(error));
    }

    [Fact]
    public void A_pragma_does_not_silence_that_error()
    {
        string use = "#pragma warning disable\n" + Probe("return new Ar1.ParticleFilter(new Ar1()).Mean;");
        var build = new Build(Model("StateSpaceModel", Exact), use);
        Assert.Contains(build.Output.GetDiagnostics(), each => each.Id == "MG0023");
    }

    [Fact]
    public void A_model_that_admits_neither_is_an_error()
    {
        Diagnostic error = Assert.Single(new Build(Model("StateSpaceModel", Exact + Density)).Errors);
        Assert.Equal("MG0012", error.Id);
        Assert.EndsWith("No filter can run the model as it is.", Build.Text(error));
    }

    [Theory]
    [InlineData("StateSpaceModel(Filters.Ekf | Filters.Particle)")]
    [InlineData("StateSpaceModel(filters: Filters.Particle)")]
    public void Naming_a_filter_with_no_likelihood_is_an_error_that_lists_those_that_work(string attribute)
    {
        Diagnostic error = Assert.Single(new Build(Model(attribute, Exact)).Errors);
        Assert.Equal("MG0012", error.Id);
        Assert.Contains("It can have Filters.Ekf, Filters.EkfBank, Filters.Ukf", Build.Text(error));
        Assert.EndsWith("write [StateSpaceModel(Filters.Ekf)].", Build.Text(error));
    }

    [Fact]
    public void A_stand_in_is_cached_while_its_model_only_moves()
    {
        string source = Model("StateSpaceModel", Exact);
        Compilation before = Build.Compile(source);
        Compilation after = before.ReplaceSyntaxTree(before.SyntaxTrees.Single(), Build.Parse("\n\n" + source));
        GeneratorRunResult run = Build.NewDriver().RunGenerators(before).RunGenerators(after).GetRunResult().Results[0];
        IncrementalGeneratorRunStep output = Assert.Single(run.TrackedOutputSteps.SelectMany(steps => steps.Value));
        Assert.Equal(IncrementalStepRunReason.Cached, Assert.Single(output.Outputs).Reason);
    }

    private static string Probe(string body) => $"static class Probe {{ public static double Run() {{ {body} }} }}";

    private static string Model(string attribute, string sensors) =>
        $$"""
            [{{attribute}}]
            public partial class Ar1
            {
                [Initial] public double Start(Noise n) => n.Normal(0, 1);
                [Transition] public double Step(double x, Noise n, double dt = 1) => n.Normal(0.5 * x, dt);
                {{sensors}}
            }
            """;
}
