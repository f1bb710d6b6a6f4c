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

    /// <summary>
    /// The length of a batch that has only inputs: that of an earlier one which is not shared, or else of this one.
    /// </summary>
    public static int? Count<T>(int? earlier, PerTrack<T> values)
        where T : struct => earlier ?? (values.Varies ? values.Count : null);

    /// <summary>Rejects a span for results that is not empty, but shorter than the batch.</summary>
    public static void Results(int length, int count, string name) =>
        Require.Room(length, length == 0 ? 0 : count, name);

    /// <summary>Rejects a component of one reading if it is infinite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Reading(double value, string name, int index, string path)
    {
        if (double.IsInfinity(value))
        {
            Require.Reading(value, NameOf(name, index, path));
        }
    }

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
