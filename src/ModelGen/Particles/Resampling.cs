namespace ModelGen;

/// <summary>A way to turn weighted particles into equally weighted ones.</summary>
public enum Resampling
{
    /// <summary>Evenly spaced points with one random offset. It is the fastest, and usually adds the least noise.</summary>
    Systematic,
}
