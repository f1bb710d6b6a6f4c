namespace ModelGen.Fuzz.Grammar;

/// <summary>One way to write something, and how often to try it. It gives null where it does not apply.</summary>
internal readonly record struct Rule(double Weight, Func<string?> Write);

/// <summary>Every random choice of one program.</summary>
internal sealed class Dice(int seed)
{
    // Neighbouring seeds of Random give related streams, so the seed is scrambled first.
    private readonly Random random = new((int)(((ulong)seed * 0x9E3779B97F4A7C15) >> 33));

    public bool Chance(double probability) => random.NextDouble() < probability;

    /// <summary>A number between the bounds, which are both included.</summary>
    public int Between(int low, int high) => random.Next(low, high + 1);

    public T Pick<T>(params IReadOnlyList<T> items) => items[random.Next(items.Count)];

    public T? PickOrNull<T>(IEnumerable<T> items)
        where T : class
    {
        List<T> all = [.. items];
        return all.Count == 0 ? null : Pick(all);
    }

    /// <summary>The text with the given probability, and otherwise nothing.</summary>
    public string Maybe(double probability, string text) => Chance(probability) ? text : "";

    /// <summary>Tries rules in a random order, heavy ones sooner, until one applies.</summary>
    public string? Try(params Rule[] rules)
    {
        IEnumerable<Rule> order = rules
            .Where(rule => rule.Weight > 0)
            .OrderBy(rule => -Math.Log(1 - random.NextDouble()) / rule.Weight);
        return order.Select(rule => rule.Write()).FirstOrDefault(text => text is not null);
    }
}
