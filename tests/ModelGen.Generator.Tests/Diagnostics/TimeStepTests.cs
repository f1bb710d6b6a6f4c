namespace ModelGen.Generator.Tests;

/// <summary>In each source, ⟦ and ⟧ mark where the diagnostic belongs.</summary>
public class TimeStepTests
{
    private const string Move = "[Transition] double Move(double x, [TimeStep] double dt, Noise n) => x + dt;";

    [Theory]
    [InlineData("double x, [TimeStep] float ⟦dt⟧", "its type is 'float', and stamps are doubles. Make it a double")]
    [InlineData("double x, [TimeStep] TimeSpan ⟦dt⟧", "Make it a double")]
    [InlineData("double x, [TimeStep] double a, [TimeStep] double ⟦b⟧", "'a' already is. Keep the attribute on one")]
    [InlineData("[TimeStep] double ⟦x⟧, double dt", "it is not an input of the [Transition] method")]
    public void The_time_step_is_one_double_input(string parameters, string message) =>
        DiagnosticTests.Reports("MG0024", Model($"[Transition] double Move({parameters}, Noise n) => x;"), message);

    [Theory]
    [InlineData("[Measurement] double See(double x, [TimeStep] double ⟦age⟧, Noise n) => n.Normal(x, 1);")]
    [InlineData("double Helper([TimeStep] double ⟦dt⟧) => dt;")]
    public void The_time_step_belongs_to_the_transition(string member) =>
        DiagnosticTests.Reports("MG0024", Model(Move + member), "Move the attribute");

    [Fact]
    public void The_name_Timeline_is_taken_only_from_a_model_with_a_time_step()
    {
        DiagnosticTests.Reports("MG0015", Model(Move + "public int ⟦Timeline⟧ => 1;"), "Rename it");
        new Build(Model(Move.Replace("[TimeStep]", "") + "public int Timeline => 1;")).Emit();
    }

    [Fact]
    public void A_ref_struct_that_cannot_be_copied_is_refused() =>
        DiagnosticTests.Reports("MG0005", Sensor("ReadOnlySpan<string> ⟦input⟧"), "Pass an array");

    [Theory]
    [InlineData("Map", "public class Map { public double X { get; set; } }")]
    [InlineData("Scan", "public record struct Scan(double[] Ranges);")]
    [InlineData("Outer", "public record Inner(List<int> Ids); public record Outer(Inner Inner);")]
    [InlineData("double[][]", "")]
    [InlineData("object", "")]
    [InlineData("Func<double>", "")]
    [InlineData("IEnumerable<double>", "")]
    public void An_input_that_may_change_before_a_replay_draws_a_warning(string type, string declaration)
    {
        DiagnosticTests.Reports("MG0025", Sensor(type + " ⟦input⟧", declaration), "a replay sees any later change");
        new Build(Sensor(type + " input", declaration)).Emit();
    }

    [Fact]
    public void Inputs_of_any_type_and_name_compile()
    {
        const string Declarations = """
            public enum Mode : long { A, B }
            public record Link(double X, Link? Next, string Name, int? Count, Guid Id);
            public readonly struct Hidden(double a, byte b) { public double Sum => a + b; }
            public struct Empty;
            [InlineArray(3)] public struct Three { float first; }
            public record struct Nested(Three Three, (int, double) Pair, bool Flag);
            public struct Time { public double X; }
            [LogLikelihood] double Odds(double x) => -x * x;
            """;
        const string Inputs = """
            Link call, Hidden item, Empty filter, Nested sensor, Time time, Span<Nested> stamp, Empty[] gate,
            DateTime reading, in decimal inputs, ulong @class, System.Numerics.Vector3? arguments, string? start,
            System.Collections.Immutable.ImmutableArray<Link> links, Mode mode, nint size
            """;
        var build = new Build(Sensor(Inputs, Declarations).Replace("Filters.Ekf", "Filters.Particle"));
        build.Emit();
        Assert.Empty(build.Advice);
    }

    [Fact]
    public void A_generic_model_with_no_sensors_and_optional_inputs_has_a_timeline() =>
        new Build(
            """
            public class Timeline;

            [StateSpaceModel]
            public partial class M<T> where T : unmanaged
            {
                [Initial] double Start(Noise n) => n.Normal(0, 1);

                [Transition]
                double Move(double x, [TimeStep] double time, Noise n, double start = 1, T filter = default,
                    ReadOnlySpan<double> capacity = default, global::Timeline? call = null) => x + time * start;
            }
            """
        ).Emit();

    [Fact]
    public void A_batch_compiles_with_any_names_and_with_only_a_bank() =>
        new Build(
            Sensor("double readings, (int A, float) count, bool results, double time, double[] method, string call")
                .Replace("Filters.Ekf", "Filters.EkfBank")
        ).Emit();

    [Fact]
    public void A_blind_sensor_is_found_through_a_timeline() =>
        DiagnosticTests.Reports(
            "MG0022",
            Model(
                Move
                    + """
                    [Measurement] double Spread(double x, Noise n) => n.Normal(0, Math.Exp(x));
                    void Use() => new Timeline(⟦new Ekf(this)⟧, 0, 1).UpdateSpread(1, 2);
                    """
            ),
            "cannot learn from 'Spread'"
        );

    private static string Model(string members) =>
        $$"""
            [StateSpaceModel(Filters.Ekf)]
            public partial class M { [Initial] double Start(Noise n) => n.Normal(0, 1); {{members}} }
            """;

    private static string Sensor(string inputs, string declarations = "") =>
        Model($"{Move} {declarations} [Measurement] double See(double x, {inputs}, Noise n) => n.Normal(x, 1);");
}
