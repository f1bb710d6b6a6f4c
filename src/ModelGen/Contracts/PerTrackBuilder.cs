using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>What the C# compiler calls to make a <see cref="PerTrack{T}"/> of a collection expression.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class PerTrackBuilder
{
    /// <summary>One value for each track or reading, which are not copied.</summary>
    public static PerTrack<T> Create<T>(ReadOnlySpan<T> values)
        where T : struct => new(values);
}
