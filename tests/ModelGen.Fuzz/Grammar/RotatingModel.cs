using System.Globalization;

namespace ModelGen.Fuzz.Grammar;

/// <summary>
/// Writes a model whose state and reading are a random mix of rotations, vectors and numbers, tied together by random
/// expressions. In a form, $Q, $V and $D are holes of those types, $N is a vector of draws and $c a small constant.
/// </summary>
internal sealed class RotatingModel(int seed)
{
    private const int MaxDepth = 3;

    private static readonly Dictionary<char, string> TypeNames = new()
    {
        ['Q'] = "Rotation",
        ['V'] = "Vector3d",
        ['D'] = "double",
    };

    private static readonly Dictionary<char, string[]> Forms = new()
    {
        ['Q'] =
        [
            "($Q * $Q)",
            "($Q * $Q)",
            "$Q.Inverse",
            "Rotation.Exp($c * $V)",
            "Rotation.Exp(0.7 * $V)",
            "Rotation.FromYawPitchRoll($D, $c * $D, 0.4)",
            "new Rotation(1.5, $c * $D, Math.Sin($D), -0.3)",
            "($D > 0.0191 ? $Q : $Q)",
            "Spun($Q, $V, (int)(8 * u))",
            "(new[] { $Q, $Q })[(int)(3 * u)]",
        ],
        ['V'] =
        [
            "($Q * $V)",
            "($Q * $V)",
            "($Q.Inverse * $V)",
            "($V - $c * $V)",
            "($c * $V.Cross($V))",
            "($V + new Vector3d(0, 0, 9)).Normalized",
            "(Rotation.Exp($c * $V) * Rotation.Exp($c * $V)).Log()",
            "new Vector3d($D, 0, u)",
            "($V with { Y = $D } / 2)",
        ],
        ['D'] =
        [
            "$V.X",
            "($c * Vector3d.Dot($V, $V))",
            "($V + 0.1 * Vector3d.UnitY).Length",
            "Math.Pow($Q.W, 2)",
            "Math.Sin($Q.Yaw)",
            "Math.Cos($Q.Roll)",
            "$Q.Pitch",
        ],
    };

    private static readonly Dictionary<char, string[]> Constants = new()
    {
        ['Q'] = ["Mount", "Rotation.Identity", "new Rotation(0, 0.6, 0, 0.8)"],
        ['V'] = ["Vector3d.UnitZ", "new Vector3d(0.3, -u, 1)", "Vector3d.Zero"],
        ['D'] = ["u", "0.7"],
    };

    private static readonly Dictionary<char, string[]> Noisy = new()
    {
        ['Q'] = ["$Q * Rotation.Exp(0.1 * $N)", "Rotation.Exp(0.1 * $N) * $Q", "$Q * Rotation.Exp($c * $V + 0.1 * $N)"],
        ['V'] = ["$V + 0.3 * $N", "$V + $Q * (0.3 * $N)"],
        ['D'] = ["$D + 0.3 * $N.X"],
    };

    private readonly Dice dice = new(seed);
    private string state = "";

    public string Write()
    {
        state = dice.Pick("Q", "QV", "VQ", "DQV", "QQ", "VQDQ", "VVQVV", "VD");
        string reading = dice.Pick("Q", "V", "QV", "DQ", "VV", "QQ");
        string start = string.Join(", ", state.Select(kind => $"n.Normal({Constants[kind][^1]}, 0.1)"));
        return $$"""
            {{Record("Coupled", state)}}
            {{Record("Seen", reading)}}

            [StateSpaceModel({{ProgramWriter.GaussianFilters}} | Filters.EkfBank | Filters.Particle)]
            public partial class M
            {
                public const int MoveDraws = {{WidthOf(state)}};

                private static readonly Rotation Mount = new(1, 2, -3, 0.5);

                private static Rotation Spun(Rotation q, Vector3d rate, int passes)
                {
                    for (int i = 0; i < passes; i++) q *= Rotation.Exp(0.05 * (q.Inverse * rate));
                    return q;
                }

                public static Coupled Moved(Coupled s, double u, ReadOnlySpan<double> w) => new({{Result(state)}});
                public static Seen Sensed(Coupled s, double u, ReadOnlySpan<double> w) => new({{Result(reading)}});

                [Initial] public Coupled Start(Noise n) => new({{start}});
                [Transition] public Coupled Move(Coupled s, double u, int k, Noise n) => Moved(s, u, {{Normals(
                state
            )}});
                [Measurement] public Seen {{ProgramWriter.FamilySensor}}(Coupled s, double u, int k, Noise n) =>
                    Sensed(s, u, {{Normals(reading)}});
            }
            """;
    }

    private static int WidthOf(string kinds) => kinds.Sum(kind => kind == 'D' ? 1 : 3);

    private static string Normals(string kinds) =>
        $"[{string.Join(", ", Enumerable.Repeat("n.Normal(0, 1)", WidthOf(kinds)))}]";

    private static string Record(string name, string kinds) =>
        $"public record struct {name}({string.Join(", ", kinds.Select((kind, i) => $"{TypeNames[kind]} F{i}"))});";

    private string Result(string kinds)
    {
        string Member(char kind, int i)
        {
            int first = WidthOf(kinds[..i]);
            string draws = $"new Vector3d(w[{first}], w[{first + 1}], w[{first + 2}])";
            string form = dice.Pick(Noisy[kind]).Replace("$N.X", $"w[{first}]").Replace("$N", draws);
            return Fill(form, depth: 0);
        }

        return string.Join(", ", kinds.Select(Member));
    }

    private string Expression(char kind, int depth)
    {
        if (depth < MaxDepth && dice.Chance(0.75 - 0.15 * depth))
        {
            return Fill(dice.Pick(Forms[kind]), depth + 1);
        }

        int[] fields = [.. Enumerable.Range(0, state.Length).Where(field => state[field] == kind)];
        return fields.Length > 0 && dice.Chance(0.8) ? $"s.F{dice.Pick(fields)}" : dice.Pick(Constants[kind]);
    }

    private string Fill(string form, int depth)
    {
        string Hole(char kind) =>
            kind == 'c'
                ? (0.01 * dice.Between(5, 25)).ToString("0.00", CultureInfo.InvariantCulture)
                : Expression(kind, depth);
        string[] pieces = form.Split('$');
        return pieces[0] + string.Concat(pieces.Skip(1).Select(rest => Hole(rest[0]) + rest[1..]));
    }
}
