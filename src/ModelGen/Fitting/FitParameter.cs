namespace ModelGen;

/// <summary>A parameter of a model to estimate.</summary>
public sealed class FitParameter
{
    private readonly double min;
    private readonly double max;

    /// <summary>Describes a parameter that lies strictly between two bounds, either of which may be infinite.</summary>
    /// <param name="name">What to call it in the result.</param>
    /// <param name="start">A first guess, of about the right size.</param>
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
        if (!(start > min && start < max))
        {
            throw new ArgumentOutOfRangeException(
                nameof(start),
                start,
                $"'{name}' must start strictly between its bounds."
            );
        }

        Name = name;
        Start = start;
        Assign = assign;
        this.min = min;
        this.max = max;
    }

    /// <summary>What it is called in the result.</summary>
    public string Name { get; }

    internal double Start { get; }

    internal Action<double> Assign { get; }

    /// <summary>
    /// The value at a coordinate that is free of bounds, is 0 at the start, and has steps of about the right size.
    /// </summary>
    internal double ValueAt(double coordinate)
    {
        bool hasMin = double.IsFinite(min);
        bool hasMax = double.IsFinite(max);
        if (hasMin && hasMax)
        {
            // A logistic curve between the bounds.
            double startOdds = (max - Start) / (Start - min);
            return min + (max - min) / (1 + startOdds * Math.Exp(-coordinate));
        }

        if (hasMin)
        {
            return min + (Start - min) * Math.Exp(coordinate);
        }

        if (hasMax)
        {
            return max - (max - Start) * Math.Exp(-coordinate);
        }

        double scale = Start == 0 ? 1 : Math.Abs(Start);
        return Start + scale * coordinate;
    }
}
