using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Analysis;

/// <summary>The size of a value near 0, as gain × |atom|^power. The gain is built only if it is needed.</summary>
internal sealed record Monomial(Func<Node> BuildGain, double Power)
{
    private Node? gain;

    /// <summary>The part of the power that comes of cancellation. Its rounding error shrinks with the rest.</summary>
    public double Cancelled { get; init; }

    private Node Gain => gain ??= BuildGain();

    public Monomial Times(Monomial other) =>
        new(() => Gain * other.Gain, Power + other.Power) { Cancelled = Math.Max(Cancelled, other.Cancelled) };

    public Monomial Raised(double exponent) =>
        new(() => Raise(Gain, exponent), Power * exponent) { Cancelled = Cancelled };

    /// <summary>The value's size when the atom has a given one.</summary>
    public Node At(Node atom) => Gain * Raise(atom, Power);

    /// <summary>The atom's size when the value has a given one.</summary>
    public Node AtomAt(Node size) => Raise(size / Gain, 1 / Power);

    private static Node Raise(Node size, double exponent) =>
        exponent switch
        {
            1 => size,
            2 => size * size,
            0.5 => Op.Sqrt.Of(size),
            _ => Op.Pow.Of(size, size.Graph.Constant(exponent)),
        };
}
