using System.Runtime.CompilerServices;
using ModelGen.Testing;

namespace ModelGen.Generator.Tests;

/// <summary>These show that output has changed, and what it costs. Other tests show that it is right.</summary>
public class SnapshotTests
{
    [ModuleInitializer]
    internal static void Initialize()
    {
        VerifySourceGenerators.Initialize();
        UseProjectRelativeDirectory("Printing/Snapshots");
        DiffEngine.DiffRunner.Disabled = true;
    }

    [Fact]
    public Task Robot() =>
        Verify(
            new Build(
                Repository
                    .Read("samples/Gallery/Examples/Robot.cs")
                    .Split("internal static class")[0]
                    .Replace("using ModelGen.Plots;", "")
            ).Driver
        );

    [Fact]
    public Task Bank() =>
        Verify(
                new Build(
                    """
                    [StateSpaceModel(Filters.EkfBank)]
                    public partial class Level
                    {
                        [Initial] public double Start(Noise noise) => noise.Normal(0, 10);
                        [Transition] public double Drift(double level, double dt, Noise noise) =>
                            noise.Normal(level, Math.Sqrt(dt));
                        [Measurement] public double Gauge(double level, Noise noise) => noise.Normal(level, 2);
                    }
                    """
                ).Driver
            )
            .IgnoreGeneratedResult(file => !file.HintName.Contains("Bank"));

    [Fact]
    public Task Loop() =>
        Verify(
                new Build(
                    """
                    [StateSpaceModel(Filters.Particle)]
                    public partial class Corridor(double[] depths)
                    {
                        [Initial] public double Start(Noise noise) => noise.Uniform(0, depths.Length);
                        [Transition] public double Walk(double x, Noise noise) =>
                            noise.Bernoulli(0.1) ? x : noise.Normal(x + 1, 0.2);

                        [LogLikelihood]
                        public double Pings(double x, ReadOnlySpan<double> pings)
                        {
                            if (x < 0 || x >= depths.Length) return double.NegativeInfinity;
                            double sum = 0;
                            foreach (double ping in pings) sum += LogDensity.Laplace(ping, depths[(int)x], 0.5);
                            return sum;
                        }
                    }
                    """
                ).Driver
            )
            .IgnoreGeneratedResult(file => !file.HintName.Contains("Particle"));
}
