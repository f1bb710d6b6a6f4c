using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ModelGen.Geometry;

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

        List<int>? places = PlacesIn(numbered);
        return places is not null && places.Order().SequenceEqual(inOrder) ? [.. places] : null;
    }

    private static List<int>? PlacesIn(object? value)
    {
        if (value is double place)
        {
            return [(int)place];
        }

        // A rotation's four numbers are not free to be added and scaled.
        if (value is null or Enum or Rotation || value.GetType().IsPrimitive)
        {
            return null;
        }

        List<int> places = [];
        foreach (object? member in MembersOf(value))
        {
            if (PlacesIn(member) is not { } inner)
            {
                return null;
            }

            places.AddRange(inner);
        }

        // An inline array shows only its first element, and trimming can hide a struct's fields.
        int count = RuntimeHelpers.SizeOf(value.GetType().TypeHandle) / sizeof(double);
        return places.Count == count ? places : PlacesByLayout(value, count);
    }

    [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "The caller allows for hidden fields.")]
    private static object?[] MembersOf(object value)
    {
        const BindingFlags Stored = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;
        return value is ITuple tuple
            ? [.. Enumerable.Range(0, tuple.Length).Select(i => tuple[i])]
            : [.. value.GetType().GetFields(Stored).Select(field => field.GetValue(value))];
    }

    private static List<int> PlacesByLayout(object boxed, int count)
    {
        var numbers = new double[count];
        GCHandle pinned = GCHandle.Alloc(boxed, GCHandleType.Pinned);
        Marshal.Copy(pinned.AddrOfPinnedObject(), numbers, 0, count);
        pinned.Free();
        return [.. numbers.Select(place => (int)place)];
    }
}
