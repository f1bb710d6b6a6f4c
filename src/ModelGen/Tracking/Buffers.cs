namespace ModelGen.Tracking;

/// <summary>Working memory that grows only for a frame that is larger than any before it.</summary>
internal static class Buffers
{
    /// <summary>Makes room for a length. What the buffer held may be lost.</summary>
    public static void Reserve<T>(ref T[] buffer, int length)
    {
        if (buffer.Length < length)
        {
            long doubled = Math.Min(Array.MaxLength, 2L * buffer.Length);
            buffer = new T[Math.Max(length, doubled)];
        }
    }
}
