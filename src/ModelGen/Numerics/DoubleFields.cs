using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ModelGen;

/// <summary>A struct that is made only of doubles, as those numbers, for methods that run as plain C#.</summary>
internal static class DoubleFields<T>
    where T : unmanaged
{
    // Where each field lies in memory, which for a tuple that holds a struct is not the order of declaration.
    // Null if the type has anything but doubles.
    private static readonly int[]? Places = FindPlaces();

    public static int Count => Unsafe.SizeOf<T>() / sizeof(double);

    /// <summary>Rejects any other type.</summary>
    public static void Require(string name)
    {
        if (Places is null)
        {
            throw new ArgumentException($"{typeof(T).Name} must be made only of doubles, with no Rotation.", name);
        }
    }

    /// <summary>A field, numbered in declaration order.</summary>
    public static ref double At(ref T value, int field) => ref InMemory(ref value)[Places![field]];

    /// <summary>All the fields, in some order.</summary>
    public static Span<double> InMemory(ref T value) => MemoryMarshal.Cast<T, double>(new Span<T>(ref value));

    // A value whose every double is its own place is read back field by field.
    private static int[]? FindPlaces()
    {
        if (Unsafe.SizeOf<T>() % sizeof(double) != 0)
        {
            return null;
        }

        int[] inOrder = [.. Enumerable.Range(0, Count)];
        T numbered = default;
        foreach (int place in inOrder)
        {
            InMemory(ref numbered)[place] = place;
        }

        if (PlacesIn(numbered) is not { } places)
        {
            return null;
        }

        // Trimming can hide fields, and then there is nothing to go by but the layout.
        return places.Order().SequenceEqual(inOrder) ? [.. places] : inOrder;
    }

    [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "The caller allows for hidden fields.")]
    private static List<int>? PlacesIn(object? value)
    {
        if (value is double place)
        {
            return [(int)place];
        }

        // A rotation's four numbers are not free to be added and scaled.
        Type? type = value?.GetType();
        if (type is not { IsValueType: true, IsPrimitive: false, FullName: not "ModelGen.Geometry.Rotation" })
        {
            return null;
        }

        List<int> places = [];
        foreach (
            FieldInfo field in type.GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic)
        )
        {
            if (PlacesIn(field.GetValue(value)) is not { } inner)
            {
                return null;
            }

            places.AddRange(inner);
        }

        // Only the first element of an inline array is a field.
        int elements = type.GetCustomAttribute<InlineArrayAttribute>()?.Length ?? 1;
        return [.. Enumerable.Range(0, elements).SelectMany(i => places.Select(each => each + i * places.Count))];
    }
}
