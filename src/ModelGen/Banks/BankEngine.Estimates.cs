namespace ModelGen.CompilerServices;

// One track's estimate, read from its packed moments.
public sealed partial class BankEngine
{
    /// <summary>A track's mean, in a buffer that the next call or step reuses.</summary>
    internal ReadOnlySpan<double> MeanOf(int track)
    {
        Span<double> mean = reading.AsSpan(0, Fallback.Size);
        Moments.Read(track, mean);
        return mean;
    }

    /// <summary>A track's standard deviations, in the same buffer.</summary>
    internal ReadOnlySpan<double> StdDevOf(int track)
    {
        Span<double> stdDevs = reading.AsSpan(0, Fallback.Size);
        for (int i = 0; i < stdDevs.Length; i++)
        {
            stdDevs[i] = Math.Sqrt(Math.Max(0, Covariance(track, i, i)));
        }

        return stdDevs;
    }

    internal double Covariance(int track, int row, int column) =>
        Moments[Fallback.Size + Dense.PackedIndex(row, column, Fallback.Size), track];

    /// <summary>Writes a track's covariance, row-major.</summary>
    internal void CopyCovarianceTo(int track, Span<double> destination)
    {
        int size = Fallback.Size;
        Require.Room(destination.Length, size * size, nameof(destination));
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column < size; column++)
            {
                destination[row * size + column] = Covariance(track, row, column);
            }
        }
    }
}
