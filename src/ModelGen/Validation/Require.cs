using System.ComponentModel;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace ModelGen.CompilerServices;

/// <summary>
/// Checks the arguments of a filter's calls. A name may be a path into a struct, such as <c>reading.Range</c>.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class Require
{
    /// <summary>
    /// True, but not a constant: what follows a fault that always happens is then not unreachable code.
    /// </summary>
    public static bool Always => true;

    /// <summary>Rejects a span that is too short for a Jacobian, and fills the Jacobian's part with zeros.</summary>
    public static void Cleared(Span<double> jacobian, int entries)
    {
        Room(jacobian.Length, entries, nameof(jacobian));
        jacobian[..entries].Clear();
    }

    /// <summary>Rejects an input that is NaN or infinite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Finite(double value, string name)
    {
        if (!(Math.Abs(value) <= double.MaxValue))
        {
            Reject(name, value, "it must be finite");
        }
    }

    /// <summary>Rejects an infinite reading.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Reading(double value, string name)
    {
        if (Math.Abs(value) > double.MaxValue)
        {
            Reject(name, value, "a reading must be finite, or NaN where it is missing");
        }
    }

    /// <summary>Rejects a null argument, and returns any other.</summary>
    public static T NotNull<T>([NotNull] T? value, string name)
        where T : class => value ?? throw new ArgumentNullException(name);

    /// <summary>Rejects a matrix that is not a covariance, and writes the Cholesky factor of one that is.</summary>
    internal static void Covariance(ReadOnlySpan<double> covariance, int size, Span<double> factor)
    {
        Length(covariance.Length, size * size, nameof(covariance));
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                FiniteAndSymmetric(covariance, size, row, column);
            }
        }

        int badRow = Cholesky.FirstIndefiniteRow(factor, covariance, size);
        if (badRow >= 0)
        {
            throw new ArgumentException(
                $"The covariance is not positive semi-definite, from row {badRow}.",
                nameof(covariance)
            );
        }

        Cholesky.Factor(factor, covariance, size);
    }

    internal static void Weights(ReadOnlySpan<double> weights)
    {
        if (!Tables.AreWeights(weights))
        {
            throw new ArgumentException(
                "The weights must not be negative, and must have a positive, finite sum.",
                nameof(weights)
            );
        }
    }

    internal static double Probability(double probability) =>
        probability is >= 0 and <= 1
            ? probability
            : throw new ArgumentOutOfRangeException(
                nameof(probability),
                probability,
                "A probability must be between 0 and 1."
            );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static int Field(int field, int count, [CallerArgumentExpression(nameof(field))] string name = "") =>
        (uint)field < (uint)count ? field : throw NoSuchField(field, count, name);

    internal static void Length(int actual, int expected, string name)
    {
        if (actual != expected)
        {
            throw new ArgumentException($"'{name}' has {actual} elements, but needs {expected}.", name);
        }
    }

    internal static void Shape(double[,] matrix, int rows, int columns, string name)
    {
        ArgumentNullException.ThrowIfNull(matrix, name);
        if (matrix.GetLength(0) != rows || matrix.GetLength(1) != columns)
        {
            string shape = $"{matrix.GetLength(0)} × {matrix.GetLength(1)}";
            throw new ArgumentException($"'{name}' is {shape}, but must be {rows} × {columns}.", name);
        }
    }

    internal static void Room(int actual, int needed, string name)
    {
        if (actual < needed)
        {
            throw new ArgumentException($"'{name}' has room for {actual} elements, but needs {needed}.", name);
        }
    }

    /// <summary>Rejects a count or a lag at once if there is no room for what it needs.</summary>
    /// <param name="bytes">The memory that it needs.</param>
    /// <param name="what">The request in the user's terms, such as "A lag of 9 steps".</param>
    /// <param name="name">The argument that asks for it.</param>
    internal static void Memory(double bytes, string what, string name)
    {
        // This is the least of the machine's memory, a container's limit and the heap's own limit.
        long total = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        long available = total - GC.GetTotalMemory(forceFullCollection: false);
        if (total > 0 && bytes > available && bytes <= total)
        {
            // What is in the way may be garbage.
            available = total - GC.GetTotalMemory(forceFullCollection: true);
        }

        if (total > 0 && bytes > available)
        {
            const double Megabyte = 1 << 20;
            string needs = FormattableString.Invariant($"{what} needs {Math.Ceiling(bytes / Megabyte):N0} MB");
            string has = FormattableString.Invariant($"this process has {Math.Floor(available / Megabyte):N0} MB left");
            throw new ArgumentOutOfRangeException(name, $"{needs}, and {has}.");
        }
    }

    [DoesNotReturn]
    internal static void Reject(string name, double value, string rule) => throw Rejection(name, value, rule);

    private static ArgumentException Rejection(string name, double value, string rule)
    {
        string message = FormattableString.Invariant($"'{name}' is {value}, but {rule}.");
        string parameter = name.Split('.', '[')[0];
        return new ArgumentException(message, parameter);
    }

    private static void FiniteAndSymmetric(ReadOnlySpan<double> covariance, int size, int row, int column)
    {
        double lower = covariance[row * size + column];
        double upper = covariance[column * size + row];
        if (!double.IsFinite(lower) || !double.IsFinite(upper))
        {
            throw new ArgumentException(
                $"The covariance is not finite at row {row}, column {column}.",
                nameof(covariance)
            );
        }

        double rowStdDev = Math.Sqrt(Math.Abs(covariance[row * size + row]));
        double columnStdDev = Math.Sqrt(Math.Abs(covariance[column * size + column]));
        double scale = rowStdDev * columnStdDev;
        if (Math.Abs(lower - upper) > Dense.InputTolerance * scale)
        {
            throw new ArgumentException(
                $"The covariance is not symmetric at row {row}, column {column}.",
                nameof(covariance)
            );
        }
    }

    private static ArgumentOutOfRangeException NoSuchField(int field, int count, string name) =>
        new(name, field, $"The state's fields are numbered from 0 to {count - 1}.");
}
