namespace ModelGen.Gallery;

/// <summary>A rectangle in an image, by its centre and size in pixels.</summary>
public readonly record struct Box(double X, double Y, double Width, double Height)
{
    public double Left => X - Width / 2;

    public double Top => Y - Height / 2;

    /// <summary>The area that two boxes share, over the area that they cover.</summary>
    public double Overlap(Box other)
    {
        double across = Math.Min(Left + Width, other.Left + other.Width) - Math.Max(Left, other.Left);
        double down = Math.Min(Top + Height, other.Top + other.Height) - Math.Max(Top, other.Top);
        double shared = Math.Max(0, across) * Math.Max(0, down);
        return shared / (Width * Height + other.Width * other.Height - shared);
    }
}
