namespace ModelGen.Fuzz.Grammar;

/// <summary>
/// Writes draws. A guarded one has a parameter that is valid only where its guard holds, so it must leave no trace
/// elsewhere.
/// </summary>
internal static class RandomDraws
{
    private const string Location = "2 * Math.Sin($R)";
    private const string Scale = "0.8 + 0.4 * Math.Sin($R)";
    private const string Probability = "0.5 + 0.4 * Math.Sin($R)";

    // Binds $x in (-2, 2), and holds where it is a probability that is not too small to be a scale.
    private const string Guard = "2 * Math.Sin($R) is var $x && $x > 0.2171 && $x < 0.9713";

    private static readonly string[] Exact =
    [
        "n.Normal($R, 0)",
        "n.Laplace($R, 0)",
        "($R is var $x && $x > 0.0173 ? n.Normal($R, Math.Min($x, 0)) : $R)",
    ];

    private static readonly string[] Continuous =
    [
        $"n.Normal({Location}, {Scale})",
        $"n.Laplace({Location}, {Scale})",
        $"n.StudentT({Location}, {Scale}, 5)",
        $"n.Uniform(-1.5, {Scale})",
        $"n.Exponential({Scale})",
        $"n.Gamma(2.5, {Scale})",
        "n.LogNormal(0.5 * Math.Sin($R), 0.5)",
        $"({Location} - 0.7 * n.Normal(0, 1) + n.Normal(0.3, {Scale}))",
        $"({Location} - 1.5 * n.Exponential({Scale}))",
        $"n.Normal({Location}, 0.9 * Math.Exp(0.4 * Math.Sin($R)))",
        $"n.Normal({Location}, Math.Sqrt({Scale}))",
        $"n.Laplace({Location}, Math.Pow({Scale}, 0.7) / Math.Exp(0.2 * Math.Sin($R)))",
        $"n.StudentT({Location}, $B ? 0.6 : 1.1, 5)",
        $"n.Gamma(2 + {Scale}, Math.Exp(0.3 * Math.Sin($R) - 0.5))",
        "Math.Exp(n.Normal(0.5 * Math.Sin($R), 0.5))",
    ];

    private static readonly string[] GuardedContinuous =
    [
        "n.Normal(0.5, $x)",
        "n.Exponential($x)",
        "n.Uniform(0, 2 * $x)",
        "n.Normal(Math.Log($x), Math.Sqrt($x))",
    ];

    public static string Draw(this Scope scope)
    {
        if (scope.Draws == Draws.Exact)
        {
            return scope.Fill(scope.Dice.Pick(Exact));
        }

        string text = scope.Dice.Pick(Number(scope.Dice, 1), $"({Choice(scope.Dice)} ? $R : $R)");
        return scope.Fill(text);
    }

    /// <summary>A reading with a derivable density: a mixture, chosen by the state or by choices.</summary>
    public static string Reading(this Scope scope, DataType type, int depth)
    {
        Dice dice = scope.Dice;
        if (depth == 0 || dice.Chance(0.25))
        {
            return scope.Fill(Outcome(dice, type));
        }

        string Other() => scope.Reading(type, depth - 1);
        return dice.Try(
            new(2, () => $"({scope.Fill("$B")} ? {Other()} : {Other()})"),
            new(3, () => $"({scope.Fill(Choice(dice))} ? {Other()} : {Other()})"),
            new(2, () => scope.Fill($"({Guard} ? {Guarded(dice, type)} : ") + Other() + ")"),
            new(1, () => $"({scope.Fill(Category())} switch {{ 0 => {Other()}, _ => {Other()} }})")
        )!;
    }

    private static string Number(Dice dice, int depth) =>
        depth > 0 && dice.Chance(0.4)
            ? $"({Guard} ? {dice.Pick(GuardedContinuous)} : {Number(dice, depth - 1)})"
            : dice.Pick([.. Continuous, $"(0.3 * n.Poisson({Scale}))", $"(0.5 * {Category()})"]);

    private static string Outcome(Dice dice, DataType type) =>
        type.Name switch
        {
            "double" => dice.Pick(Continuous),
            "int" => dice.Pick(
                $"n.Poisson({Scale})",
                "n.Poisson(0.8 * Math.Exp(0.5 * Math.Sin($R)))",
                $"(n.Poisson({Scale}) + 2)",
                Category()
            ),
            _ => Choice(dice),
        };

    private static string Guarded(Dice dice, DataType type) =>
        type.Name switch
        {
            "double" => dice.Pick(GuardedContinuous),
            "int" => dice.Pick("n.Poisson($x)", "n.Categorical($x, 1 - $x)"),
            _ => "n.Bernoulli($x)",
        };

    private static string Choice(Dice dice) =>
        dice.Pick(
            $"n.Bernoulli({Probability})",
            $"($B || n.Bernoulli({Probability}))",
            $"({Guard.Replace("$x", "$y", StringComparison.Ordinal)} && n.Bernoulli($y))"
        );

    private static string Category() => $"n.Categorical({Probability}, 0.5, {Scale})";
}
