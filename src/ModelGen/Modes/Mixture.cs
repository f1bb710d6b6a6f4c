using System.Runtime.CompilerServices;

namespace ModelGen;

/// <summary>
/// Collapses weighted normal distributions into the one with their mean and covariance. Each is held as its moments:
/// the mean, and then the upper triangle of the covariance.
/// </summary>
/// <param name="space">How the fields add and subtract.</param>
/// <param name="size">How many fields there are.</param>
/// <param name="capacity">The most components.</param>
internal sealed class Mixture(FieldSpace space, int size, int capacity)
{
    private readonly (double Weight, int Start)[] components = new (double, int)[capacity];
    private readonly double[] step = new double[size];
    private readonly double[] shift = new double[size];
    private int count;
    private int heaviest;
    private double total;

    public int MomentCount { get; } = size + Dense.PackedLength(size);

    public void Clear()
    {
        count = 0;
        heaviest = 0;
        total = 0;
    }

    /// <summary>Adds the component whose moments start at a place. Weights need not sum to 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double weight, int start)
    {
        if (weight > 0)
        {
            components[count] = (weight, start);
            heaviest = weight > components[heaviest].Weight ? count : heaviest;
            total += weight;
            count++;
        }
    }

    /// <summary>Writes the moments of the whole, or zeros if it has no weight.</summary>
    /// <param name="store">Where the components are.</param>
    /// <param name="result">It must not overlap them.</param>
    [MethodImpl(Dense.Kernel)]
    public void Collapse(ReadOnlySpan<double> store, Span<double> result)
    {
        if (count == 1)
        {
            store.Slice(components[0].Start, MomentCount).CopyTo(result);
            return;
        }

        result.Clear();
        if (count > 0)
        {
            WriteMean(store, result[..size]);
            AddCovariance(store, result[..size], result[size..]);
        }
    }

    // Steps from the heaviest component go the short way round, and lose no digits to large coordinates.
    [MethodImpl(Dense.Kernel)]
    private void WriteMean(ReadOnlySpan<double> store, Span<double> mean)
    {
        ReadOnlySpan<double> origin = store.Slice(components[heaviest].Start, size);
        Span<double> sum = shift;
        SmallSpans.Clear(sum);
        foreach ((double weight, int start) in components.AsSpan(0, count))
        {
            space.Subtract(store.Slice(start, size), origin, step);
            Dense.AddScaled(sum, weight / total, step);
        }

        space.Add(origin, sum, mean);
        space.Clamp(mean);
    }

    // P = Σ w (Pᵢ + d dᵀ), where d is the step from the mean to the component's.
    [MethodImpl(Dense.Kernel)]
    private void AddCovariance(ReadOnlySpan<double> store, ReadOnlySpan<double> mean, Span<double> covariance)
    {
        Span<double> offset = step;
        foreach ((double weight, int start) in components.AsSpan(0, count))
        {
            double share = weight / total;
            ReadOnlySpan<double> own = store.Slice(start + size, covariance.Length);
            space.Subtract(store.Slice(start, size), mean, offset);

            int at = 0;
            for (int row = 0; row < offset.Length; row++)
            {
                double scaled = share * offset[row];
                for (int column = row; column < offset.Length; column++)
                {
                    covariance[at] += share * own[at] + scaled * offset[column];
                    at++;
                }
            }
        }
    }
}
