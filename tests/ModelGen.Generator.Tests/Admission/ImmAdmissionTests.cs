using Microsoft.CodeAnalysis;

namespace ModelGen.Generator.Tests;

/// <summary>Which models can be split into modes.</summary>
public class ImmAdmissionTests
{
    private const string Sensor = "[Measurement] public double See(S s, Noise n) => n.Normal(s.X, 1);";

    [Theory]
    [InlineData("return new(n.Bernoulli(s.X > 0 ? 0.2 : 0.4), s.X);", Sensor, "depends on a continuous field or draw")]
    [InlineData("return new(s.X > 0, s.X);", Sensor, "sets 'On' from a continuous field or draw. Choose it with")]
    [InlineData("return new(n.Uniform(0, 1) < 0.1, s.X);", Sensor, "sets 'On' from a continuous field or draw")]
    [InlineData(
        "for (int i = 0; i < count; i++) { s.On ^= n.Bernoulli(0.1); } return s;",
        Sensor,
        "makes a choice in a loop whose count is not constant. Make it before the loop"
    )]
    [InlineData("return new(s.On, n.StudentT(s.X, 1, 2));", Sensor, "has no finite variance")]
    [InlineData(
        "return s;",
        "[Measurement] public double See(S s, Noise n) => n.Normal(s.X, n.Bernoulli(0.1) ? 9 : 1);",
        "'See' makes a random choice"
    )]
    [InlineData("return s;", "[LogLikelihood] public double See(S s) => -s.X * s.X;", "gives only a density")]
    public void What_has_no_faithful_form_is_refused(string move, string sensor, string reason)
    {
        Diagnostic error = Assert.Single(new Build(Model(move, sensor)).Errors);
        Assert.Equal("MG0013", error.Id);
        Assert.Contains(reason, Build.Text(error));
        Assert.Contains("Filters.Particle", Build.Text(error));
    }

    [Fact]
    public void A_Jacobian_of_the_users_own_is_refused()
    {
        const string Jacobian = "public partial void SeeJacobian(S s, System.Span<double> jacobian) { }";
        Diagnostic error = Assert.Single(new Build(Model("return s;", Sensor + Jacobian)).Errors);
        Assert.Contains("each mode of 'See' has its own slopes. Remove 'SeeJacobian'", Build.Text(error));
    }

    [Fact]
    public void Too_many_modes_are_refused()
    {
        const string Source = """
            [StateSpaceModel(Filters.Imm)]
            public partial class M
            {
                public record struct S(bool A, bool B, bool C, bool D, bool E, bool F, bool G, double X);

                [Initial] public S Start(Noise n) => default;
                [Transition] public S Move(S s, Noise n) => s;
            }
            """;
        Assert.Contains("over 64 joint values", Build.Text(Assert.Single(new Build(Source).Errors)));
    }

    // Each starts at 1 and is on with probability ¼, and takes one step with a count of 2.
    [Theory]
    [InlineData("return new(s.On, s.X + (n.Bernoulli(0.5) ? 4 : 0));", Sensor, "3")]
    [InlineData("for (int i = 0; i < count; i++) { s.X = n.Normal(s.X * (s.On ? 3 : 1), 1); } return s;", Sensor, "3")]
    [InlineData("bool on = count > 1; return new(on, on ? 5 * s.X : s.X);", Sensor, "5")]
    [InlineData("return s with { X = s.On ? Math.Sqrt(Math.Abs(s.X + 24)) : s.X };", Sensor, "2")]
    [InlineData("return s with { X = s.On ? double.Parse(\"5\") * s.X : s.X };", "", "2")]
    [InlineData("return s;", "[Measurement] public double Exact(S s, Noise n) => s.X;", "1")]
    public void Other_ways_to_write_a_model_give_its_mean(string move, string sensor, string mean)
    {
        const string Probe = """
            public static class Probe
            {
                public static double Run()
                {
                    var filter = new M.ImmFilter(new M());
                    filter.Predict(2);
                    return System.Math.Round(filter.Mean.X, 9);
                }
            }
            """;
        Assert.Equal(mean, new Build(Model(move, sensor), Probe).Run());
    }

    private static string Model(string move, string sensor) =>
        $$"""
            [StateSpaceModel(Filters.Imm)]
            public partial class M
            {
                public record struct S(bool On, double X);

                [Initial] public S Start(Noise n) => new(n.Bernoulli(0.25), n.Normal(1, 1));
                [Transition] public S Move(S s, int count, Noise n) { {{move}} }
                {{sensor}}
            }
            """;
}
