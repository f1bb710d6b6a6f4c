using System.Globalization;

namespace ModelGen.Fuzz.Grammar;

/// <summary>
/// Writes a smooth model whose size, couplings, angles and noise are random. Those, and not the language, decide what
/// algebra the Gaussian filters get.
/// </summary>
internal sealed class CoupledModel
{
    private static readonly string[] Terms =
    [
        "$c * $x",
        "$c * $x",
        "$c * u * $x",
        "$c * Math.Sin($x)",
        "$c * Math.Cos($x) * Math.Tanh($x)",
        "$c * Math.Sqrt(1 + Math.Pow($x, 2))",
        "$c * Math.Atan2($x, 3 + Math.Cos($x))",
    ];

    private static readonly string[] Noises = ["$c * $w", "$c * $w * Math.Cos($x)", "$c * Math.Sin($w + $x)"];

    private readonly Dice dice;
    private readonly bool[] stateAngles;
    private readonly bool[] readingAngles;

    private CoupledModel(int seed, int size)
    {
        dice = new Dice(seed);
        stateAngles = [.. Enumerable.Range(0, size).Select(_ => dice.Chance(0.2))];
        readingAngles = [.. Enumerable.Range(0, dice.Between(1, 5)).Select(_ => dice.Chance(0.25))];
    }

    public static string Write(int seed, int size) => new CoupledModel(seed, size).Types();

    private static string List(int count, Func<int, string> item) =>
        string.Join(", ", Enumerable.Range(0, count).Select(item));

    private static string Record(string name, bool[] angles) =>
        $"public record struct {name}({List(angles.Length, i => $"{(angles[i] ? "[Angle] " : "")}double F{i}")});";

    private static string Normals(int count) => $"[{List(count, _ => "n.Normal(0, 1)")}]";

    private string Types()
    {
        int size = stateAngles.Length;
        int outputs = readingAngles.Length;
        int moveDraws = dice.Between(1, size);
        string moved = List(size, i => $"s.F{i} + {Sum(moveDraws)}");
        string seen = List(outputs, i => $"{Turn(i)} + 0.3 * w[{i}] + {Sum(outputs)}");
        return $$"""
            {{Record("Coupled", stateAngles)}}
            {{Record("Seen", readingAngles)}}

            [StateSpaceModel({{ProgramWriter.GaussianFilters}})]
            public partial class M
            {
                public const int MoveDraws = {{moveDraws}};

                public static Coupled Moved(Coupled s, double u, ReadOnlySpan<double> w) => new({{moved}});
                public static Seen Sensed(Coupled s, double u, ReadOnlySpan<double> w) => new({{seen}});

                [Initial] public Coupled Start(Noise n) => new({{List(size, _ => "n.Normal(0, 1)")}});
                [Transition] public Coupled Move(Coupled s, double u, int k, Noise n) => Moved(s, u, {{Normals(
                moveDraws
            )}});
                [Measurement] public Seen {{ProgramWriter.FamilySensor}}(Coupled s, double u, int k, Noise n) =>
                    Sensed(s, u, {{Normals(outputs)}});
            }
            """;
    }

    // An angle of the reading follows one of the state, if there is any.
    private string Turn(int output)
    {
        int angle = Array.IndexOf(stateAngles, true);
        return readingAngles[output] && angle >= 0 ? $"s.F{angle}" : Field();
    }

    private string Sum(int draws)
    {
        IEnumerable<string> terms = Enumerable.Range(0, dice.Between(1, 3)).Select(_ => dice.Pick(Terms));
        IEnumerable<string> noises = Enumerable.Range(0, dice.Between(0, 2)).Select(_ => dice.Pick(Noises));
        return Fill(string.Join(" + ", terms.Concat(noises)), draws);
    }

    private string Fill(string form, int draws)
    {
        string Hole(string rest) =>
            rest[0] switch
            {
                'c' => (0.01 * dice.Between(2, 12)).ToString("0.00", CultureInfo.InvariantCulture),
                'w' => $"w[{dice.Between(0, draws - 1)}]",
                _ => Field(),
            };
        string[] pieces = form.Split('$');
        return pieces[0] + string.Concat(pieces.Skip(1).Select(rest => Hole(rest) + rest[1..]));
    }

    // An angle is read through its sine, so that nothing jumps where it wraps.
    private string Field()
    {
        int field = dice.Between(0, stateAngles.Length - 1);
        return stateAngles[field] ? $"Math.Sin(s.F{field})" : $"s.F{field}";
    }
}
