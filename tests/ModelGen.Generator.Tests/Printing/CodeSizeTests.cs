using System.Text.RegularExpressions;

namespace ModelGen.Generator.Tests;

/// <summary>A build's time and memory follow the size of the generated code.</summary>
public class CodeSizeTests
{
    [Fact]
    public void Many_sensors_share_a_bounded_amount_of_algebra()
    {
        // Written out for every filter, these would take over 30 MB.
        IEnumerable<int> fields = Enumerable.Range(0, 14);
        string Dense(int seed) => string.Join(" + ", fields.Select(i => $"0.{seed + 1}{i + 1} * s.F{i}"));
        string Sensor(int k) =>
            $"[Measurement] public R See{k}(S s, Noise n) => new({List(5, i => $"n.Normal({Dense(5 * k + i)}, 1)")});";
        string model = $$"""
            [StateSpaceModel(Filters.Ekf | Filters.EkfBank | Filters.SquareRootEkf | Filters.Ukf)]
            public partial class M
            {
                public record struct S({{List(14, i => $"double F{i}")}});
                public record struct R({{List(5, i => $"double Z{i}")}});
                [Initial] public S Start(Noise n) => new({{List(14, _ => "n.Normal(0, 1)")}});
                [Transition] public S Move(S s, Noise n) => new({{List(14, i => $"n.Normal(s.F{i}, 1)")}});
                {{string.Concat(Enumerable.Range(0, 16).Select(Sensor))}}
            }
            """;

        string generated = string.Concat(
            Build.NewDriver().RunGenerators(Build.Compile(model)).GetRunResult().GeneratedTrees
        );

        Assert.InRange(generated.Length, 1_000_000, 9_000_000);
        Assert.Contains("MoveOnFactor", generated, StringComparison.Ordinal);
    }

    [Fact]
    public void A_table_is_checked_once_for_each_row_and_column_and_not_for_each_entry()
    {
        const int Size = 8;
        string Row(int i) => string.Join(" + ", Enumerable.Range(0, Size).Select(j => $"A[{i}, {j}] * s.F{j}"));
        string model = $$"""
            [StateSpaceModel(Filters.Particle)]
            public partial class M
            {
                public double[,] A = new double[{{Size}}, {{Size}}];
                public record struct S({{List(Size, i => $"double F{i}")}});
                [Initial] public S Start(Noise n) => default;
                [Transition] public S Move(S s, Noise n) => new({{List(Size, Row)}});
            }
            """;

        // The filter has the checks, and so has the Jacobian.
        int checks = Regex.Count(new Build(model).Generated, "has an index outside");

        Assert.InRange(checks, 2 * Size, 2 * 2 * Size);
    }

    private static string List(int count, Func<int, string> item) =>
        string.Join(", ", Enumerable.Range(0, count).Select(item));
}
