using System.Globalization;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace ModelGen.Generator.Tests;

/// <summary>Where a model lives, what it calls things, and how its project is set up must not matter.</summary>
public class PlacementTests
{
    private const string Attribute =
        "[StateSpaceModel(Filters.Ekf | Filters.Particle | Filters.EkfBank | Filters.Ukf | Filters.SquareRootEkf "
        + "| Filters.Information | Filters.RaoBlackwellized, AdvancedSampling = true)]";

    private const string Methods = """
        [Initial] public double Start(Noise n) => n.Normal(0, 1);
        [Transition] public double Move(double x, Noise n) => n.Normal(x - 0.5, 1);
        [Measurement] public double See(double x, Noise n) => n.Normal(x, System.Math.Sqrt(2));
        """;

    [Theory]
    [InlineData("M", "@ public partial class M { # }")]
    [InlineData("A.B.M", "namespace A.B; @ internal sealed partial class M { # }")]
    [InlineData("A.@event.M", "namespace A { namespace @event { @ partial class M { # } } }")]
    [InlineData(
        "Outer.Inner.M",
        "public static partial class Outer { public partial struct Inner { @ public partial class M { # } } }"
    )]
    [InlineData(
        "Outer<int>.M<string>",
        "public partial class Outer<T> where T : struct { @ public partial class M<U> where U : class { # } }"
    )]
    [InlineData("I.M", "public partial interface I { @ public partial class M { # } }")]
    [InlineData("R.M", "public readonly partial record struct R { @ public partial record M(double Gain = 1) { # } }")]
    [InlineData(
        "A.M",
        """
            namespace A { @ public partial class M { # } }
            namespace B { @ public partial class M { # } }
            @ public partial class M<T> { # }
            @ public partial class m { # }
            @ public partial class M { # }
            """
    )]
    [InlineData("M", "@ public partial class Base { # } @ public partial class M : Base { # }")]
    [InlineData(
        "M",
        """
            class Math { }
            class Vector { }
            class Vector512<T> { }
            struct Span<T> { }
            class Block { }
            class MethodImplAttribute { }

            @ public partial class M
            {
                #
                int Require, Tables;
                class Signature { }
                void LaneMath() { }
            }
            """
    )]
    public void A_model_may_live_anywhere(string type, string source)
    {
        Build build = new(source.Replace("@ ", Attribute).Replace("#", Methods), Probe(type));
        Assert.Equal("0.75", build.Run());
    }

    [Fact]
    public void A_model_may_be_split_over_files() =>
        Assert.Equal(
            "0.75",
            new Build([
                $"{Attribute} public partial class M;",
                .. Methods.Split('\n').Select(method => $"partial class M {{ {method} }}"),
                Probe("M"),
            ]).Run()
        );

    [Fact]
    public void A_state_may_be_less_visible_than_its_model() =>
        Assert.Equal(
            "2",
            new Build(
                $$"""
                {{Attribute}} public partial class Probe
                {
                    private readonly struct S
                    {
                        private readonly double x;
                        public S(double half) => x = 2 * half;
                        public double X => x;
                    }
                    [Initial] private static S Start(Noise n) => new(n.Normal(1, 1));
                    [Transition] private S Move(S s, Noise n) => s;
                    public static double Run() => new Ekf(new Probe()).Mean.X;
                }
                """
            ).Run()
        );

    [Fact]
    public void The_users_names_never_collide_with_generated_ones() =>
        Assert.Equal(
            "5.5 1",
            new Build(
                $$"""
                {{Attribute}} public partial class M(double model, double engine)
                {
                    public record struct S(double @class, double Operator, double Mean, double System);
                    public double Count = 0, State = 0, block = 0;
                    [Initial] public S Start(Noise n) => new(n.Normal(0, 1), model, engine, 0);
                    [Transition] public S Reset(
                        S state, double now, double next, double model, double engine, double track, double jacobian,
                        double value, double t1, double Gate, Noise noise)
                    {
                        double @int = now + next;
                        double lane = state.Mean * block;
                        double source = lane + Count;
                        double stride = source + State;
                        double _ = stride + @int;
                        return state with { System = _ + model + engine + track + jacobian + value + t1 + Gate };
                    }
                    [Measurement] public double @checked(
                        S s, double gate, double reading, int i, double apply, double nis, double results,
                        double readings, double @double, Noise n) =>
                        n.Normal(s.@class + gate + reading + i + apply + nis + results + readings + @double, 1);
                }
                public static class Probe
                {
                    public static string Run()
                    {
                        var f = new M.Ekf(new M(1, 2));
                        f.Predict(
                            now: 1, next: 1, model: 1, engine: 1, track: 1, jacobian: 0.5, value: 0, t1: 0, Gate: 0);
                        f.Updatechecked(8, gate: 1, reading: 2, i: 3, 0, 0, 0, 0, 0, outlierGate: Gate.Nis(9));
                        return FormattableString.Invariant($"{f.Mean.System} {f.Mean.@class}");
                    }
                }
                """
            ).Run()
        );

    [Theory]
    [InlineData("de-DE")]
    [InlineData("sv-SE")]
    [InlineData("tr-TR")]
    public void The_build_culture_does_not_change_the_output(string name)
    {
        string source = $$"""
            {{Attribute}} public partial class M
            {
                {{Methods}}
                enum E { Back = -1 }

                [Measurement]
                double Item(double x, Noise n, double by = -1.5)
                {
                    double Inner = -1e-7 * x;
                    return n.Normal(Inner, by);
                }
            }
            """;
        string expected = new Build(source).Generated;
        var culture = (CultureInfo)CultureInfo.GetCultureInfo(name).Clone();
        (culture.NumberFormat.NumberDecimalSeparator, culture.NumberFormat.NegativeSign) = (",", "−");
        CultureInfo original = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = culture;
        string actual = new Build(source).Generated;
        CultureInfo.CurrentCulture = original;
        Assert.Equal(expected, actual);
    }

    [Theory]
    [InlineData(NullableContextOptions.Enable)]
    [InlineData(NullableContextOptions.Disable)]
    public void A_strict_project_draws_no_warning_from_generated_code(NullableContextOptions nullable)
    {
        string source = $$"""
            [assembly: InternalsVisibleTo("Friend")]
            /// <summary>Documented.</summary>
            {{Attribute.Replace("Filters.RaoBlackwellized", "Filters.Grid")}} public partial class M
            {
                [Obsolete("Old")] internal double Old { get; set; }
                internal double[] Table = [1, 2];
                #pragma warning disable CS0618, CS1591
                {{Methods}}
                [Measurement] public double Indexed(double x, int k, double[] more, Noise n) =>
                    n.Normal(Old + Table[(int)x] + more[k + 1] + (x > 0 ? (byte)k : 0), 1);
            }
            """.ReplaceLineEndings("\r\n");
        CSharpCompilation compilation = Build.Compile(source, Probe("M"));
        compilation = compilation.WithOptions(
            compilation.Options.WithNullableContextOptions(nullable).WithOverflowChecks(true).WithAllowUnsafe(false)
        );
        var build = new Build(compilation);
        Assert.Equal("0.75", build.Run());

        // Generated files are parsed again, this time checking their documentation.
        Compilation documented = compilation.AddSyntaxTrees(
            build
                .Driver.GetRunResult()
                .GeneratedTrees.Select(tree =>
                    CSharpSyntaxTree.ParseText(
                        tree.GetText(),
                        ((CSharpParseOptions)tree.Options).WithDocumentationMode(DocumentationMode.Diagnose),
                        tree.FilePath
                    )
                )
        );
        Assert.DoesNotContain(documented.GetDiagnostics(), diagnostic =>
            diagnostic.Severity >= DiagnosticSeverity.Warning
        );
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_helper_in_another_project_is_opaque_in_the_IDE_and_on_the_command_line_alike(bool asInTheIde)
    {
        CSharpCompilation library = Build.Compile(
            """
            public record struct Point(double X, double Y)
            {
                public static Point operator *(Point p, double c) => new(p.X * c, p.Y * c);
                public double Shift(double by) => X += by;
            }
            public class Settings { public double Gain { get; set; } = 2; }
            public static class Physics
            {
                public static double Drag(double v) => v * v * v;
                public static bool Polar(Point p, out double radius) => (radius = Math.Sqrt(p.X * p.X + p.Y * p.Y)) > 2;
            }
            """
        );
        byte[] image = new Build(library).Emit();
        var build = new Build(
            Build
                .Compile(
                    Oracle.Model(
                        """
                        var p = new Point(s.A, s.B) * Settings.Gain;
                        p.Shift(s.C);
                        return new(
                            Physics.Drag(s.A) * s.B,
                            Physics.Polar(p, out double r) ? r : 0,
                            p.X + Physics.Drag(u)
                        );
                        """,
                        "Settings Settings = new();"
                    )
                )
                .AddReferences(asInTheIde ? library.ToMetadataReference() : MetadataReference.CreateFromImage(image))
        );
        Assert.Equal("", build.Run(image));
        Assert.Equal(
            [
                "Physics.Drag(s.A)",
                "Physics.Polar(p, out double r)",
                "new Point(s.A, s.B)",
                "new Point(s.A, s.B) * Settings.Gain",
                "p.Shift(s.C)",
            ],
            build.Advice.Where(advice => advice.Id == "MG0016").Select(Build.SourceAt).Order(StringComparer.Ordinal)
        );
    }

    // One step from N(0, 1) gives N(−0.5, 2), and a reading of 2 with variance 2 then gives 0.75.
    private static string Probe(string type) =>
        $$"""
            static class Probe
            {
                public static double Run()
                {
                    var f = new {{type}}.Ekf(new {{type}}());
                    f.Predict();
                    f.UpdateSee(2);
                    return System.Math.Round(f.Mean, 12);
                }
            }
            """;
}
