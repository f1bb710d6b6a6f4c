namespace ModelGen.Plots;

/// <summary>A picture to draw a path over.</summary>
/// <param name="Values">Rows from the bottom up. Larger values are darker.</param>
/// <param name="Left">Where its left edge is.</param>
/// <param name="Bottom">Where its bottom edge is.</param>
/// <param name="CellSize">The width of one value.</param>
public sealed record MapImage(double[,] Values, double Left, double Bottom, double CellSize);
