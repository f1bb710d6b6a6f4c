namespace ModelGen.Generator.Tests;

/// <summary>Batches, forecasts and kept inputs mention each input's type in new ways.</summary>
public class InputTypeTests
{
    private const string Inputs = """
        double? maybe, Setting setting, T any, long big, decimal money, System.TimeSpan time, Mode mode,
        (double A, int B) pair, in System.Numerics.Vector3 vector, System.Span<double> span, double[,] grid,
        string? @class, System.Collections.Generic.List<double> list
        """;

    [Fact]
    public void An_input_of_a_sensor_or_of_the_initial_method_may_have_any_type()
    {
        var build = new Build(
            $$"""
            #nullable enable
            public record class Setting(double A);
            public enum Mode : byte { A, B, C }
            public ref struct Lens { public System.ReadOnlySpan<double> Values; }

            [StateSpaceModel(Filters.Ekf | Filters.EkfBank | Filters.Particle | Filters.Grid, AdvancedSampling = true)]
            public partial class M<T>
            {
                [Initial] public double Start({{Inputs}}, Noise n) => n.Normal(setting.A + span[0] + pair.B, 1);
                [Transition] public double Move(double x, Noise n) => n.Normal(x, 1);
                [Measurement] public double See(double x, {{Inputs}}, Lens lens, Noise n) =>
                    n.Normal(x + (maybe ?? 0) + lens.Values[0], 1);
            }
            """
        );
        Assert.NotEmpty(build.Emit());
    }

    [Fact]
    public void A_default_filter_that_the_model_cannot_have_takes_the_inputs_too()
    {
        var build = new Build(
            """
            [StateSpaceModel]
            public partial class M
            {
                [Initial] public bool Start(double chance, Noise n) => n.Bernoulli(chance);
                [Transition] public bool Move(bool isOn, Noise n) => isOn;
                [Measurement] public double See(bool isOn, Noise n) => n.Normal(isOn ? 1 : 0, 1);
            }
            """
        );
        Assert.NotEmpty(build.Emit());
        Assert.Contains("Ekf(M model, double chance, EkfOptions? options = null)", build.Generated);
    }
}
