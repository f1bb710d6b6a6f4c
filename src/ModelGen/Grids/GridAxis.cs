namespace ModelGen;

/// <summary>How a grid integrates along an axis.</summary>
public enum GridRule
{
    /// <summary>Equal cells, each with its point in the middle.</summary>
    Rectangle,

    /// <summary>Points at both ends and evenly between, with half a cell at each end.</summary>
    Trapezoid,
}

/// <summary>The points at which a grid filter holds the density of one continuous field.</summary>
public sealed class GridAxis
{
    /// <summary>
    /// Creates an axis. It should reach past all likely values, with cells no wider than the transition's noise or the
    /// posterior.
    /// </summary>
    public GridAxis(double min, double max, int count, GridRule rule = GridRule.Rectangle)
    {
        if (!(min < max && double.IsFinite(max - min)))
        {
            throw new ArgumentException(
                FormattableString.Invariant($"An axis from {min} to {max} must be finite and run upwards."),
                nameof(max)
            );
        }

        ArgumentOutOfRangeException.ThrowIfLessThan(count, 2);
        if (!Enum.IsDefined(rule))
        {
            throw new ArgumentOutOfRangeException(nameof(rule), rule, "There is no such rule.");
        }

        Min = min;
        Max = max;
        Count = count;
        Rule = rule;

        // Points are rounded to the doubles near the larger end. Closer than a few of those, they would run together.
        double size = Math.Max(Math.Abs(min), Math.Abs(max));
        if (Step < 4 * (size - Math.BitDecrement(size)))
        {
            throw new ArgumentException(
                FormattableString.Invariant($"A double cannot tell {count:N0} points from {min} to {max} apart. ")
                    + "Use fewer, or measure the field from a nearer origin.",
                nameof(count)
            );
        }
    }

    /// <summary>The lower end.</summary>
    public double Min { get; }

    /// <summary>The upper end.</summary>
    public double Max { get; }

    /// <summary>The number of points.</summary>
    public int Count { get; }

    /// <summary>The rule of integration.</summary>
    public GridRule Rule { get; }

    /// <summary>The distance between points.</summary>
    public double Step => (Max - Min) / (Rule == GridRule.Trapezoid ? Count - 1 : Count);

    internal bool IsCircle => Min == -Math.PI && Max == Math.PI && Rule == GridRule.Rectangle;

    private double StepsToFirstPoint => Rule == GridRule.Trapezoid ? 0 : 0.5;

    /// <summary>One of the points.</summary>
    public double this[int index] => Min + (index + StepsToFirstPoint) * Step;

    /// <summary>The whole circle, which is the axis of an <see cref="AngleAttribute">[Angle]</see> field.</summary>
    public static GridAxis Circle(int count) => new(-Math.PI, Math.PI, count);

    /// <summary>The width of a point's cell.</summary>
    internal double Width(int index)
    {
        bool isAtEnd = index == 0 || index == Count - 1;
        return Rule == GridRule.Trapezoid && isAtEnd ? Step / 2 : Step;
    }

    /// <summary>How many steps a value lies beyond the first point.</summary>
    internal double Position(double value) => (value - this[0]) / Step;
}
