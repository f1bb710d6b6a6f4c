namespace ModelGen;

/// <summary>A parameter of a model to estimate.</summary>
public sealed class FitParameter
{
    /// <summary>A bound this far away, such as <see cref="double.MaxValue"/>, says nothing of scale.</summary>
    internal const double NoBound = 1e30;

    /// <summary>
    /// Describes a parameter that lies between two bounds, either of which may be infinite. A search comes as near to
    /// a bound as matters, but tries the bound itself only if it starts there.
    /// </summary>
    /// <param name="name">What to call it in the result.</param>
    /// <param name="start">A first guess.</param>
    /// <param name="assign">Puts a value in the model.</param>
    /// <param name="min">The lower bound; 0 for a variance or a standard deviation.</param>
    /// <param name="max">The upper bound.</param>
    public FitParameter(
        string name,
        double start,
        Action<double> assign,
        double min = double.NegativeInfinity,
        double max = double.PositiveInfinity
    )
    {
        ArgumentNullException.ThrowIfNull(name);
        ArgumentNullException.ThrowIfNull(assign);
        if (!(double.IsFinite(start) && start >= min && start <= max && min < max))
        {
            throw new ArgumentOutOfRangeException(
                nameof(start),
                start,
                $"'{name}' must start at a finite value between its bounds, which must differ."
            );
        }

        Name = name;
        Start = start;
        Assign = assign;
        Min = min;
        Max = max;
    }

    /// <summary>What it is called in the result.</summary>
    public string Name { get; }

    internal double Start { get; }

    internal Action<double> Assign { get; }

    internal double Min { get; }

    internal double Max { get; }

    internal bool IsInside(double value) => value > Min && value < Max;

    /// <summary>The bound that a move of this sign approaches.</summary>
    internal double BoundTowards(double direction) => direction < 0 ? Min : Max;

    /// <summary>The distance to the nearer bound.</summary>
    internal double Room(double value) => Math.Min(value - Min, Max - value);

    /// <summary>The nearest number that is strictly between the bounds.</summary>
    internal double Clamp(double value) => Math.Min(Math.Max(value, Math.BitIncrement(Min)), Math.BitDecrement(Max));

    /// <summary>What a value says of its own scale: its least distance from 0 or a bound, apart from none.</summary>
    internal double SizeAt(double value)
    {
        // With nothing to go on any size will do, since steps adapt.
        double[] distances = [value - Min, Max - value];
        IEnumerable<double> sizes = distances.Where(distance => distance < NoBound).Append(Math.Abs(value));
        return sizes.Where(size => size > 0).DefaultIfEmpty(1).Min();
    }
}
