using System.Reflection;
using Microsoft.CodeAnalysis;
using ModelGen.Generator.Diagnostics;
using ModelGen.Testing;

namespace ModelGen.Generator.Tests;

/// <summary>In each source, ⟦ and ⟧ mark where the diagnostic belongs.</summary>
public class DiagnosticTests
{
    private const string Both = "[StateSpaceModel(Filters.Ekf | Filters.Particle)]";
    private const string Start = "[Initial] double Start(Noise n) => n.Normal(0, 1);";
    private const string Move = "[Transition] double Move(double x, Noise n) => x;";

    [Theory]
    [InlineData(
        "MG0001",
        $"[StateSpaceModel] class ⟦M⟧ {{ {Start} {Move} }}",
        "'M' must be partial, because the filters are written into it"
    )]
    [InlineData(
        "MG0001",
        $"class ⟦Outer⟧ {{ [StateSpaceModel] partial class M {{ {Start} {Move} }} }}",
        "'Outer' must be partial"
    )]
    [InlineData(
        "MG0002",
        $"[StateSpaceModel] file partial class ⟦M⟧ {{ {Start} {Move} }}",
        "'M' is file-local, and the filters go in another file. Make it internal"
    )]
    [InlineData(
        "MG0003",
        $"[StateSpaceModel] partial class ⟦M⟧ {{ {Start} }}",
        "'M' needs exactly one [Transition] method, but has none"
    )]
    [InlineData(
        "MG0007",
        """
            record struct S(double X, string ⟦Name⟧);

            [StateSpaceModel]
            partial class M
            {
                [Initial] S A(Noise n) => default;
                [Transition] S B(S s, Noise n) => s;
            }
            """,
        "'S.Name' cannot be part of a state: its type is 'string'. Use a double"
    )]
    [InlineData(
        "MG0007",
        """
            struct S { public short ⟦N⟧; }

            [StateSpaceModel]
            partial class M
            {
                [Initial] S A(Noise n) => default;
                [Transition] S B(S s, Noise n) => s;
            }
            """,
        "Use an int for a count, or an enum for a few values"
    )]
    [InlineData(
        "MG0013",
        """
            [StateSpaceModel(Filters.Ekf | Filters.Particle)]
            partial class M
            {
                [Initial] bool ⟦A⟧(Noise n) => true;
                [Transition] bool B(bool s, Noise n) => s;
            }
            """,
        "'M' cannot have Filters.Ekf, because the result of 'A' is discrete, "
            + "which a normal distribution cannot be. "
            + "It can have Filters.Particle"
    )]
    [InlineData(
        "MG0013",
        $$"""
            [StateSpaceModel(AdvancedSampling = true)]
            partial class M
            {
                {{Start}}
                [Transition] double B(double x, double[] ⟦u⟧, Noise n) => u[(int)x];
            }
            """,
        "cannot have advanced sampling, because the transition's input 'u' is used by the state"
    )]
    [InlineData(
        "MG0013",
        $$"""
            [StateSpaceModel(Filters.Grid)]
            partial class M
            {
                {{Start}}
                [Transition] double ⟦B⟧(double x, Noise n) => x;
            }
            """,
        "'B' does not give each continuous field noise of its own"
    )]
    [InlineData(
        "MG0013",
        $$"""
            [StateSpaceModel(Filters.RaoBlackwellized)]
            partial class M
            {
                {{Start}}
                [Transition] double B(double x, Noise n) => n.Normal(2 * ⟦Math.Sin(x)⟧, 1);
            }
            """,
        "no field is linear and Gaussian given the others: the last that could be is lost to 'Math.Sin(x)'"
    )]
    [InlineData(
        "MG0013",
        $"[⟦StateSpaceModel(Filters.RaoBlackwellized, KeepSampled = [\"Y\"])⟧] partial class M {{ {Start} {Move} }}",
        "KeepSampled names 'Y', which is not a field of the state"
    )]
    [InlineData(
        "MG0014",
        """
            [InlineArray(257)]
            struct S { double e; }

            [StateSpaceModel]
            partial class M
            {
                [Initial] S ⟦A⟧(Noise n) => default;
                [Transition] S B(S s, Noise n) => s;
            }
            """,
        "'S' has more than 256 fields"
    )]
    [InlineData(
        "MG0017",
        """
            record struct S(double X, double V, double ⟦Bias⟧);

            [StateSpaceModel]
            partial class M
            {
                [Initial] S A(Noise n) => default;
                [Transition] S B(S s, Noise n) => s with { X = s.X + s.V };
                [Measurement] double C(S s, Noise n) => n.Normal(s.X, 1);
            }
            """,
        "No sensor depends on 'Bias', directly or through 'B'"
    )]
    public void A_fault_in_the_declaration_is_reported_there(string id, string source, string message) =>
        Reports(id, source, message);

    [Theory]
    [InlineData(
        "MG0003",
        "[Transition] double ⟦Again⟧(double x, Noise n) => x;",
        "needs exactly one [Transition] method, but has 2"
    )]
    [InlineData("MG0004", "[Measurement] double ⟦See⟧(double x) => x;", "'See' needs a Noise parameter")]
    [InlineData(
        "MG0005",
        "[Measurement] public virtual double ⟦See⟧(double x, Noise n) => n.Normal(x, 1);",
        "'See' can be overridden, but its body is compiled into the filters"
    )]
    [InlineData("MG0005", "[LogLikelihood] double ⟦See⟧(double x, Noise n) => x;", "must not take a Noise")]
    [InlineData(
        "MG0005",
        "[Measurement] double ⟦See⟧(double x, ref double y, Noise n) => x;",
        "takes 'y' by reference"
    )]
    [InlineData(
        "MG0006",
        "[Measurement] double ⟦See⟧(float x, Noise n) => x;",
        "'See' must first take the state, which 'Start' returns as 'double'"
    )]
    [InlineData(
        "MG0007",
        "[Measurement] double[] ⟦See⟧(double x, Noise n) => [x];",
        "'double[]' cannot be part of a reading"
    )]
    [InlineData(
        "MG0013",
        "[LogLikelihood] double ⟦See⟧(double x) => x;",
        "'See' gives only a density, with no predicted reading to linearise. It can have Filters.Particle"
    )]
    [InlineData(
        "MG0005",
        "[Proposal(\"See\")] double ⟦Aim⟧(double x, double z, Noise n) => z;",
        "'Aim' must name a sensor that has no other proposal, not 'See'"
    )]
    [InlineData(
        "MG0005",
        """
            [Measurement] double See(double x, Noise n) => n.Normal(x, 1);
            [Proposal("See")] double ⟦Aim⟧(double x, double z, double dt, Noise n) => z;
            """,
        "takes 'dt', but its name and type are those of no input of 'See', and of no numeric input of 'Move'"
    )]
    [InlineData(
        "MG0013",
        """
            [Measurement] double See(double x, Noise n) => n.Normal(x, 1);
            [Proposal("See")] double Aim(double x, double z, Noise n) => Math.Abs(⟦n.Normal(z, 1)⟧);
            """,
        "cannot have a [Proposal], because its weights need the density of 'Aim'"
    )]
    [InlineData("MG0015", "class ⟦Ekf⟧ { }", "'Ekf' is the name of a type that is generated in the model. Rename it.")]
    [InlineData(
        "MG0015",
        "void ⟦MoveJacobian⟧(double x) { }",
        "write only 'private partial void MoveJacobian(double x, Span<double> jacobian) { … }'"
    )]
    public void A_fault_in_a_member_is_reported_there(string id, string member, string message) =>
        Reports(id, $"{Both} partial class M {{ {Start} {Move} {member} }}", message);

    [Fact]
    public void An_initial_method_cannot_take_what_a_filter_cannot_keep()
    {
        const string Initial = "ref struct Fix { public double X; } [Initial] double ⟦A⟧(Fix fix, Noise n) => fix.X;";
        Reports("MG0005", $"{Both} partial class M {{ {Initial} {Move} }}", "takes 'fix' as a ref struct");
    }

    [Theory]
    [InlineData(
        "MG0008",
        "⟦try { x++; } finally { }⟧",
        "'See' uses try, which cannot be compiled into a filter. Test for the condition with if."
    )]
    [InlineData("MG0008", "double[] v = [x, 1]; ⟦Array.Sort(v)⟧; x = v[0];", "uses Array.Sort to change a local array")]
    [InlineData("MG0008", "x = ⟦table.Select(t => t * x).ToArray()⟧[0];", "ToArray on elements whose number is not")]
    [InlineData("MG0008", "⟦goto end;⟧ end: x++;", "uses goto")]
    [InlineData("MG0008", "x += ⟦new List<double>()⟧.Count;", "an object on the heap")]
    [InlineData(
        "MG0008",
        "x += ⟦table.OrderBy(each => each * x)⟧.First();",
        "uses LINQ's OrderBy in a form that is not read as a loop, which cannot be compiled into a filter. "
            + "Write the loop out."
    )]
    [InlineData(
        "MG0008",
        "Span<double> s = ⟦stackalloc double[count]⟧;",
        "a local array whose length is not a constant"
    )]
    [InlineData(
        "MG0008",
        "double[] a = [x], b = [x]; for (int i = 0; i < count; i++) a = b = [2 * a[0]]; ⟦a[0] = 1⟧; x = b[0];",
        "left in two variables, which cannot be compiled into a filter. Give each variable a copy of its own."
    )]
    [InlineData(
        "MG0009",
        "⟦count++⟧;",
        "'See' assigns 'count', which outlives the call. Filters do not run the method"
    )]
    [InlineData("MG0009", "⟦scratch.A = x⟧;", "assigns 'scratch', which outlives the call")]
    [InlineData("MG0009", "⟦table[0] = x⟧;", "changes something that outlives the call, in 'table[0]=x'")]
    [InlineData("MG0009", "⟦Console.WriteLine(x)⟧;", "calls Console.WriteLine")]
    [InlineData("MG0009", "⟦log.Add(x)⟧;", "calls List.Add only for its effect")]
    [InlineData("MG0009", "⟦Array.Clear(table)⟧;", "Clear")]
    [InlineData(
        "MG0010",
        "x += ⟦random.NextDouble()⟧;",
        "'See' calls Random.NextDouble, which the filters cannot control. Draw from the Noise parameter instead."
    )]
    [InlineData("MG0010", "x += ⟦new Noise(1)⟧.Normal(0, 1);", "Draw from the Noise parameter instead")]
    [InlineData(
        "MG0010",
        "x += ⟦DateTime.UtcNow⟧.Second;",
        "calls DateTime.UtcNow, which the filters cannot control. Pass the time in as an input instead."
    )]
    [InlineData(
        "MG0011",
        "double F(double y) => y < 1 ? y : ⟦F(y / 2)⟧; x = F(x);",
        "'F' calls itself too often, or as often as the state decides, so it cannot be inlined. Write a loop instead."
    )]
    [InlineData(
        "MG0012",
        "x = Math.Sin(⟦n.Normal(x, 1)⟧);",
        "The likelihood of 'See' cannot be derived, because 'Value' is not a shifted and scaled draw: "
            + "the draw goes through Sin. Add the noise last, "
            + "or write the density in a [LogLikelihood] method."
    )]
    [InlineData("MG0012", "x = ⟦n.Laplace(x, 1)⟧;", "combines a Laplace draw with other draws")]
    [InlineData(
        "MG0012",
        "for (int i = 0; i < count; i++) x = ⟦n.Normal(x, 1)⟧;",
        "a draw in a loop whose count is not constant"
    )]
    [InlineData(
        "MG0013",
        "if (⟦n.Bernoulli(0.1)⟧) x = 0;",
        "'See' makes a random choice, which a mean and a variance cannot stand for"
    )]
    [InlineData("MG0013", "return ⟦n.StudentT(x, 1, 2)⟧;", "has no finite variance")]
    [InlineData("MG0014", "var big = ⟦new double[5000]⟧;", "an array of more than 4096 elements")]
    [InlineData(
        "MG0016",
        "x = ⟦Math.BitIncrement(x)⟧ + Math.BitIncrement(count);",
        "'See' calls 'Math.BitIncrement', which the compiler cannot see into because it is part of .NET. "
            + "It is differenced for Jacobians and run one particle at a time. "
            + "Write its arithmetic out in the model, or write SeeJacobian."
    )]
    [InlineData("MG0021", "x += ⟦table.Distinct()⟧.Count();", "allocates")]
    [InlineData("MG0018", "double spare = ⟦n.Normal(0, 1)⟧;", "This draw never reaches the result of 'See'")]
    public void A_fault_in_a_body_is_reported_there(string id, string statements, string message) =>
        Reports(id, Sensor(statements), message);

    [Theory]
    [InlineData("return x;", "has no noise")]
    [InlineData(
        "return n.Bernoulli(0.1) ? 30 : n.Normal(x, 1);",
        "is an exact value in one alternative and a continuous draw in another"
    )]
    public void A_reading_with_no_density_is_reported_at_its_method(string statements, string message) =>
        Reports("MG0012", Sensor(statements).Replace("See", "⟦See⟧"), message);

    [Fact]
    public void A_pragma_silences_a_warning() =>
        Assert.Empty(new Build("#pragma warning disable MG0016\n" + Sensor("x = Math.BitIncrement(x);")).Advice);

    [Theory]
    [InlineData(
        "for (int i = 0; i < 250; i++) for (int j = 0; j < 250; j++) x += n.Normal(0, 1);",
        "more than 100000 operations"
    )]
    [InlineData(
        """
            for (int a = 0; a < count; a++)
                for (int b = 0; b < count; b++)
                    for (int c = 0; c < count; c++)
                        for (int d = 0; d < count; d++)
                            for (int e = 0; e < count; e++)
                                for (int f = 0; f < count; f++)
                                    for (int g = 0; g < count; g++)
                                        x++;
            """,
        "nests more than 6 loops"
    )]
    public void Too_much_unrolling_is_refused(string statements, string message) =>
        Assert.Contains(message, Build.Text(Assert.Single(new Build(Sensor(statements)).Errors)));

    [Fact]
    public void Too_deep_a_chain_of_calls_is_refused_without_overflowing_the_stack()
    {
        string helpers =
            string.Concat(Enumerable.Range(0, 3000).Select(i => $"static double F{i}(double x) => 1 + F{i + 1}(x);"))
            + "static double F3000(double x) => x;";
        Assert.Equal("MG0014", Assert.Single(new Build(Sensor("x = F0(x);", helpers)).Errors).Id);
    }

    [Fact]
    public void Calls_that_double_at_each_level_are_refused()
    {
        string helpers =
            string.Concat(
                Enumerable.Range(0, 40).Select(i => $"static double F{i}(double x) => F{i + 1}(x) + F{i + 1}(x);")
            ) + "static double F40(double x) => x;";
        Assert.Equal("MG0014", Assert.Single(new Build(Sensor("x = F0(x);", helpers)).Errors).Id);
    }

    [Fact]
    public void A_very_long_sum_is_within_the_limits() =>
        Oracle.Agrees(
            $"return s with {{ A = {string.Join(" + ", Enumerable.Range(1, 1500).Select(i => $"s.B * s.C / {i}"))} }};"
        );

    [Fact]
    public void Every_rule_is_documented()
    {
        string manual = Repository.Read("docs/diagnostics.md");
        Assert.All(typeof(Rules).GetFields(BindingFlags.Public | BindingFlags.Static), rule =>
            Assert.Contains($"| {((DiagnosticDescriptor)rule.GetValue(null)!).Id} |", manual)
        );
    }

    internal static void Reports(string id, string marked, string message)
    {
        var build = new Build(marked.Replace("⟦", "").Replace("⟧", ""));
        Diagnostic diagnostic = Assert.Single(build.Errors.Concat(build.Advice));
        Assert.Contains(message, Build.Text(diagnostic));
        Assert.Equal(
            (id, marked[(marked.IndexOf('⟦') + 1)..marked.IndexOf('⟧')], Build.Usings.Length + marked.IndexOf('⟦')),
            (diagnostic.Id, Build.SourceAt(diagnostic), diagnostic.Location.SourceSpan.Start)
        );
    }

    private static string Sensor(string statements, string helpers = "") =>
        $$"""
            {{Both}} partial class M
            {
                {{Start}} {{Move}} {{helpers}}
                int count = 3; double[] table = [1]; List<double> log = []; Random random = new();
                (double A, double B) scratch;
                [Measurement] double See(double x, Noise n) { {{statements}} return n.Normal(x, 1); }
            }
            """;
}
