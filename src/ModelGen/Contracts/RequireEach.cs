using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace ModelGen.CompilerServices;

/// <summary>
/// Checks the arguments of a call that has many tracks or readings. The name of an element, such as
/// <c>readings[3].Range</c>, is built only when it is rejected, since that allocates.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class RequireEach
{
    /// <summary>Rejects an input that is neither shared nor has one value for each of so many.</summary>
    public static void Length<T>(PerTrack<T> values, int count, string name)
        where T : struct => Require.Length(values.Count, values.Varies ? count : 1, name);

    /// <summary>Rejects a number in one element of an input if it is NaN or infinite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Finite<T>(double value, in PerTrack<T> values, string name, int index, string path)
        where T : struct
    {
        if (!double.IsFinite(value))
        {
            Require.Finite(value, values.Varies ? NameOf(name, index, path) : name + path);
        }
    }

    private static string NameOf(string name, int index, string path) =>
        FormattableString.Invariant($"{name}[{index}]{path}");
}
