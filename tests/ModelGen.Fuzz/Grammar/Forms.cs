namespace ModelGen.Fuzz.Grammar;

/// <summary>An expression with holes, and what a program needs in order to use it.</summary>
internal sealed record Form(string Text, Features Needs = Features.None);

/// <summary>
/// The productions for built-in types; <see cref="Holes"/> explains the holes. Results stay of order one. Comparisons
/// and casts have odd offsets, so that equal values, which rounding could order either way, are never on a jump.
/// </summary>
internal static class Forms
{
    private static readonly Form[] Reals =
    [
        new("($R + $R)"),
        new("($R + $R)"),
        new("($R - $R)"),
        new("($R - 0.5 * $R)"),
        new("(0.3 * $R * $R)"),
        new("($R / (1.5 + Math.Abs($R)))"),
        new("Math.Sin($R)"),
        new("Math.Atan2($R, 2 + Math.Cos($R))"),
        new("Math.Asinh($R)"),
        new("(Rotation.Exp(new Vector3d($R, 0.4, $R)).Inverse * new Vector3d(0.3, $R, 1).Normalized).Z"),
        new("Math.Log2(Math.Cosh(Math.Tanh($R)) + Math.Cbrt(2 + Math.Sin($R)))"),
        new("Math.Pow(double.Hypot(1.5, Math.Sinh(Math.Cos($R))), Math.Sin($R))"),
        new("Math.Max($R - 0.0211, $R)"),
        new("Math.Clamp($R, -1.01, 1.03)"),
        new("(0.2 * ($I % 9))"),
        new("($r += $R)"),
        new("($r *= Math.Cos($R))"),
        new("($r++)"),
        new("(--$r)"),
        new("($R is var $x && $x > 0.0173 ? Math.Log($x + 0.5) + Math.Sqrt($x) : $R)"),
        new("($I switch { 0 or 2 => $R, < 0 => $R, _ => $R })"),
        new("(($R, $B) switch { ( > 0.317, true) => $R, (var $x, false) when $B => $x, _ => $R })"),
        new("(0.2 * ($L % 11))", Features.OtherIntegers),
        new("($N ?? $R)", Features.Nullables),
        new("($n ??= $R)", Features.Nullables),
        new("$N.GetValueOrDefault($R)", Features.Nullables),
        new("($N is { } $x ? $x : $R)", Features.Nullables),
        new("$F($R)", Features.Delegates),
        new("$F($R)", Features.Delegates),
        new("$F.Invoke($R)", Features.Delegates),
        new("$A[$i]", Features.Arrays),
        new("$A[^1]", Features.Arrays),
        new("$A.AsSpan(1)[$I & 1]", Features.Arrays),
        new("$A.Sum()", Features.Arrays),
        new("$A.Select($f).Max()", Features.Arrays | Features.Delegates),
        new("$A.Select(($x, $y) => $x * $y).Average()", Features.Arrays),
        new("$A.Zip($A, ($x, $y) => $x - 0.5 * $y).Sum()", Features.Arrays),
        new("Enumerable.Range(0, $I & 3).Sum($x => $F($x))", Features.Delegates),
        new("$A[$I & 3]", Features.Arrays | Features.Hazards),
        new("$N.Value", Features.Nullables | Features.Hazards),
        new("($R > -1.713 ? $R : throw new InvalidOperationException())", Features.Hazards),
    ];

    private static readonly Form[] Integers =
    [
        new("($I + $I)"),
        new("($I - $I)"),
        new("unchecked($I * $I)"),
        new("($I / 2)"),
        new("($I % 3)"),
        new("($I ^ $I)"),
        new("($I >> 1)"),
        new("((int)($R + 0.0123))"),
        new("((int)Math.Floor($R + 0.0123))"),
        new("($k++)"),
        new("(--$k)"),
        new("($k += $I)"),
        new("($I is var $x && $x != 0 ? 7 / $x : $I)"),
        new("(unchecked($I * 1000000007) % 13)", Features.OtherIntegers),
        new("unchecked((int)$L % 1000)", Features.OtherIntegers),
        new("($Y + $Y)", Features.OtherIntegers),
        new("((int)$E)", Features.OtherIntegers),
        new("$A.Count($x => $x > 0.0171)", Features.Arrays),
        new("($I is var $x ? 7 % $x : 0)", Features.Hazards),
        new("($I is var $x ? checked($x * 500000000) % 7 : 0)", Features.Hazards),
    ];

    private static readonly Form[] Booleans =
    [
        new("($R + 0.0171 < $R)"),
        new("($R > 0.0191)"),
        new("($R < 0.613)"),
        new("($I == $I)"),
        new("($I >= $I)"),
        new("($B && $B)"),
        new("($B || $B)"),
        new("($B ^ $B)"),
        new("($B & !$B)"),
        new("($R is > -0.513 and < 1.117)"),
        new("($E is Mode.Low or Mode.High)", Features.OtherIntegers),
        new("($L > $I)", Features.OtherIntegers),
        new("($N > 0.0171)", Features.Nullables),
        new("$N.HasValue", Features.Nullables),
        new("($A == $A)", Features.Arrays),
        new("$A.Any($x => $F($x) > 0.0171)", Features.Arrays | Features.Delegates),
    ];

    private static readonly Form[] Longs =
    [
        new("((long)$I)"),
        new("($L + $I)"),
        new("($L / 3)"),
        new("($L % 1000 * 100000007L)"),
    ];

    private static readonly Form[] Bytes = [new("unchecked((byte)$I)"), new("unchecked((byte)($Y + 200))")];

    private static readonly Form[] Modes = [new("((Mode)($I & 3))"), new("($E | $E)"), new("($E + 1)")];

    private static readonly Form[] Nullables =
    [
        new("($B ? (double?)$R : null)"),
        new("($N + $R)"),
        new("($N - $N)"),
        new("($N ?? $N)"),
        new("(($B ? $A : null)?[$i])", Features.Arrays),
        new("(($B ? $F : null)?.Invoke($R))", Features.Delegates),
    ];

    private static readonly Form[] Arrays = [new("$A.Select($f).ToArray()", Features.Delegates)];

    public static IEnumerable<Form> Of(DataType type) =>
        type.Name switch
        {
            "double" => Reals,
            "int" => Integers,
            "bool" => Booleans,
            "long" => Longs,
            "byte" => Bytes,
            "Mode" => Modes,
            "double?" => Nullables,
            "double[]" => Arrays,
            _ => [],
        };
}
