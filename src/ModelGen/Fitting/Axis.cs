namespace ModelGen;

/// <summary>What the log-likelihood does as one parameter moves, and the others stay.</summary>
internal enum AxisShape
{
    /// <summary>It falls on both sides.</summary>
    Peaked,

    /// <summary>It is highest at a bound.</summary>
    AtBound,

    /// <summary>It never falls on one side, or on either.</summary>
    Flat,
}

/// <summary>What a search has learnt of one parameter.</summary>
/// <param name="Shape">Only a peaked parameter takes part in the quasi-Newton search.</param>
/// <param name="Width">
/// Its scale: the standard error that it would have if the others were known, or else a step that loses a little.
/// </param>
internal readonly record struct Axis(AxisShape Shape, double Width)
{
    /// <summary>The largest share of its width that rounding can move a peaked parameter by.</summary>
    public static double Graininess(Axis[] axes, double[] point)
    {
        IEnumerable<double> shares = axes.Zip(point)
            .Where(pair => pair.First.Shape == AxisShape.Peaked)
            .Select(pair => Trial.Rounding(pair.Second) / pair.First.Width);
        return shares.DefaultIfEmpty().Max();
    }
}
