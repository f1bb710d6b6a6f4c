using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CodeFixes;
using ModelGen.CodeFixes;

namespace ModelGen.Generator.Tests;

public class CodeFixTests
{
    private const string Methods =
        "[Initial] double Start(Noise n) => 0; [Transition] double Move(double x, Noise n) => x;";

    [Theory]
    [InlineData($"[StateSpaceModel] class M {{ {Methods} }}", "[StateSpaceModel] partial class M")]
    [InlineData(
        $"public record struct Outer {{ [StateSpaceModel] partial class M {{ {Methods} }} }}",
        "public partial record struct Outer"
    )]
    [InlineData(
        """
            [StateSpaceModel]
            partial class M
            {
                [Initial] double Start(Noise n) => 0;
                [Transition] double Move(double x, double dt = 1) => x;
            }
            """,
        "Move(double x, Noise noise, double dt = 1)"
    )]
    [InlineData(
        $"[StateSpaceModel(Filters.Ekf)] partial class M {{ {Methods} [LogLikelihood] double See(double x) => x; }}",
        "[StateSpaceModel(Filters.Particle)]"
    )]
    [InlineData(
        $"[StateSpaceModel(Filters.Grid)] partial class M {{ {Methods} "
            + "[Measurement] double Y(double x, Noise n) => x; }",
        "[StateSpaceModel(Filters.Ekf)]"
    )]
    public async Task A_fix_leaves_a_model_that_compiles(string source, string expected)
    {
        string mended = await Fix(source);
        Assert.Contains(expected, mended);
        Assert.NotEmpty(new Build(mended).Emit());
    }

    [Fact]
    public async Task The_inserted_Jacobian_is_right_as_it_stands_and_ends_the_warning()
    {
        string mended = await Fix(
            Oracle.Model(
                "return new(Curve(s.A) * s.B, gain * Math.Sin(s.B), s.C);",
                "Func<double, double> Curve = Math.Cos;"
            )
        );
        Assert.Contains("public partial void MoveJacobian(S s, double u, int k, Span<double> jacobian)", mended);
        Assert.Contains("differencedSlope", mended);
        var build = new Build(mended);
        Assert.Equal("", build.Run());
        Assert.Empty(build.Advice);
    }

    [Fact]
    public void A_users_Jacobian_replaces_the_derived_one_and_the_check_names_its_wrong_entry() =>
        Assert.Equal(
            "10 10 MoveJacobian is wrong: d A / d B (row 0, column 1) is 3, but finite differences give 2.",
            new Build(
                """
                public record struct S(double A, double B);
                [StateSpaceModel(Filters.Ekf | Filters.EkfBank)] public partial class M
                {
                    [Initial] public S Start(Noise n) => new(n.Normal(0, 1), n.Normal(0, 1));
                    [Transition] public S Move(S s, double dt, Noise n) => s with { A = s.A + dt * s.B };
                    public partial void MoveJacobian(S state, double step, Span<double> j) =>
                        (j[0], j[1], j[3]) = (1, step + 1, 1);
                }
                public static class Probe
                {
                    public static string Run()
                    {
                        var (ekf, bank) = (new M.Ekf(new M()), new M.EkfBank(new M(), 2));
                        ekf.Predict(2);
                        bank.Predict(2);
                        var report = new M().CheckMoveJacobian(new(3_948_996, 1), 2);
                        return $"{ekf.Covariance(0, 0)} {bank.Covariance(1, 0, 0)} {report}";
                    }
                }
                """
            ).Run()
        );

    private static async Task<string> Fix(string source)
    {
        using var workspace = new AdhocWorkspace();
        Document document = workspace
            .AddProject("Models", LanguageNames.CSharp)
            .WithCompilationOptions(Build.Compile().Options)
            .WithParseOptions(Build.Parse("").Options)
            .AddMetadataReferences(Build.References)
            .AddDocument("Source0.cs", Build.Usings + source);
        var build = new Build((await document.Project.GetCompilationAsync())!);
        var actions = new List<CodeAction>();
        await new ModelCodeFixes().RegisterCodeFixesAsync(
            new CodeFixContext(
                document,
                Assert.Single(build.Errors.Concat(build.Advice)),
                (action, _) => actions.Add(action),
                default
            )
        );
        var change = (ApplyChangesOperation)Assert.Single(await Assert.Single(actions).GetOperationsAsync(default));
        return (await change.ChangedSolution.GetDocument(document.Id)!.GetTextAsync()).ToString()[
            Build.Usings.Length..
        ];
    }
}
