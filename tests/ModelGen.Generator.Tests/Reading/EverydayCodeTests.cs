namespace ModelGen.Generator.Tests;

/// <summary>Code that people write without a thought is accepted, and means what it does in C#.</summary>
public class EverydayCodeTests
{
    [Fact]
    public void A_nullable_may_be_filled_in_and_changed_in_a_loop() =>
        Oracle.Agrees(
            """
            double? best = null, spare = s.A > 0 ? s.B : null;
            spare ??= s.C;
            for (int i = 0; i < k; i++) if (best is null || Math.Sin(i * s.A) > best) best = Math.Sin(i * s.A);
            return new(best ?? u, spare.Value, (best * spare).GetValueOrDefault(1));
            """
        );

    [Fact]
    public void A_long_counts_and_wraps_as_a_long() =>
        Oracle.Agrees(
            """
            long total = 3_000_000_000;
            for (long i = 0; i < k; i++) total += i * 1_000_000_007;
            ulong hash = unchecked((ulong)k * 0x9E3779B97F4A7C15);
            return new(total * s.A, (hash >> 40) * s.B, total % 7 + (uint)-k);
            """
        );

    [Fact]
    public void Select_with_an_index_and_Zip_are_loops() =>
        Oracle.Agrees(
            """
            double[] state = [s.A, s.B, s.C];
            double[] scaled = state.Select((x, i) => x * (i + 1)).ToArray();
            return new(
                weights.Zip(state, (w, x) => w * x).Sum(),
                scaled.Zip(weights).Sum(pair => pair.First * pair.Second),
                weights.Select((w, i) => w * Math.Pow(s.A, i)).Sum()
            );
            """,
            "double[] weights = [0.5, -1, 2, 4];"
        );

    [Fact]
    public void Queries_run_on_an_immutable_array() =>
        Oracle.Agrees(
            """
            return new(
                taps.Sum(tap => tap * s.A),
                taps.Where(tap => tap > s.B).Select(tap => tap * s.C).Sum(),
                taps.Skip(1).Reverse().Aggregate(s.A, (sum, tap) => sum * s.B + tap)
            );
            """,
            "System.Collections.Immutable.ImmutableArray<double> taps = [1, -2, 0.5];"
        );

    [Fact]
    public void A_method_may_call_itself_while_constants_decide() =>
        Oracle.Agrees(
            "return new(Power(s.A, 5), Legendre(4, s.B), 0);",
            """
            static double Power(double x, int n) => n == 0 ? 1 : x * Power(x, n - 1);
            static double Legendre(int n, double x) =>
                n switch { 0 => 1, 1 => x, _ => ((2 * n - 1) * x * Legendre(n - 1, x) - (n - 1) * Legendre(n - 2, x)) / n };
            """
        );

    [Fact]
    public void An_iteration_may_stop_when_it_has_converged() =>
        Oracle.Agrees(
            """
            var p = new double[4];
            for (int pass = 0; pass < 10_000; pass++)
            {
                var next = new double[4];
                double change = 0;
                for (int i = 0; i < 4; i++)
                {
                    next[i] = phi[i / 2] * phi[i % 2] * p[0] + u;
                    change = Math.Max(change, Math.Abs(next[i] - p[i]));
                }

                p = next;
                if (change < 1e-14) break;
            }

            return new(p[0] * s.A, p[3] * s.B, s.C);
            """,
            "double[] phi = [0.5, 0.2];"
        );

    [Fact]
    public void A_long_constant_loop_stays_a_loop() =>
        Oracle.Agrees(
            """
            for (int i = 0; i < 245; i++) for (int j = 0; j < 200; j++) s.A = s.A * 0.9999 + 0.0001;
            return s;
            """
        );

    [Fact]
    public void A_parameter_object_and_a_dictionary_may_be_read() =>
        Oracle.Agrees(
            """
            return new(s.A * setup.Wheel.Radius, s.B * setup.Gains["left"], setup.Name.Length * s.C);
            """,
            """
            record Wheel(double Radius);
            class Setup
            {
                public Wheel Wheel { get; init; } = new(0.3);
                public Dictionary<string, double> Gains { get; } = new() { ["left"] = 2 };
                public string Name = "rover";
            }
            Setup setup = new();
            """
        );

    [Theory]
    [InlineData("System.Numerics.Complex.Abs(1 + System.Numerics.Complex.Exp(new(s.A, s.B)))")]
    [InlineData("double.ScaleB(s.B, k) + (double)Math.Round((decimal)k / 3, 2) * s.A")]
    [InlineData("(TimeSpan.FromSeconds(u) * 2).TotalMinutes * s.A + new DateTime(2020, 1, 6).AddDays(k).DayOfYear")]
    [InlineData("knots[Math.Clamp(~Array.BinarySearch(knots, s.A), 0, 2)] * s.A")]
    [InlineData("gains.TryGetValue(k, out double gain) ? gain * s.A : gains.Values.Sum() * s.B")]
    [InlineData("grid.Cast<double>().ToArray()[k % 4] * s.A")]
    public void A_member_of_dotnet_is_read_or_left_as_a_call(string expression) =>
        Oracle.Agrees(
            $"return s with {{ A = {expression} }};",
            """
            double[] knots = [-1, 0.5, 2];
            double[,] grid = { { 1, 2 }, { 3, 4 } };
            Dictionary<int, double> gains = new() { [3] = 2 };
            """
        );

    [Fact]
    public void List_patterns_and_spreads_have_their_meaning() =>
        Oracle.Agrees(
            """
            double[] pair = [s.A, s.B];
            double[] all = [.. pair, s.C];
            return all is [> 0, .., var last] ? new(last, all[1], 0) : new(all.Length, all[^1], all[0]);
            """
        );

    [Fact]
    public void A_matrix_helper_may_size_its_result_from_its_arguments() =>
        Oracle.Agrees(
            """
            double[,] turn = { { Math.Cos(s.C), -Math.Sin(s.C) }, { Math.Sin(s.C), Math.Cos(s.C) } };
            double[] turned = Times(turn, Times(turn, [s.A, s.B]));
            return new(turned[0], turned[1], s.C);
            """,
            """
            static double[] Times(double[,] matrix, double[] vector)
            {
                var result = new double[matrix.GetLength(0)];
                for (int row = 0; row < result.Length; row++)
                    for (int column = 0; column < vector.Length; column++)
                        result[row] += matrix[row, column] * vector[column];
                return result;
            }
            """
        );
}
