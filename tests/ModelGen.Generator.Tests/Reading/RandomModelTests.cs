using System.Globalization;
using CsCheck;

namespace ModelGen.Generator.Tests;

/// <summary>Random methods from the accepted language. Set MODELGEN_RANDOM_MODELS for a longer run.</summary>
public class RandomModelTests
{
    private const int Batch = 10;

    private const string Members = """
        double[] Table = [0.5, -1.25, 2, 0.125]; double Scale { get; set; } = 0.75;
        static double Soft(double x, double knee = 1.5)
        {
            if (x > knee) return knee + 0.1 * x;
            return x < -knee ? -knee : x;
        }
        static void Turn(ref double x, ref double y, in double by, out double size)
        {
            (x, y) = (x * Math.Cos(by) - y * Math.Sin(by), x * Math.Sin(by) + y * Math.Cos(by));
            size = Math.Sqrt(1 + x * x);
        }
        """;

    // Every form keeps its result of order one, so that rounding cannot grow into a false alarm.
    private static readonly string[] Reals =
    [
        "({R} + {R})",
        "({R} - {R})",
        "(0.3 * {R} * {R})",
        "({R} / (1.5 + Math.Abs({R})))",
        "(-{R})",
        "Math.Sin({R})",
        "Math.Cos({R})",
        "Math.Atan({R})",
        "Math.Tanh(0.3 * {R})",
        "Math.Exp(Math.Sin({R}))",
        "Math.Log(1.1 + Math.Pow({R}, 2))",
        "Math.Sqrt(0.3 + Math.Abs({R}))",
        "Math.Atan2({R}, 2 + Math.Cos({R}))",
        "Math.Pow(1.5 + Math.Sin({R}), Math.Cos({R}))",
        "Math.Min({R}, 0.0137 + {R})",
        "Math.Max({R} - 0.0211, {R})",
        "Math.Clamp({R}, -1.01, 1.03)",
        "({B} ? {R} : {R})",
        "Soft({R})",
        "Soft(knee: 0.77, x: {R})",
        "ModelMath.Sinc({R})",
        "(0.2 * ({I} % 9))",
        "Table[{I} & 3]",
        "v[{I} & 1]",
        "Noise.None.Laplace({R}, 1)",
        "({R} is var x{N} && x{N} > 0.0173 ? Math.Log(x{N} + 0.5) + Math.Sqrt(x{N}) : 0.4)",
        "({I} switch { 0 or 2 => {R}, < 0 => {R}, _ => 0.9 })",
    ];

    private static readonly string[] Integers =
    [
        "({I} + {I})",
        "({I} - {I})",
        "({I} * {I})",
        "({I} / 2)",
        "({I} % 3)",
        "({I} ^ {I})",
        "({I} >> 1)",
        "(int)({R} + 0.0123)",
        "({B} ? {I} : {I})",
    ];

    private static readonly string[] Booleans =
    [
        "({R} + 0.0171 < {R})",
        "({I} == {I})",
        "({I} >= {I})",
        "({B} && {B})",
        "({B} || {B})",
        "({B} ^ {B})",
        "(!{B})",
        "({R} is > -0.513 and < 1.117)",
    ];

    private static readonly string[] Statements =
    [
        "a = {R};",
        "b = 0.5 * b + {R};",
        "s.C = {R};",
        "s = s with { A = {R} };",
        "(a, b) = (b, {R});",
        "v[{I} & 1] = {R};",
        "m = {I} % 50;",
        "flag = {B};",
        "a += 0.2 * {R};",
        "m++;",
        "Turn(ref a, ref v[0], {R}, out b);",
        "if ({B}) { {S} }",
        "if ({B}) { {S} {S} } else { {S} }",
        "if ({B}) return new(a, {R}, b);",
        "for (int i{N} = 0; i{N} < 2; i{N}++) { {S} m += i{N}; }",
        "for (int i{N} = 0; i{N} < k % 4; i{N}++) { {S} {S} }",
        "for (int i{N} = 0; i{N} < ({I} & 3); i{N}++) { if ({B}) continue; {S} if ({B}) break; {S} }",
        "{ int left{N} = 3; while (left{N}-- > 0 && {B}) { {S} } }",
        "foreach (double t{N} in Table) { a = 0.5 * a + 0.1 * t{N} * {R}; }",
        "switch ({I}) { case 0: {S} break; case > 1 when {B}: {S} break; default: {S} break; }",
    ];

    [Fact]
    public void Every_generated_form_agrees_with_the_plain_method()
    {
        int models = int.Parse(
            Environment.GetEnvironmentVariable("MODELGEN_RANDOM_MODELS") ?? (Effort.IsThorough ? "40" : "10"),
            CultureInfo.InvariantCulture
        );
        Gen<string> bodies = Of('S', 4)
            .Array[2, 5]
            .Select(statements =>
                $$"""
                    double a = s.A, b = s.B;
                    int m = k;
                    bool flag = s.C > 0;
                    double[] v = [s.C, u];
                    {{string.Join(" ", statements)}}
                    return new(n.Normal(a + s.A, 0), b + v[1] + (flag ? s.C : m), v[0]);
                    """
            );
        var faults = new List<string>();
        for (uint first = 0; first < models; first += Batch)
        {
            string[] batch =
            [
                .. Enumerable
                    .Range(0, Batch)
                    .Select(i =>
                        Number(bodies.Generate(new PCG(1, (first + (uint)i + 1) * 0x9E3779B97F4A7C15), null, out _))
                    ),
            ];
            string result = new Build([
                .. batch.Select((body, i) => Oracle.Model(body, Members, $"Model{first + i}")),
            ]).Run();
            faults.AddRange(
                batch
                    .Index()
                    .Where(body => result.Contains($"Model{first + body.Index} at"))
                    .Select(body => $"{result}{body.Item}")
            );
        }

        string shortest = string.Join("\n", faults.OrderBy(fault => fault.Length).Take(3));
        Assert.True(faults.Count == 0, $"{faults.Count} models disagree. The shortest:\n{shortest}");
    }

    private static Gen<string> Of(char kind, int depth)
    {
        Gen<string> leaf = OneOf(
            kind switch
            {
                'R' => ["a", "b", "s.A", "s.B", "s.C", "u", "gain", "Scale", "0.7", "v[1]"],
                'I' => ["k", "m", "1", "3"],
                'B' => ["flag", "(u > 0)", "(a > 0.0191)", "(k == 3)"],
                _ => (string[])["a = 0.6 * a + s.B;", "b -= 0.3 * u;", "m += 2;"],
            }
        );
        string[] forms = kind switch
        {
            'R' => Reals,
            'I' => Integers,
            'B' => Booleans,
            _ => Statements,
        };
        return depth == 0
            ? leaf
            : Gen.Frequency(
                (kind == 'S' ? 0 : 1, leaf),
                (3, OneOf(forms).SelectMany(form => Fill(form.Replace("{N}", $"«{depth}»"), depth - 1)))
            );
    }

    private static Gen<string> OneOf(string[] forms) => Gen.Int[0, forms.Length - 1].Select(i => forms[i]);

    private static Gen<string> Fill(string form, int depth)
    {
        int at = Enumerable
            .Range(0, form.Length)
            .FirstOrDefault(i => form.AsSpan(i) is ['{', 'R' or 'I' or 'B' or 'S', '}', ..], -1);
        return at < 0
            ? Gen.Const(form)
            : Gen.Select(Of(form[at + 1], depth), Fill(form[(at + 3)..], depth), (part, rest) =>
                form[..at] + part + rest
            );
    }

    // A variable is marked with its depth, and each declaration at that depth starts a new one.
    private static string Number(string body)
    {
        var numbers = new Dictionary<string, int>();
        int next = 0;
        return System.Text.RegularExpressions.Regex.Replace(body, @"((?:int|var|double) )?(\w+)(«\d»)", match =>
        {
            string key = match.Groups[2].Value + match.Groups[3].Value;
            numbers[key] = match.Groups[1].Success ? next++ : numbers[key];
            return $"{match.Groups[1].Value}{match.Groups[2].Value}{numbers[key]}";
        });
    }
}
