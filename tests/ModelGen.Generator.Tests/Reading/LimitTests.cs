using System.Globalization;
using Microsoft.CodeAnalysis;

namespace ModelGen.Generator.Tests;

/// <summary>
/// A model within the limits builds, with output that follows its work. One beyond them is told where.
/// </summary>
public class LimitTests
{
    private const string Network = """
        [InlineArray(60)] public struct S { double e; }

        [StateSpaceModel(Filters.Ekf)]
        public partial class M
        {
            public double[,] W = new double[60, 60];
            [Initial] public S Start(Noise n) => default;
            [Transition] public S ⟦Move⟧(S s, Noise n)
            {
                for (int layer = 0; layer < 3; layer++)
                {
                    S next = default;
                    for (int i = 0; i < 60; i++)
                    {
                        for (int j = 0; j < 60; j++) next[i] += W[i, j] * s[j];
                        next[i] = Math.Tanh(next[i]);
                    }

                    s = next;
                }

                return s;
            }
        }
        """;

    [Fact]
    public void Derivatives_that_are_too_large_are_refused_at_their_method() =>
        DiagnosticTests.Reports("MG0014", Network, "'Move' needs more than 600000 operations for its derivatives");

    [Fact]
    public void Output_grows_with_the_entries_that_are_not_zero()
    {
        static int Size(int fields) => new Build(
                $$"""
                [InlineArray({{fields}})] public struct Z { double e; }

                [StateSpaceModel(Filters.Ekf | Filters.Particle)]
                public partial class M
                {
                    [Initial] public double Start(Noise n) => n.Normal(0, 1);
                    [Transition] public double Move(double x, Noise n) => n.Normal(x, 1);
                    [Measurement] public Z See(double x, Noise n)
                    {
                        Z z = default;
                        for (int i = 0; i < {{fields}}; i++) z[i] = n.Normal(x * i, 1);
                        return z;
                    }
                }
                """
            ).Generated.Length;

        // Twice the fields would give four times the output if the covariance's zeros were written.
        Assert.InRange((double)Size(256) / Size(128), 1.5, 2.2);
    }

    [Fact]
    public void A_large_method_has_its_slopes_generated_once()
    {
        string source = Oracle.Model(
            """
            double[] terms = new double[1400];
            for (int i = 0; i < 40; i++)
                for (int j = 0; j < 35; j++)
                    terms[35 * i + j] = Math.Sin(0.002 * (35 * i + j) * s.A + s.B * u) * s.C;
            double sum = 0;
            for (int i = 0; i < 40; i++) for (int j = 0; j < 35; j++) sum += terms[35 * i + j];
            return s with { A = sum / 1400 };
            """
        );
        var build = new Build(source);
        Assert.Contains("StateJacobian.Fill", build.Generated);
        Assert.Equal("", build.Run());
    }

    [Fact]
    public void A_mixture_of_the_most_alternatives_has_its_density()
    {
        string actual = new Build(
            """
            [StateSpaceModel(Filters.Particle)]
            public partial class M
            {
                [Initial] public double Start(Noise n) => 0.5;
                [Transition] public double Move(double x, Noise n) => x;
                [Measurement] public double See(double x, Noise n)
                {
                    for (int i = 0; i < 10; i++) if (n.Bernoulli(0.1)) x += i + 1;
                    return n.Normal(x, 1);
                }
            }

            public static class Probe
            {
                public static double Run() => new M.ParticleFilter(new M()).ScoreSee(7).LogLikelihood;
            }
            """
        ).Run();

        static double Term(int subset)
        {
            int[] chosen = [.. Enumerable.Range(0, 10).Where(i => (subset >> i & 1) == 1)];
            double residual = 7 - 0.5 - chosen.Sum(i => i + 1);
            double probability = Math.Pow(0.1, chosen.Length) * Math.Pow(0.9, 10 - chosen.Length);
            return probability * Math.Exp(-residual * residual / 2) / Math.Sqrt(Math.Tau);
        }

        double expected = Math.Log(Enumerable.Range(0, 1024).Sum(Term));
        Assert.Equal(expected, double.Parse(actual, CultureInfo.InvariantCulture), 1e-11);
    }

    [Fact]
    public void The_stages_after_reading_stop_when_they_are_cancelled()
    {
        Compilation compilation = Build.Compile(Oracle.Model("return s;"));
        ReadResult read = Pipeline.Read(compilation.GetTypeByMetadataName("Test.M")!, compilation, default);
        Assert.Throws<OperationCanceledException>(() => Pipeline.Write(read.Model!, new CancellationToken(true)));
        Assert.NotEmpty(Pipeline.Write(read.Model!, default).Files);
    }

    [Fact]
    public void Reading_stops_when_it_is_cancelled()
    {
        Compilation compilation = Build.Compile(Oracle.Model("return s;"));
        INamedTypeSymbol model = compilation.GetTypeByMetadataName("Test.M")!;
        Assert.Throws<OperationCanceledException>(() => Pipeline.Read(model, compilation, new CancellationToken(true)));
    }
}
