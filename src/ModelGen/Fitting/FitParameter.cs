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
        (Name, Assign, this.min, this.max) = (name, assign, min, max);
        Start =
            start > min && start < max
                ? start
                : throw new ArgumentOutOfRangeException(
                    nameof(start),
                    start,
                    $"'{name}' must start strictly between its bounds."
                );
    }

    /// <summary>What it is called in the result.</summary>
    public string Name { get; }

    internal double Start { get; }

    internal Action<double> Assign { get; }

    /// <summary>The value at a coordinate that is free of bounds, is 0 at the start, and has steps of about the right size.</summary>
    internal double ValueAt(double coordinate) =>
        (double.IsFinite(min), double.IsFinite(max)) switch
        {
            (true, true) => min + (max - min) / (1 + (max - Start) / (Start - min) * Math.Exp(-coordinate)),
            (true, false) => min + (Start - min) * Math.Exp(coordinate),
            (false, true) => max - (max - Start) * Math.Exp(-coordinate),
            _ => Start + (Start == 0 ? 1 : Math.Abs(Start)) * coordinate,
        };
}
